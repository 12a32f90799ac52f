"""The sizes beyond which input is refused."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds that keep a few bytes of input from taking all time or memory."""

    digits: int = 1_000_000  # characters of one number
    exponent: int = 10_000  # magnitude of one decimal exponent
    total: int = 100_000_000  # digits that the very long numbers of a file have beyond their text
    decompressed: int = 64 * 2**20  # bytes that a compressed file may expand to
    nesting: int = 32  # depth of JSON
    dimension: int = 1_000_000  # rows or columns that a sparse JSON matrix may declare
    unlisted: int = 10_000  # how far those may outnumber the items that the model lists
    work: int = 40_000_000  # of checking a proof, counted in visits to its terms


DEFAULT_LIMITS = Limits()

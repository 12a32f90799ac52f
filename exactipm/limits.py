"""The sizes beyond which input is refused."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds that keep a few bytes of input from taking all time or memory."""

    digits: int = 1_000_000  # characters of one number
    exponent: int = 10_000  # magnitude of one decimal exponent
    decompressed: int = 64 * 2**20  # bytes that a compressed file may expand to
    nesting: int = 32  # depth of JSON
    dimension: int = 1_000_000  # rows or columns that a sparse JSON matrix may declare


DEFAULT_LIMITS = Limits()

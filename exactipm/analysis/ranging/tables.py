"""Ranges and optimal-value functions as rows of text."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice

from gmpy2 import mpq

from exactipm.analysis.ranging.pieces import End, Piece, value_on
from exactipm.rationals import clip, decimal_text
from exactipm.text import printable

_LONGEST_FRACTION = 11  # characters; one that is longer is rounded
_DIGITS = 8
_FEW_NAMES = 3
CURVE_HEADS = ("t from", "t to", "slope", "value from", "value to")
RANGE_HEADS = ("value", "low", "high", "left slope", "right slope")


def number_text(value: Fraction | None, missing: str = "", exact: bool = False) -> str:
    """Exact, unless it begins with a tilde."""
    if value is None:
        return missing
    if len(text := str(mpq(value))) <= _LONGEST_FRACTION or exact:
        return text
    rounded = decimal_text(value, _DIGITS)
    return rounded if mpq(rounded) == value else f"~{rounded}"


def direction_text(varies: str, direction: Mapping[str, Fraction]) -> str:
    shown = islice(direction.items(), _FEW_NAMES)
    terms = [f"{printable(clip(name, 20))}: {number_text(d)}" for name, d in shown]
    terms += ["..."] * (len(direction) > _FEW_NAMES)
    return f"{varies} + t * {{{', '.join(terms)}}}"


def curve_rows(pieces: Sequence[Piece], ends: Sequence[End], exact: bool) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = []
    for piece in pieces:
        values = []
        for t, way in ((piece.low, -1), (piece.high, 1)):
            if t is None and piece.slope:
                values.append("inf" if way * piece.slope > 0 else "-inf")
            else:
                values.append(number_text(value_on(piece, t or Fraction(0)), exact=exact))
        span = number_text(piece.low, "-inf", exact), number_text(piece.high, "inf", exact)
        rows.append((*span, number_text(piece.slope, "none", exact), *values))
    for end in ends:
        edge = number_text(end.t, exact=exact)
        if end.side == "low":
            rows.insert(0, ("-inf", edge, end.status, "", ""))
        else:
            rows.append((edge, "inf", end.status, "", ""))
    return rows


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

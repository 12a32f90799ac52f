"""Fields by the names that users give."""

import re
from collections.abc import Callable

from exactipm.errors import InputError
from exactipm.fields.base import Field
from exactipm.fields.floating import MPFR, Float64, MPMath
from exactipm.fields.rational import Rationals, ShortRationals
from exactipm.rationals import clip

MIN_BITS, MAX_BITS = 16, 1_000_000
FIELD_NAMES = "float64, mpfr:BITS, mpmath:BITS, rational, rational:BITS"

_PLAIN: dict[str, Callable[[], Field]] = {"float64": Float64, "rational": Rationals}
_SIZED: dict[str, Callable[[int], Field]] = {
    "mpfr": MPFR,
    "mpmath": MPMath,
    "rational": ShortRationals,
}


def field_named(name: str | Field) -> Field:
    if isinstance(name, Field):
        return name
    text = str(name)
    if text in _PLAIN:
        return _PLAIN[text]()
    match = re.fullmatch(r"([a-z]+):([0-9]{1,18})", text)
    if match is None or match[1] not in _SIZED:
        raise InputError(f"{clip(text)!r} is not a field; the fields are {FIELD_NAMES}")
    if not MIN_BITS <= int(match[2]) <= MAX_BITS:
        raise InputError(f"field {text}: BITS must be from {MIN_BITS} to {MAX_BITS}")
    return _SIZED[match[1]](int(match[2]))


def finer(field: Field) -> Field:
    """The field in which to go on when this one gives out."""
    bits = max(2 * field.bits, 128)
    if isinstance(field, Rationals):
        return ShortRationals(bits if field.shortens else field.bits)
    return MPMath(bits) if isinstance(field, MPMath) else MPFR(bits)

"""Proved bounds in few digits, rounded outward so that they stay true."""

from math import ceil, floor
from typing import Any

from exactipm.certificates.conditions import shown
from exactipm.rationals import Rational, decimal_text, magnitude

_DIGITS = 15  # at the least; two bounds are shown to the first places in which they differ
_DIGITS_PER_BIT = 0.30103


def outward(lower: Any, upper: Any) -> tuple[str | None, str | None]:
    """As decimals. An irrational bound stays a formula."""
    digits = _DIGITS
    if all(hasattr(end, "denominator") and end for end in (lower, upper)) and lower != upper:
        digits = max(
            ceil((magnitude(upper) - magnitude(upper - lower)) * _DIGITS_PER_BIT) + 2, digits
        )

    def written(value: Any, rounding: Any) -> str | None:
        if not hasattr(value, "denominator"):
            return None if value is None else shown(value)
        unit = Rational(10) ** (ceil(magnitude(value) * _DIGITS_PER_BIT) - digits)
        return decimal_text(rounding(value / unit) * unit, digits + 2)

    return written(lower, floor), written(upper, ceil)


def value_in_brief(claim: Any) -> str:
    """The objective, its bounds, or nothing."""
    if (objective := getattr(claim, "objective", None)) is not None:
        return shown(objective)
    lower, upper = outward(getattr(claim, "lower", None), getattr(claim, "upper", None))
    if lower and upper:
        return f"from {lower} to {upper}"
    return f"at least {lower}" if lower else f"at most {upper}" if upper else ""

"""How the checker states a condition."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactipm.errors import CertificateError
from exactipm.quotients import Unreduced, over_one_denominator
from exactipm.rationals import Integer, Rational, abbreviate


def require(holds: bool, condition: str, subject: str, fault: str) -> None:
    if not holds:
        raise CertificateError(condition, f"{subject} {fault}")


def shown(value: Any) -> str:
    """A rational or a number field's element, abbreviated for people."""
    if hasattr(value, "denominator"):
        return abbreviate(value)
    from exactipm.algebraic.numbers import brief

    return brief(value)


def require_rational(name: str, values: Sequence[object]) -> None:
    """A float makes all it meets inexact, and a Fraction of NumPy's integers can overflow."""
    kinds = set(map(type, values))
    if Fraction in kinds:
        kinds |= {type(k) for v in values if type(v) is Fraction for k in v.as_integer_ratio()}
    exact = kinds <= {Rational, Integer, Fraction, int, Unreduced}
    if Unreduced in kinds:
        parts = [(v.top, v.bottom) for v in values if type(v) is Unreduced]
        exact &= all(type(top) is type(bottom) is Integer and bottom > 0 for top, bottom in parts)
    require(exact, "shape", name, "holds a number that is not rational")


def integers(name: str, vector: Sequence[Rational], length: int) -> tuple[list[Integer], Integer]:
    """The vector as integers over a positive denominator, once its length and type are right."""
    require(len(vector) == length, "shape", name, f"does not have {length} entries")
    require_rational(name, vector)
    return over_one_denominator(vector)

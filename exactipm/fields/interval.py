"""Intervals, which decide inequalities that contain roots and logarithms."""

from collections.abc import Callable
from typing import Any

from gmpy2 import mpq

from exactipm.fields.base import NEAR, Field, Scalar, Side
from exactipm.fields.floating import binary_value
from exactipm.rationals import Rational


class Intervals(Field):
    """mpmath's outward-rounded intervals, in a context of their own. A comparison of two that
    overlap gives None. `context` has the other functions, such as `log` and `exp`."""

    def __init__(self, bits: int = 128) -> None:
        from mpmath.ctx_iv import MPIntervalContext

        self.name = f"interval:{bits}"
        self.bits = bits
        self.epsilon = mpq(2, 2**bits)
        self.context = MPIntervalContext()
        self.context.prec = bits

    def number(self, value: Any) -> Scalar:
        """An enclosure of an integer or a rational; an interval is returned as it is."""
        if hasattr(value, "_mpi_"):
            return value
        return self.context.mpf(int(value.numerator)) / int(value.denominator)

    def ends(self, value: Scalar) -> tuple[Rational, Rational]:
        """The exact ends; OverflowError if one is infinite."""
        low, high = self.number(value)._mpi_
        return binary_value(low), binary_value(high)

    def exact(self, value: Scalar) -> Rational:
        low, high = self.ends(value)
        return (low + high) / 2

    def sqrt(self, value: Scalar, side: Side = NEAR) -> Scalar:
        """An enclosure of the root, which serves both sides."""
        return self._nearest_root(value)

    def _nearest_root(self, value: Scalar) -> Scalar:
        # Rounding may push the lower end of a nonnegative quantity below zero.
        value = self.number(value)
        return self.context.sqrt(abs(value) if 0 in value else value)

    def sign(self, value: Scalar) -> int | None:
        """-1, 0 or 1, if every point of the interval has that sign."""
        value = self.number(value)
        if 0 not in value:
            return 1 if value > 0 else -1
        return 0 if value.a == 0 == value.b else None


def decide_sign(expression: Callable[[Intervals], Scalar], *, max_bits: int = 4096) -> int | None:
    """The sign of an expression, at rising precision; None if `max_bits` leave it open."""
    bits = 64
    while (sign := (field := Intervals(bits)).sign(expression(field))) is None and bits < max_bits:
        bits *= 4
    return sign

"""Numbers as sums of two doubles, after Dekker, "A floating-point technique for extending the
available precision". They have float64's range, and cost a few nanoseconds."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import add, sub
from typing import Any

import numpy as np
from gmpy2 import mpq
from llvmlite import ir

from exactipm.fields.base import Array
from exactipm.fields.wide.arithmetic import Arithmetic, Number
from exactipm.fields.wide.jit import DOUBLE, Memory, Value
from exactipm.rationals import Rational


def _fused(a: Value, b: Value, c: Value) -> Value:
    """ab + c, rounded once."""
    return a.code.intrinsic("llvm.fma.f64", a, b, c)


@dataclass(frozen=True)
class _Pair(Number):
    high: Value
    low: Value

    @staticmethod
    def of(large: Value, small: Value) -> "_Pair":
        high = large + small
        return _Pair(high, small - (high - large))

    def __add__(self, other: "_Pair") -> "_Pair":
        total = self.high + other.high
        share = total - self.high
        error = (self.high - (total - share)) + (other.high - share)
        return _Pair.of(total, error + (self.low + other.low))

    def __sub__(self, other: "_Pair") -> "_Pair":
        return self + _Pair(-other.high, -other.low)

    def __mul__(self, other: "_Pair") -> "_Pair":
        product = self.high * other.high
        error = _fused(self.high, other.high, -product)
        return _Pair.of(product, _fused(self.high, other.low, _fused(self.low, other.high, error)))

    def negated_if(self, condition: Value) -> "_Pair":
        return _Pair(*(condition.choose(-part, part) for part in (self.high, self.low)))

    def is_negative(self) -> Value:
        return self.high < 0.0

    def is_nonzero(self) -> Value:
        return self.high.differs(0.0)

    def rough_reciprocal(self) -> "_Pair":
        one, zero = (self.high.code.constant(DOUBLE, value) for value in (1.0, 0.0))
        return _Pair(one / self.high, zero)


class DoubleDouble(Arithmetic):
    bits = 104
    kind = ir.ArrayType(DOUBLE, 2)
    zero, one = np.array([0.0, 0.0]), np.array([1.0, 0.0])
    is_vectorised_by_loop = True

    def load(self, place: Memory) -> Number:
        parts = place.at(0, DOUBLE)
        return _Pair(parts[0], parts[1])

    def store(self, place: Memory, value: Any) -> None:
        parts = place.at(0, DOUBLE)
        parts[0], parts[1] = value.high, value.low

    def encode(self, values: Sequence[Rational]) -> Array:
        high = list(map(float, values))
        return np.array([high, list(map(float, map(sub, values, map(mpq, high))))]).T.copy()

    def decode(self, words: Array) -> list[Rational]:
        if not np.isfinite(words).all():
            raise OverflowError("an infinite or undefined number has no exact value")
        return list(map(add, *(map(mpq, part) for part in words.T.tolist())))

    def leading(self, words: Array) -> Array:
        return words[:, 0]

    def times_signs(self, words: Array, signs: Array) -> Array:
        signed: Array = words * signs[:, None]
        return signed

    def split(self, words: Array) -> tuple[Array, Array]:
        return words[:, 0], np.zeros(len(words), np.intp)

"""Binary floating point: the hardware's, and MPFR at any precision."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import gmpy2
import numpy as np

from exactipm.fields.base import Array, Field, Scalar
from exactipm.rationals import Rational


class Float64(Field):
    name = "float64"
    bits = 53
    epsilon = gmpy2.mpq(1, 2**52)

    def number(self, value: Rational | int) -> Scalar:
        return np.float64(float(value))

    def exact(self, value: Scalar) -> Rational:
        return gmpy2.mpq(float(value))

    def array(self, values: Iterable[Rational | int]) -> Array:
        return np.fromiter(map(float, values), dtype=np.float64)

    def active(self) -> AbstractContextManager[Any]:
        return np.errstate(all="ignore")  # NumPy would print; callers test for NaN themselves


class MPFR(Field):
    def __init__(self, bits: int) -> None:
        self.name = f"mpfr:{bits}"
        self.bits = bits
        self.epsilon = gmpy2.mpq(2, 2**bits)

    def number(self, value: Rational | int) -> Scalar:
        return gmpy2.mpfr(value, self.bits)

    def exact(self, value: Scalar) -> Rational:
        return gmpy2.mpq(value)

    def active(self) -> AbstractContextManager[Any]:
        context: AbstractContextManager[Any] = gmpy2.context(precision=self.bits)
        return context

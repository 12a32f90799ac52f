"""Real numbers made of rationals, roots, logarithms and exponentials, compared exactly.

A `Real` records how it was computed. Its sign comes from intervals at rising precision and, if
they keep containing zero, from algebra. What neither settles raises `UndecidedError`.
"""

import numbers
import operator
from collections.abc import Callable, Iterator
from functools import cache, wraps
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactipm.errors import InputError, NoVerdictError
from exactipm.fields.base import Array
from exactipm.fields.interval import Intervals
from exactipm.lemmas.radicals import TooCostlyError, Tower, rational_root
from exactipm.rationals import ONE, ZERO, Rational, clip, decimal_text

Number: TypeAlias = Any  # a rational or a Real

_BITS_BEFORE_ALGEBRA = (96, 384)
_BITS_AFTER_ALGEBRA = (1536, 6144, 24576)
_ARITHMETIC = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
}

_intervals = cache(Intervals)


class UndecidedError(NoVerdictError):
    """A comparison stayed open, or a witness was not found."""


def exact(value: Any) -> Number:
    """A rational or a Real as it is; anything approximate is refused."""
    if isinstance(value, Real | mpq):
        return value
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    raise InputError(
        f"{clip(repr(value))} is not exact: write a fraction as Fraction(1, 2), a root as "
        "sqrt(x), and an exponent as an int"
    )


def _binary(operation: str, swapped: bool = False) -> Callable[["Real", Any], Number]:
    def method(self: "Real", other: Any) -> Number:
        if isinstance(other, np.ndarray):
            return NotImplemented
        a, b = (exact(other), self) if swapped else (self, exact(other))
        if operation == "divide" and not sign(b):
            raise ZeroDivisionError("division by zero")
        if not isinstance(other, Real) and not other:
            if operation in ("multiply", "divide"):
                return ZERO
            if operation == "add" or not swapped:
                return self
        return Real(operation, a, b)

    return method


def _comparison(relation: Callable[[int, int], bool]) -> Callable[["Real", Any], Any]:
    def method(self: "Real", other: Any) -> Any:
        if not isinstance(other, Real | numbers.Number):
            return NotImplemented
        return relation(0 if other is self else sign(self - other), 0)

    return method


class Real:
    """An exact real number. Build it with `sqrt`, `log`, `exp` and Python's operators."""

    __slots__ = ("_bits", "_box", "_operands", "_operation")

    def __init__(self, operation: str, *operands: Number) -> None:
        self._operation = operation
        self._operands = operands
        self._bits = 0
        self._box: Any = None

    __add__, __radd__ = _binary("add"), _binary("add", True)
    __sub__, __rsub__ = _binary("subtract"), _binary("subtract", True)
    __mul__, __rmul__ = _binary("multiply"), _binary("multiply", True)
    __truediv__, __rtruediv__ = _binary("divide"), _binary("divide", True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __neg__(self) -> Number:
        return Real("subtract", ZERO, self)

    def __abs__(self) -> Number:
        return -self if sign(self) < 0 else self

    def __bool__(self) -> bool:
        return sign(self) != 0

    def __pow__(self, exponent: Any) -> Number:
        power = exact(exponent)
        if isinstance(power, Real) or power.denominator != 1:
            raise InputError("an exponent must be an integer; use sqrt, or exp and log")
        if power <= 0:
            return 1 / self**-power if power else ONE
        if self._operation == "sqrt" and power == 2:
            return self._operands[0]
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def __floor__(self) -> int:
        while True:  # narrow the enclosure until its midpoint is a usable guess
            guess = int(approximate(self) // 1)
            for whole in (guess, guess - 1, guess + 1):
                if whole <= self < whole + 1:
                    return whole
            self._enclose(4 * self._bits)

    def __ceil__(self) -> int:
        return -int((-self).__floor__())

    def __repr__(self) -> str:
        return f"~{decimal_text(approximate(self), 12)}"

    def _pending(self, done: Callable[["Real"], bool]) -> Iterator["Real"]:
        """Operands before their users, without recursion: runs of a method nest deeply."""
        stack = [self]
        while stack:
            node = stack[-1]
            if done(node):
                stack.pop()
            elif waiting := [v for v in node._operands if isinstance(v, Real) and not done(v)]:
                stack += waiting
            else:
                yield stack.pop()

    def _enclose(self, bits: int) -> Any:
        field = _intervals(bits)
        for node in self._pending(lambda node: node._bits >= bits):
            boxes = [
                field.context.make_mpf(v._box._mpi_) if isinstance(v, Real) else field.number(v)
                for v in node._operands
            ]
            if node._operation in _ARITHMETIC:
                node._box = _ARITHMETIC[node._operation](*boxes)
            elif node._operation == "exp":
                node._box = field.context.exp(boxes[0])
            else:  # the operand is positive, though its enclosure may reach below zero
                node._box = getattr(field.context, node._operation)(abs(boxes[0]))
            node._bits = bits
        return self._box

    def _algebraic_sign(self) -> int | None:
        tower, values = Tower(), dict[int, Any]()
        try:
            for node in self._pending(lambda node: id(node) in values):
                if node._operation in ("log", "exp"):
                    return None
                operands = (values[id(v)] if isinstance(v, Real) else v for v in node._operands)
                values[id(node)] = getattr(tower, node._operation)(*operands)
            return tower.sign(values[id(self)])
        except TooCostlyError:
            return None


def sign(value: Any) -> int:
    """-1, 0 or 1."""
    value = exact(value)
    if not isinstance(value, Real):
        return int(value > 0) - int(value < 0)
    for bits in (*_BITS_BEFORE_ALGEBRA, None, *_BITS_AFTER_ALGEBRA):
        found = _intervals(bits).sign(value._enclose(bits)) if bits else value._algebraic_sign()
        if found is not None:
            return found
    raise UndecidedError(f"two numbers agree to {bits} bits, and algebra does not settle the tie")


def approximate(value: Number) -> Rational:
    """A nearby rational, for steering and display; never for a decision."""
    if not isinstance(value, Real):
        return value
    for bits in (*_BITS_BEFORE_ALGEBRA, *_BITS_AFTER_ALGEBRA):
        try:
            low, high = _intervals(bits).ends(value._enclose(bits))
        except OverflowError:
            continue
        if high - low <= (abs(low) + mpq(1, 2**20)) / 2**45:
            return ZERO if low <= 0 <= high else (low + high) / 2
    raise UndecidedError("a number could not be enclosed")


def _componentwise(function: Callable[[Number], Number]) -> Callable[[Any], Any]:
    each = np.frompyfunc(lambda value: function(exact(value)), 1, 1)

    @wraps(function)
    def apply(values: Any) -> Any:
        return each(np.asarray(values, dtype=object))

    return apply


@_componentwise
def sqrt(value: Number) -> Number:
    """The square root of a number, or of each entry of an array; a rational if it is one."""
    side = sign(value)
    if side < 0:
        raise ValueError("the square root of a negative number")
    if not side:
        return ZERO
    return (not isinstance(value, Real) and rational_root(value)) or Real("sqrt", value)


@_componentwise
def log(value: Number) -> Number:
    """The natural logarithm of a number, or of each entry of an array."""
    if sign(value) <= 0:
        raise ValueError("the logarithm of a number that is not positive")
    return ZERO if value == 1 else Real("log", value)


@_componentwise
def exp(value: Number) -> Number:
    """The exponential of a number, or of each entry of an array."""
    return Real("exp", value) if sign(value) else ONE


@_componentwise
def deferred(value: Number) -> Number:
    """The same numbers as Reals: a long run then costs intervals, not ever longer fractions."""
    return value if isinstance(value, Real) or not value else Real("add", value, ZERO)


def norm(values: Array) -> Number:
    """The Euclidean norm."""
    return sqrt(sum((exact(v) ** 2 for v in np.ravel(values)), ZERO))

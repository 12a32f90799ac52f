"""The record of how a real number was computed, and what follows from it exactly.

A sign comes from Arb's balls at rising precision and, if they keep containing zero, from algebra.
What neither settles raises `UndecidedError`.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactipm.lemmas.numbers.radicals import TooCostlyError, Tower
from exactipm.lemmas.numbers.watch import UndecidedError, check_time, excuse
from exactipm.logic.balls import ON_BALLS, ball, precision
from exactipm.logic.terms import Expression, subterms
from exactipm.rationals import ZERO, Rational, decimal_text

_BITS_BEFORE_ALGEBRA = (96, 384, 1536)
_BITS_AFTER_ALGEBRA = (6144, 24576)
_GOOD_BITS = 45  # of an approximation
_NEGLIGIBLE = arb(2) ** -65  # a ball around 0 with this radius is shown as 0
_WIDEST_EXPONENT = 2**22  # a rational beyond 2 to this power would fill the memory

_ON_BALLS: dict[str, Any] = ON_BALLS | {
    "subtract": operator.sub,
    "power": operator.pow,
    "sqrt": lambda x: x.nonnegative_part().sqrt(),
}


class Computation(Expression):
    """An expression in gmpy2 rationals, with the latest ball for it. The operations are add,
    subtract, multiply, divide, power (of a positive base), sqrt, log, exp, tan and pi."""

    __slots__ = ("_ball", "_bits")

    def __init__(self, operation: str, *operands: Any) -> None:
        self.operation, self.operands = operation, operands
        self._bits = 0
        self._ball: Any = None

    def rebuilt(self, operate: Callable[..., Any]) -> Any:
        """The same computation by `operate(operation, *operands)`, which gets rationals and its
        own earlier results."""
        values: dict[int, Any] = {}
        for node in subterms([self]):
            operands = (v if type(v) is mpq else values[id(v)] for v in node.operands)
            values[id(node)] = operate(node.operation, *operands)
        return values[id(self)]


@contextmanager
def own_precision(bits: int) -> Iterator[None]:
    """The wait for another thread does not count against a statement's time."""
    asked = perf_counter()
    with precision(bits):
        excuse(perf_counter() - asked)
        yield


def enclosure(value: Any, bits: int) -> Any:
    """A ball that contains a computation or a rational."""
    check_time()
    with own_precision(bits):
        if type(value) is mpq:
            return ball(value)
        for node in subterms([value], skip=lambda node: node._bits >= bits):
            balls = [ball(v) if type(v) is mpq else v._ball for v in node.operands]
            node._ball, node._bits = _ON_BALLS[node.operation](*balls), bits
    return value._ball


def _algebraic_sign(value: Computation) -> int | None:
    tower = Tower()

    def operate(operation: str, *operands: Any) -> Any:
        if not hasattr(tower, operation):
            raise TooCostlyError
        return getattr(tower, operation)(*operands)

    try:
        return tower.sign(value.rebuilt(operate))
    except TooCostlyError:
        return None


def expression_sign(value: Computation) -> int:
    for bits in (*_BITS_BEFORE_ALGEBRA, None, *_BITS_AFTER_ALGEBRA):
        if bits is None:
            if (found := _algebraic_sign(value)) is not None:
                return found
        elif (around := enclosure(value, bits)).is_zero():
            return 0
        elif (above := around > 0) or around < 0:
            return 1 if above else -1
    raise UndecidedError(f"two numbers agree to {bits} bits, and algebra does not settle the tie")


def require_finite(value: Computation, doubt: str) -> None:
    ladder = (*_BITS_BEFORE_ALGEBRA, *_BITS_AFTER_ALGEBRA)
    if not any(enclosure(value, bits).is_finite() for bits in ladder):
        raise UndecidedError(doubt)


def centre(value: Any, bits: int = 0) -> Any:
    """A ball of radius 0 near the number: for steering and display, never for a decision."""
    for tried in (*_BITS_BEFORE_ALGEBRA, *_BITS_AFTER_ALGEBRA):
        around = enclosure(value, max(tried, bits))
        if around.is_finite() and around.rel_accuracy_bits() >= _GOOD_BITS:
            return around.mid()
        if tried >= _BITS_BEFORE_ALGEBRA[-1] and around.rad() < _NEGLIGIBLE:
            return arb(0) if around.contains(0) else around.mid()
    raise UndecidedError("a number could not be enclosed")


def nearby_rational(value: Computation, bits: int = 0) -> Rational:
    return midpoint(centre(value, bits))


def midpoint(around: Any) -> Rational:
    mantissa, exponent = map(int, around.mid().man_exp())
    if abs(exponent) > _WIDEST_EXPONENT:
        raise UndecidedError("a number is too large or too small for a rational")
    return mantissa * mpq(2) ** exponent if mantissa else ZERO


def relative_gap(low: Any, high: Any) -> float | None:
    """About (high - low)/(|low| + |high|), with 1 added below if one is 0; None if both are."""
    a, b = centre(low), centre(high)
    if a.is_zero() and b.is_zero():
        return None
    with own_precision(_BITS_BEFORE_ALGEBRA[0]):
        return float((b - a) / (abs(a) + abs(b) + int(a.is_zero() or b.is_zero())))


def rough_text(value: Computation) -> str:
    try:
        return f"~{decimal_text(nearby_rational(value), 12)}"
    except UndecidedError:
        return f"~{enclosure(value, _BITS_BEFORE_ALGEBRA[-1]).str(12, radius=False)}"

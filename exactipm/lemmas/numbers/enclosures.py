"""The record of how a real number was computed, and what follows from it exactly.

A sign comes from Arb's balls at rising precision and, if they keep containing zero, from algebra.
What neither settles raises `UndecidedError`.
"""

import operator
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from flint import arb, ctx
from gmpy2 import mpq

from exactipm.lemmas.numbers.radicals import TooCostlyError, Tower
from exactipm.lemmas.numbers.watch import UndecidedError, check_time, excuse
from exactipm.rationals import ZERO, Rational, decimal_text

_BITS_BEFORE_ALGEBRA = (96, 384, 1536)
_BITS_AFTER_ALGEBRA = (6144, 24576)
_GOOD_BITS = 45  # of an approximation
_NEGLIGIBLE = arb(2) ** -65  # a ball around 0 with this radius is shown as 0
_WIDEST_EXPONENT = 2**22  # a rational beyond 2 to this power would fill the memory
_ONE_AT_A_TIME = threading.RLock()

_ON_BALLS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "sqrt": lambda ball: ball.nonnegative_part().sqrt(),
    "log": arb.log,
    "exp": arb.exp,
    "tan": arb.tan,
    "pi": arb.pi,
}


class Expression:
    """An `operation` on `operands`, which are expressions or gmpy2 rationals. The operations are
    add, subtract, multiply, divide, power (of a positive base), sqrt, log, exp, tan and pi."""

    __slots__ = ("_ball", "_bits", "operands", "operation")

    def __init__(self, operation: str, *operands: Any) -> None:
        self.operation = operation
        self.operands = operands
        self._bits = 0
        self._ball: Any = None

    def _pending(self, done: Callable[["Expression"], bool]) -> Iterator["Expression"]:
        """Operands before their users, without recursion: runs of a method nest deeply."""
        stack = [self]
        while stack:
            node = stack[-1]
            if done(node):
                stack.pop()
            elif waiting := [v for v in node.operands if type(v) is not mpq and not done(v)]:
                stack += waiting
            else:
                yield stack.pop()

    def rebuilt(self, operate: Callable[..., Any]) -> Any:
        """The same computation by `operate(operation, *operands)`, which gets rationals and its
        own earlier results."""
        values: dict[int, Any] = {}
        for node in self._pending(lambda node: id(node) in values):
            operands = (v if type(v) is mpq else values[id(v)] for v in node.operands)
            values[id(node)] = operate(node.operation, *operands)
        return values[id(self)]


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Arb has one working precision for all threads, so they take turns."""
    asked = perf_counter()
    with _ONE_AT_A_TIME, ctx.workprec(bits):
        excuse(perf_counter() - asked)
        yield


def enclosure(value: Any, bits: int) -> Any:
    """A ball that contains an expression or a rational."""
    check_time()
    with precision(bits):
        if type(value) is mpq:
            return rational_ball(value)
        for node in value._pending(lambda node: node._bits >= bits):
            balls = [rational_ball(v) if type(v) is mpq else v._ball for v in node.operands]
            node._ball, node._bits = _ON_BALLS[node.operation](*balls), bits
    return value._ball


def rational_ball(value: Rational) -> Any:
    top, bottom = int(value.numerator), int(value.denominator)
    return arb(top) if bottom == 1 else arb(top) / bottom


def _algebraic_sign(value: Expression) -> int | None:
    tower = Tower()

    def operate(operation: str, *operands: Any) -> Any:
        if not hasattr(tower, operation):
            raise TooCostlyError
        return getattr(tower, operation)(*operands)

    try:
        return tower.sign(value.rebuilt(operate))
    except TooCostlyError:
        return None


def expression_sign(value: Expression) -> int:
    for bits in (*_BITS_BEFORE_ALGEBRA, None, *_BITS_AFTER_ALGEBRA):
        if bits is None:
            if (found := _algebraic_sign(value)) is not None:
                return found
        elif (ball := enclosure(value, bits)).is_zero():
            return 0
        elif (above := ball > 0) or ball < 0:
            return 1 if above else -1
    raise UndecidedError(f"two numbers agree to {bits} bits, and algebra does not settle the tie")


def require_finite(value: Expression, doubt: str) -> None:
    ladder = (*_BITS_BEFORE_ALGEBRA, *_BITS_AFTER_ALGEBRA)
    if not any(enclosure(value, bits).is_finite() for bits in ladder):
        raise UndecidedError(doubt)


def centre(value: Any, bits: int = 0) -> Any:
    """A ball of radius 0 near the number: for steering and display, never for a decision."""
    for tried in (*_BITS_BEFORE_ALGEBRA, *_BITS_AFTER_ALGEBRA):
        ball = enclosure(value, max(tried, bits))
        if ball.is_finite() and ball.rel_accuracy_bits() >= _GOOD_BITS:
            return ball.mid()
        if tried >= _BITS_BEFORE_ALGEBRA[-1] and ball.rad() < _NEGLIGIBLE:
            return arb(0) if ball.contains(0) else ball.mid()
    raise UndecidedError("a number could not be enclosed")


def nearby_rational(value: Expression, bits: int = 0) -> Rational:
    return midpoint(centre(value, bits))


def midpoint(ball: Any) -> Rational:
    mantissa, exponent = map(int, ball.mid().man_exp())
    if abs(exponent) > _WIDEST_EXPONENT:
        raise UndecidedError("a number is too large or too small for a rational")
    return mantissa * mpq(2) ** exponent if mantissa else ZERO


def relative_gap(low: Any, high: Any) -> float | None:
    """About (high - low)/(|low| + |high|), with 1 added below if one is 0; None if both are."""
    a, b = centre(low), centre(high)
    if a.is_zero() and b.is_zero():
        return None
    with precision(_BITS_BEFORE_ALGEBRA[0]):
        return float((b - a) / (abs(a) + abs(b) + int(a.is_zero() or b.is_zero())))


def rough_text(value: Expression) -> str:
    try:
        return f"~{decimal_text(nearby_rational(value), 12)}"
    except UndecidedError:
        return f"~{enclosure(value, _BITS_BEFORE_ALGEBRA[-1]).str(12, radius=False)}"

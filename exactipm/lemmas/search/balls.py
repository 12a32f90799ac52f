"""Arb's balls behind the operators of a statement, with a count of the work."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx
from gmpy2 import mpq

from exactipm.lemmas.numbers.enclosures import enclosure, midpoint
from exactipm.lemmas.numbers.exact import Real, exact
from exactipm.lemmas.numbers.stand_ins import Function, Relation, StandIn
from exactipm.lemmas.search.slacks import Ball, BallClaim, Every, Gap, PrecisionLost, side_of
from exactipm.logic.balls import ball as rational_ball

_FUNCTION_WORK, _COMPARISON_WORK = 4, 3  # in arithmetic operations
_WIDEST_WHOLE = arb(2) ** 4096
_ZERO = arb(0)


class Overworked(BaseException):
    """The statement passed its allowance on one instance."""


class Meter:
    """One serves all threads: balls exist only while Arb's precision is held."""

    __slots__ = ("allowance", "branches", "comparisons", "forced", "work")

    def __init__(self) -> None:
        self.restart(0)

    def restart(self, allowance: int, branches: Mapping[int, int] | None = None) -> None:
        """`branches` gives the outcomes that some plain comparisons, by number, are to have."""
        self.work, self.allowance, self.branches = 0, allowance, branches or {}
        self.comparisons: list[tuple[Ball, Ball]] = []
        self.forced: list[Gap] = []  # that those outcomes were the true ones

    def side(self, low: Ball, high: Ball) -> int:
        """The outcome of a plain comparison."""
        forced = self.branches.get(len(self.comparisons))
        self.comparisons.append((low, high))
        if forced is None:
            return side_of(low, high)
        self.forced.append(Gap("<=", *(low, high)[::forced]))
        return forced

    def charge(self, work: int) -> None:
        self.work += work
        if self.work > self.allowance:
            raise Overworked


METER = Meter()


def ball(value: Any) -> Ball:
    if type(value) is BallNumber:
        return value.ball
    if type(value) is int:
        return arb(value)
    METER.work += 2
    value = exact(value)
    return enclosure(value, ctx.prec) if type(value) is Real else rational_ball(value)


def _sum(negated: bool, swapped: bool = False) -> Callable[["BallNumber", Any], Any]:
    def method(self: "BallNumber", other: Any) -> Any:
        if type(other) is BallNumber:
            a, b = self.ball, other.ball
        elif isinstance(other, np.ndarray):
            return NotImplemented
        else:
            a, b = (ball(other), self.ball) if swapped else (self.ball, ball(other))
        METER.work += 1
        if METER.work > METER.allowance:  # as `charge`, without the cost of a call
            raise Overworked
        result = BallNumber(a - b if negated else a + b)
        result.first = a
        return result

    return method


def _quotient(a: Ball, b: Ball) -> Ball:
    if not (b > _ZERO or side_of(_ZERO, b)):
        raise ZeroDivisionError("division by zero")
    return a / b


def _power(base: Ball, exponent: Ball) -> Ball:
    if exponent.is_exact() and exponent.is_integer():
        if exponent == 2:
            return base * base
        return base**exponent if exponent >= 0 else _quotient(arb(1), base**-exponent)
    METER.charge(2 * _FUNCTION_WORK)
    if (side := side_of(_ZERO, base)) < 0 or (not side and not exponent > 0):
        raise ValueError("a power that is not real")
    return base**exponent if side else _ZERO


def _binary(operate: Callable[[Ball, Ball], Ball], swapped: bool = False) -> Callable[..., Any]:
    def method(self: "BallNumber", other: Any) -> Any:
        METER.work += 1
        if METER.work > METER.allowance:
            raise Overworked
        if type(other) is BallNumber:
            return BallNumber(operate(self.ball, other.ball))
        if isinstance(other, np.ndarray):
            return NotImplemented
        return BallNumber(
            operate(ball(other), self.ball) if swapped else operate(self.ball, ball(other))
        )

    return method


def _floor(value: Ball) -> int:
    if not abs(value) < _WIDEST_WHOLE:
        raise OverflowError
    nearest = round(midpoint(value))
    return int(nearest) - (side_of(arb(int(nearest)), value) < 0)


def _floor_quotient(a: Ball, b: Ball) -> Ball:
    return arb(_floor(_quotient(a, b)))


def _remainder(a: Ball, b: Ball) -> Ball:
    return a - b * _floor_quotient(a, b)


def _is_zero(value: Any) -> bool:
    return type(value) is not BallNumber and type(value) is not Real and not value


def _sides(left: Any, right: Any) -> tuple[Ball, Ball]:
    """0 <= p - q is read as q <= p, whose slack does not shrink with the scale of p and q."""
    a, b = ball(left), ball(right)
    if _is_zero(left) and (first := getattr(right, "first", None)) is not None:
        return (first - b, first) if first > 0 else (-first, b - first)
    if _is_zero(right) and (first := getattr(left, "first", None)) is not None:
        return (first, first - a) if first > 0 else (a - first, -first)
    return a, b


def _comparison(relation: Callable[[float, float], bool]) -> Callable[["BallNumber", Any], Any]:
    def method(self: "BallNumber", other: Any) -> Any:
        if isinstance(other, np.ndarray) or other is None:
            return NotImplemented
        METER.charge(_COMPARISON_WORK)
        if isinstance(other, float):
            return relation(0, other) if math.isinf(other) else method(self, BallNumber(arb(other)))
        return relation(0, METER.side(*_sides(self, other)))

    return method


class BallNumber(StandIn):
    """A ball; and for a sum or difference, its `first` term."""

    __slots__ = ("ball", "first")
    first: Ball

    def __init__(self, ball: Ball) -> None:
        self.ball = ball

    __add__, __radd__ = _sum(False), _sum(False, True)
    __sub__, __rsub__ = _sum(True), _sum(True, True)
    __mul__ = __rmul__ = _binary(operator.mul)
    __truediv__, __rtruediv__ = _binary(_quotient), _binary(_quotient, True)
    __floordiv__, __rfloordiv__ = _binary(_floor_quotient), _binary(_floor_quotient, True)
    __mod__, __rmod__ = _binary(_remainder), _binary(_remainder, True)
    __pow__, __rpow__ = _binary(_power), _binary(_power, True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __neg__(self) -> "BallNumber":
        return BallNumber(-self.ball)

    def __pos__(self) -> "BallNumber":
        return self

    conjugate = __pos__

    def __abs__(self) -> "BallNumber":
        return BallNumber(abs(self.ball))

    def __bool__(self) -> bool:
        return side_of(_ZERO, self.ball) != 0

    def __floor__(self) -> int:
        return _floor(self.ball)

    def __ceil__(self) -> int:
        return -_floor(-self.ball)

    def __int__(self) -> int:
        return self.__ceil__() if self.ball < 0 else self.__floor__()

    def __hash__(self) -> int:
        return hash(float(self.ball))

    def __repr__(self) -> str:
        return f"~{self.ball.str(12, radius=False)}"

    def apply(self, function: Function) -> "BallNumber":
        METER.charge(_FUNCTION_WORK)
        if function in ("sqrt", "log") and (side := side_of(_ZERO, self.ball)) <= 0:
            if side or function == "log":
                raise ValueError(f"{function} is not defined here")
            return BallNumber(self.ball.nonnegative_part().sqrt())
        value = getattr(self.ball, function)()
        if not value.is_finite():
            raise OverflowError
        return BallNumber(value)

    def compare(self, relation: Relation, pairs: Sequence[tuple[Any, Any]]) -> BallClaim:
        METER.charge(2 * _COMPARISON_WORK * (len(pairs) + 2))
        gaps = [Gap(relation, *_sides(a, b), _is_zero(a) or _is_zero(b)) for a, b in pairs]
        return gaps[0] if len(gaps) == 1 else Every(gaps, of_entries=True)

    def solve(self, rows: Sequence[Sequence[Any]], side: Sequence[Any]) -> list["BallNumber"]:
        try:
            solution = _matrix(rows).solve(arb_mat([[ball(v)] for v in side]))
        except ZeroDivisionError:
            raise PrecisionLost from None
        return list(map(BallNumber, solution.entries()))

    def determinant(self, rows: Sequence[Sequence[Any]]) -> "BallNumber":
        return BallNumber(_matrix(rows).det())

    def rank(self, rows: Sequence[Sequence[Any]]) -> int:
        METER.charge(len(rows) ** 2 * len(rows[0]) // 4)
        left, count = [[ball(v) for v in row] for row in rows], 0
        while left:
            top = left.pop()
            column = max(range(len(top)), key=lambda j: top[j].abs_lower())
            if side_of(_ZERO, top[column]):
                count += 1
                factors = (row[column] / top[column] for row in left)
                left = [[a - f * b for a, b in zip(row, top)] for f, row in zip(factors, left)]
        return count


def as_balls(value: Any) -> Any:
    """The value with balls for its rationals, at any depth."""
    if type(value) is mpq:
        return BallNumber(rational_ball(value))
    if type(value) in (Fraction, int):
        return BallNumber(ball(value))
    if isinstance(value, np.ndarray):
        return _each_as_ball(value)
    if type(value) is dict:
        return {name: as_balls(entry) for name, entry in value.items()}
    return type(value)(map(as_balls, value)) if type(value) in (list, tuple) else value


_each_as_ball = np.frompyfunc(as_balls, 1, 1)


def _matrix(rows: Sequence[Sequence[Any]]) -> Any:
    METER.charge(10 + len(rows) ** 2 + len(rows) ** 3 // 6)
    return arb_mat([[ball(v) for v in row] for row in rows])

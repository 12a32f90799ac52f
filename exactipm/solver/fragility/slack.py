"""The slack that the rounding of its floats allows a model's rows and bounds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from gmpy2 import RoundAwayZero, context, mpfr, mpq

from exactipm.problems import Matrix, Problem
from exactipm.problems.floats import FloatReading
from exactipm.problems.program import Bounds
from exactipm.rationals import ZERO, Rational, decimal_text, magnitude, parse

_EPSILONS = 4  # by which any float may be off: it is often the result of a few operations
_DIGITS_PER_BIT = 0.27  # 14 digits of a double; one that needs more was computed, and not typed
_OPERANDS = 64  # a difference is recognised if its operands were within this factor of 1
_UPWARD = context(precision=8, round=RoundAwayZero)


class Trust(NamedTuple):
    """The share of its bits that a float is taken to have right."""

    typed: float
    computed: float


LAST_BITS = Trust(1, 1)
USUAL = Trust(1, 0.8)  # another solver's optimum, or a long sum, is off by hundreds of epsilons
LOOSE = Trust(0.6, 0.6)  # a table that was printed with twelve digits


def sizes_of(values: Iterable[Rational]) -> list[Rational]:
    """Short numbers just above the absolute values."""
    return [abs(mpq(mpfr(value, 0, _UPWARD))) for value in values]


def absolute(A: Matrix) -> Matrix:
    return Matrix(A.width, A.indices, tuple(tuple(map(abs, row)) for row in A.values))


class Slack:
    def __init__(self, problem: Problem, reading: FloatReading, trust: Trust) -> None:
        self._problem, self._reading, self._trust = problem, reading, trust
        error = cache(self._error)
        rows = ({j: error(value) for j, value in row.items()} for row in problem.A.rows())
        self._entries = Matrix.from_rows(rows, problem.A.width)
        self._sides = [
            max(map(error, sides)) for sides in zip(problem.row_lower, problem.row_upper)
        ]
        self._bounds = list(map(error, problem.lower)), list(map(error, problem.upper))

    def _error(self, value: Rational | None) -> Rational:
        if not value or not (epsilon := self._reading.epsilon([value])):
            return ZERO
        bits = -magnitude(epsilon)
        typed = parse(decimal_text(value, int(bits * _DIGITS_PER_BIT))) == value
        share = self._trust.typed if typed else self._trust.computed
        error = max(_EPSILONS * epsilon, mpq(2) ** -int(bits * share)) * abs(value)
        return error if typed else max(error, _cancellation(value, epsilon))

    def of_entries(self, sizes: Sequence[Rational]) -> list[Rational]:
        """For each row, at a point whose coordinates have these sizes."""
        return self._entries.dot(sizes)

    def of_rows(self, sizes: Sequence[Rational]) -> list[Rational]:
        """With that of the sides."""
        return sizes_of(map(sum, zip(self.of_entries(sizes), self._sides)))

    def loosened(self, rows: Sequence[Rational]) -> Problem:
        """The problem with this slack in its rows, and in each bound what its own float allows."""
        problem, (below, above) = self._problem, map(sizes_of, self._bounds)
        return replace(
            problem,
            row_lower=_moved(problem.row_lower, -1, rows),
            row_upper=_moved(problem.row_upper, 1, rows),
            lower=_moved(problem.lower, -1, below),
            upper=_moved(problem.upper, 1, above),
        )


def _cancellation(value: Rational, epsilon: Rational) -> Rational:
    """A difference such as 1 - 0.9999 has the error of its operands, and ends where they ended."""
    if not epsilon / _OPERANDS <= abs(value) < 1:
        return ZERO
    last_bit = mpq(1, mpq(float(value)).denominator)
    return _EPSILONS * last_bit if 1 / _OPERANDS <= last_bit / epsilon <= _OPERANDS else ZERO


def _moved(bounds: Bounds, way: int, distances: Sequence[Rational]) -> Bounds:
    return tuple(None if b is None else b + way * d for b, d in zip(bounds, distances))

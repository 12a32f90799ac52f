"""An LP as the simplex method sees it, in one arithmetic.

Its *items* are the variables and then the rows' activities. Their values z have bounds, and
[A, -I] z = 0. The reduced cost of a row's activity is that row's multiplier.
"""

from collections.abc import Sequence
from itertools import compress
from math import frexp, ldexp
from typing import Any, TypeAlias

from exactipm.certificates.bases import Position
from exactipm.locks import cached_property
from exactipm.problems import Problem
from exactipm.rationals import ONE, ZERO, Rational, Vector, same

Number: TypeAlias = Any  # a float or a rational
Line: TypeAlias = list[tuple[int, Number]]  # the nonzero entries of a row or a column
Sparse: TypeAlias = dict[int, Number]  # by item, or by row

_SCALING_PASSES = 2
_BALANCED = 8  # bits within which entries need no scaling of the columns
_TINY = 60  # entries; exact pivots on so few cost less than preparing the floats
_SMALL = 60_000  # of the least work that is likely: a pass over the items and entries for each row
# A product of rationals costs a few of floats, and one more for so many bits.
_SHORT_PRODUCT, _BITS_PER_PRODUCT = 3, 32


class ExactForm:
    """A minimisation."""

    zero: Number = ZERO
    one: Number = ONE
    tolerance: Number = ZERO  # by which a bound or a reduced cost's sign may be missed
    noise: Number = ZERO  # a smaller entry is taken for zero
    least_pivot: Number = ZERO

    def __init__(self, problem: Problem) -> None:
        self.problem, (self.m, self.n) = problem, problem.A.shape
        cost = problem.c if problem.sense == "min" else [-value for value in problem.c]
        self.cost: list[Number] = [*cost, *[ZERO] * self.m]
        self.lower: list[Number] = [*problem.lower, *problem.row_lower]
        self.upper: list[Number] = [*problem.upper, *problem.row_upper]

    @cached_property
    def rows(self) -> list[Line]:
        """Of A."""
        return [list(zip(*row)) for row in zip(self.problem.A.indices, self.problem.A.values)]

    @cached_property
    def columns(self) -> list[Line]:
        """Of every item."""
        columns: list[Line] = [[] for _ in range(self.n)]
        for i, row in enumerate(self.rows):
            for j, value in row:
                columns[j].append((i, value))
        minus_one = -self.one
        return columns + [[(i, minus_one)] for i in range(self.m)]

    @property
    def is_tiny(self) -> bool:
        return self.problem.A.nonzeros <= _TINY

    @property
    def is_small(self) -> bool:
        """Whether steps in Python are likely to end before NumPy could be loaded."""
        return self.m * (2 * (self.m + self.n) + self.problem.A.nonzeros / 4) <= _SMALL

    def work(self, number: Number) -> float:
        """The work of a product with it."""
        bits = number.numerator.bit_length() + number.denominator.bit_length()
        return float(_SHORT_PRODUCT + bits / _BITS_PER_PRODUCT)

    def solution(self, z: Sequence[Rational], d: Sequence[Rational]) -> tuple[Vector, Vector]:
        """The problem's x and y."""
        sign = self.problem.sign
        return tuple(z[: self.n]), tuple(sign * value for value in d[self.n :])

    def at(self, positions: Sequence[Position]) -> list[Number]:
        """Any positions will do: an item whose bound is missing goes to its other one, or to 0."""
        z = []
        for position, low, high in zip(positions, self.lower, self.upper):
            bound = high if low is None or (high is not None and position == "upper") else low
            z.append(self.zero if bound is None else bound)
        return z

    def loose(self, z: Sequence[Number]) -> list[int]:
        """The items that are at no bound."""
        ends = enumerate(zip(z, self.lower, self.upper))
        return [j for j, (value, low, high) in ends if not (same(value, low) or same(value, high))]

    def prices(self, y: Sparse) -> Sparse:
        """For each item, its column times y."""
        prices, rows, zero = {self.n + i: -weight for i, weight in y.items()}, self.rows, self.zero
        so_far = prices.get
        for i, weight in y.items():
            for j, value in rows[i]:
                prices[j] = so_far(j, zero) + weight * value
        return prices

    def dense(self, side: Sparse) -> list[Number]:
        values = [self.zero] * self.m
        for i, value in side.items():
            values[i] = value
        return values


def nonzeros(values: Sequence[Number]) -> Sparse:
    return dict(compress(enumerate(values), values))


class FloatForm(ExactForm):
    """Scaled by powers of two. Raises `OverflowError` for data beyond the floats' range."""

    zero, one, tolerance, noise, least_pivot = 0.0, 1.0, 1e-9, 1e-13, 1e-7

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        A = problem.A
        values = [list(map(float, row)) for row in A.values]
        self._shifts = shifts = _balancing_shifts(A.indices, values, self.n)
        self.rows = [
            [(j, ldexp(value, shifts[j] - own)) for j, value in zip(*row)]
            for own, *row in zip(shifts[self.n :], A.indices, values)
        ]
        self.lower, self.upper = self.values(self.lower), self.values(self.upper)
        self._cost_shift = 0
        costs = sorted(filter(None, map(abs, self.multipliers(self.cost))))
        self._cost_shift = -frexp(costs[len(costs) // 2])[1] if costs else 0
        self.cost = self.multipliers(self.cost)

    def work(self, number: Number) -> float:
        return 1

    def values(self, exact: Sequence[Rational | None]) -> list[Number]:
        return [None if v is None else ldexp(float(v), -k) for v, k in zip(exact, self._shifts)]

    def multipliers(self, exact: Sequence[Rational]) -> list[float]:
        return [ldexp(float(v), k + self._cost_shift) for v, k in zip(exact, self._shifts)]


def _balancing_shifts(
    indices: Sequence[Sequence[int]], values: list[list[float]], n: int
) -> list[int]:
    """For each item, the exponent of its unit: each line's extreme entries straddle 1."""
    rows = [[frexp(value)[1] for value in row] for row in values]
    sizes = set().union(*rows) or {0}
    if max(sizes) - min(sizes) < _BALANCED:
        return [0] * n + [max(row, default=0) for row in rows]
    shifts, own = [0] * n, [0] * len(rows)
    for _ in range(_SCALING_PASSES):
        columns: list[list[int]] = [[] for _ in range(n)]
        for i, (places, row) in enumerate(zip(indices, rows)):
            own[i] = middle = _middle([size + shifts[j] for j, size in zip(places, row)])
            for j, size in zip(places, row):
                columns[j].append(middle - size)
        shifts = list(map(_middle, columns))
    return shifts + own


def _middle(exponents: list[int]) -> int:
    return (min(exponents) + max(exponents)) // 2 if exponents else 0

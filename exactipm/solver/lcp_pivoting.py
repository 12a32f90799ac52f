"""Exact principal pivoting on an LCP. A support is the set of indices at which x is basic."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from exactipm.certificates.claims import Infeasible, NotSufficient, Solved
from exactipm.clock import Clock
from exactipm.linalg.exact import SingularError, SquareSystem
from exactipm.linalg.ranks import rank_profile
from exactipm.problems import LCP, Matrix
from exactipm.problems.embedding import slack
from exactipm.rationals import ONE, ZERO, Rational, Vector, scattered

Support: TypeAlias = frozenset[int]
Ending: TypeAlias = Solved | Infeasible | NotSufficient


class _Pair(NamedTuple):
    x: Vector
    basic: Vector  # x on the support, and s off it


class Basis:
    """A complementary basis of s = Mx + q. Its dictionary is basic = point + T nonbasic."""

    def __init__(self, M: Matrix, support: Support, clock: Clock) -> None:
        self._M, self.support, self._order = M, support, sorted(support)
        self._system = SquareSystem(M.select(self._order, self._order), clock)

    def point(self, q: Vector) -> _Pair:
        """Raises `SingularError` if the support's principal submatrix is singular."""
        values = self._system.solve([-q[i] for i in self._order])
        x = scattered(values, self._order, [ZERO] * len(q))
        return _Pair(tuple(x), tuple(scattered(values, self._order, slack(self._M, q, x))))

    def column(self, k: int) -> _Pair:
        """The change per unit of the nonbasic variable of index k: `basic` is column k of T."""
        unit = tuple(ONE * (i == k) for i in range(self._M.width))
        if k in self.support:
            return self.point(tuple(-value for value in unit))
        x, basic = self.point(tuple(self._M.dot(unit)))
        return _Pair(_plus(x, ONE, unit), basic)


def nonsingular_part(M: Matrix, support: Support, clock: Clock) -> Support:
    """If M is sufficient, a largest part of the support with a nonsingular principal submatrix."""
    order = sorted(support)
    while len(columns := rank_profile(M.select(order, order), clock)[1]) < len(order):
        order = [order[j] for j in columns]
    return frozenset(order)


def block_pivots(problem: LCP, support: Support, clock: Clock) -> Iterator[Solved | Support]:
    """Exchange all negative variables at once, until a support returns. That proves nothing, but
    takes at most n steps on a triangular P-matrix, however permuted, scaled or pivoted."""
    seen = set()
    while support not in seen:
        clock.check()
        seen.add(support)
        try:
            x, basic = Basis(problem.M, support, clock).point(problem.q)
        except SingularError:
            support = nonsingular_part(problem.M, support, clock)
            continue
        negative = {i for i, value in enumerate(basic) if value < 0}
        yield support if negative else Solved(problem, x)
        support ^= negative


def criss_cross(problem: LCP, support: Support, clock: Clock) -> Iterator[Ending | None]:
    """The least-index criss-cross method: None for each pivot, and within 2**n of them an ending.

    Let an index be the largest of two pivots, with no larger one pivoted in between. It leaves
    first as x and then as s, or the reverse, and the vectors that chose it give a witness against
    sufficiency. So unless one is found the pivots count like a binary number, on any matrix.
    """
    M, dual_M = problem.M, -problem.M.T
    support = nonsingular_part(M, support, clock)
    chosen_by: dict[int, Vector] = {}
    while True:
        clock.check()
        primal, dual = Basis(M, support, clock), Basis(dual_M, support, clock)
        x, basic = primal.point(problem.q)
        if (k := _first_negative(basic)) is None:
            yield Solved(problem, x)
            return
        y, row = dual.column(k)  # the dictionary of -M' is -T', so this is row k of -T
        if (partner := k if row[k] < 0 else _first_negative(row)) is None:
            yield Infeasible(problem, y)
            return
        if row[k] > 0:
            yield NotSufficient(problem, primal.column(k).x, "column")
            return
        if partner != k and (other := dual.column(partner)).basic[k] <= 0:
            weight = (abs(other.basic[partner]) + 1) / row[partner]
            yield NotSufficient(problem, _plus(other.x, weight, y), "row")
            return
        largest = max(k, partner)
        if (earlier := chosen_by.get(largest)) is not None:
            # Both pivots were chosen alike: else the row y, applied to the point x, is negative
            # by its side and positive by its terms.
            if largest == k:
                yield NotSufficient(problem, _plus(x, -ONE, earlier), "column")
            else:
                yield NotSufficient(problem, _plus(y, ONE, earlier), "row")
            return
        chosen_by = {i: vector for i, vector in chosen_by.items() if i > largest}
        chosen_by[largest] = x if largest == k else y
        support ^= {k, partner}
        yield None


def _first_negative(values: Iterable[Rational]) -> int | None:
    return next((i for i, value in enumerate(values) if value < 0), None)


def _plus(u: Vector, weight: Rational, v: Vector) -> Vector:
    return tuple(a + weight * b for a, b in zip(u, v))

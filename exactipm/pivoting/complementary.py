"""Exact principal pivoting on an LCP. A support is the set of indices at which x is basic."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from exactipm.certificates.claims import Infeasible, NotSufficient, Solved
from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg.ranks import rank_profile
from exactipm.pivoting.budget import Budget
from exactipm.pivoting.forms import ExactForm, Sparse
from exactipm.pivoting.tableau import Tableau
from exactipm.problems import LCP, Matrix
from exactipm.problems.conversions import over_feasible_set
from exactipm.rationals import ONE, ZERO, Rational, Vector

Support: TypeAlias = frozenset[int]
Ending: TypeAlias = Solved | Infeasible | NotSufficient


class Complementary:
    """A complementary basis of s = Mx + q. Its dictionary is basic = point + T nonbasic, where
    each index has one variable of each kind."""

    def __init__(self, problem: LCP, support: Support, clock: Clock) -> None:
        """Raises `SingularError` if the support's principal submatrix is singular."""
        self.support, self._n = support, len(problem.q)
        form = ExactForm(over_feasible_set(problem, (ZERO,) * self._n))
        basic = list(map(self._basic, range(self._n)))
        self._tableau = Tableau(form, basic, form.lower, clock, Budget(), repairing=False)

    def _basic(self, k: int) -> int:
        return k if k in self.support else self._n + k

    def _nonbasic(self, k: int) -> int:
        return self._n + k if k in self.support else k

    def _part(self, line: Sparse, items: Iterable[int]) -> Vector:
        return tuple(line.get(j, ZERO) for j in items)

    def point(self) -> tuple[Vector, Vector]:
        """x, and the basic variables: x on the support, and s off it."""
        z, lower = self._tableau.z, self._tableau.lower
        return tuple(z[: self._n]), tuple(z[j] - lower[j] for j in map(self._basic, range(self._n)))

    def column(self, k: int) -> Vector:
        """The change of x per unit of the nonbasic variable of index k."""
        return self._part(self._tableau.edge({self._nonbasic(k): ONE}), range(self._n))

    def row(self, k: int) -> tuple[Vector, Vector]:
        """The weights y of the rows that give it, and row k of -T."""
        n, weights = self._n, self._tableau.row({self._basic(k): ONE})
        return self._part(weights, range(n, 2 * n)), self._part(
            weights, map(self._nonbasic, range(n))
        )

    def pivot(self, k: int, partner: int) -> None:
        """On the diagonal if they are the same."""
        tableau = self._tableau
        for out, into in {(k, partner), (partner, k)}:
            leaving, entering = self._basic(out), self._nonbasic(into)
            tableau.z[leaving] = tableau.lower[leaving]
            tableau.exchange(leaving, entering, tableau.edge({entering: ONE}))
        self.support ^= {k, partner}
        tableau.refresh()
        tableau.complete()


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
            x, basic = Complementary(problem, support, clock).point()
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
    basis = Complementary(problem, nonsingular_part(problem.M, support, clock), clock)
    chosen_by: dict[int, Vector] = {}
    while True:
        clock.check()
        x, basic = basis.point()
        if (k := _first_negative(basic)) is None:
            yield Solved(problem, x)
            return
        y, row = basis.row(k)
        if (partner := k if row[k] < 0 else _first_negative(row)) is None:
            yield Infeasible(problem, y)
            return
        if row[k] > 0:
            yield NotSufficient(problem, basis.column(k), "column")
            return
        if partner != k:
            other_y, other_row = basis.row(partner)
            if other_row[k] <= 0:
                weight = (abs(other_row[partner]) + 1) / row[partner]
                yield NotSufficient(problem, _plus(other_y, weight, y), "row")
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
        basis.pivot(k, partner)
        yield None


def _first_negative(values: Iterable[Rational]) -> int | None:
    return next((i for i, value in enumerate(values) if value < 0), None)


def _plus(u: Vector, weight: Rational, v: Vector) -> Vector:
    return tuple(a + weight * b for a, b in zip(u, v))

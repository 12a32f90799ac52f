"""Exact exchanges from the basis that a guess suggests: the simplex method, for a few pivots.

The central path bends once for each scale in an LP's data, so it can take hundreds of steps to
tell apart what one exact pivot settles.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from exactipm.clock import Clock
from exactipm.linalg.exact import SingularError, SquareSystem
from exactipm.linalg.exact_entries import ExactEntries, Exacts, exacts, zeros
from exactipm.linalg.magnitudes import Floats, Indices, largest_by, log2
from exactipm.linalg.pivoting import choose_pivots, nth_prime
from exactipm.locks import cached_property
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.rationals import ONE, ZERO, Rational, scattered
from exactipm.rounding.guess import Guess

_ELIMINATION = 10  # pivots on a nearly triangular basis that cost as much as one elimination
_MATCHED_FIRST = 60  # bits of weight by which that prefers the matched columns
_STEPS_PER_BIT = 16  # the matching's costs are whole, since with fractions it may not end


class Optimum(NamedTuple):
    x: list[Rational]
    y: list[Rational]


class Farkas(NamedTuple):
    y: list[Rational]


class Ray(NamedTuple):
    direction: list[Rational]


def exchanged(
    scaling: Scaling, guess: Guess, budget: int, clock: Clock
) -> Optimum | Farkas | Ray | None:
    """What at most `budget` cheap pivots find for an LP. An optimum is a basic one."""
    A, problem = scaling.A, scaling.problem
    room = -largest_by(scaling.sides, -guess.slacks, A.shape[1], np.inf)
    room = np.where(np.isfinite(room), room, np.maximum(guess.x.logs, scaling.x_shifts))
    if not np.isfinite(room).all():
        return None
    x = zeros(A.shape[1])
    for side in np.argsort(-guess.slacks).tolist():  # the nearest bound has the last word
        x[scaling.sides[side]] = problem.side_bounds[side]
    matched = _heaviest_matching(A, room)
    if matched is not None:
        with suppress(SingularError):
            every_row = np.arange(A.shape[0])
            return _Simplex(scaling, every_row, matched, x, room, clock).run(budget)
    if budget < _ELIMINATION:
        return None
    # Rows or matched columns are dependent, as in a network. The others are kept if they can be.
    weights = np.rint(room).astype(np.intp)
    weights[[] if matched is None else matched] += _MATCHED_FIRST
    rows, columns = (np.array(k, np.intp) for k in choose_pivots(A, weights, nth_prime(0), clock))
    return _Simplex(scaling, rows, columns, x, room, clock).run(budget - _ELIMINATION)


def _heaviest_matching(A: ExactEntries, room: Floats) -> Indices | None:
    """A column for each row, with the greatest product of entries in units of their room. It stands
    in for the basis of greatest volume, which has the largest share in a Newton step."""
    (m, n), sizes = A.shape, A.logs + room[A.columns]
    if not 0 < m <= n:
        return None
    costs = np.rint(_STEPS_PER_BIT * (largest_by(A.rows, sizes, m)[A.rows] - sizes)) + 1
    places = A.rows.astype(np.int32), A.columns.astype(np.int32)
    try:
        return np.sort(min_weight_full_bipartite_matching(csr_array((costs, places), A.shape))[1])
    except ValueError:  # some rows have too few columns between them
        return None


class _Basis:
    def __init__(self, A: ExactEntries, columns: Indices, clock: Clock) -> None:
        self._A, self.columns, self._clock = A, columns, clock
        self._system = SquareSystem(A.select(None, columns).matrix, clock)
        self.cost = self._system.effort

    @cached_property
    def _transposed(self) -> SquareSystem:
        return SquareSystem(self._system.A.T, self._clock)

    def with_exchange(self, leaving: int, entering: int) -> "_Basis":
        columns = np.setdiff1d(np.append(self.columns, entering), [leaving])
        return _Basis(self._A, columns, self._clock)

    def completed(self, x: Exacts, b: Exacts) -> Exacts:
        """The solution of Ax = b that is this x outside the basis."""
        x = x.copy()
        x[self.columns] = ZERO
        x[self.columns] = self._system.solve((b - self._A.dot(x)).tolist())
        return x

    def priced(self, c: Exacts) -> tuple[Exacts, Exacts, Rational]:
        """Multipliers for these costs, a multiple of the reduced costs, and its positive factor."""
        y = exacts(self._transposed.solve(c[self.columns].tolist()))
        prices, scale = self._A.T.scaled_product(y)
        return y, c * scale - prices, scale


class _Simplex:
    """Dual pivots until x is feasible, under costs shifted to allow them; then primal ones. The
    variables' room breaks ties, and the budget ends any cycle."""

    def __init__(
        self,
        scaling: Scaling,
        rows: Indices,
        columns: Indices,
        x: Exacts,
        room: Floats,
        clock: Clock,
    ) -> None:
        self._problem, self._x, self._room = scaling.problem, x, room
        self._rows, self._b, self._c = rows, exacts(self._problem.b)[rows], exacts(self._problem.c)
        self._basis = _Basis(scaling.A.select(rows, None), columns, clock)

    def run(self, budget: int) -> Optimum | Farkas | Ray | None:
        while (budget := budget - self._basis.cost) >= 0:
            self._x = self._basis.completed(self._x, self._b)
            broken = dict(self._broken_bounds())
            if outcome := self._dual_pivot(broken) if broken else self._primal_pivot():
                return outcome
        return None

    def _for_all_rows(self, y: Exacts) -> list[Rational]:
        return scattered(y, self._rows, [ZERO] * len(self._problem.b))

    def _broken_bounds(self) -> Iterator[tuple[int, Rational]]:
        for j in self._basis.columns.tolist():
            if (low := self._problem.lower[j]) is not None and self._x[j] < low:
                yield j, low
            elif (high := self._problem.upper[j]) is not None and self._x[j] > high:
                yield j, high

    def _bound_ahead(self, j: int, change: Rational) -> Rational | None:
        return (self._problem.upper if change > 0 else self._problem.lower)[j]

    def _improving(self, reduced_costs: Exacts) -> list[int]:
        """The variables that are free to move the way that lowers the cost."""
        places = np.flatnonzero(reduced_costs).tolist()
        ends = ((j, self._bound_ahead(j, -reduced_costs[j])) for j in places)
        return [j for j, end in ends if end is None or end != self._x[j]]

    @cached_property
    def _shifted_costs(self) -> Exacts:
        """Under which the first basis is dual feasible."""
        _, reduced, scale = self._basis.priced(self._c)
        costs, wrong = self._c.copy(), self._improving(reduced)
        costs[wrong] -= reduced[wrong] / scale
        return costs

    def _dual_pivot(self, broken: dict[int, Rational]) -> Farkas | None:
        x, room, places = self._x, self._room, list(broken)
        excesses = log2([x[j] - bound for j, bound in broken.items()]) - room[places]
        leaving = places[int(np.argmax(excesses))]
        y, slopes, _ = self._basis.priced(self._unit(leaving, x[leaving] - broken[leaving]))
        if not (helpful := self._improving(slopes)):
            return Farkas(self._for_all_rows(y))
        _, reduced, _ = self._basis.priced(self._shifted_costs)
        ratios = abs(reduced[helpful] / slopes[helpful])
        *_, entering = min(zip(ratios, -log2(slopes[helpful].tolist()) - room[helpful], helpful))
        self._exchange(leaving, broken[leaving], entering)
        return None

    def _primal_pivot(self) -> Optimum | Ray | None:
        x, room = self._x, self._room
        y, reduced, _ = self._basis.priced(self._c)
        if not (improving := self._improving(reduced)):
            return Optimum(x.tolist(), self._for_all_rows(y))
        entering = improving[int(np.argmax(log2(reduced[improving].tolist()) + room[improving]))]
        edge = self._basis.completed(self._unit(entering, -reduced[entering]), zeros(len(y)))
        ends = ((j, self._bound_ahead(j, edge[j])) for j in np.flatnonzero(edge).tolist())
        stops = [((end - x[j]) / edge[j], room[j], j, end) for j, end in ends if end is not None]
        if not stops:
            return Ray(edge.tolist())
        *_, leaving, bound = min(stops)
        self._exchange(leaving, bound, entering)
        return None

    def _unit(self, j: int, signed_like: Rational) -> Exacts:
        unit = zeros(len(self._x))
        unit[j] = ONE if signed_like > 0 else -ONE
        return unit

    def _exchange(self, leaving: int, bound: Rational, entering: int) -> None:
        self._x[leaving] = bound
        self._basis = self._basis.with_exchange(leaving, entering)

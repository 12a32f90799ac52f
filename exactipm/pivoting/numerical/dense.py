"""The same steps in floats on a whole tableau, which NumPy takes ten times as fast where it fits.

With the tableau at hand, the steepest edge costs one product. Updates wait, to be applied together.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from exactipm.certificates.bases import Position
from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg import magnitudes
from exactipm.pivoting.budget import Budget
from exactipm.pivoting.forms import FloatForm
from exactipm.pivoting.simplex import GOLDEN, PERTURBATION
from exactipm.problems import Problem

Floats: TypeAlias = Any

_WAITING = 48  # updates
_FRESH = 400  # pivots, after which the tableau is computed anew
_TOLERANCE, _LEAST_PIVOT = FloatForm.tolerance, FloatForm.least_pivot
_LARGEST_ENTRY = 1e11  # of an inverse; with more, the basis is singular as far as floats can tell


def optimised(
    problem: Problem, start: Sequence[Position], clock: Clock, budget: Budget
) -> tuple[list[Position], bool]:
    """The last basis, and whether it seems to be the only optimal one."""
    with np.errstate(all="ignore"):
        simplex = _DenseSimplex(problem, start, clock, budget)
        is_optimal = simplex.optimise()
        return simplex.positions(), is_optimal and not simplex.is_degenerate


class _DenseSimplex:
    """z[basic] = T z[nonbasic]. `way` is 1 for a nonbasic item that can rise, -1 for one that can
    fall, and 0 for one that stays."""

    def __init__(
        self, problem: Problem, positions: Sequence[Position], clock: Clock, budget: Budget
    ) -> None:
        """Raises `SingularError` unless the positions are a basis."""
        (m, n), self._clock, self._budget = problem.A.shape, clock, budget
        self._A, self._cost, self._lower, self._upper = _scaled(problem)
        is_basic = np.array([position == Position.BASIC for position in positions])
        self.basic, self.nonbasic = np.flatnonzero(is_basic), np.flatnonzero(~is_basic)
        if len(self.basic) != m:
            raise SingularError
        wished = np.array([position == Position.UPPER for position in positions])[self.nonbasic]
        lower, upper = self._lower[self.nonbasic], self._upper[self.nonbasic]
        self._span = upper - lower
        self.way = np.where((wished | np.isinf(lower)) & np.isfinite(upper), -1.0, 1.0)
        self.way *= self._span > 0
        self._left, self._right = np.empty((_WAITING, m)), np.empty((_WAITING, n))
        self._pivots = 0
        self._compute()
        self._enter_free_items()

    def _compute(self) -> None:
        A, n = self._A, self._A.shape[1]
        self.basic.sort()
        order = np.argsort(self.nonbasic)
        self.nonbasic, self.way, self._span = (
            self.nonbasic[order],
            self.way[order],
            self._span[order],
        )
        loose, slack = self.basic[self.basic < n], self.basic[self.basic >= n] - n
        held, tight = self.nonbasic[self.nonbasic < n], self.nonbasic[self.nonbasic >= n] - n
        rows, others, k = A[tight], A[slack], len(loose)
        try:
            inverse = np.linalg.inv(rows[:, loose])
        except np.linalg.LinAlgError:
            raise SingularError from None
        if not abs(inverse).max(initial=0) < _LARGEST_ENTRY:
            raise SingularError
        self._T = T = np.empty(A.shape)
        T[:k, : n - k], T[:k, n - k :] = inverse @ -rows[:, held], inverse
        T[k:] = others[:, loose] @ T[:k]
        T[k:, : n - k] += others[:, held]
        self._waiting = 0
        self._low, self._high = self._lower[self.basic], self._upper[self.basic]
        self._z = T @ self._at_bounds(slice(None))
        self._d = self._reduced()

    def _at_bounds(self, places: Any) -> Floats:
        items = self.nonbasic[places]
        bounds = np.where(self.way[places] < 0, self._upper[items], self._lower[items])
        return np.where(np.isfinite(bounds), bounds, 0)

    def _reduced(self) -> Floats:
        return self._cost[self.nonbasic] + self._before(self._cost[self.basic])

    def _row(self, r: int) -> Floats:
        return self._T[r] - self._left[: self._waiting, r] @ self._right[: self._waiting]

    def _column(self, q: int) -> Floats:
        return self._T[:, q] - self._right[: self._waiting, q] @ self._left[: self._waiting]

    def _times(self, v: Floats) -> Floats:
        return self._T @ v - self._right[: self._waiting] @ v @ self._left[: self._waiting]

    def _before(self, u: Floats) -> Floats:
        return u @ self._T - self._left[: self._waiting] @ u @ self._right[: self._waiting]

    def _enter_free_items(self) -> None:
        """They never leave again. One that cannot enter stays at zero."""
        for q in np.flatnonzero(
            (np.isinf(self._lower) & np.isinf(self._upper))[self.nonbasic]
        ).tolist():
            column = self._column(q)
            sizes = abs(column) * (np.isfinite(self._low) | np.isfinite(self._high))
            if sizes[r := int(sizes.argmax())] > _LEAST_PIVOT:
                self._exchange(r, q, self._row(r), column, np.isfinite(self._low[r]))
                self._flush()
            else:
                self.way[q] = 0

    def _exchange(self, r: int, q: int, row: Floats, column: Floats, to_lower: Any) -> None:
        """Afterwards `column` and `row` are the two factors of the tableau's change."""
        pivot, entering, way = row[q], self.nonbasic[q], self.way[q]
        start = (self._upper if way < 0 else self._lower)[entering]
        step = ((self._low if to_lower else self._high)[r] - self._z[r]) / pivot
        self._z += step * column
        self._z[r] = step + (start if abs(start) < np.inf else 0)
        row[q] -= 1
        column[r] += 1
        column /= pivot
        self._d -= self._d[q] / pivot * row
        self._span[q] = span = self._high[r] - self._low[r]
        self.way[q] = span and (1 if to_lower else -1)
        self.basic[r], self.nonbasic[q] = entering, self.basic[r]
        self._low[r], self._high[r] = self._lower[entering], self._upper[entering]
        self._left[self._waiting], self._right[self._waiting] = column, row
        self._waiting += 1
        self._pivots += 1
        self._budget.spend(1)

    def _flush(self, *, always: bool = False) -> bool:
        if not always and self._waiting < _WAITING:
            return False
        self._clock.check()
        if self._waiting:
            self._T -= self._left[: self._waiting].T @ self._right[: self._waiting]
        self._waiting = 0
        return True

    def _lengths(self, lines: str) -> Floats:
        """The squared lengths of the edges that belong to the rows "i" or the columns "j"."""
        self._flush(always=True)
        return 1 + np.einsum(f"ij,ij->{lines}", self._T, self._T)

    def optimise(self) -> bool:
        """Whether an optimum was reached."""
        while True:
            pivots = self._pivots
            found = self._make_feasible() and self._improve()
            if self._pivots - pivots < _FRESH:
                return found
            self._compute()

    def _make_feasible(self) -> bool:
        """Under perturbed costs, shifted to allow dual steps. Boxed items flip on the way."""
        if not (np.maximum(self._low - self._z, self._z - self._high) > _TOLERANCE).any():
            return True
        self._flip(np.flatnonzero((self.way * self._d < -_TOLERANCE) & np.isfinite(self._span)))
        noise = (
            PERTURBATION * (1 + abs(self._cost[self.nonbasic])) * (1 + self.nonbasic * GOLDEN % 1)
        )
        self._d = self.way * (abs(self._d) + noise)
        lengths = self._lengths("i")
        while True:
            gaps = np.maximum(self._low - self._z, self._z - self._high)
            gaps[gaps < _TOLERANCE] = 0
            r = int((gaps * gaps / lengths).argmax())
            if not gaps[r] > _TOLERANCE:
                self._d = self._reduced()
                return True
            row, to_lower = self._row(r), self._z[r] < self._low[r]
            rates = row * self.way if to_lower else row * -self.way
            if not len(helpful := (rates > _LEAST_PIVOT).nonzero()[0]):
                return False
            rates = rates[helpful]
            ratios = (self._d * self.way)[helpful] / rates
            order = (ratios + _TOLERANCE / rates).argsort()
            passed = (rates * self._span[helpful])[order].cumsum().searchsorted(gaps[r])
            last = order[passed := min(passed, len(order) - 1)]
            rates[order[:passed]] = 0
            q = helpful[(rates * (ratios <= ratios[last] + _TOLERANCE / rates[last])).argmax()]
            if passed:
                self._flip(helpful[order[:passed]])
            column = self._column(q)
            self._exchange(r, q, row, column, to_lower)
            lengths = np.maximum(
                lengths - column * (2 * self._times(row) + column * row.dot(row)), 1
            )
            if self._flush():
                lengths = self._lengths("i")

    def _flip(self, places: Any) -> None:
        moves, waiting = (self.way * self._span)[places], slice(self._waiting)
        self._z += (
            self._T[:, places] @ moves - self._right[waiting, places] @ moves @ self._left[waiting]
        )
        self.way[places] *= -1

    def _improve(self) -> bool:
        lengths = None
        while (gains := self.way * self._d).min() < -_TOLERANCE:
            lengths = self._lengths("j") if lengths is None else lengths
            q = int((gains * gains * (gains < -_TOLERANCE) / lengths).argmax())
            column = self._column(q)
            moving = (abs(column) > _LEAST_PIVOT).nonzero()[0]
            rates = self.way[q] * column[moving]
            ends = np.where(rates < 0, self._low[moving], self._high[moving])
            ratios, sizes = (ends - self._z[moving]) / rates, abs(rates)
            longest = (ratios + _TOLERANCE / sizes).min(initial=np.inf)
            if not self._span[q] > longest:
                if not self._span[q] < np.inf:
                    return False
                self._flip([q])
                self._budget.spend(1)
                continue
            k = (sizes * (ratios <= longest)).argmax()
            row = self._row(r := moving[k])
            self._exchange(r, q, row, column, rates[k] < 0)
            change = row * (2 * self._before(column) + row * column.dot(column))
            lengths = None if self._flush() else np.maximum(lengths - change, 1)
        return True

    @property
    def is_degenerate(self) -> bool:
        margins = np.minimum(self._z - self._low, self._high - self._z)
        return bool(np.r_[margins, abs(self._d[self._span > 0])].min() < _TOLERANCE)

    def positions(self) -> list[Position]:
        positions = [Position.BASIC] * len(self._cost)
        for j, way in zip(self.nonbasic.tolist(), self.way.tolist()):
            positions[j] = Position.UPPER if way < 0 else Position.LOWER
        return positions


def _scaled(problem: Problem) -> tuple[Floats, Floats, Floats, Floats]:
    """A, and the items' costs and bounds, in units that balance the entries."""
    (m, n), A = problem.A.shape, problem.A
    rows, columns = magnitudes.positions(A)
    values = np.fromiter(map(float, chain.from_iterable(A.values)), float)
    sizes, shifts = np.frexp(values)[1], np.zeros(n)
    for _ in range(3):
        own = np.bincount(rows, sizes + shifts[columns], m) / np.bincount(rows, None, m).clip(1)
        shifts = np.bincount(columns, own[rows] - sizes, n) / np.bincount(columns, None, n).clip(1)
    units, dense = np.exp2(np.r_[shifts, own].round()), np.zeros((m, n))
    dense[rows, columns] = values * units[columns] / units[n + rows]
    cost = np.array([*map(float, problem.c), *[0] * m]) * units * problem.sign
    lower, upper = (
        np.array([end if bound is None else float(bound) for bound in bounds]) / units
        for bounds, end in (
            (problem.lower + problem.row_lower, -np.inf),
            (problem.upper + problem.row_upper, np.inf),
        )
    )
    typical = np.sort(abs(cost[cost != 0]))
    return dense, cost / (typical[len(typical) // 2] if len(typical) else 1), lower, upper

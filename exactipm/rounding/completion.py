"""An exact solution of linear equations near an approximate one.

As in chapter 4 of Illés's lecture notes: choose a maximal nonsingular submatrix, fix the other
coordinates at short rationals, and solve for the rest.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import ArrayLike

from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg.exact import SquareSystem
from exactipm.linalg.exact_entries import ExactEntries, Exacts, exacts, zeros
from exactipm.linalg.magnitudes import Floats, Indices, largest_by
from exactipm.linalg.peeling import Peeling, others
from exactipm.linalg.pivoting import choose_pivots, nth_prime
from exactipm.locks import cached_property
from exactipm.quotients import unreduced_quotients
from exactipm.rationals import ONE, Rational
from exactipm.rounding.shortening import Approximation, shortened

Chooser: TypeAlias = Callable[[Indices, int], tuple[list[int], list[int]]]  # by weights and a prime

ESTIMATE_ERROR = mpq(1, 2**110)
_REPEATS_WITHOUT_SHORTCUTS = 2  # from here nothing is shortened or estimated, so the search ends
_FINER = 16  # bits of a free coordinate that a failure adds before that
_LARGE_PIVOT = -4  # log2 of a weighted entry over its row's largest, from which it is a good pivot
_ABOVE_NOISE = -20  # likewise over the row's largest term: it can take up the guess's error
_CAREFUL_SLACKS = 4  # poor pivots that are passed over, for each unknown in several rows


@dataclass(frozen=True)
class Attempt:
    clock: Clock
    repeats: int = 0  # earlier failures with the same partition: each makes the rounding finer
    closeness: int = 2  # bits by which a free coordinate at first stays within its room

    @property
    def bits(self) -> int:
        return self.closeness + _FINER * self.repeats

    @property
    def takes_shortcuts(self) -> bool:
        return self.repeats < _REPEATS_WITHOUT_SHORTCUTS


class Completion:
    """A solution of Ex = sides near the target. `choose` may pick the submatrix."""

    def __init__(
        self,
        E: ExactEntries,
        sides: Exacts,
        target: Callable[[], Approximation],
        attempt: Attempt,
        choose: Chooser | None = None,
    ) -> None:
        self._E, self._sides, self._find_target, self._attempt = E, sides, target, attempt
        with attempt.clock.phase("submatrix"):
            self._peeling = Peeling(E, self._merit if choose is None else None)
            if choose is not None:
                self._use(*choose(self._target.weights, nth_prime(attempt.repeats)))
            elif not self._core_will_do():
                self._choose_in_core()

    @cached_property
    def _target(self) -> Approximation:
        """A small system with one solution never needs it."""
        return self._find_target()

    def _merit(self) -> Floats:
        """Each entry's weighted size, where it may be a pivot without a look at the others."""
        E, target = self._E, self._target
        sizes = E.logs + target.weights[E.columns]
        least = largest_by(E.rows, sizes, E.shape[0]) + _LARGE_PIVOT
        if not self._attempt.repeats:
            terms = largest_by(E.rows, E.logs + target.near.logs[E.columns], E.shape[0], np.inf)
            least = np.minimum(least, terms + _ABOVE_NOISE)
        margins = sizes - least[E.rows]
        # A tall system has far more slacks than could ever need care; the tightest get it.
        is_lone = (np.bincount(E.columns, minlength=E.shape[1]) == 1)[E.columns]
        most = _CAREFUL_SLACKS * (E.shape[1] - is_lone.sum() + 1)
        lone_margins = np.sort(margins[is_lone])
        enough = min(lone_margins[most], 0) if most < len(lone_margins) else 0
        return np.where(margins >= enough, sizes, -np.inf)

    def _core_will_do(self) -> bool:
        rows, columns = self._peeling.rows, self._peeling.columns
        with suppress(SingularError):
            if len(rows) == len(columns):
                self._use(rows, columns)
                return self._system.seems_regular
        return False

    def _choose_in_core(self) -> None:
        rows, columns, attempt = self._peeling.rows, self._peeling.columns, self._attempt
        core, weights = self._E.select(rows, columns), self._target.weights[columns]
        kept = choose_pivots(core, weights, nth_prime(attempt.repeats), attempt.clock)
        self._use(rows[kept[0]], columns[kept[1]])

    def _use(self, rows: ArrayLike, columns: ArrayLike) -> None:
        self._rows, self._columns = np.asarray(rows, np.intp), np.asarray(columns, np.intp)
        matrix = self._E.select(self._rows, self._columns).matrix
        self._system = SquareSystem(matrix, self._attempt.clock)
        self._fixed: tuple[Exacts, Indices] | None = None

    def _fix_free_coordinates(self) -> tuple[Exacts, Indices]:
        """A vector that has them and zeros; and the rows that the submatrix leaves out."""
        E, attempt, pivots = self._E, self._attempt, self._peeling.pivots
        rows = np.sort(np.concatenate((E.rows[pivots], self._rows)))
        columns = np.sort(np.concatenate((E.columns[pivots], self._columns)))
        start, free = zeros(E.shape[1]), others(columns, E.shape[1])
        if len(free) and attempt.takes_shortcuts:
            start[free] = shortened(E, rows, columns, free, self._target, attempt.bits)
        elif len(free):  # as fine as the search's precision
            start[free] = self._target.near.exact(free)
        return start, others(rows, E.shape[0])

    @property
    def is_worth_estimating(self) -> bool:
        return self._attempt.takes_shortcuts and self._system.is_worth_estimating

    def solution(self, *, exactly: bool = True) -> Exacts | None:
        """None if there is none. An estimate is within about `ESTIMATE_ERROR`. Long numbers come
        `Unreduced`."""
        try:
            return self._solution(exactly)
        except SingularError:  # the core only seemed regular
            self._choose_in_core()
            return self._solution(exactly)

    def _solution(self, exactly: bool) -> Exacts | None:
        start, dependent = self._fixed = self._fixed or self._fix_free_coordinates()
        E, sides, x = self._E, self._sides, start.copy()
        with self._attempt.clock.phase("exact solve"):
            self._substitute(self._peeling.forced, x, ONE)
            rest = (sides[self._rows] - E.dot(x, self._rows)).tolist()
            # The rest is found for a multiple of x whose denominators, and so gcds, are short.
            core, scale = self._system.solve_multiple(rest, exactly=exactly)
            known = np.flatnonzero(x)
            multiple = x.copy()
            multiple[known] *= scale
            multiple[self._columns] = core
            if len(dependent):
                errors = E.dot(multiple, dependent) - sides[dependent] * scale
                if abs(errors).max() > (0 if exactly else ESTIMATE_ERROR * scale):
                    return None
            self._substitute(self._peeling.deferred, multiple, scale)
            multiple[known] = 0
            solved = np.flatnonzero(multiple)
            x[solved] = exacts(unreduced_quotients(multiple[solved].tolist(), scale))
            return x

    def _substitute(self, rounds: list[Indices], x: Exacts, scale: Rational) -> None:
        E = self._E
        for pivots in rounds:
            self._attempt.clock.check()
            rows = E.rows[pivots]
            x[E.columns[pivots]] = (self._sides[rows] * scale - E.dot(x, rows)) / E.values[pivots]

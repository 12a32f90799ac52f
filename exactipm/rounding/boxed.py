"""Exact candidates for a boxed problem, from an approximate point and a guess of the partition."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from exactipm.clock import Clock
from exactipm.linalg.magnitudes import Entries, Floats, Indices, largest_by, log2
from exactipm.linalg.pivoting import choose_pivots
from exactipm.problems import Matrix
from exactipm.problems.boxed import BoxedProblem
from exactipm.rationals import ZERO, Rational, scattered
from exactipm.rounding.completion import Approximation, Attempt, complete


@dataclass(frozen=True)
class Guess:
    """An approximate point, and for each side whether its slack and its multiplier vanish. In an
    LP exactly one does; in a QP both may. `slacks` and `multipliers` are binary logarithms."""

    x: Sequence[Rational]
    y: Sequence[Rational]
    slacks: Floats
    multipliers: Floats
    tight: NDArray[np.bool_]
    idle: NDArray[np.bool_]


class Rounding:
    """Each method returns None when it sees that the guess is wrong. Only the checker can tell
    that it is right."""

    def __init__(self, problem: BoxedProblem, guess: Guess, attempt: Attempt) -> None:
        self.problem, self.guess, self.attempt = problem, guess, attempt
        n, self._sides = problem.A.width, np.array(problem.side_variables, np.intp)
        self._held = np.bincount(self._sides[guess.tight], minlength=n)
        self._loose: list[int] = np.flatnonzero(self._held == 0).tolist()
        pressed = np.bincount(self._sides[~guess.idle], minlength=n)
        self._stationary: list[int] = np.flatnonzero(pressed == 0).tolist()
        self._pressed: list[int] = np.flatnonzero(pressed).tolist()

    def optimum(self) -> tuple[list[Rational], list[Rational]] | None:
        if self._held.max() > 1:
            return None
        if self.problem.Q is not None:
            return self._quadratic_optimum(self.problem.Q, self._tight_bounds)
        if (x := self.point()) is None or (y := self.prices()) is None:
            return None
        return x, y

    def point(self) -> list[Rational] | None:
        """An LP's feasible x that is tight where the guess is."""
        x, outside = self._tight_bounds, partial(self._leaves_bounds, self._loose)
        E, sides = self._loose_columns, self._unmet(x)
        loose = complete(E, sides, self._primal_target, self.attempt, violates=outside)
        return None if loose is None or outside(loose, ZERO) else scattered(loose, self._loose, x)

    def prices(self) -> list[Rational] | None:
        """An LP's y that leaves no reduced cost where the guess has none."""
        stationary = self._stationary
        A = self._loose_columns if stationary == self._loose else self._columns(stationary)
        return complete(
            A.T, [self.problem.c[j] for j in stationary], self._dual_target, self.attempt
        )

    def _quadratic_optimum(
        self, Q: Matrix, bounds: list[Rational]
    ) -> tuple[list[Rational], list[Rational]] | None:
        """Solve the symmetric system of x and y. A variable whose side is both tight and idle is
        an unknown too, but has no room to leave its bound."""
        problem, unknown, k = self.problem, self._stationary, len(self._stationary)
        x = list(bounds)
        for j in unknown:
            x[j] = ZERO
        bends, A, top = Q.times(x), self._columns(unknown), self._price_rows(Q, unknown)
        sides = [problem.c[j] + bends[j] for j in unknown] + self._unmet(x)

        def target() -> Approximation:
            room = _room(self._price_rows(Q, self._pressed), self._pressure)
            own_room = np.where(self._held, -np.inf, self._distances)
            room[:k] = np.minimum(room[:k], own_room[unknown])
            values = [bounds[j] if self._held[j] else self.guess.x[j] for j in unknown]
            return Approximation([*values, *self.guess.y], room)

        def choose(
            E: Matrix, weights: Indices, prime: int, clock: Clock
        ) -> tuple[list[int], list[int]]:
            # As Q is semidefinite, the null space splits into one of x alone and one of y alone.
            _, of_x = choose_pivots(Q.select(unknown, unknown).above(A), weights[:k], prime, clock)
            _, of_y = choose_pivots(A.T, weights[k:], prime, clock)
            both = of_x + [k + i for i in of_y]
            return both, both

        def violates(both: list[Rational], tolerance: Rational) -> bool:
            if self._leaves_bounds(unknown, both, tolerance):
                return True
            prices = zip(self._pressed, self._price_rows(Q, self._pressed).times(both))
            costs = ((j, problem.c[j] + bends[j] - price) for j, price in prices)
            return any((d if x[j] == problem.lower[j] else -d) < -tolerance for j, d in costs)

        both = complete(top.above(A), sides, target, self.attempt, violates=violates, choose=choose)
        if both is None or self._leaves_bounds(unknown, both, ZERO):
            return None
        return scattered(both[:k], unknown, x), both[k:]

    def farkas(self, gap: float) -> list[Rational] | None:
        """Multipliers that prove infeasibility; `gap` is log2 of the guess's contradiction."""
        problem, A = self.problem, self.problem.A

        def target() -> Approximation:
            y, room = self._dual_target()
            entries = Entries.of(A)
            reach = largest_by(self._sides, log2(problem.side_bounds), A.width, -np.inf)
            used = largest_by(
                entries.rows, entries.logs + reach[entries.columns], A.height, -np.inf
            )
            effect = np.maximum(used, log2(problem.b)) + np.log2(A.nonzeros + A.height + 1)
            return Approximation(y, np.minimum(room, gap - effect))

        E = self._columns(self._stationary).T
        return complete(E, [ZERO] * E.height, target, self.attempt)

    def ray(self, slope: float) -> list[Rational] | None:
        """An improving direction; `slope` is log2 of the guess's improvement."""
        problem, loose, E = self.problem, self._loose, self._loose_columns
        if problem.Q is not None:
            E = E.above(problem.Q.select(range(problem.Q.height), loose))

        def target() -> Approximation:
            values, room = self._primal_target()
            effect = log2([problem.c[j] for j in loose]) + np.log2(len(loose) + 1)
            return Approximation(values, np.minimum(room, slope - effect))

        moving = complete(E, [ZERO] * E.height, target, self.attempt)
        return None if moving is None else scattered(moving, loose, [ZERO] * problem.A.width)

    @property
    def _tight_bounds(self) -> list[Rational]:
        """The x that is at its tight bounds, and otherwise zero."""
        x = [ZERO] * self.problem.A.width
        for k in np.flatnonzero(self.guess.tight).tolist():
            x[self.problem.side_variables[k]] = self.problem.side_bounds[k]
        return x

    @cached_property
    def _loose_columns(self) -> Matrix:
        return self._columns(self._loose)

    def _columns(self, variables: list[int]) -> Matrix:
        return self.problem.A.select(range(self.problem.A.height), variables)

    def _unmet(self, x: list[Rational]) -> list[Rational]:
        """b - Ax."""
        b = self.problem.b
        return (
            [side - used for side, used in zip(b, self.problem.A.times(x))] if any(x) else list(b)
        )

    def _price_rows(self, Q: Matrix, variables: list[int]) -> Matrix:
        """A'y - Qx for these variables, in terms of the unknown x and of y."""
        bends, prices, k = (
            -Q.select(variables, self._stationary),
            self.problem.A.T,
            len(self._stationary),
        )
        return Matrix(
            k + prices.width,
            tuple(
                own + tuple(k + i for i in prices.indices[j])
                for own, j in zip(bends.indices, variables)
            ),
            tuple(own + prices.values[j] for own, j in zip(bends.values, variables)),
        )

    @property
    def _pressure(self) -> Floats:
        """log2 of the reduced costs that must keep their signs."""
        active = ~self.guess.idle
        logs = largest_by(self._sides[active], self.guess.multipliers[active], self.problem.A.width)
        return logs[self._pressed]

    @property
    def _distances(self) -> Floats:
        """log2 of each variable's distance from its nearer bound."""
        return -largest_by(self._sides, -self.guess.slacks, self.problem.A.width, -np.inf)

    def _primal_target(self) -> Approximation:
        return Approximation([self.guess.x[j] for j in self._loose], self._distances[self._loose])

    def _dual_target(self) -> Approximation:
        return Approximation(self.guess.y, _room(self._columns(self._pressed).T, self._pressure))

    def _leaves_bounds(self, variables: list[int], values: list[Rational], by: Rational) -> bool:
        lower, upper = self.problem.lower, self.problem.upper
        return any(
            (lower[j] is not None and value < lower[j] - by)
            or (upper[j] is not None and value > upper[j] + by)
            for j, value in zip(variables, values)
        )


def _room(G: Matrix, margins: Floats) -> Floats:
    """log2 of how far all coordinates may move at once before a row of G uses up its margin."""
    entries = Entries.of(G)
    shares = margins - np.log2(np.maximum(np.bincount(entries.rows, minlength=G.height), 1))
    return -largest_by(entries.columns, entries.logs - shares[entries.rows], G.width, -np.inf)

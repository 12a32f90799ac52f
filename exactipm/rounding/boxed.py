"""Exact candidates for a boxed problem, from an approximate point and a guess of the partition."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactipm.linalg.magnitudes import Entries, Floats, largest_by, log2
from exactipm.problems import Matrix
from exactipm.problems.boxed import BoxedProblem
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.completion import Attempt, Target, complete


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
        problem, loose = self.problem, self._loose
        if self._held.max() > 1:
            return None
        x = [ZERO] * problem.A.width
        for k in np.flatnonzero(self.guess.tight).tolist():
            x[problem.side_variables[k]] = problem.side_bounds[k]
        b = [side - used for side, used in zip(problem.b, problem.A.times(x))] if any(x) else problem.b
        if problem.Q is not None:
            return self._quadratic_optimum(problem.Q, x, b)
        primal = complete(self._loose_columns, b, self._primal_target, self.attempt)
        if primal is None or not self._place(x, primal, strictly=True):
            return None
        costs = [problem.c[j] for j in loose]
        y = complete(self._loose_columns.T, costs, self._dual_target, self.attempt)
        return None if y is None else (x, y)

    def _quadratic_optimum(
        self, Q: Matrix, x: list[Rational], b: Sequence[Rational]
    ) -> tuple[list[Rational], list[Rational]] | None:
        """Solve for x and y together. A side that is both tight and idle gives two equations."""
        problem, k = self.problem, len(self._loose)
        bends = Q.times(x)
        sides = [problem.c[j] + bends[j] for j in self._stationary] + list(b)
        stationarity = self._price_rows(Q, self._stationary)
        indices = stationarity.indices + self._loose_columns.indices
        E = Matrix(stationarity.width, indices, stationarity.values + self._loose_columns.values)

        def target() -> Target:
            values, own_room = self._primal_target()
            room = _room(self._price_rows(Q, self._pressed), self._pressure)
            room[:k] = np.minimum(room[:k], own_room)
            return Target([*values, *self.guess.y], room)

        both = complete(E, sides, target, self.attempt)
        if both is None or not self._place(x, both[:k], strictly=False):
            return None
        return x, both[k:]

    def farkas(self, gap: float) -> list[Rational] | None:
        """Multipliers that prove infeasibility; `gap` is log2 of the guess's contradiction."""
        problem, A = self.problem, self.problem.A

        def target() -> Target:
            y, room = self._dual_target()
            entries = Entries.of(A)
            reach = largest_by(self._sides, log2(problem.side_bounds), A.width, -np.inf)
            used = largest_by(entries.rows, entries.logs + reach[entries.columns], A.height, -np.inf)
            effect = np.maximum(used, log2(problem.b)) + np.log2(A.nonzeros + A.height + 1)
            return Target(y, np.minimum(room, gap - effect))

        E = A.T.select(self._stationary, range(A.height))
        return complete(E, [ZERO] * E.height, target, self.attempt)

    def ray(self, slope: float) -> list[Rational] | None:
        """An improving direction; `slope` is log2 of the guess's improvement."""
        problem, loose, E = self.problem, self._loose, self._loose_columns
        if problem.Q is not None:
            flat = problem.Q.select(range(problem.Q.height), loose)
            E = Matrix(E.width, E.indices + flat.indices, E.values + flat.values)

        def target() -> Target:
            values, room = self._primal_target()
            effect = log2([problem.c[j] for j in loose]) + np.log2(len(loose) + 1)
            return Target(values, np.minimum(room, slope - effect))

        moving = complete(E, [ZERO] * E.height, target, self.attempt)
        if moving is None:
            return None
        ray = [ZERO] * problem.A.width
        for j, value in zip(loose, moving):
            ray[j] = value
        return ray

    @cached_property
    def _loose_columns(self) -> Matrix:
        return self.problem.A.select(range(self.problem.A.height), self._loose)

    def _price_rows(self, Q: Matrix, variables: list[int]) -> Matrix:
        """A'y - Qx for these variables, in terms of the loose x and of y."""
        bends, prices, k = -Q.select(variables, self._loose), self.problem.A.T, len(self._loose)
        return Matrix(
            k + prices.width,
            tuple(own + tuple(k + i for i in prices.indices[j]) for own, j in zip(bends.indices, variables)),
            tuple(own + prices.values[j] for own, j in zip(bends.values, variables)),
        )

    @property
    def _pressure(self) -> Floats:
        """log2 of the reduced costs that must keep their signs."""
        active = ~self.guess.idle
        logs = largest_by(self._sides[active], self.guess.multipliers[active], self.problem.A.width)
        return logs[self._pressed]

    def _primal_target(self) -> Target:
        nearest = -largest_by(self._sides, -self.guess.slacks, self.problem.A.width, -np.inf)
        return Target([self.guess.x[j] for j in self._loose], nearest[self._loose])

    def _dual_target(self) -> Target:
        A = self.problem.A
        return Target(self.guess.y, _room(A.select(range(A.height), self._pressed).T, self._pressure))

    def _place(self, x: list[Rational], values: list[Rational], *, strictly: bool) -> bool:
        """Put the loose values into x, and tell whether they are within their bounds."""
        for j, value in zip(self._loose, values):
            x[j], lower, upper = value, self.problem.lower[j], self.problem.upper[j]
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return False
            if strictly and value in (lower, upper):
                return False
        return True


def _room(G: Matrix, margins: Floats) -> Floats:
    """log2 of how far all coordinates may move at once before a row of G uses up its margin."""
    entries = Entries.of(G)
    shares = margins - np.log2(np.maximum(np.bincount(entries.rows, minlength=G.height), 1))
    return -largest_by(entries.columns, entries.logs - shares[entries.rows], G.width, -np.inf)

"""Exact candidates for a boxed problem, from an approximate point and a guess of the partition."""

from collections.abc import Callable

import numpy as np

from exactipm.fields.base import Array
from exactipm.linalg.exact_entries import ExactEntries, Exacts, exacts, zeros
from exactipm.linalg.magnitudes import Entries, Floats, Indices, largest_by, log2
from exactipm.linalg.pivoting import choose_pivots
from exactipm.locks import cached_property
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.rationals import ZERO, Rational, scattered
from exactipm.rounding.completion import ESTIMATE_ERROR, Attempt, Completion
from exactipm.rounding.guess import Coordinates, Guess
from exactipm.rounding.shortening import Approximation


class _Part:
    """Equations, and the sides that a solution of them shows to be wrongly guessed by more than a
    tolerance."""

    def __init__(self, completion: Completion, faults: Callable[[Exacts, Rational], Array]) -> None:
        self.completion, self._faults = completion, faults
        self.wrong_sides: Array | None = None

    def _attempt(self, tolerance: Rational) -> Exacts | None:
        if (values := self.completion.solution(exactly=not tolerance)) is None:
            return None
        if (faults := self._faults(values, tolerance)).any():
            self.wrong_sides = faults
            return None
        return values

    def is_dismissed_by_estimate(self) -> bool:
        return self.completion.is_worth_estimating and self._attempt(ESTIMATE_ERROR) is None

    def solution(self) -> Exacts | None:
        return self._attempt(ZERO)

    def estimated_then_solved(self) -> Exacts | None:
        return None if self.is_dismissed_by_estimate() else self.solution()


class Rounding:
    """Each method returns None when it sees that the guess is wrong. Only the checker can tell
    that it is right."""

    def __init__(self, scaling: Scaling, guess: Guess, attempt: Attempt) -> None:
        self.problem, self.guess, self.attempt = scaling.problem, guess, attempt
        self._A, self._Q, self._sides = scaling.A, scaling.Q, scaling.sides
        self._n = n = self._A.shape[1]
        self._b, self._c = exacts(self.problem.b), exacts(self.problem.c)
        self._bounds, self._signs = exacts(self.problem.side_bounds), scaling.signs
        self.wrong_sides: Array | None = None  # what a failed QP guess should exchange
        self._held = np.bincount(self._sides[guess.tight], minlength=n)
        self._loose = np.flatnonzero(self._held == 0)
        pressed = np.bincount(self._sides[~guess.idle], minlength=n)
        self._stationary, self._pressed = np.flatnonzero(pressed == 0), np.flatnonzero(pressed)

    def optimum(self) -> tuple[list[Rational], list[Rational]] | None:
        if self._held.max() > 1:
            return None
        if self._Q is not None:
            return self._quadratic_optimum(self._Q)
        primal = self._primal(self._A, self._b)
        if primal.is_dismissed_by_estimate():
            return None
        # A long solve waits until both halves have passed their estimates.
        dual = self._dual() if primal.completion.is_worth_estimating else None
        if dual and dual.is_dismissed_by_estimate():
            return None
        if (loose := primal.solution()) is None:
            return None
        y = dual.solution() if dual else self._dual().estimated_then_solved()
        return None if y is None else (self._whole(self._loose, loose).tolist(), y.tolist())

    def point_like(self, optimum: list[Rational]) -> list[Rational] | None:
        """A feasible x that is tight where the guess is, and has this optimum's gradient."""
        E, sides = self._A, self._b
        if self._Q is not None:
            E = ExactEntries.stacked([[E], [self._Q]])
            sides = np.concatenate((sides, exacts(self._Q.matrix.times(optimum))))
        loose = self._primal(E, sides).solution() if self._held.max() <= 1 else None
        return None if loose is None else self._whole(self._loose, loose).tolist()

    def _primal(self, E: ExactEntries, sides: Exacts) -> _Part:
        loose = self._loose
        unmet = sides - E.dot(self._at_bounds)
        completion = Completion(
            E.select(None, loose), unmet, lambda: self._primal_target, self.attempt
        )
        return _Part(completion, lambda x, by: self._crossed(self._whole(loose, x), by))

    def _dual(self) -> _Part:
        E, costs = self._A.T.select(self._stationary, None), self._c[self._stationary]
        completion = Completion(E, costs, lambda: self._dual_target, self.attempt)

        def faults(y: Exacts, by: Rational) -> Array:
            if not by:  # exact multipliers go straight to the checker
                return np.zeros(0, bool)
            return self._pulled(self._c, self._A.T.select(self._pressed, None), y, by)

        return _Part(completion, faults)

    def _quadratic_optimum(self, Q: ExactEntries) -> tuple[list[Rational], list[Rational]] | None:
        """Solve the symmetric system of x and y. A variable whose side is both tight and idle is
        an unknown too, but has no room to leave its bound."""
        unknown, k, clock = self._stationary, len(self._stationary), self.attempt.clock
        known = self._whole(unknown, zeros(k))
        costs, A = self._c + Q.dot(known), self._A.select(None, unknown)
        price_rows = ExactEntries.stacked([[-Q.select(None, unknown), self._A.T]])  # A'y - Qx
        prices = price_rows.select(self._pressed, None)
        room = _room(prices, self._pressure)
        room[:k] = np.minimum(room[:k], np.where(self._held, -np.inf, self._distances)[unknown])
        x = np.where(self._held, self._at_bounds, exacts(self.guess.x.whole()))
        target = Approximation(Coordinates.of([*x[unknown], *self.guess.y.whole()]), room)

        def choose(weights: Indices, prime: int) -> tuple[list[int], list[int]]:
            # As Q is semidefinite, the null space splits into one of x alone and one of y alone.
            on_x = ExactEntries.stacked([[Q.select(unknown, unknown)], [A]])
            _, of_x = choose_pivots(on_x, weights[:k], prime, clock)
            _, of_y = choose_pivots(A.T, weights[k:], prime, clock)
            both = of_x + [k + i for i in of_y]
            return both, both

        def faults(both: Exacts, by: Rational) -> Array:
            crossed = self._crossed(self._whole(unknown, both[:k]), by)
            return np.asarray(crossed | self._pulled(costs, prices, both, by))

        E = ExactEntries.stacked([[price_rows.select(unknown, None)], [A]])
        sides = np.concatenate((costs[unknown], self._b - self._A.dot(known)))
        part = _Part(Completion(E, sides, lambda: target, self.attempt, choose), faults)
        if (both := part.estimated_then_solved()) is None:
            self.wrong_sides = part.wrong_sides
            return None
        return self._whole(unknown, both[:k]).tolist(), both[k:].tolist()

    def farkas(self, gap: float) -> list[Rational] | None:
        """Multipliers that prove infeasibility; `gap` is log2 of the guess's contradiction."""
        E = self._A.T.select(self._stationary, None)
        y = Completion(
            E, zeros(E.shape[0]), lambda: self._farkas_target(gap), self.attempt
        ).solution()
        return None if y is None else y.tolist()

    def _farkas_target(self, gap: float) -> Approximation:
        A, (m, n) = self._A, self._A.shape
        reach = largest_by(self._sides, log2(self.problem.side_bounds), n, -np.inf)
        used = largest_by(A.rows, A.logs + reach[A.columns], m, -np.inf)
        effect = np.maximum(used, log2(self.problem.b)) + np.log2(len(A.rows) + m + 1)
        return Approximation(self.guess.y, np.minimum(self._dual_target.room, gap - effect))

    def ray(self, slope: float) -> list[Rational] | None:
        """An improving direction; `slope` is log2 of the guess's improvement."""
        E = self._A if self._Q is None else ExactEntries.stacked([[self._A], [self._Q]])
        E, target = E.select(None, self._loose), self._ray_target(slope)
        moving = Completion(E, zeros(E.shape[0]), lambda: target, self.attempt).solution()
        return None if moving is None else scattered(moving, self._loose, [ZERO] * self._n)

    def _ray_target(self, slope: float) -> Approximation:
        own = self._primal_target
        effect = log2(self._c[self._loose].tolist()) + np.log2(len(self._loose) + 1)
        return Approximation(own.near, np.minimum(own.room, slope - effect))

    @cached_property
    def _at_bounds(self) -> Exacts:
        """The x that is at its tight bounds, and otherwise zero."""
        x, tight = zeros(self._n), self.guess.tight
        x[self._sides[tight]] = self._bounds[tight]
        return x

    def _whole(self, variables: Indices, values: Exacts) -> Exacts:
        x = self._at_bounds.copy()
        x[variables] = values
        return x

    @cached_property
    def _pressure(self) -> Floats:
        """log2 of the reduced costs that must keep their signs."""
        active = ~self.guess.idle
        return largest_by(self._sides[active], self.guess.multipliers[active], self._n)[
            self._pressed
        ]

    @cached_property
    def _distances(self) -> Floats:
        """log2 of each variable's distance from its nearer bound."""
        return -largest_by(self._sides, -self.guess.slacks, self._n, -np.inf)

    @property
    def _primal_target(self) -> Approximation:
        return Approximation(self.guess.x.part(self._loose), self._distances[self._loose])

    @property
    def _dual_target(self) -> Approximation:
        prices = self._A.T.select(self._pressed, None)
        return Approximation(self.guess.y, _room(prices, self._pressure))

    def _crossed(self, x: Exacts, by: Rational) -> Array:
        """The sides that x breaks."""
        crossed = np.zeros(len(self._sides), bool)
        for sign, is_beyond in ((1, np.less), (-1, np.greater)):
            sides = np.flatnonzero(self.guess.idle & (self._signs == sign))
            bounds = self._bounds[sides] - sign * by if by else self._bounds[sides]
            crossed[sides] = is_beyond(x[self._sides[sides]], bounds)
        return crossed

    def _pulled(self, costs: Exacts, prices: ExactEntries, unknowns: Exacts, by: Rational) -> Array:
        """The sides whose multipliers have the wrong sign."""
        pulled, sides = np.zeros(len(self._sides), bool), np.flatnonzero(~self.guess.idle)
        if len(sides):
            products, scale = prices.scaled_product(unknowns)
            places = np.searchsorted(self._pressed, self._sides[sides])
            reduced = (costs[self._pressed] * scale - products)[places]
            pulled[sides] = reduced * self._signs[sides] < -by * scale
        return pulled


def _room(G: Entries, margins: Floats) -> Floats:
    """log2 of how far all coordinates may move at once before a row of G uses up its margin."""
    shares = margins - np.log2(np.maximum(np.bincount(G.rows, minlength=G.shape[0]), 1))
    return -largest_by(G.columns, G.logs - shares[G.rows], G.shape[1], -np.inf)

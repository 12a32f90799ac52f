"""Exact candidates in a number field. The guess comes from a rounded copy of the problem, and tells
only which equations hold and where to put what they leave free; the equations are the true ones."""

from collections.abc import Sequence

import numpy as np

from exactipm.algebraic.field import Exact, NumberField
from exactipm.errors import SingularError
from exactipm.linalg.algebraic import rational_likeness, solve_square
from exactipm.linalg.exact_entries import ExactEntries
from exactipm.linalg.peeling import others
from exactipm.linalg.pivoting import choose_pivots
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.problems import Matrix
from exactipm.problems.algebraic import cleared, dot
from exactipm.problems.boxed import BoxedProblem
from exactipm.rationals import ONE, ZERO, scattered
from exactipm.rounding.boxed import Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.guess import Coordinates, Guess
from exactipm.rounding.shortening import Approximation, shortened


def completed(
    field: NumberField, E: Matrix, sides: Sequence[Exact], target: Approximation, attempt: Attempt
) -> list[Exact] | None:
    """A solution of Ex = sides near the target, or None if there seems to be none."""
    clock, x = attempt.clock, [ZERO] * E.width
    with clock.phase("submatrix"):
        likeness, prime = rational_likeness(E, field, attempt.repeats)
        entries = ExactEntries.of(likeness)
        rows, columns = map(sorted, choose_pivots(entries, target.weights, prime, clock))
        chosen = np.array(rows, np.intp), np.array(columns, np.intp)
    if len(free := others(chosen[1], E.width)):
        short = attempt.takes_shortcuts and shortened(entries, *chosen, free, target, attempt.bits)
        x = scattered(short or target.near.exact(free), free, x)
    with clock.phase("exact solve"):
        known = dot(E, x)
        unmet = [sides[i] - known[i] for i in rows]
        try:
            x = scattered(solve_square(field, E.select(rows, columns), unmet, clock), columns, x)
        except SingularError:  # the prime was unlucky
            return None
        dependent, (whole, scale) = others(chosen[0], E.height).tolist(), cleared(x)
        met = dot(E.select(dependent, range(E.width)), whole)
    return x if met == [sides[i] * scale for i in dependent] else None


def null_vector(
    field: NumberField, E: Matrix, normal: Sequence[Exact], attempt: Attempt
) -> list[Exact] | None:
    """An x with Ex = 0 and normal'x = 1."""
    if not any(normal):
        return None
    origin = Approximation(Coordinates.of([ZERO] * len(normal)), np.zeros(len(normal)))
    sides = [ZERO] * E.height + [ONE]
    return completed(field, E.above(Matrix.from_dense([normal])), sides, origin, attempt)


class FieldRounding(Rounding):
    """`scaling` holds the rounded copy of `exact`, with the same sides."""

    def __init__(
        self,
        field: NumberField,
        exact: BoxedProblem,
        scaling: Scaling,
        guess: Guess,
        attempt: Attempt,
    ) -> None:
        super().__init__(scaling, guess, attempt)
        self._field, self._exact = field, exact

    def optimum(self) -> tuple[list[Exact], list[Exact]] | None:
        exact, tight = self._exact, np.flatnonzero(self.guess.tight).tolist()
        if self._held.max() > 1:
            return None
        bounds = [exact.side_bounds[side] for side in tight]
        start = scattered(bounds, self._sides[tight], [ZERO] * self._n)
        unmet = [b - used for b, used in zip(exact.b, dot(exact.A, start))]
        if (x := self._moved(start, unmet, self._primal_target)) is None:
            return None
        y = self._multipliers([exact.c[j] for j in self._stationary], self._dual_target)
        return None if y is None else (x, y)

    def farkas(self, gap: float) -> list[Exact] | None:
        return self._multipliers([ZERO] * len(self._stationary), self._farkas_target(gap))

    def ray(self, slope: float) -> list[Exact] | None:
        sides = [ZERO] * self._exact.A.height
        return self._moved([ZERO] * self._n, sides, self._ray_target(slope))

    def _moved(
        self, start: list[Exact], sides: list[Exact], target: Approximation
    ) -> list[Exact] | None:
        A, loose = self._exact.A, self._loose.tolist()
        x = completed(self._field, A.select(range(A.height), loose), sides, target, self.attempt)
        return None if x is None else scattered(x, loose, start)

    def _multipliers(self, costs: list[Exact], target: Approximation) -> list[Exact] | None:
        A = self._exact.A
        E = A.T.select(self._stationary.tolist(), range(A.height))
        return completed(self._field, E, costs, target, self.attempt)

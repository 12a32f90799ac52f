"""Reading the partition from one of the engine's iterates.

Along the affine direction the relative changes of a slack and of its multiplier add up to -1. Near
the optimum they tend to (-1, 0) or (0, -1), whatever the scale, and to (-1/2, -1/2) where both
vanish, as they may in a QP. The pair (tau, kappa) tells likewise whether there is an optimum.
"""

import numpy as np

from exactipm.fields.base import Array, Scalar
from exactipm.linalg.field_matrix import inner, logarithms
from exactipm.linalg.magnitudes import Indices, log2
from exactipm.locks import cached_property
from exactipm.methods.mehrotra.engine import EngineState
from exactipm.methods.mehrotra.scaling import ScaledProblem, Scaling, unscale
from exactipm.rationals import decimal_text
from exactipm.rounding.guess import Coordinates, Guess

_CLEAR = 0.15  # the farthest that a change may be from its limit
_ALIKE = 0.02  # likewise from -1/2, which a pair also passes on its way to another limit
_FEW_PAIRS, _EARLY_GAP = 1000, 1e-5  # with more pairs, a look as early is often wrong, and dear
LATE_GAP = 1e-8  # of the first; earlier, a partition that seems settled seldom is
_RAY_GAP = 1e-4  # likewise for a ray: tau also falls at first when the optimum is merely far
_OPEN_IN_A_RAY = 1 / 200  # the share of pairs that may stay undecided
_FEW_OPEN = 3  # so few undecided pairs are often guessed right


class Reading:
    """With `third_set`, pairs whose members fall alike are taken to vanish both; without it, the
    member that falls faster is."""

    def __init__(
        self,
        scaling: Scaling,
        problem: ScaledProblem,
        iterate: EngineState,
        *,
        third_set: bool = False,
    ) -> None:
        self.scaling, self.problem, self.iterate = scaling, problem, iterate
        self.field = problem.field
        change = iterate.affine.p.astype(float)
        self.has_optimum = bool(change[-1] > -0.25)
        margin = 0.25 if third_set else 0
        self.tight, self.idle = change[:-1] < margin - 0.5, change[:-1] >= -margin - 0.5
        self.remaining = self.field.exact(iterate.point.remaining)
        self._doubts = np.minimum(abs(change), abs(change + 1))
        self.undecided = int((self._doubts > _CLEAR).sum())

    def with_third_set(self) -> "Reading":
        return Reading(self.scaling, self.problem, self.iterate, third_set=True)

    @property
    def is_clear(self) -> bool:
        if self.has_optimum:
            is_small = len(self._doubts) <= _FEW_PAIRS
            return not self.undecided and (is_small or self.remaining < _EARLY_GAP)
        # A ray need not be strictly complementary, so a few pairs may stay open.
        nearly_clear = self.undecided <= len(self._doubts) * _OPEN_IN_A_RAY
        return bool(nearly_clear and self._doubts[-1] < _CLEAR and self.remaining < _RAY_GAP)

    @property
    def is_worth_a_try(self) -> bool:
        """As a last resort, before a stage that costs several times as much."""
        return self.undecided <= _FEW_OPEN + len(self._doubts) * _OPEN_IN_A_RAY

    @property
    def is_late(self) -> bool:
        return bool(self.remaining < LATE_GAP)

    @property
    def has_third_set(self) -> bool:
        """Whether all undecided pairs fall alike."""
        undecided = self._doubts[self._doubts > _CLEAR]
        return (
            self.problem.Q is not None
            and len(undecided) > 0
            and abs(undecided - 0.5).max() < _ALIKE
        )

    @property
    def progress(self) -> str:
        return f"gap {decimal_text(self.remaining, 2)} of the first, {self.undecided} bounds open"

    @property
    def key(self) -> tuple[bool, bytes, bytes]:
        """Equal for readings of the same partition."""
        return self.has_optimum, self.tight.tobytes(), self.idle.tobytes()

    @cached_property
    def _limit(self) -> tuple[Array, Array]:
        """x and y after the full affine step, which nearly lands on the face."""
        point, affine = self.iterate.point, self.iterate.affine
        with self.field.active():
            own = 1 + affine.p[-1]
            if self.has_optimum:
                return point.x + affine.dx / own, point.y + affine.dy / own
            return point.x * own + affine.dx, point.y * own + affine.dy

    def _coordinates(self, values: Array, shifts: Indices) -> Coordinates:
        return Coordinates(
            logarithms(self.field, values) + shifts,
            lambda places: unscale(self.field, values[places], shifts[places]),
        )

    @cached_property
    def guess(self) -> Guess:
        scaling, point, (x, y) = self.scaling, self.iterate.point, self._limit
        return Guess(
            self._coordinates(x, scaling.x_shifts),
            self._coordinates(y, scaling.y_shifts),
            logarithms(self.field, point.s[:-1]) + scaling.s_shifts,
            logarithms(self.field, point.z[:-1]) + scaling.z_shifts,
            self.tight,
            self.idle,
        )

    def _objective_log(self, value: Scalar) -> float | None:
        exact = self.field.exact(value)
        return float(log2([exact])[0]) - self.scaling.objective if exact > 0 else None

    @property
    def contradiction(self) -> float | None:
        """log2 of b'y + h'z, if it is positive: then y may prove infeasibility."""
        problem, z, q = self.problem, self.iterate.point.z, self.iterate.affine.q
        with self.field.active():
            return self._objective_log(
                inner(problem.b, self._limit[1]) + inner(problem.h, (z * (q + 1))[:-1])
            )

    @property
    def improvement(self) -> float | None:
        """log2 of -c'x, if it is positive: then x may be an improving ray."""
        with self.field.active():
            return self._objective_log(-inner(self.problem.c, self._limit[0]))

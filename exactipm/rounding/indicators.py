"""Reading the partition from one of the engine's iterates.

Along the affine direction the relative changes of a slack and of its multiplier add up to -1. Near
the optimum they tend to (-1, 0) or (0, -1), whatever the scale, and to (-1/2, -1/2) where both
vanish, as they may in a QP. The pair (tau, kappa) tells likewise whether there is an optimum.
"""

from functools import cached_property

import numpy as np

from exactipm.fields.base import Array, Scalar
from exactipm.linalg.magnitudes import Floats, log2
from exactipm.methods.mehrotra.engine import EngineState
from exactipm.methods.mehrotra.scaling import ScaledProblem, Scaling, unscale
from exactipm.rationals import decimal_text
from exactipm.rounding.boxed import Guess

_CLEAR = 0.15  # the farthest that a change may be from its limit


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
            return not self.undecided
        # A ray need not be strictly complementary, so a few pairs may stay open.
        return bool(self.is_nearly_clear and self._doubts[-1] < _CLEAR and self.remaining < 1e-4)

    @property
    def is_nearly_clear(self) -> bool:
        return self.undecided <= len(self._doubts) // 200

    @property
    def is_late(self) -> bool:
        return bool(self.remaining < 1e-8)

    @property
    def has_third_set(self) -> bool:
        """Whether all undecided pairs fall alike."""
        undecided = self._doubts[self._doubts > _CLEAR]
        return (
            self.problem.Q is not None and len(undecided) > 0 and abs(undecided - 0.5).max() < 0.02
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

    def _logs(self, values: Array) -> Floats:
        if values.dtype == object:
            return log2(list(map(self.field.exact, values)))
        return np.log2(values)

    @cached_property
    def guess(self) -> Guess:
        scaling, point, (x, y) = self.scaling, self.iterate.point, self._limit
        return Guess(
            unscale(self.field, x, scaling.x_shifts),
            unscale(self.field, y, scaling.y_shifts),
            self._logs(point.s[:-1]) + scaling.s_shifts,
            self._logs(point.z[:-1]) + scaling.z_shifts,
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
            return self._objective_log(problem.b @ self._limit[1] + problem.h @ (z * (q + 1))[:-1])

    @property
    def improvement(self) -> float | None:
        """log2 of -c'x, if it is positive: then x may be an improving ray."""
        with self.field.active():
            return self._objective_log(-(self.problem.c @ self._limit[0]))

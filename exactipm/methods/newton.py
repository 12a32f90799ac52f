"""The linear equations that the primal-dual methods keep, and their Newton system."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from exactipm.fields.base import Array, Field, Scalar
from exactipm.linalg.dense import dense, solve
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.methods.equations import Equations
from exactipm.methods.iterate import BreakdownError, Iterate
from exactipm.problems import Matrix
from exactipm.problems.algebra import infinity_norm
from exactipm.problems.embedding import slack
from exactipm.rationals import ONE, Vector


@dataclass(frozen=True)
class Complementarity:
    """(s, 0) = M (x, y) + q with x, s >= 0 and xs = w, where y is the last `free` variables.

    With no y this is a self-dual problem or an LCP. M = [[Q, -A'], [A, 0]] and q = (c, -b) give
    the primal-dual pair of a standard form, whose A must have independent rows.
    """

    M: Matrix
    q: Vector
    free: int = 0
    w: Vector | None = None
    start: Vector | None = None  # (x, y)
    embedded: bool = False  # the start is of our making

    @property
    def n(self) -> int:
        return len(self.q) - self.free

    @cached_property
    def skew(self) -> bool:
        return self.M == -self.M.T


class Point(NamedTuple):
    """A point or a direction."""

    x: Array
    s: Array
    y: Array

    def products_after(self, direction: "Point", alpha: Scalar) -> Array | None:
        """xs after a step, or None if that leaves the interior."""
        x, s = self.x + direction.x * alpha, self.s + direction.s * alpha
        return x * s if (x > 0).all() and (s > 0).all() else None

    def iterate(self, **figures: Any) -> Iterate:
        gap = self.x @ self.s
        figures.setdefault("error", gap)
        return Iterate(x=self.x, s=self.s, y=self.y, gap=gap, **figures)


class NewtonSystem:
    """A complementarity problem in a field. Use it inside `field.active()`."""

    def __init__(self, problem: Complementarity, field: Field) -> None:
        self.problem, self.field, self.n = problem, field, problem.n
        self.q = field.array(problem.q)
        self._M, self._product = dense(field, problem.M), FieldMatrix.of(field, problem.M)
        self._reach = max(ONE, infinity_norm(problem.M)) if field.shortens else None

    def start(self) -> Point:
        z, n = self.problem.start or (ONE,) * len(self.q), self.n
        s = slack(self.problem.M, self.problem.q, z)
        return Point(*map(self.field.array, (z[:n], s[:n], z[n:])))

    def residual(self, point: Point | Iterate) -> Array:
        """M (x, y) + q - (s, 0)."""
        excess: Array = self._product @ np.concatenate((point.x, point.y)) + self.q
        excess[: self.n] -= point.s
        return excess

    def direction(self, point: Point, side: Array, removed: Array | None = None) -> Point:
        """Solve s dx + x ds = side, with the residual unchanged, or less by `removed`."""
        (x, s, _), n = point, self.n
        matrix = self._M.copy()
        matrix[range(n), range(n)] += s / x
        right = np.concatenate((side / x, self.field.array([0] * self.problem.free)))
        if removed is not None:
            right -= removed
        if not self.field.shortens and self.field.epsilon:  # balance the rows for pivoting
            weights = x / (x + s)
            matrix[:n] *= weights[:, None]
            right[:n] *= weights
        dz = self.field.shorten(solve(self.field, matrix, right), self._scale(point))
        return Point(
            dz[:n], self.field.shorten((side - s * dz[:n]) / x, self._scale(point)), dz[n:]
        )

    def move(
        self, point: Point, direction: Point, alpha: Scalar = 1, residual: Array | None = None
    ) -> Point:
        """Step to a point that must be interior, and whose residual is zero or as given."""
        new = _interior(Point(*(old + change * alpha for old, change in zip(point, direction))))
        if not self.field.shortens:
            return Point(*map(self.field.shorten, new))
        q, n = self.q if residual is None else self.q - residual, self.n
        x, y = self.field.shorten(new.x, self._scale(new)), new.y
        if len(y):
            x, y = self._equations.restore(x, -q[n:]), self.field.shorten(y, self._scale(new))
        return _interior(Point(x, (self._product @ np.concatenate((x, y)) + q)[:n], y))

    def _scale(self, point: Point) -> Scalar | None:
        """A change of x by a small part of this is a small part of every x and s."""
        if self._reach is None:
            return None
        reach = self._reach * (self._equations.reach if self.problem.free else 1)
        return min(point.x.min(), point.s.min()) / reach

    @cached_property
    def _equations(self) -> Equations:
        M = self.problem.M
        return Equations(M.select(range(self.n, M.height), range(self.n)), self.field)

    def longest_step(self, point: Point, direction: Point) -> Scalar:
        """The step to the boundary, or 1 if that is shorter."""
        rates = np.concatenate((direction.x / point.x, direction.s / point.s))
        return 1 / max(self.field.number(1), -rates.min())


def _interior(point: Point) -> Point:
    for name, values in (("x", point.x), ("s", point.s)):
        positive = values > 0
        if not positive.all():
            raise BreakdownError(f"positivity is lost: {name}[{positive.argmin()}] is not positive")
    return point

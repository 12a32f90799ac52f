"""The linear equations that the primal-dual methods keep, and their Newton system."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field, Scalar
from exactipm.fields.floating import MPFR
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.shifted import ShiftedSystem, Solve
from exactipm.locks import cached_property
from exactipm.methods.equations import Equations
from exactipm.problems import Matrix
from exactipm.problems.algebra import infinity_norm
from exactipm.rationals import ONE, Rational, Vector

Triple: TypeAlias = tuple[Array, Array, Array]  # x, s and y
_Pair: TypeAlias = tuple[Array, Array]

_GUIDE_BITS = 32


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


def _same(pair: _Pair, other: _Pair) -> bool:
    return pair[0] is other[0] and pair[1] is other[1]


class NewtonSystem:
    """A complementarity problem in a field. Use it inside `field.active()`."""

    def __init__(self, problem: Complementarity, field: Field) -> None:
        self.problem, self.field, self.n = problem, field, problem.n
        self.clock = Clock()
        self._q, self._M = field.array(problem.q), FieldMatrix.of(field, problem.M)
        self._shifted = ShiftedSystem(field, problem.M, problem.free)
        # A direction would be shortened anyway, so its quotients need not be exact.
        self._guide = MPFR(field.bits + _GUIDE_BITS) if field.shortens else field
        self._zeros = self._guide.array([0] * problem.free)
        # Both are kept for the latest point, which is known by its arrays.
        self._multiplied: tuple[_Pair, Array] | None = None
        self._factored: tuple[_Pair, Solve] | None = None

    def residual(self, x: Array, s: Array, y: Array) -> Array:
        """M (x, y) + q - (s, 0)."""
        excess: Array = self._times(x, y) + self._q
        excess[: self.n] -= s
        return excess

    def _times(self, x: Array, y: Array) -> Array:
        """A point's product is needed for its s, for its next step and for the trace."""
        if self._multiplied is None or not _same(self._multiplied[0], (x, y)):
            z, exact = np.concatenate((x, y)), self.field.shortens
            self._multiplied = (
                (x, y),
                self.field.array(self.problem.M.times(list(z))) if exact else self._M @ z,
            )
        return self._multiplied[1]

    def solve(self, x: Array, s: Array, side: Array, removed: Array | None) -> Triple:
        """s dx + x ds = side, with the residual unchanged, or less by `removed`. Several sides at
        one point share a factor."""
        field, n, guide, point = self.field, self.n, self._guide, (x, s)
        self.clock.check()
        unit, zeros = self.unit(x, s), self._zeros
        if field.shortens:
            x, s, side = map(guide.array, (x, s, side))
        with guide.active():
            if self._factored is None or not _same(self._factored[0], point):
                self._factored = point, self._shifted.factor(s / x, self.clock)
            right = np.concatenate((side / x, zeros))
            dz = self._factored[1](right if removed is None else right - removed)
            ds = (side - s * dz[:n]) / x
        ds = field.array(map(guide.exact, ds)) if field.shortens else field.shorten(ds)
        dz = field.shorten(dz, unit)
        return dz[:n], ds, dz[n:]

    def shortened(self, x: Array, s: Array, y: Array, residual: Array | None) -> Triple:
        """A nearby point in the field's length. If the field's arithmetic is exact, the point's
        residual is exactly zero, or as given."""
        field, n = self.field, self.n
        if not field.shortens:
            return field.shorten(x), field.shorten(s), field.shorten(y)
        q, unit = self._q if residual is None else self._q - residual, self.unit(x, s)
        x = field.shorten(x, unit)
        if len(y):
            x, y = self._equations.restore(x, -q[n:]), field.shorten(y, unit)
        return x, (self._times(x, y) + q)[:n], y

    def unit(self, x: Array, s: Array) -> Scalar | None:
        """A change of x by a small part of this is a small part of every x and s."""
        return min(x.min(), s.min()) / self._reach if self.field.shortens else None

    @cached_property
    def _reach(self) -> Rational:
        reach = max(ONE, infinity_norm(self.problem.M))
        return reach * self._equations.reach if self.problem.free else reach

    @cached_property
    def _equations(self) -> Equations:
        M = self.problem.M
        return Equations(M.select(range(self.n, M.height), range(self.n)), self.field)

"""The toolkit from which path-following methods are written, ours and users' alike."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import inf
from typing import Any

import numpy as np

from exactipm.errors import InputError
from exactipm.fields.base import Array, Scalar
from exactipm.locks import cached_property
from exactipm.methods.arithmetic import Arithmetic
from exactipm.methods.directions import CLASSICAL, read_phi
from exactipm.methods.iterate import BreakdownError, Iterate
from exactipm.methods.newton import NewtonSystem
from exactipm.methods.points import Direction, Point
from exactipm.problems.embedding import slack
from exactipm.rationals import ONE, ZERO, Rational

_HALVINGS = 24  # in `largest`: about 7 digits, which no iteration count notices


class Path(Arithmetic):
    """The problem s = Mx + q, xs = w, x, s >= 0 of `n` pairs in one `field`, with an interior
    `start`. With `zeta` that start is x = s = zeta e, and need not satisfy the equations."""

    def __init__(self, system: NewtonSystem, zeta: Rational | None = None) -> None:
        problem, field, n = system.problem, system.field, system.n
        super().__init__(field, n)
        self._system, self._weights_read = system, False
        self._phi = cache(lambda given: read_phi(given, "phi", self._scope))
        self._w = field.array(problem.w) if problem.w else None
        if zeta is None:
            z = problem.start or (ONE,) * len(problem.q)
            x, s, y = z[:n], slack(problem.M, problem.q, z)[:n], z[n:]
        else:
            x = (problem.start or (zeta,) * n)[:n]
            s, y = [zeta**2 / value for value in x], (ZERO,) * problem.free
        kappa = None if zeta is None else field.number(1)
        self.start = Point(field.array(x), field.array(s), field.array(y), kappa)

    @property
    def w(self) -> Array:
        """The weights of a weighted LCP, and otherwise zeros."""
        self._weights_read = True
        return self.field.array([0] * self.n) if self._w is None else self._w

    @property
    def skew(self) -> bool:
        """Whether M is skew-symmetric, as for an LP; then dx'ds = 0."""
        return self._system.problem.skew

    def direction(self, point: Point, side: Any, removed: Any = 0) -> Direction:
        """Solve s dx + x ds = side. A full step keeps the linear equations as they are, or takes
        away the part `removed` of their residual."""
        _require("direction(point, side)", point)
        if isinstance(side, Point | Direction):
            raise InputError("the side must be an array of n numbers, such as mu - x * s")
        side = self._array(side if np.ndim(side) else [side] * self.n)
        if len(side) != self.n:
            raise InputError(f"the side must have n = {self.n} numbers, not {len(side)}")
        if self._floats and not np.isfinite(side).all():
            raise BreakdownError(f"the side is undefined or out of range in {self.field.name}")
        removed = self.number(removed)
        change = self.residual(point) * removed if removed else None
        return Direction(*self._system.solve(point.x, point.s, side, change), removed)

    def move(self, point: Point, direction: Direction, alpha: Any = 1) -> Point:
        """The point after a step of length alpha. The run breaks down if that is not interior."""
        _require("move(point, direction, alpha)", point, direction)
        if isinstance(alpha, float) and alpha == inf:
            raise BreakdownError("the step is infinite: no boundary lies in its direction")
        alpha, system = self.number(alpha), self._system
        x, s = self._after(point, direction, alpha)
        require_interior(x, s)
        y, kappa = point.y + self._array(direction.y) * alpha, point.kappa
        if kappa is not None:
            kappa = kappa * (1 - alpha * self.number(direction.removed))
        residual = None
        if kappa is not None and self.field.shortens:
            unit = system.unit(x, s) / (1 + self._first_residual_norm)
            kappa = self.field.shorten(self._array([kappa]), unit)[0]
            residual = self._first_residual * kappa
        x, s, y = system.shortened(x, s, y, residual)
        if self.field.shortens:
            require_interior(x, s)
        return Point(x, s, y, kappa, alpha)

    def _after(self, point: Point, direction: Direction, alpha: Scalar) -> tuple[Array, Array]:
        dx, ds = self._array(direction.x), self._array(direction.s)
        return (
            (point.x + dx, point.s + ds)
            if alpha == 1
            else (point.x + dx * alpha, point.s + ds * alpha)
        )

    def to_boundary(self, point: Point, direction: Direction) -> Scalar:
        """The step at which the first x or s reaches zero, or infinity if none does."""
        _require("to_boundary(point, direction)", point, direction)
        rate = -self.number(min((direction.x / point.x).min(), (direction.s / point.s).min()))
        return 1 / rate if rate > 0 else inf

    def products(self, point: Point, direction: Direction, alpha: Any) -> Array | None:
        """xs after a step, or None if the step leaves the interior. It is cheaper than `move`."""
        _require("products(point, direction, alpha)", point, direction)
        x, s = self._after(point, direction, self.number(alpha))
        return x * s if (x > 0).all() and (s > 0).all() else None

    def largest(self, admits: Callable[[Scalar], Any]) -> Scalar:
        """Nearly the largest number below 1 that is admitted, by bisection."""
        low, width = self.number(0), self.number(1)
        for _ in range(min(_HALVINGS, self.field.bits // 2)):
            self._system.clock.check()
            width /= 2
            if admits(low + width):
                low += width
        if not low:
            raise BreakdownError("no step stays in the neighbourhood")
        return low

    def side(self, point: Point, mu: Any, phi: Any = CLASSICAL) -> Array:
        """The side of Newton's method on phi(xs / mu) = phi(e); by default, mu - xs."""
        _require("side(point, mu, phi)", point)
        return self._phi(phi).side(self.field, point.xs, self.number(mu))

    def proximity(self, point: Point, mu: Any, phi: Any = CLASSICAL) -> Scalar | None:
        """Half the length of that side, scaled by sqrt(mu xs); None outside the domain of phi."""
        _require("proximity(point, mu, phi)", point)
        return self._phi(phi).proximity(self.field, point.xs, self.number(mu))

    def residual(self, point: Point | Iterate) -> Array:
        """Mx + q - s; in a standard form, the dual residual and then the primal."""
        _require("residual(point)", point)
        return self._system.residual(point.x, point.s, point.y)

    @cached_property
    def _first_residual(self) -> Array:
        return self.residual(self.start)

    @cached_property
    def _first_residual_norm(self) -> Scalar:
        return max(map(self.norm, np.split(self._first_residual, [self.n])))

    def report(
        self,
        point: Point,
        *,
        mu: Any = None,
        proximity: Any = None,
        kind: str | None = None,
        error: Any = ...,
    ) -> Iterate:
        """The point with figures for the trace, to be yielded in its place.

        The run stops once `error` is below eps, and does not test where it is None. By default it
        is the gap, or |xs - w|, or the residual's norm if that is larger.
        """
        _require("report(point, ...)", point)
        distance = None if self._w is None else self.norm(point.xs - self._w)
        if error is ...:
            error = point.gap if distance is None else distance
            if point.kappa is not None:
                error = max(error, abs(point.kappa) * self._first_residual_norm)
        mu, proximity = map(self._figure, (mu, proximity))
        if error is not None and (error := self._figure(error)) is None:
            raise BreakdownError(f"the error is undefined or out of range in {self.field.name}")
        return Iterate(
            x=point.x,
            s=point.s,
            y=point.y,
            gap=point.gap,
            error=error,
            mu=mu,
            proximity=proximity,
            step=point.step,
            kappa=point.kappa,
            distance=distance,
            kind=str(kind or ("start" if point.x is self.start.x else "step")),
        )

    def _figure(self, value: Any) -> Scalar | None:
        """None for what is not finite, such as a barrier that overflowed."""
        with suppress(OverflowError):
            if value is not None and abs(number := self.number(value)) < inf:
                return number
        return None


def ignores_weights(path: Path) -> bool:
    return path._w is not None and not path._weights_read


def _require(call: str, point: Any, *directions: Any) -> None:
    if not isinstance(point, Point | Iterate):
        raise InputError(f"path.{call} needs a point first, not {described(point)}")
    for direction in directions:
        if not isinstance(direction, Direction):
            raise InputError(f"path.{call} needs a direction second, not {described(direction)}")


def described(value: Any) -> str:
    name = "array" if isinstance(value, np.ndarray) else type(value).__name__
    return "None" if value is None else f"{'an' if name[0] in 'aeiouAEIOU' else 'a'} {name}"


def require_interior(x: Array, s: Array) -> None:
    for name, values in (("x", x), ("s", s)):
        positive = values > 0
        if not positive.all():
            raise BreakdownError(f"positivity is lost: {name}[{positive.argmin()}] is not positive")

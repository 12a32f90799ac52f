"""Points and Newton directions of the homogeneous self-dual embedding

    Ax = b tau,  Gx - s = h tau,  A'y + G'z - Qx = c tau,  b'y + h'z - c'x - x'Qx/tau = kappa,

with s, z, tau, kappa >= 0. The equations are homogeneous, so every point is divided by its tau,
and a direction is written as d + t * point, where d leaves tau alone. Then d is an ordinary Newton
direction, and t comes from sums of small terms, with none of the usual cancellation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactipm.fields.base import Array, Field, Scalar
from exactipm.fields.floating import Float64
from exactipm.linalg.field_matrix import exact_values, inner
from exactipm.linalg.kkt.system import KKTSystem
from exactipm.locks import cached_property
from exactipm.methods.mehrotra.scaling import ScaledProblem

_FLOOR_DISTANCE = 32  # a free unknown is factored as if it had a bound this many sizes away


@dataclass(frozen=True)
class EnginePoint:
    """`s` ends with tau and `z` with kappa, so that all complementary pairs are alike."""

    x: Array
    y: Array
    s: Array
    z: Array
    allowance: Array  # the primal and the dual residual that are in step with mu
    remaining: Scalar  # the share of the first mu that is left, had no point been divided by tau

    @cached_property
    def products(self) -> Array:
        products: Array = self.s * self.z
        return products

    @cached_property
    def mu(self) -> Scalar:
        return self.products.sum() / len(self.s)

    @cached_property
    def centrality(self) -> Scalar:
        return self.products.min() / self.mu

    def moved(self, direction: "EngineDirection", length: Scalar) -> "EnginePoint":
        """The point after a step, not yet divided by its tau."""
        own = 1 + length * direction.p[-1]
        s, z = self.s * (direction.p * length + 1), self.z * (direction.q * length + 1)
        # In an LP these two shrink alike; in a QP mu may lag.
        left = max(1 - length * direction.eta, inner(s, z) / (self.mu * len(s)))
        x, y = self.x * own + direction.dx * length, self.y * own + direction.dy * length
        return EnginePoint(x, y, s, z, self.allowance * left, self.remaining * left)

    def normalised(self, field: Field) -> "EnginePoint":
        remaining = field.short(self.remaining)
        point = self._mapped(lambda part: field.shorten(part / self.s[-1]), remaining)
        point.s[-1] = field.number(1)  # exactly: a finer field would inherit the division's error
        return point

    def converted(self, source: Field, target: Field) -> "EnginePoint":
        remaining = target.number(source.exact(self.remaining))
        if isinstance(source, Float64):
            return self._mapped(target.array, remaining)
        return self._mapped(lambda part: target.array(exact_values(source, part)), remaining)

    def _mapped(self, change: Callable[[Array], Array], remaining: Scalar) -> "EnginePoint":
        x, y, s, z, allowance = map(change, (self.x, self.y, self.s, self.z, self.allowance))
        return EnginePoint(x, y, s, z, allowance, remaining)


class EngineDirection(NamedTuple):
    dx: Array  # these two leave out t * point
    dy: Array
    p: Array  # the whole change of s, relative to s; t is its last entry
    q: Array  # the whole change of z, relative to z
    eta: Scalar  # the share of the residuals that a full step removes


def _generous_sizes(values: Array) -> Array:
    sizes = abs(values)
    generous: Array = sizes + (sizes.sum() / max(len(sizes), 1) + 1)
    return generous


class Linearisation:
    """The Newton equations at one point, factored."""

    def __init__(self, problem: ScaledProblem, system: KKTSystem, point: EnginePoint) -> None:
        self.problem, self.system, self.point = problem, system, point
        A, G, x = problem.A, problem.G, point.x
        self._s, self._z = s, z = point.s[:-1], point.z[:-1]
        self._products, self._gap = point.products, point.mu * len(point.s)
        self._primal = problem.b - A @ x
        self._sides = problem.h - G @ x + s
        self._dual = problem.gradient(x) - A.T @ point.y - G.T @ z
        # In rationals, a sum of quotients would have all their denominators.
        self._inverse_s, self._inverse_z = (problem.field.shorten(1 / part) for part in (s, z))
        sizes = np.concatenate((_generous_sizes(x), _generous_sizes(point.y)))
        floor = (point.mu / _FLOOR_DISTANCE**2) / (sizes * sizes)
        system.factor(G.T.magnitudes @ (z * self._inverse_s), floor, self._tolerances())
        # The part of every direction that goes with t.
        self._along = self._solve(1, self._products[:-1] * -2)
        self._denominator = max(self._gap - self._along[-1], self._products[-1])

    def _tolerances(self) -> Array | None:
        """What the equations may be off by: little beside the residuals, or just rounding."""
        problem, point, field = self.problem, self.point, self.problem.field
        self.drift: Scalar = 0
        self.blur: Scalar = 0
        if not field.epsilon:
            return None
        x, unit = abs(point.x), field.number(4 * field.epsilon)
        dual = abs(problem.c) + problem.A.T.magnitudes @ abs(point.y)
        dual = dual + problem.G.T.magnitudes @ self._z
        if problem.Q is not None:
            dual = dual + problem.Q.magnitudes @ x
        noise = np.concatenate((dual, abs(problem.b) + problem.A.magnitudes @ x)) * unit
        allowance = np.repeat(point.allowance[::-1], (len(x), len(point.y)))
        residuals = abs(np.concatenate((self._dual, self._primal)))
        self.drift = (residuals / (allowance + noise)).max()
        self.blur = (noise / allowance).max()
        # What is only rounding is left alone: chasing it would swamp the smallest slacks.
        real = 4 * residuals > noise
        self._dual, self._primal = self._dual * real[: len(x)], self._primal * real[len(x) :]
        self._sides = self._sides * (4 * abs(self._sides) > (abs(problem.h) + self._s) * unit)
        tolerances: Array = allowance / 10_000 + noise
        return tolerances

    def _solve(self, eta: Scalar, change: Array) -> tuple[Array, Array, Array, Array, Scalar]:
        """The step at fixed tau that removes eta of the residuals and adds `change` to sz, and its
        effect on the gap equation."""
        G, z, n = self.problem.G, self._z, len(self._dual)
        sides = self._sides * eta
        top = self._dual * eta - G.T @ ((change + z * sides) * self._inverse_s)
        solution = self.system.solve(np.concatenate((top, self._primal * eta)))
        dx, dy = solution[:n], solution[n:]
        ds = G @ dx - sides
        dz = (change - z * ds) * self._inverse_s
        effect = inner(dx, self._dual) - inner(dy, self._primal) - inner(dz, self._sides)
        return dx, dy, ds * self._inverse_s, dz * self._inverse_z, effect

    def direction(self, eta: Scalar, change: Array) -> EngineDirection:
        """The direction that removes eta of the residuals and adds `change` to all products."""
        change = self.problem.field.shorten(change)
        *own, effect = self._solve(eta, change[:-1])
        t = self.problem.field.short((change.sum() + eta * self._gap + effect) / self._denominator)
        dx, dy, p, q = (part + along * t for part, along in zip(own, self._along))
        last = self.problem.field.shorten(change[-1:] / self._products[-1]) - t
        return EngineDirection(
            dx, dy, np.concatenate((p + t, [t])), np.concatenate((q + t, last)), eta
        )

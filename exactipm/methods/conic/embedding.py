"""Newton's method on the homogeneous self-dual embedding of a program over cones:

    Ax + b tau = S,    A'Y = c tau,    c'x + b'Y + kappa = 0,

with S and Y in the cones, and tau and kappa not negative. The direction is that of Helmberg, Kojima
and Monteiro.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactipm.cones.base import Frame, require_finite
from exactipm.cones.product import Product
from exactipm.fields.base import Array, Field, Scalar
from exactipm.linalg.field_matrix import FieldMatrix, exact_values, inner
from exactipm.linalg.magnitudes import Floats
from exactipm.linalg.stacks.base import NotDefiniteError


@dataclass(frozen=True)
class ConicPoint:
    """Or a direction."""

    x: Array
    S: Array
    Y: Array
    tau: Scalar
    kappa: Scalar

    def moved(self, direction: "ConicPoint", step: Scalar) -> "ConicPoint":
        pairs = zip(vars(self).values(), vars(direction).values())
        return ConicPoint(*(value + change * step for value, change in pairs))


class Spectra(NamedTuple):
    """A direction's eigenvalues relative to the point."""

    S: Floats
    Y: Floats
    tau: float
    kappa: float

    @property
    def longest_step(self) -> float:
        """Up to 2, which is as good as any longer."""
        return -1 / float(np.hstack(self).min(initial=-0.5))

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(np.hstack(self)))


class Embedding:
    def __init__(self, cones: Product, A: FieldMatrix, b: Array, c: Array) -> None:
        self.cones, self.field, self.A, self.b, self.c = cones, cones.stacks.field, A, b, c
        self.add_schur = cones.schur(A)

    def start(self) -> ConicPoint:
        identity, one = self.field.array(self.cones.identity), self.field.number(1)
        return ConicPoint(self.c * 0, identity, identity, one, one)

    def adopted(self, point: ConicPoint, old: Field) -> ConicPoint:
        """From another field, whose rounding must not leave the matrices unsymmetric."""
        layout, new = self.cones.layout, self.field
        x, S, Y = (
            new.array(exact_values(old, v))
            for v in (point.x, point.S[layout.places], point.Y[layout.places])
        )
        tau, kappa = (new.number(old.exact(v)) for v in (point.tau, point.kappa))
        return ConicPoint(x, S[layout.coordinates], Y[layout.coordinates], tau, kappa)

    def mu(self, point: ConicPoint) -> Scalar:
        return (inner(point.S, point.Y) + point.tau * point.kappa) / (self.cones.degree + 1)

    def residuals(self, point: ConicPoint) -> tuple[Array, Array]:
        primal = self.A @ point.x + self.b * point.tau - point.S
        return primal, self.A.T @ point.Y - self.c * point.tau

    def frames(self, point: ConicPoint) -> tuple[Frame, Frame]:
        """Raises `NotDefiniteError` unless the point is inside."""
        if not (point.tau > 0 and point.kappa > 0):
            raise NotDefiniteError
        return self.cones.frame(point.S), self.cones.frame(point.Y)


class Newton:
    """The equations at one point. With H the map d -> triple(Y, d, 1/S), they come down to the
    Schur complement A'HA. The usual elimination applies H to b, and loses most digits near an
    optimum; this one splits off the step t along the point itself, and applies H only to what is
    small."""

    def __init__(self, embedding: Embedding, point: ConicPoint) -> None:
        self._embedding, self._point, self.mu = embedding, point, embedding.mu(point)
        A, m = embedding.A, len(point.x)
        self._frames = embedding.frames(point)
        self._inverse = self._frames[0].inverse()
        schur = np.repeat(embedding.field.array([0]), m * m)
        embedding.add_schur(schur, point.Y, self._inverse)
        self._solve = embedding.cones.stacks.factor(schur, 1, m).solve

        primal, dual = embedding.residuals(point)
        image = self._H(primal)
        pulled = A.T @ image
        self._residual, self._k = primal, dual + pulled
        self._mending, self._along = self._solve(dual - pulled), self._solve(A.T @ point.Y)
        self._gap = self.mu * (embedding.cones.degree + 1)
        self._energy = inner(image, primal) + inner(self._k, self._mending)
        crossed = inner(primal, point.Y) - inner(self._k, self._along)
        self._pivot = self._gap + 2 * crossed + self._energy

    def _H(self, direction: Array) -> Array:
        return self._embedding.cones.triple(self._point.Y, direction, self._inverse)

    def toward(self, sigma: float, predicted: ConicPoint | None = None) -> ConicPoint:
        """The direction that multiplies mu and the residuals by sigma. With `predicted`, it makes
        up for that direction's second-order term too."""
        point, A, target, eta = self._point, self._embedding.A, self.mu * sigma, 1 - sigma
        R, rho = self._inverse * target - point.Y, target - point.tau * point.kappa
        if predicted is not None:
            R = R - self._embedding.cones.triple(predicted.Y, predicted.S, self._inverse)
            rho -= predicted.tau * predicted.kappa
        w = self._solve(A.T @ R)
        side = inner(point.S + self._residual, R) + rho - inner(self._k, w)
        t = (side + eta * (self._gap - self._energy)) / self._pivot
        u = w - self._along * (2 * t) + self._mending * (eta + t)
        across = A @ u + self._residual * (eta + t)
        return ConicPoint(
            u + point.x * t,
            across + point.S * t,
            R - point.Y * t - self._H(across),
            point.tau * t,
            rho / point.tau - point.kappa * t,
        )

    def spectra(self, direction: ConicPoint) -> Spectra:
        point, (primal, dual) = self._point, self._frames
        ratios = direction.tau / point.tau, direction.kappa / point.kappa
        tau, kappa = require_finite(np.array(ratios, float)).tolist()
        return Spectra(primal.spectrum(direction.S), dual.spectrum(direction.Y), tau, kappa)

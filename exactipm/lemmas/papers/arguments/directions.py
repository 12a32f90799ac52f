"""Proofs for the three papers on search directions: each direction is derived from its φ."""

from collections.abc import Callable, Iterator
from typing import Any

from sympy import MatrixSymbol, Rational, diff, sqrt, symbols

from exactipm.lemmas import identity, proof
from exactipm.lemmas.papers.arguments.symbols import A, D, M, m, n, vectors

x, s, mu = symbols("x s mu", positive=True)
v = sqrt(x * s / mu)


def is_newton_side(phi: Callable[[Any], Any], side: Any) -> bool:
    """Whether sΔx + xΔs = side makes φ(xs/μ) = φ(1) true to first order."""
    dx, h = symbols("dx h", real=True)
    ds = (side - s * dx) / x
    moved = phi((x + h * dx) * (s + h * ds) / mu)
    return identity((moved + diff(moved, h)).subs(h, 0), phi(Rational(1)))


@proof("all n")
def root_direction() -> Iterator[bool]:
    yield is_newton_side(sqrt, 2 * (sqrt(mu * x * s) - x * s))


@proof("all n")
def difference_direction() -> Iterator[bool]:
    t, excess = symbols("t excess", positive=True)
    slope = diff(t - sqrt(t), t).subs(sqrt(t), Rational(1, 2) + excess)
    yield slope.factor().is_positive
    yield is_newton_side(lambda t: t - sqrt(t), mu * v * 2 * (v - v**2) / (2 * v - 1))


@proof("all n")
def classical_direction() -> Iterator[bool]:
    """μ stands for one entry of the target. A monotone matrix is LL' plus a skew-symmetric one;
    with D = √(S/X), the system's quadratic form is then at least ‖Dz‖²."""
    yield is_newton_side(lambda t: t, mu - x * s)
    dx = symbols("dx")
    ds = (mu - x * s - s * dx) / x
    yield identity((x + dx) * (s + ds), mu + dx * ds)
    (z,), L = vectors("z"), MatrixSymbol("L", n, n)
    square = (L.T * z).T * (L.T * z)
    yield identity(z.T * (L * L.T + M) * z, square)
    yield identity(z.T * (D * D + L * L.T + M) * z, (D * z).T * (D * z) + square)


@proof("all n")
def shrinking_residuals() -> Iterator[bool]:
    """Each new residual misses (1 - θ)κr by the defects of two equations, and both are 0."""
    (z, dx, slack, ds, c, r_c), (y, dy, b, r_b) = (
        vectors("x dx s ds c r_c"),
        vectors("y dy b r_b", m),
    )
    theta, kappa = symbols("theta kappa")
    yield identity(
        b - A * (z + dx) - (1 - theta) * kappa * r_b,
        (b - A * z - kappa * r_b) - (A * dx - theta * kappa * r_b),
    )
    yield identity(
        c - A.T * (y + dy) - (slack + ds) - (1 - theta) * kappa * r_c,
        (c - A.T * y - slack - kappa * r_c) - (A.T * dy + ds - theta * kappa * r_c),
    )


w, c, mu0 = symbols("w c mu0", positive=True)
_TARGET = (1 - mu / mu0) * w + mu / mu0 * c


@proof("all n")
def weighted_target() -> Iterator[bool]:
    yield identity(_TARGET.subs(mu, mu0), c)
    yield identity(_TARGET.subs(mu, 0), w)
    yield identity(_TARGET.subs({w: 0, c: 1, mu0: 1}), mu)


@proof("all n")
def weighted_mu() -> Iterator[bool]:
    """The target is linear in w and c, so here they stand for their sums, and it for the gap."""
    yield identity(mu0 * (_TARGET - w) / (c - w), mu)
    yield identity(_TARGET.subs({w: 0, mu0: c / n}) / n, mu)

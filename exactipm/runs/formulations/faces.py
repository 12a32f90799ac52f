"""Guessing the optimal face from an iterate, and solving for a point on it."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from exactipm.clock import Clock
from exactipm.linalg.ranks import profile_modulo_a_prime
from exactipm.methods.newton import Complementarity
from exactipm.problems import Matrix
from exactipm.problems.embedding import slack
from exactipm.rationals import Rational, Vector, dot, simplest_near
from exactipm.rounding.cramer import FaceEquations, large_coordinates

Numbers: TypeAlias = Sequence[Rational]


def roundings(system: Complementarity, z: Numbers, s: Numbers) -> Iterator[Vector]:
    """Exact solutions near an approximate one, those with the simplest numbers first."""
    n, free = system.n, range(system.n, len(z))
    for support, tight in guessed_faces(z[:n], s, not system.skew):
        face = FaceEquations(system.M, system.q, [*support, *free], [*tight, *free], _profile)
        for freedom in (8, 2**10, None):
            near = [simplest_near(value, abs(value) / freedom) for value in z] if freedom else z
            point = face.round(near)
            if point is None:
                break
            if min([*point[:n], *slack(system.M, system.q, point)], default=0) >= 0:
                yield point


def _profile(A: Matrix) -> tuple[list[int], list[int]]:
    """A nonsingular submatrix that is maximal modulo a prime. Proving it maximal would cost more
    than the rest of the rounding, whose result is checked anyway."""
    return profile_modulo_a_prime(A, 0, Clock())


def guessed_faces(x: Numbers, s: Numbers, degenerate: bool) -> Iterator[tuple[list[int], ...]]:
    """Guesses of where x may be positive, and where s is zero. In a `degenerate` problem both may
    vanish, each like the root of mu."""
    B = large_coordinates(x, s)
    yield B, B
    if degenerate and x:
        mu = dot(x, s) / len(x)
        support = [i for i in B if x[i] ** 2 * mu > s[i] ** 2]
        tight = [i for i in range(len(x)) if x[i] > s[i] or s[i] ** 2 * mu < x[i] ** 2]
        if support != tight:
            yield support, tight

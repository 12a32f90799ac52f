"""The two ways in which the equations alone rule out an optimum.

Either makes the Newton equations singular and inconsistent, at any precision; both are questions of
exact linear algebra.
"""

import numpy as np

from exactipm.problems import Matrix
from exactipm.problems.boxed import BoxedProblem
from exactipm.rationals import ONE, ZERO, Rational, scattered
from exactipm.rounding.completion import Approximation, Attempt, complete


def contradiction(problem: BoxedProblem, attempt: Attempt) -> list[Rational] | None:
    """A y with A'y = 0 and b'y = 1."""
    return _null_vector(problem.A.T, list(problem.b), attempt)


def free_ray(problem: BoxedProblem, attempt: Attempt) -> list[Rational] | None:
    """A direction of the free variables with Ax = 0, Qx = 0 and c'x = -1."""
    free = sorted(set(range(problem.A.width)).difference(problem.side_variables))
    E = problem.A if problem.Q is None else problem.A.above(problem.Q)
    ray = _null_vector(E.select(range(E.height), free), [-problem.c[j] for j in free], attempt)
    return ray and scattered(ray, free, [ZERO] * E.width)


def _null_vector(E: Matrix, normal: list[Rational], attempt: Attempt) -> list[Rational] | None:
    if not any(normal):
        return None
    origin = Approximation([ZERO] * E.width, np.zeros(E.width))
    E = E.above(Matrix.from_dense([normal]))
    return complete(E, [ZERO] * (E.height - 1) + [ONE], lambda: origin, attempt)

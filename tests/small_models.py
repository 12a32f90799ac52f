"""Seeded small models with every kind of bound and row, and every verdict."""

import random

from gmpy2 import mpq

from exactipm.problems import LCP, Matrix, Problem, SelfDualProblem
from exactipm.problems.algebra import product
from exactipm.problems.validation import numbered

FIELDS = ("float64", "mpfr:100", "mpmath:100", "rational", "rational:48")


def matrix(rows):
    return Matrix.from_dense([[mpq(value) for value in row] for row in rows])


def vector(*values):
    return tuple(map(mpq, values))


def _random_matrix(rng, m, n):
    return matrix([[rng.choice((0, *range(-4, 5))) for _ in range(n)] for _ in range(m)])


def _around(rng, value, kinds):
    low, high = value - rng.randint(0, 3), value + rng.randint(0, 3)
    ends = {"low": (low, None), "high": (None, high), "both": (low, high), "free": (None, None)}
    return ends.get(rng.choice(kinds), (value, value))


def small_program(seed, m=2, n=3, quadratic=False):
    """Most are feasible at a planted point; in every third the rows are moved away from it."""
    rng = random.Random(seed)
    A, x = _random_matrix(rng, m, n), [mpq(rng.randint(-2, 3)) for _ in range(n)]
    moved = [value + rng.randint(-9, 9) * (seed % 3 == 0) for value in A.dot(x)]
    rows = [_around(rng, value, ("low", "high", "both", "equal")) for value in moved]
    bounds = [_around(rng, value, ("low", "low", "high", "both", "free", "equal")) for value in x]
    sense, root = rng.choice(("min", "max")), _random_matrix(rng, max(n - 1, 1), n)
    Q = product(root.T, root if sense == "min" else -root)
    return Problem(
        variables=numbered("x", n),
        rows=numbered("r", m),
        c=tuple(mpq(rng.randint(-6, 6), rng.choice((1, 1, 2))) for _ in range(n)),
        A=A,
        row_lower=tuple(low for low, _ in rows),
        row_upper=tuple(high for _, high in rows),
        lower=tuple(low for low, _ in bounds),
        upper=tuple(high for _, high in bounds),
        Q=Q if quadratic else None,
        constant=mpq(rng.randint(-2, 2)),
        sense=sense,
    )


def small_lcp(seed, n=3):
    rng = random.Random(seed)
    root, upper = _random_matrix(rng, 1, n), _random_matrix(rng, n, n)
    q = tuple(mpq(rng.randint(-4, 4)) for _ in range(n))
    return LCP(M=product(root.T, root) + upper + -upper.T, q=q)


def small_self_dual(seed, n=4, denominator=1):
    """Often without an interior point."""
    rng = random.Random(seed)
    upper = matrix([[mpq(rng.randint(-2, 2), denominator) for _ in range(n)] for _ in range(n)])
    return SelfDualProblem(M=upper + -upper.T, q=vector(*(rng.choice((0, 1, 5)) for _ in range(n))))


def degenerate_program(seed):
    rng = random.Random(seed)
    n, m = rng.randint(4, 8), rng.randint(2, 5)

    def numbers(count):
        return [rng.choice([0, 0, 1, 1, -1, 2]) for _ in range(count)]

    def ranges(count, choices):
        return zip(*(rng.choice(choices) for _ in range(count)))

    row_lower, row_upper = ranges(m, [(0, None), (None, 1), (1, 1), (-1, 2), (2, None)])
    lower, upper = ranges(n, [(0, None), (0, 1), (0, 1), (None, 2), (None, None)])
    return Problem(
        variables=[f"x{j}" for j in range(n)],
        rows=[f"r{i}" for i in range(m)],
        c=numbers(n),
        A=[numbers(n) for _ in range(m)],
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
    )

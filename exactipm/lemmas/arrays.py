"""Small dense exact vectors and matrices: NumPy arrays of objects, so that `x * s` and `M @ x`
read as they do in the papers."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactipm.fields.base import Array
from exactipm.lemmas.claims import Claim, le, lt
from exactipm.lemmas.reals import exact
from exactipm.linalg.exact import rank_profile
from exactipm.problems import Matrix
from exactipm.rationals import ONE, ZERO, Rational
from exactipm.rounding import cramer


def vector(values: Iterable[Any]) -> Array:
    """Integers become rationals, so that dividing them stays exact."""
    return np.fromiter((mpq(v) if isinstance(v, int) else v for v in values), dtype=object)


def zeros(*shape: int) -> Array:
    return np.full(shape, ZERO, dtype=object)


def ones(n: int) -> Array:
    return np.full(n, ONE, dtype=object)


def diag(values: Array) -> Array:
    result = zeros(len(values), len(values))
    np.fill_diagonal(result, values)
    return result


def eye(n: int) -> Array:
    return diag(ones(n))


def support(values: Array) -> list[int]:
    return [i for i, value in enumerate(values) if value != 0]


def sparse(A: Array) -> Matrix:
    return Matrix.from_dense(A.tolist(), A.shape[1])


def dense(A: Matrix) -> Array:
    return vector(value for row in A.dense() for value in row).reshape(A.shape)


def rank(A: Array) -> int:
    return len(rank_profile(sparse(A))[0])


def determinant(A: Array) -> Rational:
    return cramer.determinant(sparse(A))


def positive_definite(A: Array) -> Claim:
    """z'Az > 0 for all z ≠ 0, by the leading minors of A's symmetric part. A is rational."""
    S = (A + A.T) / 2
    return lt(0, [determinant(S[:k, :k]) for k in range(1, len(S) + 1)])


def solve_linear(A: Array, b: Array) -> Array:
    """The solution of Ax = b for a nonsingular A, whose entries may be irrational."""
    n = len(b)
    rows = [[*map(exact, row), exact(side)] for row, side in zip(A, b, strict=True)]
    for k in range(n):
        first = next((i for i in range(k, n) if rows[i][k]), None)
        if first is None:
            raise ZeroDivisionError("the matrix is singular")
        rows[k], rows[first] = rows[first], rows[k]
        pivot = rows[k]
        pivot[k + 1 :] = [value / pivot[k] for value in pivot[k + 1 :]]
        for row in rows[:k] + rows[k + 1 :]:
            row[k + 1 :] = [a - row[k] * p for a, p in zip(row[k + 1 :], pivot[k + 1 :])]
    return vector(row[n] for row in rows)


def semidefinite(A: Array) -> Claim:
    """z'Az >= 0 for all z, by the principal minors of A's symmetric part. A is rational."""
    S, n = (A + A.T) / 2, len(A)
    subsets = (chosen for k in range(1, n + 1) for chosen in combinations(range(n), k))
    return le(0, [determinant(S[np.ix_(chosen, chosen)]) for chosen in subsets])

"""Small dense exact vectors and matrices: NumPy arrays of objects, so that `x * s` and `M @ x`
read as they do in the papers."""

from collections.abc import Iterable
from itertools import chain
from math import prod
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from exactipm.errors import InputError
from exactipm.fields.base import Array as Array
from exactipm.lemmas.numbers.claims import Claim, le, lt
from exactipm.lemmas.numbers.exact import Number, Real, bounded, exact, guarded
from exactipm.lemmas.numbers.stand_ins import StandIn, stand_in_among
from exactipm.linalg.ranks import rank_profile
from exactipm.problems import Matrix
from exactipm.rationals import ONE, ZERO
from exactipm.rounding import cramer


def vector(values: Iterable[Any]) -> Array:
    """Integers become rationals, so that dividing them stays exact."""
    return np.fromiter(
        (guarded(mpq(v) if isinstance(v, int | np.integer) else v) for v in values), dtype=object
    )


def zeros(*shape: int) -> Array:
    """An array of exact zeros."""
    return np.full(shape, guarded(ZERO), dtype=object)


def ones(n: int) -> Array:
    """The vector e. Unlike `np.ones(n)`, it can be divided without leaving the rationals."""
    return np.full(n, guarded(ONE), dtype=object)


def diag(values: Array) -> Array:
    """The matrix with this diagonal; or, as in NumPy, the diagonal of a matrix."""
    if np.ndim(values) == 2:
        return vector(np.diagonal(values))
    result = zeros(len(values), len(values))
    np.fill_diagonal(result, values)
    return result


def eye(n: int) -> Array:
    """The identity matrix."""
    return diag(ones(n))


def support(values: Array) -> list[int]:
    """The places of the entries that are not 0."""
    return [i for i, value in enumerate(values) if value != 0]


def sparse(A: Array) -> Matrix:
    return Matrix.from_dense([list(map(exact, row)) for row in A], A.shape[1])


def dense(A: Matrix) -> Array:
    return vector(value for row in A.dense() for value in row).reshape(A.shape)


def _matrix(A: Any, caller: str, square: bool = True) -> Array:
    matrix = np.asarray(A, dtype=object)
    if matrix.ndim != 2 or (square and matrix.shape[0] != matrix.shape[1]):
        kind = "a square matrix" if square else "a matrix"
        raise InputError(f"{caller} needs {kind}, not an array of shape {matrix.shape}")
    return matrix


def _has_reals(A: Array) -> bool:
    return any(isinstance(value, Real) for value in A.flat)


def _eliminate(rows: list[list[Number]], width: int) -> list[Number]:
    """Bring the first `width` columns to echelon form. Returns the pivots, each negated if its
    row was swapped."""
    pivots: list[Number] = []
    for column in range(width):
        k = len(pivots)
        first = next((i for i in range(k, len(rows)) if rows[i][column]), None)
        if first is None:
            continue
        rows[k], rows[first] = rows[first], rows[k]
        top = rows[k]
        pivots.append(top[column] if first == k else -top[column])
        for row in rows[k + 1 :]:
            if isinstance(row[column], Real) or row[column]:
                factor = row[column] / top[column]
                rest = zip(row[column + 1 :], top[column + 1 :], strict=True)
                row[column + 1 :] = [a - factor * b for a, b in rest]
    return pivots


def rank(A: Array) -> int:
    """The rank of a matrix."""
    A = _matrix(A, "rank", square=False)
    if (stand_in := stand_in_among(A.flat)) is not None:
        return cast(int, stand_in.rank(A.tolist()))
    if _has_reals(A):
        return len(_eliminate([list(map(exact, row)) for row in A], A.shape[1]))
    return len(rank_profile(sparse(A))[0])


def determinant(A: Array) -> Number:
    """The determinant of a square matrix."""
    A = _matrix(A, "determinant")
    if (stand_in := stand_in_among(A.flat)) is not None:
        return stand_in.determinant(A.tolist())
    if not _has_reals(A):
        return bounded(cramer.determinant(sparse(A)))
    pivots = _eliminate([list(map(exact, row)) for row in A], len(A))
    return guarded(prod(pivots) if len(pivots) == len(A) else ZERO)


def solve_linear(A: Array, b: Array) -> Array:
    """The solution of Ax = b for a nonsingular A, whose entries may be irrational."""
    A, n = _matrix(A, "solve_linear"), len(b)
    if len(A) != n:
        raise InputError(f"solve_linear got a matrix of order {len(A)} and {n} right-hand sides")
    if (stand_in := stand_in_among(chain(A.flat, b))) is not None:
        return vector(stand_in.solve(A.tolist(), list(b)))
    rows = [[*map(exact, row), exact(side)] for row, side in zip(A, b, strict=True)]
    if len(_eliminate(rows, n)) < n:
        raise ZeroDivisionError("the matrix is singular")
    x = [ZERO] * n
    for k in reversed(range(n)):
        x[k] = (rows[k][n] - sum(rows[k][j] * x[j] for j in range(k + 1, n))) / rows[k][k]
    return vector(map(bounded, x))


def _symmetric_part(A: Array, caller: str) -> Array:
    A = _matrix(A, caller)
    entries = (v if isinstance(v, StandIn) else exact(v) for v in (A + A.T).flat)
    return np.reshape(vector(entries) / 2, A.shape)


def positive_definite(A: Array) -> Claim:
    """z'Az > 0 for all z ≠ 0, by the leading minors of A's symmetric part."""
    S = _symmetric_part(A, "positive_definite")
    return lt(0, [determinant(S[:k, :k]) for k in range(1, len(S) + 1)])


def semidefinite(A: Array) -> Claim:
    """z'Az >= 0 for all z: the characteristic polynomial of A's symmetric part, negated, has no
    negative coefficient."""
    S = _symmetric_part(A, "semidefinite")
    coefficients, product = [], S
    for k in range(1, len(S) + 1):  # Faddeev and LeVerrier
        coefficients.append(np.trace(product) / k)
        if k < len(S):
            product = S @ (eye(len(S)) * coefficients[-1] - product)
    return le(0, coefficients)

"""Small dense exact vectors and matrices: NumPy arrays of objects, so that `x * s` and `M @ x`
read as they do in the papers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactipm.fields.base import Array
from exactipm.problems import Matrix
from exactipm.rationals import ONE, ZERO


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

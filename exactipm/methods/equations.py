"""Restoring linear equations exactly after an iterate was shortened."""

from exactipm.fields.base import Array, Field
from exactipm.linalg.exact import solve_square
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.ranks import rank_profile
from exactipm.problems import Matrix
from exactipm.problems.algebra import infinity_norm
from exactipm.rationals import ONE, ZERO


class Equations:
    """Ax = b. Corrections fall on one fixed basis, so that denominators never compound."""

    def __init__(self, A: Matrix, field: Field) -> None:
        self._rows, self._basis = rank_profile(A)
        square, order = A.select(self._rows, self._basis), range(len(self._rows))
        units = ([ONE if i == k else ZERO for i in order] for k in order)
        inverse = Matrix.from_dense([solve_square(square, unit) for unit in units], len(order)).T
        self._A, self._inverse = FieldMatrix.of(field, A), FieldMatrix.of(field, inverse)
        # How much a correction can magnify the change that called for it.
        self.reach = 1 + infinity_norm(inverse) * infinity_norm(A)

    def restore(self, x: Array, b: Array) -> Array:
        x = x.copy()
        x[self._basis] -= self._inverse @ (self._A @ x - b)[self._rows]
        return x

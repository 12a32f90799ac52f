"""The careful float64 back end: LU with pivoting on the whole system, which does not square the
condition number as the normal equations do."""

from typing import Any

import numpy as np
from scipy.sparse import block_array, diags_array

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt.system import FactorError
from exactipm.linalg.magnitudes import largest_by
from exactipm.linalg.sparse_lu import sparse_lu


class Pivoted:
    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock) -> None:
        self.A = A
        self.curvature = np.zeros(A.shape[1]) if Q is None else Q.diagonal
        corner = None if Q is None else -Q.sparse
        self._fixed = block_array([[corner, A.sparse.T], [A.sparse, None]], format="csc")

    def factor(self, diagonal: Array, floor: Array, tolerances: Array | None) -> None:
        A = self.A
        pivots = np.maximum(diagonal, 2.0**-20 * floor)
        pivots += 2.0**-50 * self.curvature
        by_column = np.maximum(pivots + self.curvature, 1) ** -0.5
        by_row = 1 / largest_by(A.rows, abs(A.values) * by_column[A.columns], A.shape[0], 1)
        self._scale = np.concatenate((by_column, by_row))
        scale = diags_array(self._scale)
        added = np.concatenate((-pivots * by_column**2, np.full(A.shape[0], 2.0**-60)))
        self._lu: Any = sparse_lu(
            scale @ self._fixed @ scale + diags_array(added), diag_pivot_thresh=0.1
        )
        if self._lu is None:
            raise FactorError

    def solve(self, right_side: Array) -> Array:
        solution: Array = self._lu.solve(right_side * self._scale) * self._scale
        return solution

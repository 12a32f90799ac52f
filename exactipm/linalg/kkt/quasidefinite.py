"""Sparse LDL' in float64 of matrices that share one pattern."""

import numpy as np
import qdldl
from scipy.sparse import csc_array

from exactipm.linalg.magnitudes import Floats, Indices


class QuasidefiniteFactor:
    def __init__(self, rows: Indices, columns: Indices, order: int) -> None:
        starts = np.searchsorted(columns, np.arange(order + 1))
        self._upper = csc_array((np.ones(len(rows)), rows, starts), (order, order))
        self._solver = None

    def factor(self, values: Floats) -> bool:
        self._upper.data = values
        try:
            if self._solver is None:
                self._solver = qdldl.Solver(self._upper, upper=True)
            else:
                self._solver.update(self._upper, upper=True)
        except RuntimeError:
            return False
        return True

    def solve(self, right_side: Floats) -> Floats:
        return self._solver.solve(right_side)

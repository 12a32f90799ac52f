"""Float64 factors, without pivoting, of quasi-definite matrices that share one pattern."""

from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_array

from exactipm.linalg.kkt.multifrontal import Multifrontal
from exactipm.linalg.magnitudes import Floats, Indices

_DENSE_WORK = 8000  # operations per row, from which dense blocks are quicker than QDLDL


class QuasidefiniteFactor:
    """Takes the upper triangle, column by column."""

    def __init__(self, rows: Indices, columns: Indices, order: int, *, definite: bool) -> None:
        starts = np.searchsorted(columns, np.arange(order + 1))
        self._upper = csc_array((np.ones(len(rows)), rows, starts), (order, order))
        self._places, self._definite = (rows, columns), definite
        self._factor: Any = None
        self._blocks: Multifrontal | None = None

    def factor(self, values: Floats) -> bool:
        """Whether the factorisation succeeded."""
        if self._blocks is not None:
            self._factor = self._blocks
            return self._blocks.factor(values)
        self._upper.data = values
        try:
            if self._factor is None:
                self._factor = qdldl.Solver(self._upper, upper=True)
                self._consider_blocks()
            else:
                self._factor.update(self._upper, upper=True)
        except RuntimeError:
            return False
        return True

    def _consider_blocks(self) -> None:
        lower, _, sequence = self._factor.factors()
        if self._definite and (np.diff(lower.indptr).astype(float) ** 2).mean() > _DENSE_WORK:
            lower.sort_indices()
            pattern = lower.indptr, lower.indices.astype(np.intp)
            self._blocks = Multifrontal(*self._places, sequence, pattern)

    def solve(self, right_side: Floats) -> Floats:
        solution: Floats = self._factor.solve(right_side)
        return solution

"""Float64 factors, without pivoting, of quasi-definite matrices that share one pattern."""

from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_array, triu

from exactipm.linalg.magnitudes import Floats, Indices

_SUPERNODAL_WORK = 2e8  # from here, SuperLU's dense blocks outweigh its computing both triangles


class QuasidefiniteFactor:
    """Takes the upper triangle, column by column."""

    def __init__(self, rows: Indices, columns: Indices, order: int) -> None:
        starts = np.searchsorted(columns, np.arange(order + 1))
        self._upper = csc_array((np.ones(len(rows)), rows, starts), (order, order))
        self._factor: Any = None
        self._sequence: Indices | None = None  # of the pivots, if SuperLU is to take over
        self._order: Indices | slice = slice(None)  # in which the present factor takes its vectors

    def factor(self, values: Floats) -> bool:
        """Whether the factorisation succeeded."""
        self._upper.data = values
        try:
            if self._factor is None:
                self._factor = qdldl.Solver(self._upper, upper=True)
                lower, _, sequence = self._factor.factors()
                if (np.diff(lower.indptr).astype(float) ** 2).sum() > _SUPERNODAL_WORK:
                    self._sequence = sequence
            elif self._sequence is None:
                self._factor.update(self._upper, upper=True)
            else:
                return self._factor_in_blocks(self._sequence)
        except RuntimeError:
            return False
        return True

    def _factor_in_blocks(self, sequence: Indices) -> bool:
        from exactipm.linalg.sparse_lu import sparse_lu

        whole = (self._upper + triu(self._upper, 1).T).tocsc()[sequence][:, sequence]
        factor = sparse_lu(
            whole, permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        if factor is not None:
            self._factor, self._order = factor, sequence
        return factor is not None

    def solve(self, right_side: Floats) -> Floats:
        solution = np.empty_like(right_side)
        solution[self._order] = self._factor.solve(right_side[self._order])
        return solution

"""Float64 factors, without pivoting, of quasi-definite matrices that share one pattern."""

from collections.abc import Callable
from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_array

from exactipm.linalg.magnitudes import Floats, Indices

_DENSE_WORK = 8000  # operations per row, from which dense blocks are quicker than QDLDL
_MANY_ENTRIES = 42_000  # from here the fill is found first, since QDLDL's one factor may take long


class QuasidefiniteFactor:
    """Takes the upper triangle, column by column. The first `negatives` pivots are negative, and
    `sequence` finds a sparse order for them all."""

    def __init__(
        self, rows: Indices, columns: Indices, negatives: int, sequence: Callable[[], Indices]
    ) -> None:
        order = int(columns[-1]) + 1
        starts = np.searchsorted(columns, np.arange(order + 1))
        self._upper = csc_array((np.ones(len(rows)), rows, starts), (order, order))
        self._places, self._negatives = (rows, columns), negatives
        self._factor: Any = None
        self._blocks: Any = None
        if len(rows) > _MANY_ENTRIES:
            from exactipm.linalg.kkt.ordering import factor_pattern  # loads SuperLU

            own = sequence()
            self._consider_blocks(own, *factor_pattern(rows, columns, own))

    def factor(self, values: Floats) -> bool:
        """Whether the factorisation succeeded."""
        if self._blocks is not None:
            self._factor = self._blocks
            return bool(self._blocks.factor(values))
        self._upper.data = values
        try:
            if self._factor is None:
                self._factor = qdldl.Solver(self._upper, upper=True)
                lower, _, sequence = self._factor.factors()
                lower.sort_indices()
                self._consider_blocks(sequence, lower.indptr, lower.indices.astype(np.intp))
            else:
                self._factor.update(self._upper, upper=True)
        except RuntimeError:
            return False
        return True

    def _consider_blocks(self, sequence: Indices, starts: Indices, rows: Indices) -> None:
        if (np.diff(starts).astype(float) ** 2).mean() > _DENSE_WORK:
            from exactipm.linalg.kkt.multifrontal import Multifrontal  # loads LAPACK

            self._blocks = Multifrontal(*self._places, self._negatives, sequence, (starts, rows))

    def solve(self, right_side: Floats) -> Floats:
        solution: Floats = self._factor.solve(right_side)
        return solution

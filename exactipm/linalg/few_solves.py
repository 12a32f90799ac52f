"""A few rough solutions of one sparse system, if possible without loading SuperLU and LAPACK."""

from contextlib import suppress
from typing import Any

import numpy as np
import qdldl

from exactipm.linalg.magnitudes import Floats
from exactipm.locks import cached_property

_MOST_PRODUCTS = 100_000  # in the normal equations; with more, the libraries repay their loading
_RESIDUAL = 1e-9  # relative; a larger one shows that squaring the condition number lost too much


class FewSolves:
    def __init__(self, matrix: Any) -> None:
        self._matrix, self._normal = matrix, None
        if (np.bincount(matrix.indices).astype(float) ** 2).sum() <= _MOST_PRODUCTS:
            with suppress(RuntimeError, ValueError):
                self._normal = qdldl.Solver((matrix @ matrix.T).tocsc())

    @cached_property
    def _factor(self) -> Any:
        from exactipm.linalg.sparse_lu import sparse_lu

        return sparse_lu(self._matrix)

    def solve(self, side: Floats) -> Any:
        """None if the matrix is singular in float64."""
        if self._normal is not None:
            solution = self._matrix.T @ self._normal.solve(side)
            if abs(self._matrix @ solution - side).max() <= _RESIDUAL * abs(side).max():
                return solution
        return None if self._factor is None else self._factor.solve(side)

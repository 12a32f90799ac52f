"""SuperLU, behind the checks that it needs."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import splu


def sparse_lu(matrix: Any, **options: Any) -> Any | None:
    """The factorisation, or None if the matrix is singular in float64."""
    matrix = matrix.tocsc()
    # SuperLU can crash the process, not just fail, when a column has no pivot at all.
    if not np.isfinite(matrix.data).all() or structural_rank(matrix) < matrix.shape[0]:
        return None
    try:
        return splu(matrix, **options)
    except RuntimeError:
        return None

"""SuperLU, behind the checks that it needs."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu


def sparse_lu(matrix: Any, **options: Any) -> Any | None:
    """The factorisation, or None if the matrix is singular in float64."""
    matrix = matrix.tocsc()
    # SuperLU can crash the process, not just fail, when a column has no pivot at all.
    if not np.isfinite(matrix.data).all() or not _has_transversal(matrix):
        return None
    try:
        return splu(matrix, **options)
    except RuntimeError:
        return None


def _has_transversal(matrix: Any) -> bool:
    """Whether the columns can be matched to rows through entries. Found as a maximum flow, since
    SciPy's `structural_rank` runs for minutes on some grids."""
    if matrix.diagonal().all():
        return True
    from scipy.sparse.csgraph import maximum_flow

    n, entries = matrix.shape[0], matrix.tocoo()
    source, sink, nodes = 2 * n, 2 * n + 1, np.arange(n)
    tails = np.concatenate((np.full(n, source), entries.col, n + nodes)).astype(np.int32)
    heads = np.concatenate((nodes, n + entries.row, np.full(n, sink))).astype(np.int32)
    network = csr_array((np.ones(len(tails), np.int32), (tails, heads)), (sink + 1, sink + 1))
    return bool(maximum_flow(network, source, sink).flow_value == n)

"""LU factors of sparse matrices: SuperLU, behind the checks that it needs, or else LAPACK."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

_WILL_FILL = 20  # places for each entry, up to which the factor will be about full anyway


class _DenseLU(NamedTuple):
    triangles: Any
    swaps: Any

    def solve(self, side: Any, trans: str = "N") -> Any:
        return lapack.dgetrs(self.triangles, self.swaps, side, trans=trans == "T")[0]


def sparse_lu(matrix: Any) -> Any | None:
    """The factorisation, or None if the matrix is singular in float64."""
    matrix = matrix.tocsc()
    if not np.isfinite(matrix.data).all():
        return None
    if 0 < matrix.shape[0] ** 2 <= _WILL_FILL * matrix.nnz:
        *factor, failed = lapack.dgetrf(matrix.toarray(order="F"), overwrite_a=1)
        return None if failed else _DenseLU(*factor)
    # SuperLU can crash the process, not just fail, when a column has no pivot at all.
    if not _has_transversal(matrix):
        return None
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix)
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

"""The Newton system of a standard primal-dual pair, solved exactly."""

import numpy as np

from exactipm.fields.base import Array
from exactipm.lemmas.arrays import diag, solve_linear, zeros


def direction(
    A: Array,
    x: Array,
    s: Array,
    side: Array,
    *,
    Q: Array | None = None,
    r_b: Array | None = None,
    r_c: Array | None = None,
) -> tuple[Array, Array, Array]:
    """Δx, Δy, Δs with AΔx = r_b, A'Δy + Δs - QΔx = r_c and sΔx + xΔs = side."""
    m, n = A.shape
    H = diag(s / x) if Q is None else diag(s / x) + Q
    top = side / x if r_c is None else side / x - r_c
    right = np.concatenate((top, zeros(m) if r_b is None else r_b))
    solution = solve_linear(np.block([[H, -A.T], [A, zeros(m, m)]]), right)
    dx, dy = solution[:n], solution[n:]
    ds = -(A.T @ dy) + (0 if Q is None else Q @ dx) + (0 if r_c is None else r_c)
    return dx, dy, ds

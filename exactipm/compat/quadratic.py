"""qpsolvers' `solve_qp`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactipm.api import solving
from exactipm.certificates.claims import Status
from exactipm.compat.arrays import require_qpsolvers_arrays
from exactipm.compat.doubles import doubles
from exactipm.errors import NoVerdictError, warn
from exactipm.problems.floats import Floats


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    solver: str | None = None,
    initvals: Any = None,
    verbose: bool = False,
    *,
    floats: Floats = "decimal",
    repair: bool = True,
    time_limit: float | None = None,
    **settings: Any,
) -> NDArray[np.float64] | None:
    """The x that minimises x'Px/2 + q'x with Gx <= h, Ax = b and lb <= x <= ub, or None.

    `solver`, `initvals`, `verbose` and other solvers' `settings` have no effect. Float solvers take
    a P that rounding has left slightly asymmetric or indefinite, so `repair` is on by default.
    """
    require_qpsolvers_arrays({"G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub})
    try:
        result = solving.solve_qp(  # to OSQP, a time limit of 0 is none
            P, q, G, h, A, b, lb, ub, floats=floats, repair=repair, time_limit=time_limit or None
        )
    except NoVerdictError as stop:
        warn(f"no verdict: {stop}", UserWarning)
        return None
    return doubles(result.x) if result.x is not None and result.status == Status.OPTIMAL else None

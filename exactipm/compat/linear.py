"""SciPy's `linprog`: its options. Its data are read in `arrays`, and answered in `answers`."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from exactipm.analysis.vertex import at_vertex
from exactipm.api.solving import solve_model
from exactipm.clock import Clock
from exactipm.compat.answers import answer, unanswered
from exactipm.compat.arrays import scipy_problem
from exactipm.errors import InputError, NoVerdictError, warn
from exactipm.problems.builders import linprog_arguments
from exactipm.problems.floats import Floats

_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
_LIMITS = {"maxiter", "time_limit"}
# SciPy's other options tune a search in floats, and mean nothing to an exact answer.
_WITHOUT_EFFECT = {
    *("disp", "presolve", "autoscale", "rr", "rr_method", "tol", "bland", "maxupdate", "mast"),
    *("pivot", "alpha0", "beta", "sparse", "lstsq", "sym_pos", "cholesky", "pc", "ip"),
    *("permc_spec", "_sparse_presolve", "simplex_dual_edge_weight_strategy", "mip_rel_gap"),
    *("dual_feasibility_tolerance", "primal_feasibility_tolerance", "ipm_optimality_tolerance"),
    "mip_max_nodes",
}


class _IterationLimit(Clock):
    def __init__(self, time_limit: float | None, maxiter: Any) -> None:
        if maxiter is not None and not (
            isinstance(maxiter, Integral | float) and float(maxiter) >= 0
        ):
            raise InputError(f"maxiter must be a number of iterations, not {maxiter!r}")
        super().__init__(time_limit)
        self.maxiter = math.inf if maxiter is None else float(maxiter)

    def count_iteration(self, bits: int) -> None:
        if self.iterations >= self.maxiter:
            raise NoVerdictError(f"the iteration limit of {self.iterations} was reached")
        super().count_iteration(bits)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    floats: Floats = "decimal",
    repair: bool = False,
) -> OptimizeResult:
    """SciPy's `linprog`, answered exactly and then rounded; `exact` holds our `Result`.

    As in SciPy, x is a vertex unless `method` is "interior-point". Of the `options`, `maxiter` and
    `time_limit` count. `callback` is called once, with the optimum; `x0` has no effect.
    """
    method, options = _method(method, integrality), options or {}
    if not isinstance(options, Mapping):
        raise InputError(f"options must be a dict, not a {type(options).__name__}")
    if unknown := {key: options[key] for key in options if key not in _LIMITS | _WITHOUT_EFFECT}:
        warn(f"Unrecognized options detected: {unknown}", OptimizeWarning)
    clock = _IterationLimit(options.get("time_limit"), options.get("maxiter"))
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not a {type(callback).__name__}")
    problem = scipy_problem(linprog_arguments(c, A_ub, b_ub, A_eq, b_eq, bounds), x0, floats)
    try:
        result = solve_model(problem, clock, repair=repair)
        if method != "interior-point":
            with suppress(InputError):  # the optima contain a line, and so no vertex
                result = at_vertex(result, clock)
    except NoVerdictError as stop:
        return unanswered(stop, clock.iterations)
    found = answer(result, clock.iterations)
    if callback is not None and found.success:
        callback(OptimizeResult(found, phase=2, complete=True))
    return found


def _method(method: Any, integrality: Any) -> str:
    if not isinstance(method, str) or method.lower() not in _METHODS:
        raise InputError(f"Unknown solver {method!r}: the methods are {', '.join(_METHODS)}")
    if np.any(integrality):
        if method.lower() == "highs":
            raise InputError("integrality is not supported: leave it out to solve the relaxation")
        warn(f"method {method!r} ignores integrality, as it does in SciPy", OptimizeWarning)
    return method.lower()

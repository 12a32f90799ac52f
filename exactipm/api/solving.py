"""The calls that users solve with. The search is imported when first needed, for a light start."""

from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any, cast

from exactipm.clock import Clock
from exactipm.errors import InputError, warn
from exactipm.modelling.sources import Source, checkable
from exactipm.problems import LCP, Problem
from exactipm.problems.builders import linprog_problem, read_qp
from exactipm.problems.floats import FloatReading, Floats
from exactipm.problems.validation import is_algebraic, is_conic, require_rational_data
from exactipm.solver.earlier import Earlier, Start, start_from
from exactipm.solver.fragility import warn_if_fragile
from exactipm.solver.result import Result

DEFAULT_DIGITS, _MOST_DIGITS = 30, 10_000


def solve(
    problem: Source,
    *,
    vertex: bool = False,
    basis: bool = False,
    width: Any = None,
    sufficient: bool = False,
    repair: bool = False,
    start: Earlier | None = None,
    digits: int = DEFAULT_DIGITS,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Solve a model, or the file at a path, exactly.

    An LP's optimum is strictly complementary, or with `vertex` a vertex; with `basis`, x and y
    are those of `result.basis`. Raises `NoVerdictError` after `time_limit` seconds, and
    `NotConvexError` for a model that is not convex or monotone.
    `width` and `sufficient` are for an LCP, as in `solve_lcp`. `repair` undoes the rounding of
    floats, with a warning, where it keeps a matrix from being convex or monotone, or rows from
    being redundant. `progress` is called with a line of text at each step. `start` is the result of
    a similar model, a basis, or the path of a basis file; variables and rows are matched by name.
    Where an SDP's exact optimum is not found, its bounds agree to so many `digits`.
    """
    require_digits(digits)
    clock, model = Clock(time_limit, progress), checkable(problem)
    if repair and not is_algebraic(model) and not is_conic(model):
        from exactipm.solver.repair import repaired_model

        model = repaired_model(model, clock)
    return solve_model(
        model,
        clock,
        vertex=vertex,
        basis=basis,
        width=width,
        sufficient=sufficient,
        repair=repair,
        start=start,
        digits=digits,
    )


def require_digits(digits: Any) -> None:
    if (
        isinstance(digits, bool)
        or not isinstance(digits, Integral)
        or not 1 <= int(digits) <= _MOST_DIGITS
    ):
        raise InputError(f"digits must be a whole number from 1 to {_MOST_DIGITS}, not {digits!r}")


def solve_model(
    model: Problem | LCP,
    clock: Clock,
    *,
    vertex: bool = False,
    basis: bool = False,
    width: Any = None,
    sufficient: bool = False,
    repair: bool = False,
    start: Earlier | None = None,
    digits: int = DEFAULT_DIGITS,
    tell: Callable[[str], None] = warn,
) -> Result:
    """`solve`, on a clock that is already running, and with its matrix repaired already."""
    if is_conic(model):
        from exactipm.solver.conic.pipeline import solve_conic

        asked = {"vertex": vertex, "basis": basis, "sufficient": sufficient, "repair": repair}
        asked |= {"width": width is not None, "start": start is not None}
        for option in filter(asked.get, asked):
            raise InputError(f"{option} is not for a semidefinite program, which this model is")
        return warn_if_fragile(solve_conic(cast(Any, model), clock, int(digits)), clock, tell=tell)
    beginning = start_from(start, model)

    def verdict(own: Problem | LCP) -> Result:
        return _verdict(own, clock, vertex, basis, width, sufficient, beginning)

    return warn_if_fragile(verdict(model), clock, verdict if repair else None, tell)


def _verdict(
    model: Problem | LCP,
    clock: Clock,
    vertex: bool,
    basis: bool,
    width: Any,
    sufficient: bool,
    start: Start | None,
) -> Result:
    basic = "a basis" if basis else "a vertex" if vertex else None
    if isinstance(model, LCP):
        from exactipm.solver.lcp import DEFAULT_WIDTH, solve_complementarity

        if basic:
            raise InputError(f"{basic} can be asked of an LP, but this model is an LCP")
        width = DEFAULT_WIDTH if width is None else width
        return solve_complementarity(model, clock, width, sufficient=sufficient)
    if sufficient:
        raise InputError("sufficient is for an LCP, and this model is not one")
    if width is not None:
        raise InputError("a width can be asked of a weighted LCP, but this model's answer is exact")
    if is_algebraic(model):
        from exactipm.solver.algebraic import solve_algebraic

        if basic:
            require_rational_data(model, basic)
        return solve_algebraic(model, clock)
    if basic:
        from exactipm.analysis.vertex import solve_basic, solve_vertex

        if basis:
            return solve_basic(model, clock, start, vertex=vertex)
        return solve_vertex(model, clock, start)
    from exactipm.solver.pipeline import solve_program

    return solve_program(model, clock, start)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    floats: Floats = "decimal",
    vertex: bool = False,
    repair: bool = False,
    time_limit: float | None = None,
) -> Result:
    """Minimise c'x with A_ub x <= b_ub, A_eq x = b_eq and the bounds, as SciPy's linprog does.
    The data may be real algebraic numbers."""
    problem = linprog_problem(c, A_ub, b_ub, A_eq, b_eq, bounds, floats=floats)
    return solve(problem, vertex=vertex, repair=repair, time_limit=time_limit)


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    *,
    floats: Floats = "decimal",
    repair: bool = False,
    time_limit: float | None = None,
) -> Result:
    """Minimise x'Px/2 + q'x with Gx <= h, Ax = b and lb <= x <= ub, as qpsolvers does.

    `repair` symmetrises a P of floats and shifts its diagonal, by at most their rounding error,
    and gives slack to rows that are redundant but for it. It warns of each change, and the
    certificate is about the repaired model.
    """
    clock, reading = Clock(time_limit), FloatReading(floats)
    repaired = None
    if repair:
        from exactipm.solver.repair import repaired_matrix

        repaired = partial(repaired_matrix, reading=reading, clock=clock)
    return solve_model(read_qp(P, q, G, h, A, b, lb, ub, reading, repaired), clock, repair=repair)

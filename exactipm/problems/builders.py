"""Problems from arrays, with the arguments and defaults of SciPy's linprog and of qpsolvers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from exactipm.errors import InputError
from exactipm.problems.arrays import (
    IrrationalError,
    entries,
    exact_bound,
    exact_matrix,
    exact_vector,
    is_sequence,
    listed,
)
from exactipm.problems.floats import FloatReading, Floats, StandIn
from exactipm.problems.labels import align
from exactipm.problems.matrix import Matrix
from exactipm.problems.names import keyed_rows
from exactipm.problems.program import Bounds, Problem, require_symmetric
from exactipm.problems.validation import numbered, require_length, require_shape
from exactipm.rationals import ZERO, Vector


def linprog_problem(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    floats: Floats = "decimal",
) -> Problem:
    """min c'x with A_ub x <= b_ub, A_eq x = b_eq and the bounds. Data that hold real algebraic
    numbers give an LP over their field."""
    given = linprog_arguments(c, A_ub, b_ub, A_eq, b_eq, bounds)

    def read(stand_in: StandIn | None) -> Problem:
        reading = FloatReading(floats, stand_in)
        cost = exact_vector(given["c"], "c", reading)
        lower, upper = _bound_pairs(given["bounds"], len(cost), reading)
        return _assemble(cost, None, given, ("A_ub", "b_ub", "A_eq", "b_eq"), lower, upper, reading)

    with suppress(IrrationalError):
        return read(None)
    from exactipm.problems.stand_ins import read_with_irrationals

    return read_with_irrationals(read, FloatReading(floats))


def linprog_arguments(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any
) -> dict[str, Any]:
    """By name, with their labels matched, and the bounds as pairs."""
    if not is_sequence(bounds) and hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # SciPy's
        bounds = list(zip(entries(bounds.lb, "bounds.lb"), entries(bounds.ub, "bounds.ub")))
    given = {"c": c, "A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq, "bounds": bounds}
    for_each = is_sequence(bounds) and any(map(is_sequence, listed(bounds, "bounds")[:1]))
    place = "bounds.index" if getattr(bounds, "ndim", 1) == 2 else "bounds"
    align(given, f"c A_ub.columns A_eq.columns {place * for_each}")
    align(given, "A_ub.index b_ub")
    align(given, "A_eq.index b_eq")
    return given


def qp_problem(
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
) -> Problem:
    """min x'Px/2 + q'x with Gx <= h, Ax = b and lb <= x <= ub; variables are free by default."""
    return read_qp(P, q, G, h, A, b, lb, ub, FloatReading(floats))


def read_qp(
    P: Any,
    q: Any,
    G: Any,
    h: Any,
    A: Any,
    b: Any,
    lb: Any,
    ub: Any,
    floats: FloatReading,
    repaired: Callable[[Matrix], Matrix] | None = None,
) -> Problem:
    """`qp_problem`, whose P may be repaired before it has to be symmetric."""
    given = {"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub}
    align(given, "q P.columns P.index G.columns A.columns lb ub")
    align(given, "G.index h")
    align(given, "A.index b")
    n = len(costs := entries(given["q"], "q"))
    variables = numbered("x", n)
    Q = exact_matrix(keyed_rows(given["P"], "P", variables, floats), "P", floats)
    require_shape("P", Q, n, n)
    Q = repaired(Q) if repaired else Q
    cost = exact_vector(costs, "q", floats)
    require_symmetric(Q, variables, floats)
    lower = _bounds(given["lb"], -1, "lb", n, floats)
    upper = _bounds(given["ub"], 1, "ub", n, floats)
    return _assemble(cost, Q, given, ("G", "h", "A", "b"), lower, upper, floats)


def _assemble(
    c: Vector,
    Q: Matrix | None,
    given: dict[str, Any],
    names: tuple[str, str, str, str],
    lower: Bounds,
    upper: Bounds,
    floats: FloatReading,
) -> Problem:
    """`names` are those of the inequalities' matrix and sides, then of the equations'."""
    (G_name, h_name, A_name, b_name), variables = names, numbered("x", len(c))
    G, h = _block(given, G_name, h_name, variables, floats)
    A, b = _block(given, A_name, b_name, variables, floats)
    ceilings, sides = _bounds(h, 1, h_name, G.height, floats), exact_vector(b, b_name, floats)
    problem = Problem(
        variables=variables,
        rows=numbered("ub", G.height) + numbered("eq", A.height),
        c=c,
        Q=Q,
        A=G.above(A),
        row_lower=(None,) * G.height + sides,
        row_upper=ceilings + sides,
        lower=lower,
        upper=upper,
    )
    return floats.mark(problem)


def _block(
    given: dict[str, Any],
    matrix_name: str,
    side_name: str,
    variables: tuple[str, ...],
    floats: FloatReading,
) -> tuple[Matrix, list[Any]]:
    matrix, sides, width = given[matrix_name], given[side_name], len(variables)
    if matrix is None or sides is None:
        if not (_is_absent(matrix) and _is_absent(sides)):
            raise InputError(f"{matrix_name} and {side_name} must be given together")
        return Matrix.zeros(0, width), []
    matrix = keyed_rows(matrix, matrix_name, variables, floats)
    if hasattr(matrix, "tocoo") and len(matrix.shape) == 1:
        matrix = matrix.reshape((1, -1))
    flat = isinstance(matrix, list | tuple) or len(getattr(matrix, "shape", ())) == 1
    if flat and len(matrix) and not is_sequence(next(iter(matrix))):  # one row, as qpsolvers allows
        matrix = [matrix]
    exact, sides = exact_matrix(matrix, matrix_name, floats, width), entries(sides, side_name)
    require_length(exact.height, **{side_name: sides})
    for k, side in enumerate(sides):
        if side is None:
            raise InputError(f"{side_name}[{k}] is None: its row's side is missing")
    return exact, sides


def _is_absent(values: Any) -> bool:
    if hasattr(values, "shape"):
        return bool(values.shape[:1] == (0,))
    return values is None or (is_sequence(values) and not listed(values, "an array"))


def _bounds(values: Any, side: int, name: str, count: int, floats: FloatReading) -> Bounds:
    if not is_sequence(values):
        return (exact_bound(values, side, name, floats),) * count
    items = entries(values, name)
    require_length(count, **{name: items})
    return tuple(exact_bound(item, side, f"{name}[{k}]", floats) for k, item in enumerate(items))


def _bound_pairs(bounds: Any, count: int, floats: FloatReading) -> tuple[Bounds, Bounds]:
    if bounds is not None and (not is_sequence(bounds) or hasattr(bounds, "tocoo")):
        raise InputError("bounds must be a (lower, upper) pair, or one pair for each variable")
    pairs = [] if bounds is None else listed(bounds, "bounds")
    if all(
        is_sequence(pair) and len(entries(pair, f"bounds[{k}]")) < 2 for k, pair in enumerate(pairs)
    ):
        pairs = entries(pairs, "bounds")  # SciPy also takes [[]], and one pair as a column
    if not pairs:
        return (ZERO,) * count, (None,) * count
    if not is_sequence(pairs[0]):
        pairs = [pairs]
    exact = []
    for k, pair in enumerate(pairs):
        if not is_sequence(pair) or len(ends := entries(pair, f"bounds[{k}]")) != 2:
            raise InputError(f"bounds[{k}] must be a (lower, upper) pair")
        exact.append([exact_bound(v, s, f"bounds[{k}]", floats) for v, s in zip(ends, (-1, 1))])
    if len(exact) == 1:
        exact *= count
    require_length(count, bounds=exact)
    return tuple(pair[0] for pair in exact), tuple(pair[1] for pair in exact)

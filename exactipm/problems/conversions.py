"""One kind of model as another: programs, LCPs, and the problems on the simplex."""

from collections.abc import Sequence

from gmpy2 import isqrt, mpq

from exactipm.errors import InputError
from exactipm.problems.algebra import blocks, column, diagonal, product
from exactipm.problems.embedding import slack
from exactipm.problems.lcp import LCP, SelfDualProblem
from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Problem
from exactipm.problems.simplex import GravityProblem, KarmarkarProblem
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, Vector, dot, magnitude

__all__ = ["as_program", "gravity_form", "karmarkar_form"]


def as_program(model: SelfDualProblem | GravityProblem | KarmarkarProblem) -> Problem:
    """The same model as an LP over x >= 0."""
    if isinstance(model, SelfDualProblem):
        A, c, rows = model.M, model.q, model.rows
        lower = tuple(-side for side in model.q)
    else:
        A = model.P if isinstance(model, GravityProblem) else model.A
        c = (ZERO,) * A.width if isinstance(model, GravityProblem) else model.c
        rows, lower = (*numbered("r", A.height), "sum"), (ZERO,) * A.height + (ONE,)
        A = blocks([A], [column([ONE] * A.width).T])
    return Problem(
        variables=numbered("x", A.width),
        rows=rows,
        c=c,
        A=A,
        row_lower=lower,
        row_upper=(None,) * A.height if isinstance(model, SelfDualProblem) else lower,
        lower=(ZERO,) * A.width,
        upper=(None,) * A.width,
        name=model.name,
    )


def karmarkar_form(embedded: SelfDualProblem) -> KarmarkarProblem:
    """For a problem with s(e) = e: min q'x / n over (x, s, t) on the simplex with Mx - s + qt = 0.
    The simplex's centre is feasible and the optimum is 0."""
    n = len(embedded.q)
    if slack(embedded.M, embedded.q, [ONE] * n) != [ONE] * n:
        raise InputError("Karmarkar's form needs a problem with s = e at x = e; embed it first")
    A = blocks([embedded.M, diagonal([-ONE] * n), column(embedded.q)])
    return KarmarkarProblem(A=A, c=tuple(side / n for side in embedded.q) + (ZERO,) * (n + 1))


def gravity_form(model: SelfDualProblem, bound: Rational) -> tuple[GravityProblem, Vector]:
    """The solutions (u, v) of a Goldman-Tucker model whose coordinates sum to at most
    bound * (xi + zeta). Rows, then columns, are scaled to a length just below 1.

    Returns the problem and the columns' scales: (u, v, slack) is scales * x.
    """
    n = len(model.q)
    system = blocks([model.M, diagonal([-ONE] * n), Matrix.zeros(n, 1)])
    bounding = [bound - 1 if j in (n - 1, 2 * n - 1) else -ONE for j in range(2 * n + 1)]
    P = _nearly_orthonormal(blocks([system], [column(bounding).T]))
    scales = tuple(map(_inverse_length, P.T.values))
    return GravityProblem(P=product(P, diagonal(scales))), scales


def _nearly_orthonormal(P: Matrix) -> Matrix:
    """Gram-Schmidt with short multipliers: the null space is exactly that of P."""
    rows: list[list[Rational]] = []
    for row in P.dense():
        for _ in range(2):  # the second sweep removes what the multipliers' rounding left
            unit = _inverse_length(row) * 2**16
            for earlier in rows:
                if share := round(dot(row, earlier) * unit) / unit:
                    row = [value - share * other for value, other in zip(row, earlier)]
        scale = _inverse_length(row)
        rows.append([value * scale for value in row])
    return Matrix.from_dense(rows, P.width)


def _inverse_length(vector: Sequence[Rational]) -> Rational:
    """1 / |vector|, rounded down to about 16 bits."""
    square = dot(vector, vector)
    unit = mpq(2) ** (-magnitude(square) // 2 - 16)
    return isqrt(ONE // (square * unit * unit)) * unit


def over_feasible_set(problem: LCP, c: Vector, Q: Matrix | None = None) -> Problem:
    """min c'x + x'Qx/2 with Mx + q >= 0 and x >= 0."""
    n = len(problem.q)
    return Problem(
        variables=problem.variables,
        rows=problem.rows,
        c=c,
        Q=Q,
        A=problem.M,
        row_lower=tuple(-value for value in problem.q),
        row_upper=(None,) * n,
        lower=(ZERO,) * n,
        upper=(None,) * n,
    )


def gap_program(problem: LCP) -> Problem:
    """min x's. If a monotone LCP is feasible, this is convex and its least value is zero."""
    return over_feasible_set(problem, problem.q, problem.M + problem.M.T)

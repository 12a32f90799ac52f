"""Illés, chapter 5: the Goldman-Tucker model of min c'x, Ax ≥ b, x ≥ 0 and its dual
max b'y, A'y ≤ c, y ≥ 0. Its variables are u = (y, x, ξ), with slacks Mu = (z, s, ζ)."""

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn

from exactipm.lemmas import Array, Claim, conclude, eq, iff, le, lt, ones, suppose, vector, zeros
from exactipm.lemmas import strategies as some
from exactipm.lemmas.papers import witnesses
from exactipm.lemmas.papers.arguments import duality as proofs
from exactipm.lemmas.papers.entries import Inputs, notes
from exactipm.lemmas.papers.settings import integral
from exactipm.problems import SelfDualProblem
from exactipm.problems.embedding import embed, goldman_tucker
from exactipm.problems.forms import symmetric_form


@st.composite
def _any_pairs(draw: DrawFn) -> Inputs:
    """Any of the four outcomes: either problem may be infeasible."""
    A = draw(some.matrices((1, 3), (1, 3)))
    b, c = (draw(some.vectors(size, integer=True, bound=3)) for size in A.shape)
    return {"A": A, "b": b, "c": c}


_PAIRS = st.one_of(_any_pairs(), some.symmetric_pairs())
_OPTIMAL = some.symmetric_pairs(optimal=True)


def _are_feasible(A: Array, b: Array, c: Array, x: Array, y: Array) -> Claim:
    return le(0, x) & le(b, A @ x) & le(0, y) & le(A.T @ y, c)


def _model(A: Array, b: Array, c: Array) -> SelfDualProblem:
    return goldman_tucker(symmetric_form(witnesses.program(c, A, b)))


def _arrays(problem: SelfDualProblem) -> tuple[Array, Array]:
    return witnesses.dense(problem.M), vector(problem.q)


def _one_is_infeasible(A: Array, b: Array, c: Array) -> bool:
    primal, dual = witnesses.minimise(0 * c, A, b), witnesses.minimise(0 * b, -A.T, -c)
    return "infeasible" in (primal.status, dual.status)


@notes("5.1", st.one_of(some.symmetric_pairs(), _OPTIMAL), proof=proofs.weak_duality)
def weak_duality(A: Array, b: Array, c: Array, x: Array, y: Array) -> None:
    """Feasible x and y have c'x ≥ b'y, with equality exactly when x(c - A'y) = 0 and
    y(Ax - b) = 0."""
    suppose("x and y are feasible", _are_feasible(A, b, c, x, y))
    conclude("the inequality", le(b @ y, c @ x))
    complementary = eq(x * (c - A.T @ y), 0) & eq(y * (A @ x - b), 0)
    conclude("equality", iff(eq(c @ x, b @ y), complementary))


@notes("5.2", _OPTIMAL, effort=0.25)
def equal_objectives(A: Array, b: Array, c: Array, x: Array, y: Array) -> None:
    """Feasible x and y with c'x = b'y are both optimal."""
    suppose("x and y are feasible", _are_feasible(A, b, c, x, y))
    suppose("c'x = b'y", eq(c @ x, b @ y))
    conclude("x is optimal", eq(c @ x, witnesses.minimise(c, A, b).objective))
    conclude("y is optimal", eq(-b @ y, witnesses.minimise(-b, -A.T, -c).objective))


@notes("5.3", _OPTIMAL)
def optima_solve_the_model(A: Array, b: Array, c: Array, x: Array, y: Array) -> None:
    """Optimal x and y with no gap solve the Goldman-Tucker model, with ξ = 1 and ζ = 0."""
    suppose("x and y are feasible", _are_feasible(A, b, c, x, y))
    suppose("c'x = b'y", eq(c @ x, b @ y))
    slacks = witnesses.dense(_model(A, b, c).M) @ vector([*y, *x, 1])
    conclude("a solution", le(0, slacks) & eq(slacks[-1], 0))


@notes("5.4", _PAIRS, proof=proofs.no_interior, effort=0.25)
def no_interior(A: Array, b: Array, c: Array) -> None:
    """The Goldman-Tucker model never has an interior point."""
    conclude("no interior", not witnesses.has_interior(*_arrays(_model(A, b, c))))


@notes("5.5", _PAIRS, proof=proofs.centred_embedding)
def embedding(A: Array, b: Array, c: Array) -> None:
    """Border the model's matrix, of order N, with r = e - Me, and let q = (0, N + 1). Then e is an
    interior point of that (SP), with slack e."""
    M, q = _arrays(embed(_model(A, b, c)))
    order = sum(A.shape) + 1
    conclude("an (SP)", eq(M, -M.T) & eq(q, [*zeros(order), order + 1]))
    conclude("the slack is e", eq(M @ ones(order + 1) + q, 1))


@notes("5.6", _PAIRS, note="That the time is polynomial is left to 3.17 and 4.2.", effort=0.25)
def solving_the_embedding(A: Array, b: Array, c: Array) -> None:
    """An integral embedding has an optimum, found in polynomially many steps, whose last variable
    is 0 and whose last slack is positive; the rest solves the Goldman-Tucker model."""
    integral(A, b, c)
    model = _model(A, b, c)
    M, q = _arrays(embed(model))
    u = witnesses.inner_optimum(M, q)
    conclude("the last pair", eq(u[-1], 0) & lt(0, (M @ u + q)[-1]))
    conclude("the rest", le(0, u) & le(0, witnesses.dense(model.M) @ u[:-1]))


def _solutions(p: Inputs) -> st.SearchStrategy[Array]:
    """Solutions of the model that are not strictly complementary too: optima of a drawn cost."""
    M = witnesses.dense(_model(p["A"], p["b"], p["c"]).M)
    rows, sides = (
        vector([*M.flat, *-ones(len(M))]).reshape(-1, len(M)),
        vector([*zeros(len(M)), -1]),
    )
    costs = st.lists(st.integers(-2, 1), min_size=len(M), max_size=len(M)).map(vector)
    return costs.map(lambda cost: witnesses.point(witnesses.minimise(cost, rows, sides).x))


@notes("5.7", some.extend(_PAIRS, u=_solutions), effort=0.25)
def reading_the_model(A: Array, b: Array, c: Array, u: Array) -> None:
    """In a solution of the Goldman-Tucker model, (1) ξζ = 0; (2) if ξ > 0, then x/ξ and y/ξ are
    optimal with no gap; (3) if ζ > 0, the primal or the dual problem is infeasible."""
    slacks = witnesses.dense(_model(A, b, c).M) @ u
    suppose("u solves the model", le(0, u) & le(0, slacks))
    y, x, xi, zeta = u[: len(b)], u[len(b) : -1], u[-1], slacks[-1]
    conclude("1", eq(xi * zeta, 0))
    if xi > 0:
        conclude("2", _are_feasible(A, b, c, x / xi, y / xi) & eq(c @ x, b @ y))
    if zeta > 0:
        conclude("3", _one_is_infeasible(A, b, c))


@notes("5.8", _PAIRS, effort=0.25)
def strictly_complementary(A: Array, b: Array, c: Array) -> None:
    """The Goldman-Tucker model has a solution u with u + Mu > 0."""
    M, q = _arrays(_model(A, b, c))
    u = witnesses.inner_optimum(M, q)
    conclude("the witness", le(0, u) & le(0, M @ u) & lt(0, u + M @ u))


@notes("5.9", _PAIRS, effort=0.25)
def strong_duality(A: Array, b: Array, c: Array) -> None:
    """Exactly one holds: the primal or the dual problem is infeasible; or some feasible x and y
    have c'x = b'y."""
    primal, dual = witnesses.minimise(c, A, b), witnesses.minimise(-b, -A.T, -c)
    closed = False
    if primal.status == dual.status == "optimal":
        x, y = witnesses.point(primal.x), witnesses.point(dual.x)
        closed = bool(_are_feasible(A, b, c, x, y) & eq(c @ x, b @ y))
    conclude("exactly one", _one_is_infeasible(A, b, c) != closed)

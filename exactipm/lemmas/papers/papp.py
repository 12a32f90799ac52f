"""Papp's survey of von Neumann's and Karmarkar's methods.

Von Neumann's looks for weights x on the simplex with Px = 0, for unit columns; b = Px, and r is
the distance from 0 to the boundary of the columns' convex hull.
"""

from collections.abc import Iterator
from itertools import combinations
from math import ceil, floor
from typing import Any

import numpy as np
from gmpy2 import mpq
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn

from exactipm.lemmas import (
    Array,
    Number,
    conclude,
    deferred,
    determinant,
    eq,
    exp,
    eye,
    le,
    log,
    lt,
    norm,
    ones,
    rank,
    solve_linear,
    sqrt,
    suppose,
    vector,
    zeros,
)
from exactipm.lemmas import strategies as some
from exactipm.lemmas.papers import witnesses
from exactipm.lemmas.papers.arguments import simplex as proofs
from exactipm.lemmas.papers.entries import Decorator, Inputs, entry
from exactipm.linalg.ranks import null_space
from exactipm.rationals import ONE, Rational
from exactipm.solver.result import Result


def _papp(id: str, place: str, inputs: Any, **options: Any) -> Decorator:
    return entry(id, f"Papp, {place}", inputs, **options)


@st.composite
def _columns(draw: DrawFn, kind: str) -> Array:
    m = draw(st.integers(1, 3))
    points = draw(st.lists(some.unit_vectors(m), min_size=m, max_size=4))
    if kind == "infeasible":  # well to one side of a plane, so that runs are short
        points = [p if p[0] > 0 else -p for p in points if abs(p[0]) > mpq(1, 10)]
        points = points or [vector([1, *zeros(m - 1)])]
    elif kind == "feasible":
        points += [-p for p in points[: draw(st.integers(1, 3))]]
        points = [vector(p) for p in dict.fromkeys(map(tuple, points))]
    return np.column_stack(points)


def _gravity(kind: str) -> st.SearchStrategy[Inputs]:
    columns = st.fixed_dictionaries({"P": _columns(kind)})
    return some.extend(columns, x=lambda p: some.simplex_points(p["P"].shape[1]))


_STEPS, _EPS = st.integers(1, 8), some.rationals("1/5", "19/20")


def _start(P: Array, x: Array) -> Array:
    suppose("the columns are unit vectors", eq((P * P).sum(axis=0), 1))
    suppose("x is on the simplex", le(0, x) & eq(sum(x), 1))
    return vector(P @ x)


def _step(P: Array, b: Array) -> tuple[Number, Number, Array]:
    """v, λ and the next b; if v > 0 the method stops instead."""
    products = b @ P
    s = min(range(len(products)), key=products.__getitem__)
    v = products[s]
    weight = ONE if v > 0 else (1 - v) / (b @ b - 2 * v + 1)
    return v, weight, b * weight + P[:, s] * (1 - weight)


def _iterates(P: Array, x: Array) -> Iterator[Array]:
    """b⁰, b¹, ..., until one proves infeasibility."""
    b = P @ x
    while True:
        yield b
        v, _, b = _step(P, deferred(b))
        if v > 0:
            return


def _nearest(P: Array) -> Result:
    """Its objective is the squared distance from 0 to the hull."""
    n = P.shape[1]
    return witnesses.minimise(zeros(n), ones(n)[None], ones(1), equal=True, Q=2 * P.T @ P)


def _squared_depth(P: Array) -> Rational:
    """Suppose that 0 is inside the hull, and return r²: each facet is a plane a'p = 1."""
    m, n = P.shape
    positive = witnesses.minimise(zeros(n), P, zeros(m), equal=True, least=1)
    suppose("feasible, with r > 0", positive.status == "optimal" and rank(P) == m)
    corners = (P.T[list(chosen)] for chosen in combinations(range(n), m))
    planes = (solve_linear(rows, ones(m)) for rows in corners if determinant(rows))
    return min(1 / (a @ a) for a in planes if max(a @ P) <= 1)


def _reaches(P: Array, x: Array, eps: Rational, bound: int) -> None:
    for steps, b in enumerate(_iterates(P, x)):
        conclude("steps", le(steps, bound))
        if b @ b <= eps**2:
            return
    conclude("the method does not stop early", False)


@_papp(
    "von-neumann-step",
    "von Neumann's step",
    _gravity("any"),
    erratum="With v ≤ 0, u² - 2v + 1 is at least 1. What the chain shows is 0 < λ < 1.",
)
def printed_chain(P: Array, x: Array) -> None:
    """If u = ‖b‖ > 0 and v = min P'b ≤ 0, then 0 < 1 - v < u² - 2v + 1 < 1."""
    b = _start(P, x)
    v = min(b @ P)
    suppose("b ≠ 0, v ≤ 0", lt(0, b @ b) & le(v, 0))
    conclude("the chain", lt([0, 1 - v, b @ b - 2 * v + 1], [1 - v, b @ b - 2 * v + 1, 1]))


@_papp("von-neumann-step-corrected", "von Neumann's step", _gravity("any"), proof=proofs.step)
def step(P: Array, x: Array) -> None:
    """If u = ‖b‖ > 0 and v = min P'b ≤ 0, then λ = (1 - v)/(u² - 2v + 1) is in (0, 1), and the new
    b has squared length λv + 1 - λ, at most u²/(1 + u²)."""
    b = _start(P, x)
    v, weight, new = _step(P, b)
    suppose("b ≠ 0, v ≤ 0", lt(0, b @ b) & le(v, 0))
    conclude("0 < λ < 1", lt(0, weight) & lt(weight, 1))
    conclude("the new length", eq(new @ new, weight * v + 1 - weight))
    conclude("the decrease", le(new @ new, b @ b / (1 + b @ b)))


@_papp("von-neumann-residual", "Lemma 1", some.extend(_gravity("any"), k=_STEPS), effort=0.5)
def residual(P: Array, x: Array, k: int, *, factor: Rational = ONE) -> None:
    """After k steps of von Neumann's method, ‖b‖ ≤ 1/√k."""
    _start(P, x)
    for steps, b in zip(range(k + 1), _iterates(P, x)):
        conclude("k‖b‖² ≤ 1", le(steps * (b @ b), factor))


@_papp("von-neumann-steps", "Theorem 3", some.extend(_gravity("feasible"), eps=_EPS), effort=0.25)
def sublinear_steps(P: Array, x: Array, eps: Rational) -> None:
    """On a feasible problem, von Neumann's method reaches ‖b‖ ≤ ε in at most ⌈1/ε²⌉ steps."""
    _start(P, x)
    suppose("ε > 0", lt(0, eps))
    suppose("feasible", _nearest(P).objective == 0)
    _reaches(P, x, eps, ceil(1 / eps**2))


@_papp("von-neumann-rate", "Lemma 4", some.extend(_gravity("feasible"), k=_STEPS), effort=0.25)
def linear_rate(P: Array, x: Array, k: int) -> None:
    """On a feasible problem with r > 0, k steps give ‖b‖ ≤ exp(-kr²/2)."""
    _start(P, x)
    squared = _squared_depth(P)
    for steps, b in zip(range(k + 1), _iterates(P, x)):
        conclude("the bound", le(b @ b, exp(-steps * squared)))


@_papp(
    "von-neumann-feasible", "Theorem 5", some.extend(_gravity("feasible"), eps=_EPS), effort=0.25
)
def linear_steps(P: Array, x: Array, eps: Rational) -> None:
    """On a feasible problem with r > 0, ‖b‖ ≤ ε is reached in at most ⌈(2/r²) ln(1/ε)⌉ steps."""
    _start(P, x)
    suppose("0 < ε ≤ 1", lt(0, eps) & le(eps, 1))
    _reaches(P, x, eps, ceil(2 / _squared_depth(P) * log(1 / eps)))


@_papp("von-neumann-infeasible", "Theorem 5", _gravity("infeasible"), effort=0.25)
def infeasible_steps(P: Array, x: Array, *, factor: Rational = ONE) -> None:
    """On an infeasible problem, one of the first ⌊1/r²⌋ iterations proves infeasibility."""
    _start(P, x)
    squared = mpq(_nearest(P).objective)
    suppose("infeasible", lt(0, squared))
    for iteration, _ in enumerate(_iterates(P, x), 1):
        conclude("iterations", le(iteration, floor(factor / squared)))


@st.composite
def _karmarkar(draw: DrawFn) -> Inputs:
    """The planted optimum z is complementary to the reduced costs."""
    n = draw(st.integers(2, 6))
    x, z = (
        draw(some.simplex_points(n, interior=True)),
        vector([0, *draw(some.simplex_points(n - 1))]),
    )
    normals = witnesses.dense(null_space(witnesses.sparse(np.vstack((x, z))))[1])
    m = draw(st.integers(0, n - 2))
    A = (np.triu(draw(some.matrices(m, n - 2)), 1) + eye(n - 2)[:m]) @ normals  # of full rank
    costs = draw(some.vectors(n, sign="positive")) * (z == 0).astype(object)
    return {"A": A, "c": costs + draw(some.matrices(1, m, bound=1))[0] @ A, "x": x}


@_papp(
    "karmarkar-potential",
    "Karmarkar's method",
    _karmarkar(),
    note="The survey gives the step only. α = 1/4 and the constant are this project's.",
    effort=0.5,
)
def potential(A: Array, c: Array, x: Array, *, decrease: Rational = 5 * ONE / 24) -> None:
    """If min c'x over Ax = 0 on the simplex is 0, Karmarkar's step with α = 1/4 from a positive x
    with c'x > 0 stays positive and feasible, and lowers n ln(c'x) - Σ ln x_i by 5/24 or more."""
    n, B = len(x), np.vstack((A * x, ones(len(x))))
    suppose("x is interior", lt(0, x) & eq(sum(x), 1) & eq(A @ x, 0) & lt(0, c @ x))
    suppose("A has full row rank", rank(A) == len(A))
    best = witnesses.minimise(c, np.vstack((A, ones(n))), vector([*zeros(len(A)), 1]), equal=True)
    suppose("the optimum is 0", best.objective == 0)
    d = B.T @ solve_linear(B @ B.T, B @ (x * c)) - x * c
    moved = x * (ONE / n + d / (4 * norm(d) * sqrt(n * (n - 1))))
    new = moved / sum(moved)
    conclude("feasible", lt(0, new) & eq(A @ new, 0))
    conclude("the decrease", le(decrease, n * log(c @ x / (c @ new)) - sum(log(x / new))))


@_papp(
    "karmarkar-constant",
    "Karmarkar's method",
    {"n": st.integers(2, 10**6)},
    proof=proofs.karmarkar_constant,
    note="Our text of the survey has no such estimate: this project adds it.",
    effort=0.25,
)
def constant(n: Rational, *, decrease: Rational = 5 * ONE / 24) -> None:
    """With α = 1/4 and β = α√(n/(n - 1)), the standard estimate αn/(n - 1) - β²/(2(1 - β)) of that
    decrease is at least 5/24."""
    suppose("n ≥ 2", n >= 2)
    beta = sqrt(n / (n - 1)) / 4
    conclude("the bound", le(decrease, n / (4 * (n - 1)) - beta**2 / (2 * (1 - beta))))

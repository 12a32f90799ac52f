"""Matrices with a structure, built so and never filtered."""

from typing import Any

import numpy as np
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from exactipm.fields.base import Array
from exactipm.lemmas.domains.vectors import (
    ONE_TO_3,
    ONE_TO_4,
    UP_TO_3,
    UP_TO_4,
    Inputs,
    Size,
    exact_at_least,
    integer_vectors,
    rationals,
    sizes,
    vectors,
)
from exactipm.lemmas.numbers.arrays import diag, eye, vector, zeros

_SHARES = rationals(0, 1)


@st.composite
def matrices(
    draw: DrawFn, m: Size = ONE_TO_3, n: Size = ONE_TO_4, *, bound: int = UP_TO_3
) -> Array:
    """Integer matrices; in some, a row or a column is a combination of two others."""
    height, width = draw(sizes(m, 0)), draw(sizes(n, 0))
    A = draw(integer_vectors(height * width, -bound, bound)).reshape(height, width)
    lines = draw(st.sampled_from([None, None, None, "rows", "columns"]))
    view = A if lines == "rows" else A.T
    if lines and len(view) > 1:
        view[-1] = view[0] * draw(st.integers(-2, 2)) + view[-2] * draw(st.integers(0, 1))
    return A


@st.composite
def full_rank_matrices(draw: DrawFn, m: int, n: int) -> Array:
    """Integer matrices of rank m, for m <= n."""
    echelon = np.triu(draw(matrices(m, n)), 1) + eye(n)[:m]
    mixing = np.tril(draw(matrices(m, m, bound=1)), -1) + eye(m)
    A: Array = (mixing @ echelon)[:, draw(st.permutations(range(n)))]
    return A


@st.composite
def skew_matrices(draw: DrawFn, n: Size = ONE_TO_4, *, bound: int = UP_TO_4) -> Array:
    """Integer matrices with M' = -M."""
    order = draw(sizes(n, 0))
    upper = zeros(order, order)
    upper[np.triu_indices(order, 1)] = draw(
        integer_vectors(order * (order - 1) // 2, -bound, bound)
    )
    M: Array = upper - upper.T
    return M


@st.composite
def semidefinite_matrices(draw: DrawFn, n: Size = ONE_TO_4, *, definite: bool = False) -> Array:
    """Symmetric positive semidefinite matrices of every rank, or only definite ones."""
    order = draw(sizes(n))
    factor = draw(matrices(order, (0, order)))
    S: Array = zeros(order, order) + factor @ factor.T
    return S + diag(draw(vectors(order, sign="positive"))) if definite else S


@st.composite
def monotone_matrices(draw: DrawFn, n: Size = ONE_TO_4) -> Array:
    """Matrices with z'Mz >= 0 for all z: a semidefinite plus a skew-symmetric one."""
    order = draw(sizes(n))
    M: Array = draw(semidefinite_matrices(order)) + draw(skew_matrices(order))
    return M


@st.composite
def p_star_matrices(
    draw: DrawFn, n: Size = ONE_TO_4, *, kappa: SearchStrategy[Any] | None = None
) -> Inputs:
    """A P*(κ) matrix `M`, and `kappa`, which is drawn from the given strategy (by default from 0
    to 4). M is a monotone matrix whose rows are scaled by factors from 1 to 1 + 4κ."""
    order = draw(sizes(n))
    handicap = exact_at_least(draw(rationals(0, 4) if kappa is None else kappa), "kappa", 0)
    factors = vector([1 + 4 * handicap * draw(_SHARES) for _ in range(order)])
    return {"M": factors[:, None] * draw(monotone_matrices(order)), "kappa": handicap}

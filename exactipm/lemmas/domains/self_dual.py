"""Skew-symmetric self-dual problems min q'x, s = Mx + q >= 0, x >= 0, and points of them."""

from typing import Any

import numpy as np
from gmpy2 import mpq
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from exactipm.fields.base import Array
from exactipm.lemmas.domains.matrices import matrices, skew_matrices
from exactipm.lemmas.domains.vectors import (
    ONE_TO_4,
    TWO_TO_5,
    Inputs,
    Size,
    exact_at_least,
    integer_vectors,
    rationals,
    simplex_points,
    sizes,
    vectors,
)
from exactipm.lemmas.numbers.arrays import ones, vector, zeros
from exactipm.rationals import ONE, ZERO, Rational


@st.composite
def self_dual_problems(draw: DrawFn, n: Size = ONE_TO_4, *, interior: bool = True) -> Inputs:
    """Integer `M` and `q`, with zeros in q where possible, and a point `x`. It is interior; or
    else only feasible, and the problem may have no interior at all."""
    order = draw(sizes(n))
    M = draw(skew_matrices(order))
    x = draw(vectors(order, sign="positive" if interior else "nonnegative"))
    least = [-v // 1 + 1 if interior else -(v // 1) for v in M @ x]
    extra = draw(integer_vectors(order, -3, 3))
    q = vector(max(ZERO, mpq(low)) + max(ZERO, more) for low, more in zip(least, extra))
    return {"M": M, "q": q, "x": x}


@st.composite
def feasible_points(draw: DrawFn, M: Array, q: Array, x: Array) -> Array:
    """Feasible points, often on the boundary, on rays from points between 0 and the feasible x."""
    start = x * draw(st.sampled_from([ONE, ZERO, mpq(1, 2)]))
    direction = draw(vectors(len(x), integer=True, bound=3))
    slacks, rates = (*start, *(M @ start + q)), (*direction, *(M @ direction))
    reach = min((-slack / rate for slack, rate in zip(slacks, rates) if rate < 0), default=mpq(5))
    return vector(start + direction * reach * draw(rationals(0, 1)))


@st.composite
def self_dual_points(
    draw: DrawFn, n: Size = ONE_TO_4, *, tau: SearchStrategy[Any] | None = None
) -> Inputs:
    """`M`, `q` and an interior `x` with max(xs)/min(xs) <= `tau`, most often with equality.
    `tau` is drawn from the given strategy; at 1, x is on the central path."""
    order = draw(sizes(n))
    ratio = exact_at_least(draw(st.integers(1, 5) if tau is None else tau), "tau", 1)
    shares = draw(integer_vectors(order, 0, 4))
    x = draw(st.one_of(st.just(ones(order)), vectors(order, sign="positive")))
    least = draw(st.sampled_from([ONE, mpq(1, 2), mpq(3), mpq(1, 100)]))
    weights = draw(simplex_points(order))
    M = draw(skew_matrices(order)) / mpq(draw(st.sampled_from([1, 4])))
    return self_dual_inputs(M, x, least * spread_over(shares, ratio), weights, ratio)


def spread_over(shares: Array, ratio: Rational) -> Array:
    """The shares, moved and stretched to reach from 1 to `ratio`; all 1 if they are equal."""
    return vector(1 + (ratio - 1) * (shares - min(shares)) / (max(shares) - min(shares) or 1))


def self_dual_inputs(M: Array, x: Array, products: Array, weights: Array, tau: Rational) -> Inputs:
    """The problem in which x has these products, and q'x is shared out by these weights. The last
    row and column of the skew-symmetric M are changed to fit."""
    s, q = products / x, weights * sum(products) / x
    # As q'x = x's, the residual is orthogonal to x, and one row and column can take it up.
    residual = (s - q - M @ x) / x[-1]
    M[:, -1] += residual
    M[-1] -= residual
    return {"M": M, "q": q, "x": x.copy(), "tau": tau}


@st.composite
def planted_self_dual_problems(draw: DrawFn, n: Size = TWO_TO_5) -> Inputs:
    """Integer `M` and `q` with an interior `x`, and the analytic `centre` of the optimal face.
    The optimal partition is B = {i: centre[i] > 0}, and neither B nor N is empty."""
    order = draw(sizes(n, 2))
    b = draw(st.integers(1, order - 1))
    inner = zeros(b, b)
    inner[:-1, :-1] = draw(skew_matrices(b - 1, bound=2))
    inner[:, -1], inner[-1] = -inner.sum(axis=1), -inner.sum(axis=0)
    # x_B = e and s_N = e is the centre when M_BB e = 0 and M_BN e = e - M_BB @ multipliers.
    multipliers = draw(integer_vectors(b, -1, 1))
    cuts = sorted(draw(integer_vectors(order - b - 1, 0, order)))
    q_N = np.diff(vector([0, *cuts, order]))
    coupling = draw(matrices(b, order - b, bound=2))
    coupling[-1] += q_N - 1 - coupling.sum(axis=0)
    coupling[:, -1] += 1 - inner @ multipliers - coupling.sum(axis=1)
    M = np.block([[inner, coupling], [-coupling.T, draw(skew_matrices(order - b, bound=2))]])
    centre, inward = vector([*ones(b), *zeros(order - b)]), vector([*multipliers, *ones(order - b)])
    x = centre + inward / (2 + max(abs(M @ inward)))
    scale, by = draw(integer_vectors(order, 1, 2)), draw(st.permutations(range(order)))
    return {
        "M": (scale[:, None] * M * scale)[np.ix_(by, by)],
        "q": (scale * vector([*zeros(b), *q_N]))[by],
        "x": (x / scale)[by],
        "centre": (centre / scale)[by],
    }

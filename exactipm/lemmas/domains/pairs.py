"""Primal-dual pairs of LPs, with feasible points or interior points near a μ-centre."""

from functools import cache
from itertools import combinations_with_replacement
from typing import Any

from gmpy2 import mpq
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from exactipm.fields.base import Array
from exactipm.lemmas.domains.matrices import full_rank_matrices, matrices
from exactipm.lemmas.domains.vectors import (
    ONE_TO_3,
    ONE_TO_5,
    Inputs,
    Size,
    exact_at_least,
    integer_vectors,
    rationals,
    sizes,
    vectors,
)
from exactipm.lemmas.numbers.arrays import vector
from exactipm.rationals import ONE, ZERO, Rational, Vector, simplest_between

_UP_TO_ONE = rationals(0, 1)
_SHORT_RATIOS = [mpq(t) for t in ("1", "2", "1/2", "3", "1/3", "3/2", "2/3", "4", "1/4")]


def squared_proximity(ratios: Array | Vector) -> Any:
    """δ² = ‖1/u - u‖²/4, from u² = xs/μ."""
    return sum(t + 1 / t - 2 for t in ratios) / 4


@cache
def _on_the_boundary(n: int, squared: Rational, balanced: bool) -> list[Vector]:
    choices = combinations_with_replacement(_SHORT_RATIOS, min(n, 4))
    padded = (choice + (ONE,) * (n - len(choice)) for choice in choices)
    return [t for t in padded if squared_proximity(t) == squared and (not balanced or sum(t) == n)]


@st.composite
def _ratios(draw: DrawFn, n: int, squared: Rational, balanced: bool) -> Array:
    exact = _on_the_boundary(n, squared, balanced)
    if len(exact) > 0 and draw(st.booleans()):
        return vector(draw(st.sampled_from(exact)))
    z = draw(integer_vectors(n, -4, 4))
    if balanced:
        z = z * n - sum(z)
    z = z / (max(abs(z)) or 1)

    def at(t: Rational) -> Array:
        return vector(1 + t * v if balanced or v >= 0 else 1 / (1 - t * v) for v in z)

    low, high = ZERO, ONE if balanced else 4 * squared + 2
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if squared_proximity(at(middle)) <= squared else (low, middle)
    return at(simplest_between(low * (1 - mpq(1, 10 ** draw(st.integers(1, 3)))), low))


def squared_distances(given: SearchStrategy[Any] | None) -> SearchStrategy[Any]:
    return _UP_TO_ONE if given is None else given


def primal_dual_inputs(A: Array, x: Array, y: Array, ratios: Array, mu: Rational) -> Inputs:
    s = ratios * mu / x
    return {"A": A, "b": A @ x, "c": A.T @ y + s, "x": x, "y": y, "s": s, "mu": mu}


@st.composite
def primal_dual_points(
    draw: DrawFn,
    n: Size = ONE_TO_5,
    *,
    delta_squared: SearchStrategy[Any] | None = None,
    balanced: bool = False,
) -> Inputs:
    """`A` of full row rank, `b`, `c`, `mu`, and `x`, `y`, `s` with Ax = b, A'y + s = c, x, s > 0.

    The square of δ = ‖1/u - u‖/2, u = √(xs/μ), is at or just below a value drawn from
    `delta_squared` (by default from 0 to 1). With `balanced`, x's = nμ.
    """
    width = draw(sizes(n))
    height = draw(st.integers(1, max(1, width - 1)))
    squared = exact_at_least(draw(squared_distances(delta_squared)), "delta_squared", 0)
    A, y = draw(full_rank_matrices(height, width)), draw(integer_vectors(height, -1, 1))
    mu = draw(st.sampled_from([ONE, mpq(2), mpq(1, 3), mpq(1, 1000)]))
    x = draw(vectors(width, sign="positive"))
    return primal_dual_inputs(A, x, y, draw(_ratios(width, squared, balanced)), mu)


@st.composite
def symmetric_pairs(
    draw: DrawFn, m: Size = ONE_TO_3, n: Size = ONE_TO_3, *, optimal: bool = False
) -> Inputs:
    """Integer `A`, `b`, `c` with `x`, `y` >= 0, Ax >= b and A'y <= c; if `optimal`, c'x = b'y."""
    A = draw(matrices(m, n))
    height, width = A.shape
    y, z = (draw(integer_vectors(height, 0, 2)) for _ in "yz")
    x, s = (draw(integer_vectors(width, 0, 2)) for _ in "xs")
    if optimal:
        z[y > 0], s[x > 0] = ZERO, ZERO
    return {"A": A, "b": A @ x - z, "c": A.T @ y + s, "x": x, "y": y}

"""An implementation study of the weighted LCP s = Mx + q, xs = w. From a start with products c,
μ⁰ = e'c/n and the target is w(μ) = (1 - μ/μ⁰)w + (μ/μ⁰)c."""

from typing import Any

from hypothesis import strategies as st

from exactipm.lemmas import (
    Array,
    conclude,
    determinant,
    diag,
    eq,
    lcp_direction,
    le,
    lt,
    ones,
    semidefinite,
    suppose,
)
from exactipm.lemmas import strategies as some
from exactipm.lemmas.papers.arguments import directions as proofs
from exactipm.lemmas.papers.entries import Decorator, entry
from exactipm.lemmas.papers.inputs import alike
from exactipm.rationals import Rational

_INSTANCES = some.extend(
    st.fixed_dictionaries({"M": some.monotone_matrices(), "mu": some.positive_rationals()}),
    x=alike("M", "positive"),
    s=alike("M", "positive"),
    c=alike("M", "positive"),
    w=alike("M", "nonnegative"),
)


def _paper(id: str, place: str, **options: Any) -> Decorator:
    source = f"The weighted LCP study, {place}"
    return entry(f"weighted-lcp-{id}", source, _INSTANCES, effort=0.5, **options)


def _target(w: Array, c: Array, mu: Rational) -> Array:
    suppose("c > 0, w ≥ 0", lt(0, c) & le(0, w))
    share = mu * len(c) / sum(c)
    target: Array = w * (1 - share) + c * share
    return target


@_paper("target", "equation (1)", proof=proofs.weighted_target)
def target(w: Array, c: Array, mu: Rational) -> None:
    """w(μ⁰) = c and w(0) = w; with w = 0 and c = e, w(μ) = μe."""
    conclude("the ends", eq(_target(w, c, sum(c) / len(c)), c) & eq(_target(w, c, 0), w))
    conclude("the usual path", eq(_target(0 * w, ones(len(w)), mu), mu))


@_paper("mu", "equation (2)", proof=proofs.weighted_mu)
def recovered_mu(w: Array, c: Array, mu: Rational) -> None:
    """If xs = w(μ) and e'c ≠ e'w, then μ = μ⁰(x's - e'w)/(e'c - e'w); for w = 0 that is x's/n."""
    suppose("e'c ≠ e'w", sum(c) != sum(w))
    gap = sum(_target(w, c, mu))
    conclude("the formula", eq(mu, sum(c) / len(c) * (gap - sum(w)) / (sum(c) - sum(w))))
    conclude("no weights", eq(mu, sum(_target(0 * w, c, mu)) / len(c)))


@_paper(
    "direction",
    "the Newton system",
    proof=proofs.classical_direction,
    note="The paper uses this system. Our text of it claims neither the one solution, nor the "
    "sign, nor the products: this project adds them.",
)
def direction(M: Array, x: Array, s: Array, w: Array, c: Array, mu: Rational) -> None:
    """For monotone M and x, s > 0, Δs = MΔx and SΔx + XΔs = w(μ) - xs have one solution. It has
    Δx'Δs ≥ 0, and the full step gives the products w(μ) + ΔxΔs."""
    suppose("M is monotone", semidefinite(M))
    suppose("x, s > 0", lt(0, x) & lt(0, s))
    conclude("one solution", determinant(diag(s) + diag(x) @ M) != 0)
    dx, ds = lcp_direction(M, x, s, _target(w, c, mu) - x * s)
    conclude("Δx'Δs ≥ 0", le(0, dx @ ds))
    conclude("the products", eq((x + dx) * (s + ds), _target(w, c, mu) + dx * ds))

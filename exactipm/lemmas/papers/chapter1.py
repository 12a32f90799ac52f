"""Illés, chapter 1: the self-dual problem (SP), Newton directions, level sets, the central path."""

import numpy as np
from gmpy2 import mpq
from hypothesis import strategies as st

from exactipm.lemmas import (
    Array,
    Claim,
    conclude,
    determinant,
    diag,
    eq,
    eye,
    iff,
    lcp_direction,
    le,
    lt,
    ones,
    positive_definite,
    suppose,
)
from exactipm.lemmas import strategies as some
from exactipm.lemmas.papers import witnesses
from exactipm.lemmas.papers.arguments import self_dual as proofs
from exactipm.lemmas.papers.entries import Inputs, notes
from exactipm.lemmas.papers.inputs import (
    ANY_PROBLEM,
    NONNEGATIVE_PAIRS,
    WITH_INTERIOR,
    a_feasible_point,
    alike,
)
from exactipm.lemmas.papers.settings import feasible, interior, self_dual, skew
from exactipm.rationals import Rational

_TWO_POINTS = some.extend(ANY_PROBLEM, y=a_feasible_point, z=a_feasible_point)
_DIAGONALS = some.extend(
    st.fixed_dictionaries({"M": some.skew_matrices()}),
    x=alike("M", "positive"),
    s=alike("M", "positive"),
)


@notes("1.3", some.extend(_TWO_POINTS, v=alike("q")), effort=0.5)
def self_duality(M: Array, q: Array, y: Array, v: Array) -> None:
    """(SP) is its own dual; 0 is feasible and optimal; the optimal points are the feasible ones
    with q'x = 0."""
    feasible(M, q, y)
    conclude("the dual's constraints", eq(q - M.T @ v, M @ v + q))
    conclude("0 is feasible", le(-q, M @ (0 * y)))
    best = witnesses.minimise(q, M, -q).objective
    conclude("0 is optimal", eq(best, 0))
    conclude("the optimal set", iff(le(q @ y, best), eq(q @ y, 0)))


@notes("1.4", NONNEGATIVE_PAIRS)
def complementarity(x: Array, s: Array) -> None:
    """Nonnegative x and s are orthogonal exactly when every product x_i s_i is 0."""
    suppose("x, s ≥ 0", le(0, x) & le(0, s))
    conclude("equivalence", iff(eq(x @ s, 0), eq(x * s, 0)))


@notes("1.7", _TWO_POINTS, proof=proofs.orthogonal_differences)
def orthogonal_differences(M: Array, q: Array, y: Array, z: Array) -> None:
    """Feasible y and z of (SP) have (y - z)'(s(y) - s(z)) = 0."""
    conclude("orthogonality", eq((y - z) @ (feasible(M, q, y) - feasible(M, q, z)), 0))


@notes(
    "1.8",
    _TWO_POINTS,
    erratum="Any y = z gives equal products. Both products must also be 0, as in the proof.",
)
def crossed_products(M: Array, q: Array, y: Array, z: Array, *, vanish: bool = False) -> None:
    """Feasible y and z of (SP) are both optimal exactly when y s(z) = z s(y)."""
    s_y, s_z = feasible(M, q, y), feasible(M, q, z)
    condition = eq(y * s_z, z * s_y) & (not vanish or eq(y * s_z, 0))
    conclude("equivalence", iff(eq(q @ y, 0) & eq(q @ z, 0), condition))


crossed_products_corrected = crossed_products.variant(
    "illes-1.8-corrected",
    statement="Feasible y and z of (SP) are both optimal exactly when y s(z) = z s(y) = 0.",
    vanish=True,
)


def _positive_diagonals(M: Array, x: Array, s: Array) -> None:
    skew(M)
    suppose("x, s > 0", lt(0, x) & lt(0, s))


@notes("1.11", _DIAGONALS, proof=proofs.newton_determinant)
def newton_matrix(M: Array, x: Array, s: Array) -> None:
    """For skew-symmetric M and positive diagonal S and X, [[M, -I], [S, X]] is nonsingular."""
    _positive_diagonals(M, x, s)
    conclude("nonsingular", determinant(np.block([[M, -eye(len(x))], [diag(s), diag(x)]])) != 0)


@notes(
    "1.12",
    _DIAGONALS,
    erratum="XM is not skew-symmetric. S + XM is only nonsingular; X⁻¹S + M is positive definite.",
)
def reduced_matrix(M: Array, x: Array, s: Array) -> None:
    """For skew-symmetric M and positive diagonal S and X, S + XM is positive definite."""
    _positive_diagonals(M, x, s)
    conclude("positive definite", positive_definite(diag(s) + diag(x) @ M))


@notes("1.12-corrected", _DIAGONALS, proof=proofs.reduced_matrix)
def reduced_matrix_corrected(M: Array, x: Array, s: Array) -> None:
    """For skew-symmetric M and positive diagonal S and X, X⁻¹(S + XM) is positive definite, so
    S + XM is nonsingular."""
    _positive_diagonals(M, x, s)
    conclude("positive definite", positive_definite(diag(s / x) + M))
    conclude("nonsingular", determinant(diag(s) + diag(x) @ M) != 0)


_WITH_WEIGHTS = some.extend(WITH_INTERIOR, w=alike("q", "positive"))
_WITH_ZERO_WEIGHTS = some.extend(WITH_INTERIOR, w=alike("q", "nonnegative"))


@notes("1.13", _WITH_WEIGHTS, proof=proofs.orthogonal_directions)
def orthogonal_directions(M: Array, q: Array, x: Array, w: Array) -> None:
    """At an interior point of (SP), the Newton directions Δx and Δs toward any w are orthogonal."""
    s = interior(M, q, x)
    dx, ds = lcp_direction(M, x, s, w - x * s)
    conclude("the Newton system", eq(s * dx + x * ds, w - x * s))
    conclude("orthogonality", eq(dx @ ds, 0))


@notes("1.15", _WITH_ZERO_WEIGHTS, note="The witness is an explicit step length.")
def box_theorem(M: Array, q: Array, x: Array, w: Array) -> None:
    """If x is interior and w ≥ 0 differs from xs in every entry, then some Newton step toward w,
    of a length in (0, 1), reaches an interior point whose products lie strictly between."""
    s = interior(M, q, x)
    suppose("w ≥ 0", le(0, w))
    suppose("the box has an interior", x * s != w)
    dx, ds = lcp_direction(M, x, s, w - x * s)
    rates = abs(np.concatenate((dx / x, ds / s, dx * ds / (w - x * s))))
    alpha = 1 / (2 * max(mpq(1), *rates))
    new_x, new_s = x + dx * alpha, s + ds * alpha
    conclude("interior", lt(0, new_x) & lt(0, new_s) & eq(new_s, M @ new_x + q))
    low, high = np.minimum(w, x * s), np.maximum(w, x * s)
    conclude("inside the box", lt(low, new_x * new_s) & lt(new_x * new_s, high))


def _bounded(M: Array, q: Array, x: Array, level: Rational, z: Array) -> Claim:
    """The bound of the notes on a feasible z with q'z <= level, from an interior x."""
    room = level + q @ x
    return le(z, room / (M @ x + q)) & le(M @ z + q, room / x)


def _compact_level_set(M: Array, q: Array, x: Array, level: Rational) -> Claim:
    """The set has a farthest point, so it is a nonempty, bounded polyhedron."""
    farthest = witnesses.over_level_set(M, q, -ones(len(q)), level)
    if farthest.status != "optimal":
        return Claim(False)
    return _bounded(M, q, x, level, witnesses.point(farthest.x))


def _interior_below(M: Array, q: Array, x: Array, w: Array) -> Claim:
    """A small multiple of an interior x is interior, with products at most w."""
    z = x * min(mpq(1), *(w / (x * (M @ x + 2 * q))))
    s = M @ z + q
    return lt(0, z) & lt(0, s) & le(z * s, w)


_BY_BOUND = "Checked through the explicit bound; weak inequalities define the set, so it is closed."


@notes("1.16", some.extend(WITH_INTERIOR, K=some.positive_rationals()), note=_BY_BOUND, effort=0.5)
def level_set(M: Array, q: Array, x: Array, K: Rational) -> None:
    """If (SP) has an interior point, then for K > 0 the feasible points with q'z ≤ K form a
    nonempty compact set."""
    interior(M, q, x)
    suppose("K > 0", lt(0, K))
    conclude("nonempty and bounded", _compact_level_set(M, q, x, K))


def _weights_above(p: Inputs) -> st.SearchStrategy[Array]:
    products = p["z"] * (p["M"] @ p["z"] + p["q"])
    extras = some.vectors(len(products), sign="nonnegative")
    return extras.map(lambda extra: np.maximum(products + extra, mpq(1, 100)))


_BELOW_WEIGHTS = some.extend(WITH_INTERIOR, z=a_feasible_point, w=_weights_above)


@notes("1.17", _BELOW_WEIGHTS, note=_BY_BOUND)
def generalised_level_set(M: Array, q: Array, x: Array, w: Array, z: Array) -> None:
    """If (SP) has an interior point, then for w > 0 the feasible points with z s(z) ≤ w form a
    nonempty compact set."""
    interior(M, q, x)
    suppose("w > 0", lt(0, w))
    conclude("it holds 0", le(0, q) & le(0 * q, w))
    suppose("z is in the set", le(z * feasible(M, q, z), w))
    conclude("bounded", _bounded(M, q, x, sum(w), z))


@notes(
    "1.18",
    _WITH_ZERO_WEIGHTS,
    note="Read over w ≥ 0, as in its proof. Every limit w ≥ 0 is shown to be attained, by a "
    "certified enclosure.",
    effort=0.25,
)
def attained_products(M: Array, q: Array, x: Array, w: Array) -> None:
    """If (SP) has an interior point, the products z s(z) of its feasible points form a nonempty
    closed set."""
    interior(M, q, x)
    suppose("w ≥ 0", le(0, w))
    z, s, radius = witnesses.weighted_centre(M, q, w)
    conclude("w is attained", le(abs(z * s - w), (abs(z) + abs(s) + radius) * radius))


@notes("1.19", _WITH_WEIGHTS, note="The witness is a multiple of the given interior point.")
def interior_of_level_set(M: Array, q: Array, x: Array, w: Array) -> None:
    """If (SP) has an interior point, then for w > 0 it has one with products at most w."""
    interior(M, q, x)
    suppose("w > 0", lt(0, w))
    conclude("the witness", _interior_below(M, q, x, w))


@notes("1.20", some.extend(_TWO_POINTS, t=some.rationals(0, 1)), note=_BY_BOUND, effort=0.5)
def optimal_set(M: Array, q: Array, x: Array, y: Array, t: Rational) -> None:
    """The optimal set of (SP) is a nonempty convex polyhedron; with an interior point, it is
    compact."""
    feasible(M, q, y)
    suppose("0 ≤ t ≤ 1", le(0, t) & le(t, 1))
    inner = witnesses.inner_optimum(M, q)
    z = inner * t + (y if q @ y == 0 else 0 * y) * (1 - t)
    conclude("nonempty and convex", le(0, z) & le(-q, M @ z) & eq(q @ z, 0))
    interior(M, q, x)
    conclude("bounded", _compact_level_set(M, q, x, mpq(0)))


@notes(
    "1.21", some.extend(_BELOW_WEIGHTS, K=some.positive_rationals()), note=_BY_BOUND, effort=0.25
)
def summary(M: Array, q: Array, x: Array, w: Array, K: Rational) -> None:
    """If (SP) has an interior point, the level sets of each w > 0 and each K > 0 are compact and
    hold interior points, and the optimal set is compact and nonempty."""
    interior(M, q, x)
    suppose("w, K > 0", lt(0, w) & lt(0, K))
    conclude("1", _compact_level_set(M, q, x, sum(w)) & _interior_below(M, q, x, w))
    conclude(
        "2", _compact_level_set(M, q, x, K) & _interior_below(M, q, x, ones(len(q)) * K / len(q))
    )
    conclude("3", _compact_level_set(M, q, x, mpq(0)))


@notes("1.23", some.extend(_DIAGONALS, z=alike("M")))
def sign_agreement(M: Array, z: Array) -> None:
    """For skew-symmetric M and z ≠ 0, some index has z_j ≠ 0 and z_j (Mz)_j ≥ 0."""
    skew(M)
    suppose("z ≠ 0", any(z))
    conclude("such an index", le(0, max((z * (M @ z))[z != 0])))


@notes(
    "1.24",
    some.extend(_TWO_POINTS, w=alike("q", "positive"), mu=some.positive_rationals()),
    note="An LP decides whether there is an interior; each centre is a certified enclosure.",
    effort=0.2,
)
def central_path(M: Array, q: Array, w: Array, mu: Rational, y: Array, z: Array) -> None:
    """These are equivalent: (SP) has an interior point; each w > 0 is the product xs of exactly
    one positive feasible pair; so is each μe with μ > 0."""
    self_dual(M, q)
    suppose("w, μ > 0", lt(0, w) & lt(0, mu))
    s_y, s_z = feasible(M, q, y), feasible(M, q, z)
    if not witnesses.has_interior(M, q):
        conclude("no positive pair", not lt(0, y * s_y) and not lt(0, z * s_z))
        return
    for name, target in (("w", w), ("μe", ones(len(q)) * mu)):
        x, s, radius = witnesses.weighted_centre(M, q, target)
        conclude(f"a positive pair for {name}", lt(radius, x) & lt(radius, s))
    if lt(0, y * s_y):
        conclude("uniqueness", iff(eq(y * s_y, z * s_z), eq(y, z)))

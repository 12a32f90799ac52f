from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from exactipm.certificates.claims import Infeasible, Optimal, Partition, Place, Unbounded
from exactipm.errors import InputError
from exactipm.lemmas import squared_proximity
from exactipm.lemmas import strategies as some
from exactipm.solver.result import Result

few = settings(max_examples=50)


def exact(values):
    return tuple(map(mpq, values))


def is_self_dual(M, q, x, strictly):
    values = [*x, *(M @ x + q)]
    signs = all(v > 0 for v in values) if strictly else all(v >= 0 for v in values)
    return (M == -M.T).all() and (q >= 0).all() and signs


def is_semidefinite(S):
    S = sympy.Matrix(S.tolist())
    subsets = (c for k in range(S.rows) for c in combinations(range(S.rows), k + 1))
    return S.is_symmetric() and all(S[list(c), list(c)].det() >= 0 for c in subsets)


@settings(max_examples=200)
@given(some.planted_lps())
def test_the_checker_accepts_what_is_planted(lp):
    if lp.status == "optimal":
        partition = Partition(*(tuple(lp.partition[k].values()) for k in ("variables", "rows")))
        claim = Optimal(lp.problem, mpq(lp.objective), exact(lp.x), exact(lp.y), partition)
        assert Result(claim).strictly_complementary
    elif lp.status == "infeasible":
        claim = Infeasible(lp.problem, exact(lp.y))
    else:
        claim = Unbounded(lp.problem, exact(lp.x), exact(lp.ray))
    assert Result(claim).status == lp.status


@few
@given(st.booleans(), st.data())
def test_self_dual_problems_and_their_points(interior, data):
    p = data.draw(some.self_dual_problems(interior=interior))
    assert is_self_dual(**p, strictly=interior)
    assert all(v.denominator == 1 for v in (*p["M"].flat, *p["q"]))
    assert is_self_dual(p["M"], p["q"], data.draw(some.feasible_points(**p)), strictly=False)


@few
@given(some.self_dual_points())
def test_points_in_a_neighbourhood(p):
    tau = p.pop("tau")
    products = p["x"] * (p["M"] @ p["x"] + p["q"])
    assert is_self_dual(**p, strictly=True)
    assert max(products) / min(products) in (1, tau)


@few
@given(some.planted_self_dual_problems())
def test_the_planted_centre_is_strictly_complementary(p):
    centre = p.pop("centre")
    s = p["M"] @ centre + p["q"]
    assert is_self_dual(**p, strictly=True)
    assert (centre * s == 0).all() and (centre + s > 0).all()


@few
@given(st.booleans(), st.data())
def test_primal_dual_points(balanced, data):
    p = data.draw(some.primal_dual_points(delta_squared=st.just("1/2"), balanced=balanced))
    A, x, s = p["A"], p["x"], p["s"]
    assert sympy.Matrix(A.tolist()).rank() == len(A)
    assert (A @ x == p["b"]).all() and (A.T @ p["y"] + s == p["c"]).all()
    assert min(*x, *s) > 0 and squared_proximity(x, s, p["mu"]) <= Fraction(1, 2)
    assert not balanced or x @ s == len(x) * p["mu"]


@few
@given(some.orthogonal_pairs(), some.unit_vectors(), some.symmetric_pairs(optimal=True))
def test_vectors_and_pairs(pair, unit, lp):
    u, v = pair["u"], pair["v"]
    assert u @ v == 0 and (u + v) @ (u + v) == 4 * pair["rho"] ** 2
    assert unit @ unit == 1
    assert lp["c"] @ lp["x"] == lp["b"] @ lp["y"] and (lp["A"] @ lp["x"] >= lp["b"]).all()


@few
@given(some.semidefinite_matrices(), some.monotone_matrices())
def test_semidefinite_and_monotone(S, M):
    assert is_semidefinite(S) and is_semidefinite(M + M.T)


@few
@given(some.rationals(-1, "1/3", exclude_low=True))
def test_rationals_keep_to_their_interval(t):
    assert -1 < t <= Fraction(1, 3)


def rank_deficient(lp):
    A = lp.problem.A
    return 1 < A.height <= A.width and sympy.Matrix(A.dense()).rank() < A.height


def degenerate(lp):
    places = [*lp.partition["variables"].values(), *lp.partition["rows"].values()]
    return places.count(Place.BETWEEN) < len(lp.problem.rows)


def badly_scaled(lp):
    return any(abs(v) > 10**6 for row in lp.problem.A.values for v in row)


EDGES = {
    "n = 1": (some.self_dual_problems(), lambda p: len(p["q"]) == 1),
    "a zero in q": (some.self_dual_problems(), lambda p: 0 in p["q"]),
    "ratio = tau": (
        some.self_dual_points(tau=st.just(2)),
        lambda p: max(w := p["x"] * (p["M"] @ p["x"] + p["q"])) == 2 * min(w),
    ),
    "delta = 1": (
        some.primal_dual_points(delta_squared=st.just(1)),
        lambda p: squared_proximity(p["x"], p["s"], p["mu"]) == 1,
    ),
    "singular": (some.semidefinite_matrices(3), lambda S: sympy.Matrix(S.tolist()).rank() == 1),
    "near an open end": (some.rationals(0, 1, exclude_high=True), lambda t: t > 0.9999),
    "rank-deficient": (some.planted_lps(), rank_deficient),
    "degenerate": (some.planted_lps("optimal"), degenerate),
    "badly scaled": (some.planted_lps(), badly_scaled),
}


@pytest.mark.parametrize("edge", EDGES)
def test_edges_are_reached(edge):
    strategy, reached = EDGES[edge]
    quick = settings(max_examples=200, phases=[Phase.generate])
    assert reached(find(strategy, reached, settings=quick))


@pytest.mark.parametrize(
    "strategy",
    [
        some.rationals(1, 0),
        some.vectors((3, 1)),
        some.vectors(sign="big"),
        some.planted_lps("solved"),
        some.self_dual_points(tau=st.just(0)),
    ],
    ids=range(5),
)
def test_bad_arguments_are_named(strategy):
    with pytest.raises(InputError):
        find(strategy, lambda _: True)

import pickle
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import exactipm as ex
from exactipm.certificates.checker import check
from exactipm.certificates.claims import NotSufficient
from exactipm.clock import Clock
from exactipm.pivoting.complementary import criss_cross
from exactipm.solver.lcp_sufficient import SufficientSearch
from tests.small_models import vector
from tests.solver import lcp_families as families

NOT_ROW_SUFFICIENT = [[0, 1], [0, 1]], [-2, -1]
NOT_COLUMN_SUFFICIENT = [[-1, 1], [-1, 2]], [-1, -1]


def lcp(M, q):
    return ex.LCP(M=np.array(M).tolist(), q=np.array(q).tolist())


@pytest.mark.parametrize(("n", "degenerate"), [(10, False), (10, True), (60, False), (200, True)])
def test_planted_solutions_of_csizmadias_matrix_are_recovered(n, degenerate):
    M = families.csizmadia(n)
    q, x = families.planted(M, np.random.default_rng(n), degenerate)
    assert ex.solve_lcp(M, q, sufficient=True).x == list(x)


@pytest.mark.parametrize("family", families.FAMILIES)
@pytest.mark.parametrize("degenerate", [False, True])
def test_sufficient_families_are_solved(family, degenerate):
    rng = np.random.default_rng(1)
    M = family(20, rng)
    q, _ = families.planted(M, rng, degenerate)
    with pytest.raises(ex.NotConvexError, match=r"not monotone.*sufficient=True or --sufficient"):
        ex.solve_lcp(M, q)
    x = np.array(list(ex.solve_lcp(M, q, sufficient=True).x))
    assert min(x) >= 0 and min(M @ x + q) >= 0 and x @ (M @ x + q) == 0


def test_a_hard_feasible_set_does_not_hide_a_small_contradiction():
    M = families.csizmadia(90)
    q, _ = families.planted(M, np.random.default_rng(0), degenerate=False)
    M[-2:], q[-2:] = 0, [1, -2]
    M[-2:, -2:] = [[1, -1], [-1, 1]]
    lines = []
    assert ex.solve(lcp(M, q), sufficient=True, progress=lines.append).status == "infeasible"
    assert not any("mpfr" in line for line in lines)


def test_the_path_alone_finds_the_solution_given_the_bits(monkeypatch):
    monkeypatch.setattr(SufficientSearch, "_mend", lambda *_: None)
    monkeypatch.setattr(SufficientSearch, "_resume", lambda *_: None)
    M = families.csizmadia(8)
    M[np.tri(8, k=-1, dtype=bool)] = -1000
    q, lines = -M.sum(axis=1), []
    assert ex.solve(lcp(M, q), sufficient=True, progress=lines.append, time_limit=30).x == [1] * 8
    assert "following the central path in mpfr:128" in lines


def test_an_infeasible_sufficient_problem_is_refuted():
    M, q = families.infeasible(20, np.random.default_rng(0))
    y = np.array(list(ex.solve_lcp(M, q, sufficient=True).y))
    assert min(y) >= 0 and max(y @ M) <= 0 and y @ q < 0


def test_criss_cross_ends_in_a_true_claim_on_any_matrix_from_any_support():
    rng, endings = np.random.default_rng(0), set()
    for _ in range(800):
        n = rng.integers(1, 6)
        M = rng.integers(-2, 3, (n, n))
        if rng.random() < 0.7:  # no witness in plain sight
            M = np.triu(M, 1) - np.triu(M, 1).T * rng.integers(1, 9, (n, n))
            M += np.diag(rng.integers(0, 2, n) * rng.integers(0, 2))
        support = frozenset(np.flatnonzero(rng.random(n) < 0.3).tolist())
        pivots = criss_cross(lcp(M, rng.integers(-3, 3, n)), support, Clock())
        ending = next(filter(None, islice(pivots, 2**n)))
        check(ending)
        endings.add(getattr(ending, "side", ending.status))
    assert endings == {"solved", "infeasible", "column", "row"}


@pytest.mark.parametrize(
    ("data", "side"), [(NOT_ROW_SUFFICIENT, "row"), (NOT_COLUMN_SUFFICIENT, "column")]
)
def test_a_witness_is_raised_written_and_verified(data, side, tmp_path):
    with pytest.raises(ex.NotConvexError, match=f"not {side} sufficient") as caught:
        ex.solve_lcp(*data, sufficient=True)
    error = pickle.loads(pickle.dumps(caught.value))
    d = np.array([error.direction.get(name, 0) for name in ("x0", "x1")])
    products = d * (np.array(data[0]) @ d if side == "column" else d @ np.array(data[0]))
    assert max(products) <= 0 and min(products) < 0
    ex.write_certificate(error.certificate, tmp_path / "witness.json")
    result = ex.verify(tmp_path / "witness.json", lcp(*data))
    assert (result.status, result.verified) == ("not-sufficient", ("sign reversal",))
    assert result.certificate == error.certificate
    assert f"not {side} sufficient" in ex.to_latex(result)


@pytest.mark.parametrize(
    ("change", "condition"),
    [
        ({"side": "column"}, "sign reversal"),
        ({"side": "both"}, "shape"),
        ({"direction": vector(0, 0)}, "sign reversal"),
        ({"direction": vector(1, 0)}, "sign reversal"),
        ({"direction": vector(1, 1)}, "sign reversal"),
        ({"direction": (-2.0, 1.0)}, "shape"),
        ({"problem": ex.linprog_problem([1, 1])}, "shape"),
    ],
)
def test_a_false_witness_is_rejected(change, condition):
    witness = NotSufficient(lcp(*NOT_ROW_SUFFICIENT), vector(-2, 1), "row")
    check(witness)
    with pytest.raises(ex.CertificateError) as caught:
        check(replace(witness, **change))
    assert caught.value.condition == condition


def test_a_stored_side_must_be_column_or_row():
    witness = NotSufficient(lcp(*NOT_ROW_SUFFICIENT), vector(-2, 1), "row")
    with pytest.raises(ex.InputError, match="side"):
        ex.verify(ex.certificate_to_json(witness) | {"side": ["row"]})


def test_weights_need_a_monotone_matrix():
    assert ex.solve_lcp([[1]], [0], [4], sufficient=True).x == [2]
    with pytest.raises(ex.InputError, match="without weights"):
        ex.solve_lcp([[1, 0], [-3, 1]], [1, 1], [1, 1], sufficient=True)


def test_the_time_limit_holds():
    with pytest.raises(ex.NoVerdictError, match="time limit"):
        ex.solve_lcp(families.csizmadia(10), [-1] * 10, sufficient=True, time_limit=0)

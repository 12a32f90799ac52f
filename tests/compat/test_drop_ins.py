import numpy as np
import pytest
from scipy import optimize, sparse

import exactipm as ex
from exactipm.compat import linprog, solve_qp


@pytest.mark.parametrize("seed", range(5))
def test_every_field_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    A, E, x = rng.standard_normal((5, 6)), rng.standard_normal((2, 6)), rng.random(6)
    bounds = [(0, 1), (-1, 2), (np.nan, 1), (0, np.inf), (0, 1), (-3, 3)]
    model = rng.standard_normal(6), sparse.csr_array(A), A @ x + 0.5, E, E @ x, bounds
    ours, theirs = linprog(*model), optimize.linprog(*model)
    assert ours.status == theirs.status == 0 and ours.exact.status == "optimal"
    assert {key for key in theirs if not key.startswith("mip")} < set(ours)
    for key in ("x", "fun", "slack", "con"):
        np.testing.assert_allclose(ours[key], theirs[key], atol=1e-8)
    for key in ("ineqlin", "eqlin", "lower", "upper"):
        for part in ("residual", "marginals"):
            np.testing.assert_allclose(ours[key][part], theirs[key][part], atol=1e-8)


def test_the_answer_is_a_vertex_where_scipy_gives_one():
    edge = {"c": [-1, -1], "A_ub": [[1, 1]], "b_ub": [1]}
    assert sorted(linprog(**edge).x) == [0, 1]
    assert min(linprog(**edge, method="interior-point").x) > 0
    assert linprog(**edge, bounds=(None, None)).fun == -1


@pytest.mark.parametrize("limit", ["time_limit", "maxiter"])
def test_a_limit_gives_status_1_and_no_answer(limit):
    stopped = linprog([-1, -2, -1], [[3, 1, 5], [1, 3, 7]], [1, 1], options={limit: 0})
    assert (stopped.status, stopped.success, stopped.x, stopped.exact) == (1, False, None, None)


def test_what_scipy_would_answer_otherwise_is_never_silent():
    with pytest.raises(ValueError, match="integrality"):
        linprog([-1], [[2]], [1], integrality=1)
    with pytest.warns(optimize.OptimizeWarning, match="integrality"):
        assert linprog([-1], [[2]], [1], method="highs-ds", integrality=1).x == 0.5
    with pytest.raises(ValueError, match="Unknown solver"):
        linprog([1], method="guess")
    with pytest.warns(ex.ModelWarning, match="1e20"):
        assert linprog([-1], bounds=(0, 1e30)).fun == -1e30


def test_an_answer_beyond_doubles_is_infinite():
    assert linprog([-1e300], [[1e-300]], [1]).fun == -np.inf


def test_solve_qp_gives_floats_or_none():
    P, q = sparse.csc_matrix([[2.0, 1.0], [1.0, 2.0]]), np.array([-1.0, 0.0])
    x = solve_qp(P, q, np.array([0.0, -1.0]), np.array([0.0]), solver="osqp", eps_abs=1e-9)
    assert x.dtype == float and list(x) == [0.5, 0]
    assert solve_qp(P, q, lb=np.ones(2), ub=np.zeros(2)) is None
    assert solve_qp(np.zeros((2, 2)), q) is None


def test_solve_qp_takes_a_rounded_matrix_but_no_saddle():
    with pytest.warns(ex.ModelWarning, match="symmetrised"):
        x = solve_qp([[1, 0.1 + 0.2], [0.3, 1]], [-1.3, -1.3])
    np.testing.assert_allclose(x, [1, 1])
    with pytest.raises(ex.NotConvexError):
        solve_qp([[0.1, 0.2], [0.2, 0.1]], [0, 0])


@pytest.mark.parametrize(
    "change",
    [
        {"b_ub": [None]},
        {"b_ub": [np.inf]},
        {"b_ub": [np.nan]},
        {"c": [], "A_ub": None, "b_ub": None},
        {"A_ub": [1, 2]},
        {"A_ub": np.array([1, 2])},
        {"A_ub": [{0: 1}]},
        {"A_eq": [], "b_eq": []},
        {"A_eq": np.zeros((0, 3))},
        {"x0": [1, 2, 3]},
        {"x0": [1, np.nan]},
        {"options": 3},
        {"callback": 3},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:x0 is used only")
def test_what_scipy_refuses_is_refused(change):
    given = {"c": [-1, -1], "A_ub": [[1, 2]], "b_ub": [3]} | change
    with pytest.raises((ValueError, TypeError, AttributeError, NotImplementedError)):
        optimize.linprog(**given)
    with pytest.raises(ex.InputError, match=next(iter(change))):
        linprog(**given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"G": np.eye(2), "h": np.array([None, 1])}, r"h\[0\] is None"),
        ({"lb": np.array([0, None])}, r"lb\[1\] is None"),
        ({"G": np.zeros((0, 2))}, "G and h"),
    ],
)
def test_what_qpsolvers_refuses_is_refused(given, message):
    with pytest.raises(ex.InputError, match=message):
        solve_qp(np.eye(2), np.ones(2), **given)

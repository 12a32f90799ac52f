"""Floats as people have them: a hint where rounding is the cause, and silence where it is not."""

import pickle
import re
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactipm as ex
from exactipm import compat
from exactipm.problems.arrays import exact_number
from scripts import rounded_models

pytestmark = pytest.mark.filterwarnings("error::exactipm.ModelWarning")
THIRD = 1 / 3


def weighted_gram(seed, dtype=float):
    rng = np.random.default_rng(seed)
    J = (rng.standard_normal((30, 5)) * 10.0 ** rng.integers(-4, 5, 5)).astype(dtype)
    return J.T @ np.diag(rng.random(30).astype(dtype)) @ J


def singular_covariance(seed, dtype=float):
    return np.cov(np.random.default_rng(seed).standard_normal((9, 4)), dtype=dtype)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_is_its_shortest_decimal(value):
    assert exact_number(value) == exact_number(np.float64(value)) == Fraction(repr(value))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("matrix", [weighted_gram, singular_covariance])
def test_a_rounded_matrix_is_refused_with_the_remedy_which_works(matrix, dtype, seed):
    P = matrix(seed, dtype)
    q = np.ones(len(P))
    with pytest.raises(ex.InputError, match=r"within the rounding.*repair=True"):
        ex.solve_qp(P, q, lb=-1, ub=1)
    with pytest.warns(ex.ModelWarning, match="repaired model") as caught:
        result = ex.solve_qp(P, q, lb=-1, ub=1, repair=True)
    assert "convexity" in result.verified and [w.filename for w in caught] == [__file__]
    repaired = np.array(result.problem.Q.dense())
    change = abs(repaired - np.array([[exact_number(v) for v in row] for row in P]))
    assert change.max() == Fraction(re.search(r"entry is (\S+)", str(caught[0].message))[1])
    scale = np.sqrt(np.outer(P.diagonal(), P.diagonal()))
    assert (change.astype(float) <= 30 * np.finfo(dtype).eps * scale).all()


@pytest.mark.parametrize("repair", [False, True])
@pytest.mark.parametrize(
    "P",
    [
        [[1.5, 0.3], [0.3001, 1.5]],
        [[1.5, 0.3], [0.0, 1.5]],
        [[0.1, 0.1], [0.1, 0.1 - 1e-13]],
        [[1e20 / 3, 0], [0, -1e-9]],
        [[0.0, 1e-30], [1e-30, 0.0]],
        [[1, 1], [1, 1 - Fraction(1, 10**20)]],
        [[1, 1], [1 + Fraction(1, 10**20), 2]],
        # The first direction found is within rounding, but the second block is a saddle.
        [[0.1, 0.1, 0, 0], [0.1, 0.09999999999999999, 0, 0], [0, 0, 0.5, 0.7], [0, 0, 0.7, 0.5]],
    ],
)
def test_a_real_fault_gets_no_hint_and_no_repair(P, repair):
    with pytest.raises(ex.InputError, match=r"not (symmetric|convex)") as caught:
        ex.solve_qp(P, [0.1] * len(P), lb=0, ub=1, repair=repair)
    assert "repair" not in str(caught.value) and "rounding" not in str(caught.value)


def test_repair_leaves_a_sound_matrix_alone():
    P = [[0.1, 0.1], [0.1, 0.1]]
    assert ex.solve_qp(P, [1, 1], lb=0, repair=True).problem == ex.qp_problem(P, [1, 1], lb=0)


def test_a_model_remembers_its_floats():
    problem = pickle.loads(pickle.dumps(ex.qp_problem(singular_covariance(0), [1] * 9, lb=0)))
    with pytest.raises(ex.NotConvexError, match="repair=True"):
        ex.solve(problem)
    with pytest.warns(ex.ModelWarning, match="shifted"):
        assert ex.solve(problem, repair=True).objective == 0


def test_a_concave_expression_is_repaired_downward():
    x, y = sympy.symbols("x y")
    objective = -0.01 * x**2 - 2 * (0.1 * 0.1) * x * y - 0.01 * y**2
    with pytest.raises(ex.NotConvexError, match="repair=True"):
        ex.maximize(objective)
    with pytest.warns(ex.ModelWarning, match="shifted"):
        assert ex.maximize(objective, repair=True).objective == 0


def stationary_distribution(leak=0.0):
    P = np.random.default_rng(1).random((6, 6))
    P /= P.sum(axis=1, keepdims=True) + leak
    return {"c": [0] * 6, "A_eq": np.vstack([P.T - np.eye(6), np.ones(6)]), "b_eq": [0] * 6 + [1]}


def overdetermined(noise=0.0):
    rng = np.random.default_rng(2)
    A = rng.standard_normal((9, 4)) * [1e-6, 1, 1, 1e6]
    b = A @ (rng.random(4) * [1e6, 1, 1, 1e-6]) + noise * rng.random(9)
    return {"c": [1] * 4, "A_eq": A, "b_eq": b, "bounds": (None, None)}


def thirds(third):
    return {"c": [1, 1, 1], "A_eq": [[1, 1, 1]], "b_eq": [1], "bounds": (0, third)}


def flat_ray(cost):
    return {"c": [cost, -1], "A_ub": [[-1, 3]], "b_ub": [0]}


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (thirds(THIRD), "infeasible"),
        (thirds(np.float32(0.3333333)), "infeasible"),
        ({"c": [1] * 3, "A_eq": [[THIRD] * 3], "b_eq": [1], "bounds": (0, 1)}, "infeasible"),
        ({"c": [1], "bounds": (0.1 + 0.2, 0.3)}, "infeasible"),
        (stationary_distribution(), "infeasible"),
        (overdetermined(), "infeasible"),
        (flat_ray(THIRD), "unbounded"),
    ],
)
def test_a_verdict_that_hangs_on_rounding_stays_and_says_so(model, status):
    with pytest.warns(ex.ModelWarning, match=f"{status}.*rounding.*floats='simple'"):
        assert ex.linprog(**model).status == status


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (thirds(0.3), "infeasible"),
        (thirds(0.33333333333333), "infeasible"),
        (thirds("0.3333333333333333") | {"c": [0.1] * 3}, "infeasible"),
        ({"c": [1, 1], "bounds": [(0.1 + 0.2, 0.3), (0.5, 0.4)]}, "infeasible"),
        ({"c": [1], "A_ub": [[-1], [1]], "b_ub": [-2e-30, 1e-30]}, "infeasible"),
        (stationary_distribution(leak=1e-11), "infeasible"),
        (overdetermined(noise=1e-11), "infeasible"),
        (flat_ray(0.33333333333333), "unbounded"),
        (flat_ray(0.3), "unbounded"),
        (thirds(THIRD) | {"floats": "simple"}, "optimal"),
        (flat_ray(THIRD) | {"floats": "simple"}, "optimal"),
    ],
)
def test_a_sturdy_verdict_comes_in_silence(model, status):
    assert ex.linprog(**model).status == status


def test_every_way_to_state_a_model_gives_the_hint():
    x, y = sympy.symbols("x y", nonnegative=True)
    fields = {"variables": ["x"], "rows": ["r"], "c": [1], "A": [[3]], "row_upper": [None]}
    calls = [
        lambda: ex.minimize(x, [2 * x <= 2 * THIRD, x + y >= sympy.Rational(1, 3), y <= 0]),
        lambda: ex.maximize(y - THIRD * x, [3 * y <= x]),
        lambda: ex.solve(ex.Problem(**fields, row_lower=[1], lower=[0], upper=[THIRD])),
        lambda: ex.solve_qp([[9, 3], [3, 1]], [1, THIRD]),
        lambda: ex.analyze(ex.linprog_problem(**thirds(THIRD))),
    ]
    for call in calls:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call()
        assert ["rounding" in str(warning.message) for warning in caught] == [True]


def test_an_lcp_gets_the_hint_and_the_repair_only_for_rounding():
    rng = np.random.default_rng(3)
    K, R = rng.standard_normal((2, 5, 5))
    M = R @ (K - K.T) @ R.T  # skew-symmetric, but for rounding
    with pytest.raises(ex.NotConvexError, match="repair=True"):
        ex.solve_lcp(M, [1] * 5)
    with pytest.warns(ex.ModelWarning, match="diagonal of M"):
        assert ex.solve_lcp(M, [1] * 5, repair=True).status == "solved"
    with pytest.raises(ex.NotConvexError) as caught:
        ex.solve_lcp(M - 1e-11 * np.eye(5), [1] * 5, repair=True)
    assert "rounding" not in str(caught.value)
    with pytest.warns(ex.ModelWarning, match="infeasible"):
        ex.solve_lcp([[1, -1], [-1, 1]], [0.3, -(0.1 + 0.2)])


REDUNDANT = {"c": [-1, 0], "A_eq": [[1, 1], [0.1 * 3, 0.3]], "b_eq": [1, 0.3]}


def test_an_optimum_that_hangs_on_rounding_names_its_rows_and_is_repaired():
    with pytest.warns(ex.ModelWarning, match=r"rows eq1, eq0;.* is -1\. .*repair=True") as caught:
        assert ex.linprog(**REDUNDANT).objective == 0
    assert [w.filename for w in caught] == [__file__]
    with pytest.warns(ex.ModelWarning, match="about the repaired model"):
        repaired = ex.linprog(**REDUNDANT, vertex=True, repair=True)
    assert list(repaired.x) == [1, 0] and repaired.certificate.vertex
    with pytest.warns(ex.ModelWarning, match="about the repaired model"):
        assert compat.linprog(**REDUNDANT, repair=True).fun == -1


def test_every_call_that_solves_warns_of_redundant_rows():
    problem = ex.linprog_problem(**REDUNDANT)
    x, y = sympy.symbols("x y", nonnegative=True)
    rows = [x + y <= 1, 0.1 * 3 * x + 0.3 * y <= 0.3, x + y >= 1]
    calls = [
        lambda: ex.maximize(x, rows),
        lambda: ex.certify(problem, [1, 0]),
        lambda: ex.analyze(problem),
        lambda: ex.sensitivity(problem),
        lambda: ex.solve(problem.with_row("spare", [1, 0], upper=5)),
        lambda: ex.solve_many([problem], jobs=2),
    ]
    for call in calls:
        with pytest.warns(ex.ModelWarning, match="hides a dependence") as caught:
            call()
        assert len(caught) == 1


def test_exact_numbers_mean_what_they_say():
    rows = [[1, 1], ["0.30000000000000004", "0.3"]]
    assert ex.linprog([-1.1, 0], A_eq=rows, b_eq=[1, "0.3"]).objective == 0


def test_parallel_rows_that_meet_far_away_name_the_variables():
    with pytest.warns(ex.ModelWarning, match=r"reaches .*e\+1\d in the variables x0, x1.*Bound"):
        ex.linprog(**REDUNDANT | {"b_eq": [1, 0.6], "bounds": (None, None)})


def test_a_repaired_lcp_is_solved():
    with pytest.warns(ex.ModelWarning, match="repaired model"):
        result = ex.solve_lcp([[1, -1], [-1, 1]], [0.3, -(0.1 + 0.2)], repair=True)
    assert abs(result.x[1] - result.x[0] - Fraction(3, 10)) < 1e-9


def test_a_stop_before_the_confirmation_leaves_a_warning(monkeypatch):
    def stopped(*_):
        raise ex.NoVerdictError("time")

    monkeypatch.setattr("exactipm.solver.fragility.optimum.solve_program", stopped)
    with pytest.warns(ex.ModelWarning, match="may hang.*eq1, eq0"):
        ex.linprog(**REDUNDANT)


@pytest.mark.parametrize("family", rounded_models.DEPENDENT, ids=lambda family: family.__name__)
def test_a_dependent_model_is_near_or_warns_with_a_remedy_that_works(family):
    assert rounded_models.judge_dependent(family, 1) in ("near", "warned")


@pytest.mark.parametrize("family", rounded_models.WELL_POSED, ids=lambda family: family.__name__)
def test_a_well_posed_model_is_silent(family):
    assert rounded_models.judge_well_posed(family, 1) == "silent"

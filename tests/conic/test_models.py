"""Semidefinite programs from plain Python and from CVXPY."""

from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from sympy import Matrix, Symbol, sqrt

import exactipm as ex

C = np.array([[2, 1, 0], [1, 2, 1], [0, 1, 2]])


@pytest.mark.parametrize("kind", [np.array, np.ndarray.tolist, sparse.csr_array, Matrix])
def test_blocks_and_results_go_by_the_users_names(kind):
    t = Symbol("t")
    result = ex.solve(ex.sdp_problem({t: 1}, {"gap": {t: kind(np.eye(3)), 1: kind(-C)}}))
    assert result.x[t] == result.x["t"] == result.lower == result.upper == 2 + sqrt(2)
    assert result.S["gap"][0] == [sqrt(2), -1, 0]
    assert result.Y["gap"][1][1] == result.Y[0][1][1] == Fraction(1, 2)


BAD = {
    r"blocks\[0\]\['x'\] is not symmetric: entry \(0, 1\) is 2": [{"x": [[1, 2], [3, 4]]}],
    "is 1 x 2, and not square": [{"x": [[1, 2]]}],
    "a vector of length 2, but the term before is a matrix of order 1": [{"x": [[1]], 1: [1, 2]}],
    r"blocks\[0\] is empty": [{}],
    "the constant term's key is 1": [{0: [1]}],
    "for one, use": {"x": [[1]]},
    "must be a dict": [[[1]]],
    "has 'x' twice": [{"x": 1, Symbol("x"): 1}],
    "not a rational number": [{"x": sqrt(2)}],
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_block_is_named(message):
    with pytest.raises(ex.InputError, match=message):
        ex.sdp_problem({"x": 1}, BAD[message])


X, v = cp.Variable((3, 3), PSD=True, name="X"), cp.Variable(3, name="v")
N, W = cp.Variable((3, 3), NSD=True), cp.Variable((2, 2))
MODELS = [
    (cp.Minimize(cp.trace(C @ X)), [cp.trace(X) == 1], 2 - sqrt(2)),
    (cp.Maximize(cp.trace(C @ N)), [cp.trace(N) == -1], sqrt(2) - 2),
    (cp.Maximize(W[0, 1]), [W >> 0, cp.diag(W) == 1, W[1, 0] == -5], 7),
    (cp.Maximize(v[0]), [v[0] * np.eye(3) << C], 2 - sqrt(2)),
    (cp.Minimize(cp.norm(v - 1)), [cp.sum(v) == 0], sqrt(3)),
    (cp.Minimize(cp.sum(cp.norm(W, axis=1))), [np.array([[3, 0], [4, 0]]) <= W], 7),
    (cp.Minimize(cp.norm(cp.pos(v))), [v >= [3, 4, -9]], 5),
    (cp.Minimize(v[0]), [cp.SOC(v[0], v[1:]), v[1] == 3, v[2] >= 4], 5),
    (cp.Minimize(v[0] + 2 * v[1]), [cp.SOC(v[:2], W, axis=1), np.array([[3, 4], [0, 1]]) == W], 7),
    (cp.Minimize(v[0] + 2 * v[1]), [cp.SOC(v[:2], W, axis=0), np.array([[3, 0], [4, 1]]) == W], 7),
    (cp.Maximize(v @ [1, 2, 3]), [cp.sum_squares(v) <= 1], sqrt(14)),
    (cp.Maximize(v[0]), [-cp.quad_form(v, C) >= -3], Fraction(3, 2)),
    (cp.Maximize(1 - cp.sum_squares(X + C)), [], -15),
    (cp.Minimize(cp.quad_over_lin(v[:2] - 1, v[2]) + v[2]), [v[0] <= 0], 2),
    (cp.Minimize(cp.lambda_max(C + cp.diag(v))), [cp.sum(v) == 0], Fraction(10, 3)),
    (cp.Maximize(cp.lambda_min(W)), [cp.diag(W) == 1, W[0, 1] == 3], -2),
    (cp.Minimize(cp.sigma_max(cp.vstack([v, -v]))), [v >= 1], sqrt(6)),
    (cp.Minimize(cp.normNuc(W)), [W[0, 1] == 2, W[1, 0] == -3], 5),
]


@pytest.mark.parametrize(("objective", "constraints", "value"), MODELS)
def test_cvxpy_models_keep_their_meaning(objective, constraints, value):
    assert ex.solve(cp.Problem(objective, constraints)).objective == value


def test_a_cvxpy_result_is_keyed_by_its_variables_and_constraints():
    model = cp.Problem(cp.Minimize(cp.trace(C @ X)), [cp.trace(X) == 1, v >= 0, v <= np.inf])
    result = ex.solve(model)
    assert result.x[X][0].tolist() == [Fraction(1, 4), -sqrt(2) / 4, Fraction(1, 4)]
    assert (result.Y["c0"], result.Y["c1"]) == ([sqrt(2) - 2], [0, 0, 0])
    assert result.Y[X] == dict(result.Y.items())["X"]
    with pytest.raises(ex.InputError, match="a block's name must be a string"):
        result.Y[model.constraints[0]]
    assert ex.verify(result, model).problem == ex.problem_from(model)


@pytest.mark.parametrize(
    ("objective", "block", "message"),
    [
        ({"X": 1}, {1: 1, "x": 1}, "'X' is in the objective, but in no constraint"),
        ({"x": 1}, {"1": 1, "x": 1}, "the key '1' is read as a variable's name"),
    ],
)
def test_a_mistyped_key_is_pointed_out(objective, block, message):
    with pytest.warns(ex.ModelWarning, match=message):
        ex.sdp_problem(objective, [block])


ASKEW = np.array([[1, 0.1 + 0.2], [0.3, 1]])


@pytest.mark.parametrize("matrix", [ASKEW + cp.diag(v[:2]), v[0] * ASKEW, ASKEW + X[:2, :2]])
def test_eigenvalues_of_a_matrix_that_rounding_left_unsymmetric_are_refused(matrix):
    with pytest.raises(ex.InputError, match=r"not symmetric; if rounding"):
        ex.solve(cp.Problem(cp.Minimize(cp.lambda_max(matrix)), [v >= 1]))


@pytest.mark.parametrize(
    ("subject", "cost", "constraints"),
    [
        ("'infeasible'", 0, [X[:2, :2] == np.outer([0.3, 0.7], [0.3, 0.7])]),
        ("'unbounded'", 0.3 * v[0] - 0.1 * 3 * v[1], [v[0] == v[1], v >= 0]),
        ("optimal value", -v[0], [v[0] + v[1] == 1, v[:2] @ [0.1 * 3, 0.3] == 0.3, v >= 0]),
    ],
)
def test_a_verdict_that_hangs_on_floats_is_pointed_out(subject, cost, constraints):
    with pytest.warns(ex.ModelWarning, match=f"{subject} may hang on the rounding of floats"):
        ex.solve(cp.Problem(cp.Minimize(cost + X[2, 2]), constraints))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("status", "cost", "side"),
    [("optimal", 0.1, 0.7), ("infeasible", 0, -0.7), ("unbounded", -0.1, 0.7)],
)
def test_a_robust_verdict_about_floats_gets_no_warning(status, cost, side):
    block = {1: [[side, 0.3], [0.3, 0]], "x": [[0, 0], [0, 0.1]]}
    assert ex.solve(ex.sdp_problem({"x": cost}, [block])).status == status

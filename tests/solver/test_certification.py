from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import exactipm as ex
from scripts import families


def scipy_answer(problem, method):
    """x and y of a minimisation, with each finite side of a row given as an inequality."""
    A = np.array(problem.A.dense(), dtype=float)
    equations = [i for i, side in enumerate(problem.row_lower) if side == problem.row_upper[i]]
    sides = [
        (i, sign, float(side))
        for sign, bounds in ((-1, problem.row_lower), (1, problem.row_upper))
        for i, side in enumerate(bounds)
        if side is not None and i not in equations
    ]
    answer = linprog(
        np.array(problem.c, dtype=float),
        np.array([sign * A[i] for i, sign, _ in sides]).reshape(-1, A.shape[1]),
        [sign * side for _, sign, side in sides],
        A[equations],
        [float(problem.row_lower[i]) for i in equations],
        [
            [b if b is None else float(b) for b in pair]
            for pair in zip(problem.lower, problem.upper)
        ],
        method=method,
    )
    y = np.zeros(len(A))
    y[equations] = answer.eqlin.marginals
    for (i, sign, _), marginal in zip(sides, answer.ineqlin.marginals):
        y[i] += sign * marginal
    return answer.x, y


NETLIB = [
    "afiro",
    "adlittle",
    "blend",
    "boeing1",
    "bore3d",
    "degen2",
    "e226",
    "kb2",
    "sc105",
    "share2b",
]


@pytest.mark.parametrize("name", NETLIB)
def test_scipy_on_netlib(shared_data, name):
    problem = ex.read(shared_data / "netlib" / f"{name}.mps.gz")
    result = ex.certify(problem, *scipy_answer(problem, "highs-ds"))
    assert result.objective == ex.solve(problem).objective
    assert result.guess.rounded
    assert result.guess.distance < 1e-3


def test_scipy_is_far_off_on_the_hilbert_problem():
    problem = families.hilbert(10)
    result = ex.certify(problem, *scipy_answer(problem, "highs"))
    assert list(result.x) == [1] * 10
    assert result.guess.distance > 0.1


def test_a_vertex_stays_that_vertex_and_an_interior_point_stays_interior():
    problem = ex.linprog_problem([-1, -1], [[3, 3]], [1])
    assert list(ex.certify(problem, [0.33333333, 0], [-0.33333333]).x) == [Fraction(1, 3), 0]
    assert ex.certify(problem, [0.16666667] * 2, [-0.33333333]).strictly_complementary


def test_a_wrong_guess_is_continued_and_measured():
    result = ex.certify(ex.linprog_problem([-1, -2], [[1, 1]], [1]), {"x0": 2})
    assert list(result.x) == [0, 1]
    guess = result.guess
    assert (guess.rounded, guess.violation, guess.distance, guess.objective_error) == (
        False,
        1,
        2,
        0,
    )


def test_a_guess_at_an_infeasible_problem():
    result = ex.certify(ex.linprog_problem([1, 1], [[1, -1], [-1, 1]], [-1, 0]), [0, 1e300])
    assert result.status == "infeasible"
    assert result.guess.distance is None


def test_a_quadratic_guess():
    problem = ex.qp_problem([[3, 0], [0, 3]], [-1, 1], lb=0)
    result = ex.certify(problem, [0.3333, 1e-7])
    assert result.guess.rounded
    assert list(result.x) == [Fraction(1, 3), 0]


@pytest.mark.parametrize(
    ("x", "message"), [([1], "x has 1 entries"), ({"z": 1}, "'z'"), ([0, np.nan], r"x\[1\]")]
)
def test_bad_guesses_are_refused(x, message):
    with pytest.raises(ex.InputError, match=message):
        ex.certify(ex.linprog_problem([1, 1]), x)


@pytest.mark.parametrize("method", ["highs-ds", "highs-ipm"])
@pytest.mark.parametrize("name", NETLIB[:6])
def test_degenerate_optima_need_no_multipliers(shared_data, name, method):
    problem = ex.read(shared_data / "netlib" / f"{name}.mps.gz")
    result = ex.certify(problem, scipy_answer(problem, method)[0])
    assert result.guess.rounded
    assert result.guess.distance < 1e-5


@pytest.mark.parametrize("point", [[0.1, 0.2, 1 / 30], [1 / 3, 0, 0], [0, 0.25, 1 / 12]])
def test_each_point_of_a_face_is_rounded_to_itself(point):
    result = ex.certify(ex.linprog_problem([-1, -1, -1], [[3, 3, 3]], [1]), point)
    assert result.guess.rounded
    assert result.guess.distance < 1e-7
    assert [value == 0 for value in result.x] == [value == 0 for value in point]
    assert result.strictly_complementary == all(point)


def test_a_point_of_a_flat_valley_is_rounded_to_itself():
    result = ex.certify(ex.qp_problem([[3, 3], [3, 3]], [-1, -1]), [0.7, 1 / 3 - 0.7])
    assert list(result.x) == [Fraction(7, 10), Fraction(-11, 30)]


@pytest.mark.parametrize(("error", "rounded"), [(0, True), (1e-9, True), (0.5, False)])
def test_a_model_that_presolve_settles_is_rounded_like_any_other(error, rounded):
    result = ex.certify(ex.linprog_problem([1, -1], bounds=(0, 1)), [error, 1])
    assert (list(result.x), result.guess.rounded) == ([0, 1], rounded)

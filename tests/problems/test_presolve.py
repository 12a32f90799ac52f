from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import exactipm as ex
from exactipm.problems import merging
from exactipm.problems.presolve import Presolved


def test_a_chain_of_fixing_rows_leaves_nothing_and_stays_strict():
    # x0 + x1 <= 0 forces both to 0, then x2 = 2, and then x2 + x3 <= 2 forces x3.
    problem = ex.linprog_problem(
        [-5, 0, 1, -1], [[1, 1, 0, 0], [0, 0, 1, 1]], [0, 2], [[1, 0, 1, 0]], [2]
    )
    assert Presolved(problem).reduced.A.shape == (0, 0)
    result = ex.solve(problem)
    assert list(result.x) == [0, 0, 2, 0]
    assert result.partition["rows"] == {"ub0": "upper", "ub1": "upper", "eq0": "fixed"}


def test_a_conflict_behind_a_fixing_row_is_carried_back():
    problem = ex.linprog_problem([0, 0], [[1, 1]], [1], [[1, 0]], [2])
    assert Presolved(problem).conflict == [-1, 1]


def test_a_row_that_can_be_tight_is_kept():
    problem = ex.linprog_problem([-1, -1], [[1, 1], [1, 1]], [2, 3], bounds=(0, 1))
    assert Presolved(problem).rows == [0]


def test_a_row_in_one_variable_shares_the_multiplier_of_an_equal_bound():
    problem = ex.linprog_problem([1, 1], [[-2, 0], [0, -1]], [0, -3])
    assert Presolved(problem).reduced.A.shape == (0, 0)
    result = ex.solve(problem)
    assert (list(result.x), list(result.s), list(result.y)) == ([0, 3], [0.5, 0], [-0.25, -1])


@pytest.mark.parametrize("seed", range(4))
def test_sparse_models_full_of_reductions_agree_with_highs(seed):
    rng = np.random.default_rng(seed)
    for _ in range(50):
        A = rng.integers(-2, 3, (6, 5)) * (rng.random((6, 5)) < 0.3)
        bounds = [(rng.choice([None, 0, -1]), rng.choice([None, 0, 2])) for _ in range(5)]
        data = rng.integers(-1, 2, 5), A[1:], rng.integers(-1, 4, 5), A[:1], [0], bounds
        ours, theirs = ex.linprog(*data, time_limit=60), linprog(*data, options={"presolve": False})
        assert ours.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[theirs.status]
        if theirs.success:
            assert ours.strictly_complementary
            assert ours.objective == pytest.approx(theirs.fun)


def tied_model(rng):
    """Most rows tie two variables, in trees and in cycles, and many implied bounds are equal."""
    n, ties = 8, np.zeros((6, 8), int)
    x = rng.integers(0, 2, n)
    for row in ties:
        row[rng.choice(n, 2, replace=False)] = rng.choice([-2, -1, 1, 1], 2)
    A = rng.integers(-2, 3, (3, n)) * (rng.random((3, n)) < 0.5)
    bounds = [(rng.choice([None, 0, 0, -1]), rng.choice([None, None, 1, 2])) for _ in range(n)]
    sides = A @ x + rng.integers(-1, 3, 3)
    problem = ex.linprog_problem(rng.integers(-1, 2, n), A, sides, ties, ties @ x, bounds)
    Q = np.diag(np.arange(n) == 0) * int(rng.random() < 0.2)
    return replace(problem, sense="max") if rng.random() < 0.3 else replace(problem, Q=Q)


@pytest.mark.parametrize("seed", range(3))
def test_merging_tied_variables_changes_no_verdict_or_partition(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    problems = [tied_model(rng) for _ in range(60)]
    unmerged = [(ex.solve(p), Presolved(p).columns) for p in problems]
    monkeypatch.setattr(merging, "_LEAST_MERGES", 1)
    smaller = 0
    for problem, (expected, columns) in zip(problems, unmerged):
        result = ex.solve(problem, time_limit=60)
        assert (result.status, result.objective) == (expected.status, expected.objective)
        assert problem.Q or result.partition == expected.partition
        smaller += len(Presolved(problem).columns) < len(columns)
    assert smaller > 30


def test_a_chain_of_ties_leaves_no_long_numbers():
    n = 400
    ties = [[3 * (j == i) - 2 * (j == i + 1) for j in range(n)] for i in range(n - 1)]
    problem = ex.linprog_problem([-1] + [0] * (n - 1), [[1] * n], [1], ties, [0] * (n - 1))
    assert len(Presolved(problem).columns) < n / 10
    assert ex.solve(problem).objective == -1 / (2 * (Fraction(3, 2) ** n - 1))

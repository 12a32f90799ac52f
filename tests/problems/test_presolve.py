import exactipm as ex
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

import random
import subprocess
import sys
from dataclasses import replace

import pytest

import exactipm as ex
from exactipm.clock import Clock
from exactipm.pivoting.budget import Budget
from exactipm.solver.earlier import start_from
from scripts.cutting_planes import most_violated, packing
from tests.small_models import small_program

EDGE = ex.linprog_problem([-1, -1], [[1, 1]], [1])


def changed(problem, rng):
    """With a row or a column more, less or other."""
    name, row = f"new{rng.getrandbits(32)}", [rng.randint(-2, 2) for _ in problem.variables]
    column = [rng.randint(-2, 2) for _ in problem.rows]
    return rng.choice(
        [
            problem.with_row(name, row, upper=rng.randint(0, 5)),
            problem.with_column(name, column, cost=rng.randint(-2, 2), lower=1, upper=3),
            problem.without(rows=problem.rows[:1]),
            problem.without(columns=problem.variables[2:3]),
            replace(problem, c=row),
        ]
    )


@pytest.mark.parametrize("seed", range(16))
def test_a_start_changes_no_answer(seed):
    rng, problem = random.Random(seed), small_program(seed, 4, 5, quadratic=seed % 4 == 1)
    result = ex.solve(problem)
    for _ in range(4):
        problem = changed(problem, rng)
        result, fresh = ex.solve(problem, start=result), ex.solve(problem)
        assert result.problem == problem
        assert (result.status, result.objective) == (fresh.status, fresh.objective)
        assert problem.Q or result.partition == fresh.partition


@pytest.mark.parametrize("basis", [False, True])
@pytest.mark.parametrize("rows", [8, 60])  # in Python, and on a whole tableau
def test_a_changed_lp_is_solved_again_by_pivots(rows, basis):
    problem, pool = packing(rows, rows + 20, 40)
    result = ex.solve(problem, basis=basis)
    cut, side = most_violated(pool, result)
    for change in (
        lambda p: p.with_row("cut", cut, upper=side),
        lambda p: p.with_column("new", {"row0": 1, "row1": 2}, cost=-500),
        lambda p: replace(p, row_upper=[side // 2 for side in p.row_upper]),
        lambda p: replace(p, c=p.c[::-1]),
        lambda p: p.without(rows=["row0", "cut"]),
    ):
        problem = change(problem)
        result = ex.solve(problem, start=result, basis=basis)
        assert result.objective == ex.solve(problem).objective
        assert "presolve" not in result.seconds and result.strictly_complementary != basis


def test_names_are_matched_and_signs_follow_the_sense():
    earlier = ex.solve(ex.linprog_problem([-1, -2], [[1, 0], [0, 1]], [3, 4]))
    model = replace(earlier.problem, variables=("x1", "x0"), rows=("other", "ub0"), sense="max")
    model = replace(model.with_column("z", {}, lower=2), row_upper=(9, 9))
    start = start_from(earlier, model)
    assert start.point == ((4, 3, 2), (0, 1))
    assert start.positions(Clock(), Budget()) == ["basic", "basic", "lower", "basic", "upper"]


def test_a_vertex_as_start_or_as_answer():
    vertex = ex.solve(EDGE, vertex=True, start=ex.solve(EDGE))
    assert "vertex" in vertex.verified
    result = ex.solve(EDGE, start=vertex)
    assert result.strictly_complementary and all(result.x)


def test_an_optimum_that_still_holds_takes_no_search():
    result = ex.solve(EDGE.with_row("loose", [1, 2], upper=9), start=ex.solve(EDGE))
    assert result.strictly_complementary and "search" not in result.seconds


def test_bad_starts():
    lcp = ex.LCP(M=[[1]], q=[-1])
    for model, start, message in [
        (EDGE, [0, 1], "not a list"),
        (replace(EDGE, Q=[[1, 0], [0, 1]]), "any.bas", "this model is a QP"),
        (EDGE, "missing.bas", "missing.bas: cannot be read"),
        (EDGE, ex.solve(lcp), "it is an LCP's"),
        (lcp, ex.solve(EDGE), "this model is an LCP"),
        (replace(EDGE, variables=("a", "b")), ex.solve(EDGE), "shares no variable"),
    ]:
        with pytest.raises(ex.InputError, match=message):
            ex.solve(model, start=start)


def test_the_cutting_plane_script(root):
    sizes = ["--rows", "10", "--columns", "15", "--rounds", "3"]
    command = [sys.executable, root / "scripts/cutting_planes.py", *sizes]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "with equal values" in done.stdout, done.stderr

"""Each route of the simplex core, by itself: no other may step in for it."""

import random
import subprocess
import sys
from dataclasses import replace

import pytest

import exactipm as ex
from exactipm.clock import Clock
from exactipm.pivoting import simplex as rules
from exactipm.pivoting.budget import Budget, OverBudgetError
from exactipm.pivoting.forms import ExactForm, FloatForm
from exactipm.pivoting.ladder import crash_basis, on_a_tableau
from exactipm.pivoting.simplex import Simplex
from exactipm.problems.presolve import Presolved
from exactipm.solver.candidates import Candidates
from exactipm.solver.pivots import verdict
from scripts.cutting_planes import packing
from tests.small_models import degenerate_program, small_program

MODELS = [*map(degenerate_program, range(120)), *(small_program(k, 7, 9) for k in range(60))]


def slack(form):
    return ["lower"] * form.n + ["basic"] * form.m


def concluded(problem, positions, budget):
    candidates = Candidates(Presolved(problem, reducing=False), None, Clock())
    return verdict(Simplex.at(ExactForm(problem), positions, Clock(), budget), candidates)


@pytest.mark.parametrize("elimination", [10**6, -1])  # in Python, and by the libraries
def test_exact_pivots_from_any_positions_give_a_checked_verdict(elimination):
    statuses, rng = set(), random.Random(0)
    for problem in MODELS:
        count = sum(problem.A.shape)
        positions = rng.choices(["basic", "lower", "upper", "zero"], k=count)
        result = concluded(problem, positions, Budget(elimination=elimination))
        assert result.strictly_complementary == (result.status == "optimal")
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def in_python(form, budget):
    simplex = Simplex.at(FloatForm(form.problem), crash_basis(form), Clock(), budget)
    simplex.optimise()
    return simplex.positions()


@pytest.mark.parametrize(
    "search",
    [
        lambda form: in_python(form, Budget(1000)),
        lambda form: in_python(form, Budget(1000, elimination=-1)),
        lambda form: on_a_tableau(form, slack(form), Clock(), Budget(1000)).positions,
    ],
)
def test_floats_end_at_a_basis_that_needs_no_exact_pivot(search):
    optima = [p for p in [*MODELS, packing(70, 90, 0)[0]] if ex.solve(p).status == "optimal"]
    for form in map(ExactForm, optima):
        simplex = Simplex.at(form, search(form), Clock(), Budget())
        simplex.budget = Budget(0)
        assert simplex.optimise() is None
    assert len(optima) > 50


def test_a_cycle_is_left(monkeypatch):
    """Hall and McKinnon's example, on which the usual choices of a pivot go round."""
    A = [["0.4", "0.2", "-1.4", "-0.2"], ["-7.8", "-1.4", "7.8", "0.4"]]
    problem = ex.linprog_problem(["-2.3", "-2.15", "13.55", "0.4"], A, [0, 0])
    start = slack(ExactForm(problem))
    assert concluded(problem, start, Budget(500)).status == "unbounded"
    monkeypatch.setattr(rules, "_STALL", 10**9)
    with pytest.raises(OverBudgetError):
        concluded(problem, start, Budget(500))


def test_data_beyond_the_floats_are_pivoted_exactly():
    problem = packing(10, 12, 0)[0]
    huge = replace(problem, c=[value * 10**400 for value in problem.c])
    result = ex.solve(huge)
    assert result.objective == ex.solve(problem).objective * 10**400
    assert "search" not in result.seconds


@pytest.mark.parametrize(
    ("name", "spared"), [("afiro", "numpy"), ("sc50b", "numpy"), ("e226", "scipy")]
)
def test_pivots_spare_the_libraries(shared_data, name, spared):
    program = f"""
import sys, exactipm as ex
assert ex.solve(sys.argv[1]).strictly_complementary and {spared!r} not in sys.modules
"""
    words = [sys.executable, "-c", program, shared_data / "netlib" / f"{name}.mps.gz"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

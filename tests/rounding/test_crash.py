from fractions import Fraction

import pytest

import exactipm as ex
from exactipm.clock import Clock
from exactipm.solver.pipeline import Pipeline
from exactipm.solver.search import Search
from tests.small_models import degenerate_program

pytestmark = pytest.mark.usefixtures("interior_only")


def test_pivots_from_a_poor_guess_reach_the_same_verdict_and_partition(monkeypatch):
    monkeypatch.setattr("exactipm.solver.interior._SQUARED_BITS_PER_PIVOT", 1)
    statuses = []
    for problem in map(degenerate_program, range(250)):
        pipeline = Pipeline(problem, Clock())
        if not pipeline.settled_by_presolve():
            first = next(Search(pipeline.interior.scaling, pipeline.clock)._run_stage())
            result, expected = pipeline.interior._by_pivots(first), ex.solve(problem)
            assert (result.status, result.partition) == (expected.status, expected.partition)
            statuses.append(result.status)
    assert min(map(statuses.count, ("optimal", "infeasible", "unbounded"))) >= 5


def rare_event_chain(n, idle_states=0, most=None):
    """The goal, state 0, is reached by n heads in a row; any tail leads back to state n."""
    rows = [{s: 2, s - 1: -1, n: -1} for s in range(1, n)] + [{n: 3, n - 1: -2}]
    rows += [{n + 1 + k: 1, k: -1} for k in range(idle_states)]
    width = n + 1 + idle_states
    return ex.Problem(
        variables=[f"x{j}" for j in range(width)],
        rows=[f"r{i}" for i in range(len(rows))],
        c=[int(j == n) for j in range(width)],
        A=[[row.get(j, 0) for j in range(width)] for row in rows],
        row_lower=[0] * len(rows),
        row_upper=[None] * len(rows),
        lower=[1] + [0] * (width - 1),
        upper=[1] + [most if j == n else None for j in range(1, width)],
    )


@pytest.mark.parametrize("idle_states", [0, 5])
def test_a_chain_with_hundreds_of_scales_needs_only_float64(idle_states):
    lines, n = [], 300
    result = ex.solve(rare_event_chain(n, idle_states), progress=lines.append)
    assert result.objective == Fraction(2, 2 ** (n - 1) + 2)
    assert result.strictly_complementary
    assert not any("bits" in line for line in lines)


def test_a_bound_that_such_a_chain_misses_by_a_hair_is_refuted():
    lines = []
    result = ex.solve(rare_event_chain(300, most=Fraction(1, 2**299)), progress=lines.append)
    assert result.status == "infeasible"
    assert not any("bits" in line for line in lines)


def test_a_repeated_equation_does_not_stop_the_pivots():
    problem, lines = rare_event_chain(300, idle_states=3), []
    for name in ("once", "twice"):
        problem = problem.with_row(name, {"x301": 1, "x302": 1, "x303": 1}, lower=5, upper=5)
    assert ex.solve(problem, progress=lines.append).objective == Fraction(2, 2**299 + 2)
    assert not any("248 bits" in line for line in lines)

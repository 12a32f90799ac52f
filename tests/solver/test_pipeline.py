import csv
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactipm as ex
from exactipm.lemmas.strategies import planted_lps
from exactipm.rationals import parse
from scripts import families

CASES = Path(__file__).parent.parent / "cases"
pytestmark = pytest.mark.usefixtures("interior_only")  # tests/pivoting has the other route


def expected(folder):
    csv.field_size_limit(2**30)
    with (folder / "expected.tsv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


@pytest.mark.filterwarnings("ignore::exactipm.ModelWarning")
@pytest.mark.parametrize(("name", "row"), expected(CASES).items())
def test_cases_that_other_solvers_get_wrong(name, row):
    if error := {"bad-input": ex.InputError, "not-convex": ex.NotConvexError}.get(row["status"]):
        with pytest.raises(error):
            ex.solve(CASES / name)
        return
    result = ex.solve(CASES / name)
    assert result.status == row["status"]
    assert result.objective == (Fraction(row["objective"]) if row["objective"] else None)


def permuted(problem, rng):
    rows = rng.sample(range(len(problem.rows)), len(problem.rows))
    columns = rng.sample(range(len(problem.variables)), len(problem.variables))
    moved = {"A": problem.A.select(rows, columns)}
    for order, keys in ((rows, "rows row_lower row_upper"), (columns, "variables c lower upper")):
        moved |= {key: tuple(getattr(problem, key)[k] for k in order) for key in keys.split()}
    return replace(problem, **moved)


@settings(max_examples=300)
@given(planted_lps(m=(0, 7), n=(1, 8), decades=12), st.integers(0, 99))
def test_planted_verdict_and_partition_are_recovered_in_any_order(planted, seed):
    for problem in (planted.problem, permuted(planted.problem, random.Random(seed))):
        result = ex.solve(problem, time_limit=60)
        assert result.status == planted.status
        assert result.objective == planted.objective
        assert result.partition == planted.partition


def test_hilbert():
    result = ex.solve(families.hilbert(80))
    assert list(result.x) == [1] * 80
    assert result.strictly_complementary


def test_klee_minty():
    result = ex.solve(families.klee_minty(40))
    assert result.objective == -(5**40)
    assert result.strictly_complementary


def test_free_coordinates_are_short():
    result = ex.linprog([-1, -1, -1], [[1, 1, 1]], [1])
    assert all(0 < value < 1 and value.denominator < 100 for value in result.x)


def test_many_free_coordinates_share_a_short_denominator():
    result = ex.linprog([-1] * 300, [[1] * 300], [1])
    assert min(result.x) > 0
    assert max(value.denominator for value in result.x) < 2**24


def test_flows_are_exact_and_sparse():
    result = ex.solve(families.min_cost_flow(2000))
    assert result.objective.denominator == 1  # the matrix is totally unimodular
    assert result.strictly_complementary


@pytest.mark.parametrize("hair", [1, Fraction(1, 10**50)])
def test_dependent_equations_that_contradict_each_other(hair):
    A = [[2, 3], [-3, 3], [1, -1]]
    assert ex.linprog([0, 0], A_eq=A, b_eq=[17, -3, 1 + hair]).status == "infeasible"


@pytest.mark.parametrize("hair", [1, Fraction(1, 10**50)])
def test_a_free_direction_with_a_cost(hair):
    result = ex.linprog([1, 1 + hair], A_eq=[[1, 1]], b_eq=[1], bounds=(None, None))
    assert result.status == "unbounded"


@pytest.mark.parametrize("digits", [12, 25, 60, 400])
def test_a_coordinate_far_below_the_others_is_found(digits):
    tiny = Fraction(1, 10**digits)
    A = [[1, 1, 0, 0], [1, 1, 1, -1], [1, -1, 0, 0]]
    result = ex.linprog([0, 0, 1, 1], A_eq=A, b_eq=[1, 1 + tiny, 0])
    assert list(result.x) == [Fraction(1, 2), Fraction(1, 2), tiny, 0]


def test_a_negligible_coefficient_does_not_cost_float64():
    reports, A = [], [[1, 2, "1e-500"], [3, 1, 1], [1, 1, 3]]
    result = ex.solve(ex.linprog_problem([-1, -1, -1], A, [4, 6, 7]), progress=reports.append)
    assert result.strictly_complementary
    assert not any("mpfr" in report for report in reports)


def test_answers_longer_than_python_prints():
    result = ex.linprog([1], [[-(7**6000)]], [-1])
    assert result.objective == Fraction(1, 7**6000)
    assert "5071 digits" in repr(result)


def test_progress_must_be_a_function():
    with pytest.raises(ex.InputError, match="progress must be a function"):
        ex.solve(families.klee_minty(2), progress=True)


def test_the_time_limit_gives_no_verdict():
    with pytest.raises(ex.NoVerdictError, match="time limit"):
        ex.solve(families.klee_minty(5), time_limit=0)


@pytest.mark.filterwarnings("ignore::exactipm.ModelWarning")
@pytest.mark.parametrize(
    "name", ["afiro", "bore3d", "degen2", "forplan", "scsd6", "stair", "fit1p"]
)
def test_netlib(shared_data, name):
    result = ex.solve(shared_data / "netlib" / f"{name}.mps.gz")
    assert result.objective == parse(expected(shared_data / "netlib")[name]["objective"])
    assert result.strictly_complementary


@pytest.mark.parametrize("name", ["cplex2", "gran", "klein1", "qual"])
def test_netlib_infeasible(shared_data, name):
    assert ex.solve(shared_data / "infeasible" / f"{name}.mps.gz").status == "infeasible"

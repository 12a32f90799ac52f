import itertools
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactipm as ex
from exactipm.analysis.overview import analyze
from exactipm.lemmas.strategies import planted_lps
from exactipm.problems import Matrix
from tests.small_models import small_program


def varies_over_the_optima(result):
    """By two LPs per variable, with the objective held at its optimum by one more row."""
    p, n = result.problem, len(result.x)
    value = mpq(result.objective) - p.constant
    face = replace(
        p,
        rows=(*p.rows, "objective"),
        A=Matrix.from_dense([*p.A.dense(), p.c], n),
        row_lower=(*p.row_lower, value),
        row_upper=(*p.row_upper, value),
        constant=mpq(0),
    )
    units = [tuple(mpq(i == j) for i in range(n)) for j in range(n)]
    return any(
        ex.solve(replace(face, c=unit, sense=sense)).objective != x
        for unit, x in zip(units, result.x)
        for sense in ("min", "max")
    )


def assert_evidence(analysis):
    result = analysis.result
    for symbol, unique, evidence in (
        ("x", analysis.primal_unique, analysis.primal_evidence),
        ("y", analysis.dual_unique, analysis.dual_evidence),
    ):
        if unique:
            assert {"vertex", "strict complementarity"} <= set(evidence.verified)
            assert evidence.x == getattr(result, symbol)
        else:
            assert (evidence.problem, evidence.objective) == (result.problem, result.objective)
            assert getattr(evidence, symbol) != getattr(result, symbol)


@settings(max_examples=40)
@given(planted_lps("optimal", n=(1, 4)))
def test_partition_and_uniqueness_of_planted_problems(planted):
    analysis = analyze(planted.problem, condition="none")
    assert analysis.partition == planted.partition
    assert analysis.primal_unique != varies_over_the_optima(analysis.result)
    assert_evidence(analysis)


def test_the_dual_is_unique_when_the_primal_of_the_dual_is():
    seen = set()
    for seed in range(40):
        A = small_program(seed, 3, 3).A.dense()
        b, c = [seed % 2, seed % 3, 1], [-(seed % 4), -1, seed % 2 - 1]
        primal = analyze(ex.linprog_problem(c, A, b), condition="none")
        if primal.status == "optimal":
            transpose = [[-value for value in column] for column in zip(*A)]
            unique = not varies_over_the_optima(ex.linprog(b, transpose, c))
            assert primal.dual_unique == unique
            seen.add(unique)
    assert seen == {True, False}


def assert_irreducible(problem, conflict):
    system = conflict.result.problem
    assert conflict.result.status == "infeasible"

    def sides(p):
        groups = (
            ("variable", p.variables, p.lower, p.upper),
            ("row", p.rows, p.row_lower, p.row_upper),
        )
        return {
            (kind, name, side, bound)
            for kind, names, lower, upper in groups
            for side, bounds in (("lower", lower), ("upper", upper))
            for name, bound in zip(names, bounds)
            if bound is not None
        }

    def rows(p):
        return {
            name: {p.variables[j]: v for j, v in row.items()}
            for name, row in zip(p.rows, p.A.rows())
        }

    members = [(m.kind, m.name, m.side, m.bound) for m in conflict.members]
    assert set(members) == sides(system) <= sides(problem)
    assert rows(system).items() <= rows(problem).items()
    for key, member in zip(members, conflict.members):
        rest = member.witness.problem
        assert member.witness.status == "optimal" and rest.A == system.A
        assert sides(rest) == set(members) - {key}


@settings(max_examples=60)
@given(planted_lps("infeasible"))
def test_conflicts_of_planted_problems(planted):
    assert_irreducible(planted.problem, analyze(planted.problem, condition="none").conflict)


@pytest.mark.parametrize(
    ("row", "low", "high", "size"), [([2, 3], 5, 4, 2), ([0, 0], 5, 4, 1), ([0, 0], -4, -5, 1)]
)
def test_a_crossed_row_is_a_conflict(row, low, high, size):
    problem = replace(ex.linprog_problem([1, 1], [row], [high]), row_lower=(mpq(low),))
    conflict = analyze(problem).conflict
    assert len(conflict.members) == size
    assert_irreducible(problem, conflict)


@pytest.mark.parametrize(
    "name", ["crossed_bounds", "zero_row", "hair_infeasible", "both_infeasible"]
)
def test_conflicts_of_the_cases(root, name):
    problem = ex.read(root / "tests" / "cases" / f"{name}.lp")
    assert_irreducible(problem, analyze(problem, condition="none").conflict)


@pytest.mark.parametrize("name", ["galenet", "forest6", "klein1", "chemcom"])
def test_conflicts_of_netlib_files(shared_data, name):
    problem = ex.read(shared_data / "infeasible" / f"{name}.mps.gz")
    assert_irreducible(problem, analyze(problem, condition="none").conflict)


@pytest.mark.usefixtures("interior_only")
def test_costly_figures_do_not_hold_up_the_rest(root, monkeypatch):
    monkeypatch.setattr("exactipm.analysis.figures._BUDGET", 200)
    analysis = analyze(root / "examples" / "diet.lp")
    assert analysis.primal_unique and analysis.conditioning.sigma is None
    assert "sigma itself is skipped as too much work" in analysis.notes[0]
    assert analyze(root / "examples" / "diet.lp", condition="exact").conditioning.sigma


def test_the_default_figures_do_not_depend_on_the_speed(root, monkeypatch):
    usual, hours = analyze(root / "examples" / "diet.lp"), itertools.count(step=3600)
    monkeypatch.setattr("exactipm.clock.perf_counter", lambda: next(hours))
    assert analyze(root / "examples" / "diet.lp") == usual and usual.conditioning.sigma


@pytest.mark.parametrize("condition", ["auto", "exact"])
def test_a_time_limit_costs_only_the_unfinished_figures(root, monkeypatch, condition):
    lines = []
    monkeypatch.setattr("exactipm.clock.perf_counter", lambda: 99 * ("sigma" in "".join(lines)))
    model = root / "examples" / "diet.lp"
    analysis = analyze(model, condition=condition, time_limit=10, progress=lines.append)
    assert analysis.primal_unique and analysis.conditioning.hadamard
    assert analysis.notes == ("sigma itself is skipped: the time limit of 10 s was reached",)


def test_the_condition_figures_follow_the_size(root):
    small = analyze(root / "examples" / "self_dual.json")
    assert small.conditioning.sigma == Fraction(5, 4) and not small.notes
    medium = analyze(ex.linprog_problem([1] * 61))
    assert medium.conditioning.sigma is None and "sigma itself is skipped" in medium.notes[0]
    large = analyze(ex.linprog_problem([1] * 601))
    assert large.conditioning is None and "figures are skipped" in large.notes[0]


def test_other_verdicts_and_kinds():
    assert analyze(ex.linprog_problem([-1])).primal_unique is None
    quadratic = analyze(ex.qp_problem([[1]], [0], lb=0))
    assert quadratic.partition is None and "not strictly complementary" in quadratic.notes[0]
    assert len(analyze(ex.qp_problem([[1]], [0], [[1]], [-1], lb=0)).conflict.members) == 2
    with pytest.raises(ex.InputError, match="LCP"):
        analyze(ex.solve_lcp([[1]], [1]).problem)
    with pytest.raises(ex.InputError, match="condition must be"):
        analyze(ex.linprog_problem([1]), condition="all")

from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exactipm as ex
from exactipm.fields import Rationals
from exactipm.problems.embedding import slack
from exactipm.runs import METHODS, iterate, run
from tests.small_models import FIELDS, matrix, small_lcp, small_program, small_self_dual, vector

LINEAR_ONLY = ("dikin", "von-neumann", "karmarkar")
FASTER = {"qp-full-newton": {"theta": "1/12"}, "infeasible-full-newton": {"theta": "1/12"}}


def verdict(result):
    return result.status, result.objective


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_in_every_field(method, field):
    problem = ex.linprog_problem([-2, -3], [[1, 2], [3, 1]], [4, 6])
    chosen = Rationals(max_bits=5000) if field == "rational" else field
    done = run(method, problem, field=chosen, round=True, monitor=True)
    assert (done.field, done.violation) == (field, None)
    assert done.result.x == [Fraction(8, 5), Fraction(6, 5)]


LPS = [small_program(seed, 3, 3) for seed in range(1, 13)]


def test_the_seeded_lps_have_every_verdict():
    assert {ex.solve(problem).status for problem in LPS} == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("method", METHODS)
def test_rounding_agrees_with_solve_on_lps(method):
    for problem in LPS:
        assert verdict(run(method, problem, round=True).result) == verdict(ex.solve(problem))


@pytest.mark.parametrize("method", [name for name in METHODS if name not in LINEAR_ONLY])
def test_rounding_agrees_with_solve_on_qps_and_lcps(method, root):
    names = "qp_not_strict.lp", "qp_singular.lp", "qp_unbounded.lp"
    models = [ex.read(root / "tests/cases" / name) for name in names]
    models += [small_program(seed, 3, 4, quadratic=True) for seed in (1, 2, 3, 6)]
    models.append(ex.LCP(M=matrix([[1, -1], [-1, 1]]), q=vector(-1, 0)))  # infeasible
    models.append(ex.LCP(M=matrix([["1/10000"]]), q=vector(-1)))  # far beyond the first zeta
    for model in [*models, small_lcp(1)]:
        done = run(method, model, round=True, **FASTER.get(method, {}))
        assert verdict(done.result) == verdict(ex.solve(model))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_the_linear_kinds(method, root):
    models = [ex.read(root / f"examples/{name}.json") for name in ("gravity", "karmarkar")]
    models += [small_self_dual(2), ex.LCP(M=matrix([[0, 1], [-1, 0]]), q=vector(-2, 1))]
    models += [
        ex.read(root / "tests/cases" / name) for name in ("all_fixed.lp", "crossed_bounds.lp")
    ]
    for model in models:
        done = run(method, model, round=True, **FASTER.get(method, {}))
        assert verdict(done.result) == verdict(ex.solve(model))


def test_rounding_raises_the_precision_and_says_so(root):
    done = run("long-step", root / "tests/cases/hair_infeasible.lp", round=True)
    assert (done.field, done.result.status) == ("float64", "infeasible")
    assert any("mpfr:128" in note for note in done.notes)


def test_a_given_eps_fixes_the_run_and_rounding_goes_on_from_there(root):
    model = root / "examples/diet.lp"
    plain, rounded = (run("full-newton", model, eps=5, round=flag) for flag in (False, True))
    assert (plain.result, plain.iterations, plain.x) == (None, rounded.iterations, rounded.x)
    assert rounded.extra_steps > 0 and verdict(rounded.result) == verdict(ex.solve(model))


def test_a_limit_ends_the_run_without_a_verdict(root):
    done = run("von-neumann", root / "examples/diet.lp", max_iterations=9, round=True)
    assert (done.stop, done.result) == ("iteration-limit", None)
    assert "limit of 9 iterations" in done.notes[-1]


def test_a_weighted_solution_is_enclosed():
    model = ex.LCP(M=matrix([[1, 0], [0, 1]]), q=vector(0, -3), w=vector(2, 0))
    result = run("weighted-lcp", model, round=True).result
    low, high = result.box["x0"]
    assert low**2 < 2 < high**2 and abs(result.x[1] - 3) <= result.radius


@pytest.mark.parametrize("method", ["dikin", "full-newton", "long-step", "predictor-corrector"])
def test_short_rationals_keep_the_equations_far_below_their_bits(method, root):
    model = ex.read(root / "examples/self_dual.json")
    *_, last = points = list(iterate(method, model, field="rational:24", eps="1e-15"))
    assert all(slack(model.M, model.q, point.x) == list(point.s) for point in points)
    assert last.gap < 1e-15 and max(x.denominator for x in last.x) < 2**110


def test_short_rationals_keep_the_other_methods_equations(root):
    program = ex.linprog_problem([3, 1, 2], A_eq=[[1, "1/3", 1], [2, "2/3", 2]], b_eq=[3, 6])
    for point in iterate("infeasible-full-newton", program, field="rational:32", zeta=4, eps=1):
        assert point.x @ [1, mpq(1, 3), 1] - 3 == point.kappa * (mpq(28, 3) - 3)
    for method, name in (("karmarkar", "karmarkar"), ("von-neumann", "gravity")):
        model = ex.read(root / f"examples/{name}.json")
        for point in iterate(method, model, field="rational:32", eps="1e-4"):
            assert sum(point.x) == 1 and min(point.x) >= 0
            assert name == "gravity" or not any(model.A.dot(point.x))


@pytest.mark.parametrize("method", ["dikin", "full-newton"])
def test_the_guaranteed_route_uses_no_float(method, root, monkeypatch):
    program = replace(ex.linprog_problem([1, -2], [[1, 1]], [2], bounds=(None, 3)), sense="max")
    models = ex.read(root / "examples/self_dual.json"), program, replace(program, sense="min")
    expected = [verdict(ex.solve(model)) for model in models]
    monkeypatch.delattr("numpy.linalg.solve")
    monkeypatch.delattr("exactipm.linalg.ranks.choose_pivots")
    for model, known in zip(models, expected):
        done = run(method, model, guaranteed=True, field="rational:32")
        assert verdict(done.result) == known
        assert done.gap < done.guarantee.prescribed_gap < done.guarantee.first_gap
        assert done.iterations <= done.bound
        assert {type(v) for v in next(iterate(method, model, field="rational:32")).x} == {mpq}


def test_the_guaranteed_route_waits_for_the_partition_on_rational_data():
    """Lemma 4.1's formula alone gives about 1/1700 here."""
    M = matrix([[0, "1/100"], ["-1/100", 0]])
    model = ex.SelfDualProblem(M=M, q=vector("99/100", "101/100"))
    done = run("dikin", model, guaranteed=True)
    assert ex.conditioning(model, exact=False).partition_gap == Fraction(1, 40_000)
    assert done.guarantee.prescribed_gap == Fraction(1, 120_000)
    assert done.result.strictly_complementary

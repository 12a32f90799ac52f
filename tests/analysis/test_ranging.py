import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

import exactipm as ex
from exactipm import parametric, sensitivity
from exactipm.analysis.ranging import legs, ranges
from exactipm.pivoting.parametric import steps
from tests.small_models import small_program

HAIR = Fraction(1, 10**9)


def shifted(problem, t, cost=None, sides=None):
    """Written apart from the library's own families."""

    def plus(values, names, direction):
        pairs = zip(values, names)
        return [v if v is None else v + t * (direction or {}).get(name, 0) for v, name in pairs]

    return replace(
        problem,
        c=plus(problem.c, problem.variables, cost),
        row_lower=plus(problem.row_lower, problem.rows, sides),
        row_upper=plus(problem.row_upper, problem.rows, sides),
    )


def degenerate(seed, m=4, n=5):
    """Small whole numbers, with many rows tight at one point and many ties in the costs."""
    rng = random.Random(seed)
    A = [[rng.choice((-1, 0, 0, 1, 1, 2)) for _ in range(n)] for _ in range(m)]
    x, y = [rng.choice((0, 0, 1, 2)) for _ in range(n)], [rng.choice((0, 0, 1)) for _ in range(m)]
    b = [sum(a * v for a, v in zip(row, x)) for row in A]
    c = [
        -sum(row[j] * v for row, v in zip(A, y)) + (not x[j]) * rng.randint(0, 1) for j in range(n)
    ]
    return ex.linprog_problem(c, A[1:], b[1:], A[:1], b[:1])


def mixed(seed):
    problem = small_program(seed, 3, 4)
    return problem.with_row("free", [1, 2, 0, -1]) if seed % 4 == 0 else problem


def random_direction(problem, kind, seed):
    rng, names = random.Random(seed), problem.variables if kind == "cost" else problem.rows
    return {kind: {name: rng.randint(-2, 2) for name in rng.sample(names, min(len(names), 8))}}


def assert_equals_fresh_solves(problem, direction):
    curve = parametric(problem, **direction)
    points = curve.breakpoints or [0]
    between = [(a + b) / 2 for a, b in pairwise(points)]
    beyond = [points[0] - 1000, points[0] - HAIR, points[-1] + HAIR, points[-1] + 1000]
    for t in points + between + beyond:
        model = shifted(problem, t, **direction)
        fresh, own = ex.solve(model), curve.result_at(t)
        assert curve.value(t) == fresh.objective == own.objective
        assert own.status == fresh.status and own.problem == model == curve.problem_at(t)
    assert all(a.high == b.low and a.slope != b.slope for a, b in pairwise(curve.pieces))
    assert [end.t for end in curve.ends] == [t for t in curve.domain or () if t is not None]
    return curve


def assert_ranges_match_curves(problem):
    found = sensitivity(problem)
    for kind, by_name in (("cost", found.costs), ("sides", found.sides)):
        for name, one in by_name.items():
            curve = parametric(problem, **{kind: {name: 1}})
            here = [piece for piece in curve.pieces if 0 in piece]
            left = next((p.slope for p in here if p.low != 0), None)
            right = next((p.slope for p in here if p.high != 0), None)
            ends = (0, 0) if 0 in curve.breakpoints else (here[0].low, here[0].high)
            assert (one.left_slope, one.right_slope) == (left, right)
            assert [one.low, one.high] == [t if t is None else one.value + t for t in ends]
            assert all(result.verified for result in by_name.evidence(name))
            assert one.at_breakpoint == (0 in curve.breakpoints)


@pytest.mark.parametrize("kind", ["cost", "sides"])
@pytest.mark.parametrize("make", [degenerate, mixed])
@pytest.mark.parametrize("seed", range(8))
def test_a_curve_equals_fresh_solves(seed, make, kind):
    assert_equals_fresh_solves(make(seed), random_direction(make(seed), kind, seed))


@pytest.mark.parametrize("direction", [{"cost": {"...100": 1}}, {"sides": {"....03": 1}}])
def test_adlittle_equals_fresh_solves(shared_data, direction):
    problem = ex.read(next((shared_data / "netlib").glob("adlittle*")))
    assert len(assert_equals_fresh_solves(problem, direction).pieces) > 2


@pytest.mark.parametrize("problem", [*map(degenerate, range(3)), *map(mixed, (1, 2))])
def test_a_range_is_the_curves_piece_at_zero(problem):
    assert_ranges_match_curves(problem)


def figures(found):
    return found.low, found.high, found.left_slope, found.right_slope


def test_ranges_are_values_of_the_datum():
    problem = ex.linprog_problem([3, 5], [[1, 0], [0, 2], [3, 2]], [4, 12, 18])
    found = sensitivity(replace(problem, sense="max", constant=7))
    assert figures(found.costs["x0"]) == (0, Fraction(15, 2), 2, 2)
    assert figures(found.costs["x1"]) == (2, None, 6, 6)
    assert figures(found.sides["ub0"]) == (2, None, 0, 0)
    assert figures(found.sides["ub2"]) == (12, 24, 1, 1)
    assert repr(found.sides["ub2"]) == "<Range of 'ub2': slope 1 on [12, 24]>"


def test_a_breakpoint_is_its_own_range():
    found = sensitivity(ex.linprog_problem([-1, 0], [[1, 0], [1, 0], [0, 1]], [1, 1, 0]))
    assert figures(found.sides["ub0"]) == (1, 1, -1, 0)
    assert figures(found.sides["ub2"]) == (0, 0, None, 0)
    assert figures(sensitivity(ex.linprog_problem([0])).costs["x0"]) == (0, 0, None, 0)


def test_ranged_and_free_rows_and_fixed_variables():
    problem = ex.linprog_problem([1, 5], bounds=[(0, 9), (2, 2)])
    problem = problem.with_row("band", [1, 0], lower=3, upper=4).with_row("free", [1, 1])
    found = sensitivity(problem)
    assert (found.sides["band"].value, *figures(found.sides["band"])) == (3, 0, 9, 1, 1)
    assert (found.sides["free"].value, *figures(found.sides["free"])) == (None, None, None, 0, 0)
    assert figures(found.costs["x1"]) == (None, None, 2, 2)
    assert parametric(problem, sides={"band": 1}).breakpoints == [-4, -3, 6]


def test_an_optimum_only_away_from_zero():
    curve = parametric(ex.linprog_problem([-1], [[1]], [-5], bounds=(0, 2)), sides=[1])
    assert curve.breakpoints == [5, 7] and curve.domain == (5, None)
    assert [curve.value(t) for t in (0, 5, "13/2", 1e9)] == [None, 0, Fraction(-3, 2), -2]
    curve = parametric(ex.linprog_problem([-3], bounds=(1, None)), cost={"x0": -1})
    assert curve.domain == (None, -3) and curve.value(-4) == 1
    assert repr(curve.ends) == "[<End: unbounded for t > -3>]"


@pytest.mark.parametrize(
    "problem, direction, value",
    [
        (ex.linprog_problem([2], A_eq=[[1], [1]], b_eq=[1, 4]), {"sides": {"eq0": 1}}, 8),
        (ex.linprog_problem([-3], bounds=(None, None)), {"cost": {"x0": 1}}, 0),
    ],
)
def test_a_domain_of_one_point(problem, direction, value):
    curve = assert_equals_fresh_solves(problem, direction)
    assert curve.breakpoints == [3] and curve.value(3) == value and curve.pieces[0].slope is None


@pytest.mark.parametrize(
    "problem, direction",
    [
        (ex.linprog_problem([1], [[1]], [-1]), {"cost": [1]}),
        (ex.linprog_problem([-1, 1]), {"cost": {"x1": 1}}),
        (ex.linprog_problem([1], [[1], [1]], [-1, 0]), {"sides": {"ub1": 1}}),
        (ex.linprog_problem([-1, 0], [[0, 1]], [1]), {"sides": [1]}),
        (ex.linprog_problem([-1, 0], [[0, 1]], [-1]), {"sides": [1]}),
        (ex.linprog_problem([1]).with_row("crossed", [1], lower=2, upper=1), {"sides": [1]}),
    ],
)
def test_an_empty_domain(problem, direction):
    curve = parametric(problem, **direction)
    assert curve.domain is None and curve.breakpoints == [] and curve.value(2) is None
    assert curve.obstacle.status != "optimal" and curve.result_at(2).status != "optimal"


def test_a_piece_without_either_end():
    """No one line of x is feasible for every t."""
    problem = ex.linprog_problem([1, -1], A_eq=[[1, -1]], b_eq=[2])
    curve = assert_equals_fresh_solves(problem, {"sides": {"eq0": 1}})
    assert curve.breakpoints == [] and curve.value(-50) == -48
    assert parametric(problem, cost={}).value(9) == 2


@pytest.mark.parametrize("error", [HAIR, None])
def test_the_checker_stops_a_piece_that_is_too_long(monkeypatch, error):
    def too_far(*course):
        return (
            step._replace(length=error and step.length and step.length + error)
            for step in steps(*course)
        )

    for module in (legs, ranges):
        monkeypatch.setattr(module, "steps", too_far)
    problem = ex.linprog_problem([-1], [[1]], [1], bounds=(0, 2))
    with pytest.raises(ex.CertificateError):
        parametric(problem, sides=[1])
    with pytest.raises(ex.CertificateError):
        sensitivity(problem).sides["ub0"]


def test_ranges_are_lazy_and_take_no_lp(monkeypatch):
    rng = random.Random(0)
    A = [[rng.randint(1, 99) for _ in range(9)] for _ in range(6)]
    found = sensitivity(ex.linprog_problem([-rng.randint(1, 99) for _ in range(9)], A, [997] * 6))
    monkeypatch.setattr(ranges, "solve_program", None)
    assert "x3" in found.costs and "x3" not in found.sides and repr(found) and not found.costs.known
    assert found.costs["x3"] is found.costs["x3"] and list(found.costs.known) == ["x3"]
    assert len(found.table().splitlines()) == 17


def test_evidence_can_be_stored_and_verified(tmp_path):
    curve = parametric(ex.linprog_problem([-1], [[1]], [1], bounds=(0, 2)), sides=[1])
    results = [result for part in curve.pieces + curve.ends for result in part.evidence]
    for result in results:
        ex.write_certificate(result.certificate, tmp_path / "one.json")
        assert ex.verify(tmp_path / "one.json", result.problem).status == result.status
    assert curve.problem_at(-1) == results[0].problem and results[-1].status == "infeasible"


def test_both_survive_pickling():
    found, curve = sensitivity(degenerate(0)), parametric(degenerate(0), cost={"x0": 1})
    assert all(result.verified for result in found.costs.evidence("x0"))
    assert pickle.loads(pickle.dumps(found)).costs == found.costs
    assert pickle.loads(pickle.dumps(curve)).table() == curve.table()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda lp: parametric(lp), "give one direction"),
        (lambda lp: parametric(lp, cost=[1], sides=[1]), "not piecewise linear"),
        (lambda lp: parametric(lp, sides={"ub1": 1}), "no row named 'ub1'; the nearest is 'ub0'"),
        (lambda lp: parametric(lp, cost={0: 1}), "must be a string, not 0"),
        (lambda lp: parametric(lp, cost=[1, 2]), "cost has 2 entries, but 1"),
        (lambda lp: parametric(lp, cost={"x0": "much"}), r"cost\['x0'\]: 'much' is not a number"),
        (lambda lp: parametric(lp, cost=[1]).value(float("nan")), "t: 'nan'"),
        (lambda lp: parametric(replace(lp, Q=[[1]]), cost=[1]), "is a QP"),
        (lambda lp: sensitivity(replace(lp, Q=[[1]])), "is a QP"),
        (lambda lp: sensitivity(ex.LCP(M=[[1]], q=[1])), "is an LCP"),
        (lambda lp: sensitivity(replace(lp, lower=[5])), "the model is infeasible"),
        (lambda lp: sensitivity(lp).costs["ub0"], "no variable named 'ub0'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ex.InputError, match=message):
        call(ex.linprog_problem([1], [[1]], [1]))


def test_the_time_limit():
    with pytest.raises(ex.NoVerdictError):
        parametric(degenerate(0), cost={"x0": 1}, time_limit=0)

import random
from fractions import Fraction

import pytest

import exactipm as ex

pulp = pytest.importorskip("pulp")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
IS_4 = hasattr(pulp.LpProblem, "has_sos")
before_4 = pytest.mark.skipif(IS_4, reason="PuLP 4 cannot state this model")


def variable(model, *arguments):
    return (model.add_variable if IS_4 else pulp.LpVariable)(*arguments)


def seeded(seed):
    rng = random.Random(seed)
    model = pulp.LpProblem("seeded", rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
    ranges = [(0, None), (None, 2.5), (-3, 4), (1.5, 1.5), (None, None), (-2, 7)]
    x = [variable(model, f"x{j}", *rng.choice(ranges)) for j in range(4)]

    def affine():
        return pulp.lpSum(rng.randint(-8, 8) / 4 * v for v in x) + rng.randint(-3, 3)

    if seed % 7:
        model += affine()
    for _ in range(4):
        left, right = affine(), rng.choice([affine(), 2, x[0]])
        model += rng.choice([left <= right, left >= right, left <= right + 5, left == right])
    if not IS_4:
        model.constraints["_C1"].changeRHS(rng.randint(-2, 9))
    return model


def test_seeded_models_agree_with_pulps_solver():
    seen = set()
    for seed in range(40):
        model = seeded(seed)
        before = ex.problem_from(model)
        result = ex.solve(model)
        model.solve(pulp.HiGHS(msg=False, presolve="off"))
        assert result.status == pulp.LpStatus[model.status].lower(), seed
        if result.status == "optimal" and seed % 7:
            assert float(result.objective) == pytest.approx(model.objective.value()), seed
        assert ex.problem_from(model) == before
        seen.add(result.status)
    assert len(seen) == 3


@before_4
def test_fractions_and_long_integers_stay_exact():
    model, x = pulp.LpProblem("exact", pulp.LpMaximize), pulp.LpVariable("x", Fraction(1, 7))
    y = pulp.LpVariable("y", 0, 10**30 + 1)
    model += Fraction(2, 3) * x + y + Fraction(1, 11)
    model += Fraction(3, 7) * x <= Fraction(1, 3), "cap"
    result = ex.solve(model)
    assert dict(result.x.items()) == {"x": Fraction(7, 9), "y": 10**30 + 1}
    assert result.objective == Fraction(14, 27) + 10**30 + 1 + Fraction(1, 11)
    assert (result.y["cap"], result.problem.name) == (Fraction(14, 9), "exact")


@before_4
def test_a_fraction_that_pulp_rounded_is_pointed_out():
    model, x = pulp.LpProblem("rounded", pulp.LpMaximize), pulp.LpVariable("x")
    model += x
    model += pulp.lpSum([x]) <= Fraction(1, 3), "cap"
    with pytest.warns(ex.ModelWarning, match="constraint cap: .* If it is 1/3"):
        assert ex.solve(model).objective == Fraction("0.3333333333333333")
    assert ex.solve(ex.problem_from(model, floats="simple")).objective == Fraction(1, 3)
    assert ex.solve(ex.problem_from(model, floats="binary")).objective == Fraction(1 / 3)


@before_4
def test_the_model_is_left_as_it_was():
    model, x, y = pulp.LpProblem(), pulp.LpVariable("x", 1), pulp.LpVariable("y", 2)
    model.setObjective(x + y)
    assert ex.solve(model).objective == 3
    model.setObjective(2 * x)
    assert [v.name for v in model.variables()] == ["x"]
    assert (x.varValue, model.status) == (None, pulp.LpStatusNotSolved)


@before_4
def test_unused_variables_and_models_stated_by_columns():
    model, cost = pulp.LpProblem(), pulp.LpConstraintVar("cost")
    need = pulp.LpConstraintVar("need", pulp.LpConstraintGE, 6)
    model.setObjective(cost)
    model += need
    pulp.LpVariable("x", 0, None, pulp.LpContinuous, 5 * cost + 4 * need)
    model.addVariable(pulp.LpVariable("idle", 2, 2))
    result = ex.solve(model)
    assert (result.objective, result.x["idle"]) == (Fraction(15, 2), 2)


@before_4
def test_what_is_no_lp_is_refused_by_name():
    model, pick = pulp.LpProblem(), pulp.LpVariable("pick", cat="Binary")
    model += -pick
    with pytest.raises(ex.InputError, match="variable pick: it is integer"):
        ex.solve(model)
    assert ex.solve(ex.problem_from(model, relax=True)).objective == -1
    model.sos2["curve"] = {pick: 1}
    with pytest.raises(ex.InputError, match="SOS2 set curve"):
        ex.problem_from(model, relax=True)
    twins = pulp.LpProblem()
    twins += pulp.LpVariable("x") - pulp.LpVariable("x")
    with pytest.raises(ex.InputError, match="two variables are named 'x'"):
        ex.solve(twins)


def test_an_unnamed_row_is_a_key():
    model = pulp.LpProblem("unnamed", pulp.LpMaximize)
    x = variable(model, "x", 0)
    named, row = x <= 7, 2 * x <= 8
    model += 3 * x
    model += named, "cap"
    model += row
    result, sides = ex.solve(model), ex.sensitivity(model).sides
    if IS_4:
        with pytest.raises(ex.InputError, match=r"take the row from model\.constraints"):
            result.y[row]
        row = model.constraints()[1]
    assert (result.x[x], result.y[named], result.y[row]) == (4, 0, Fraction(3, 2))
    assert row in sides and sides[row] is sides["_C1"] and sides.evidence(row)
    assert ex.parametric(model, sides={row: 1}).value(2) == 15


@before_4
def test_an_unnamed_row_is_never_taken_for_another():
    x, first, second = pulp.LpVariable("x"), pulp.LpProblem(), pulp.LpProblem()
    row = x >= 1
    first += x
    first += row
    assert ex.solve(first.copy()).y[row] == ex.solve_many([first], jobs=1)[0].y[row] == 1
    assert row.name is None and (x >= 0) not in ex.sensitivity(first).sides
    second.extend([x >= 2, row])
    with pytest.raises(ex.InputError, match="both _C1 and _C2: give it a name"):
        ex.solve(second).y[row]


@pytest.mark.skipif(not IS_4, reason="only PuLP 4 ties variables and SOS sets to a model's core")
def test_what_is_refused_in_pulp_4():
    model, other = pulp.LpProblem(), pulp.LpProblem()
    x, stranger = model.add_variable("x"), other.add_variable("stranger")
    model += stranger
    with pytest.raises(ex.InputError, match="stranger belongs to another model"):
        ex.solve(model)
    model.add_sos_group(pulp._rustcore.SosKind.Sos1, "pick", {x: 1})
    with pytest.raises(ex.InputError, match="SOS"):
        ex.solve(model)

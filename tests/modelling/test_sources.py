import subprocess
import sys
from fractions import Fraction

import pytest

import exactipm as ex

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

# Each states: max 3x + 2y + 1/2 with 3x + 7y <= 10.1, 1 <= 5x - y <= 4, x >= 0 and 0 <= y <= 9.


def in_pulp():
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = pulp.LpVariable("x", 0), pulp.LpVariable("y", 0, 9)
    model += 3 * x + 2 * y + 0.5
    model.extend([3 * x + 7 * y <= 10.1, 5 * x - y >= 1, 5 * x - y <= 4])
    return model


def in_pyomo():
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(bounds=(0, 9))
    m.profit = pyo.Objective(expr=3 * m.x + 2 * m.y + 0.5, sense=pyo.maximize)
    m.stock = pyo.Constraint(expr=3 * m.x + 7 * m.y <= 10.1)
    m.mix = pyo.Constraint(expr=(1, 5 * m.x - m.y, 4))
    return m


def in_cvxpy():
    cp = pytest.importorskip("cvxpy")
    x, y = cp.Variable(name="x", nonneg=True), cp.Variable(name="y", bounds=[0, 9])
    rows = [3 * x + 7 * y <= 10.1, cp.abs(5 * x - y - 2.5) <= 1.5]
    return cp.Problem(cp.Maximize(3 * x + 2 * y + 0.5), rows)


def in_optlang():
    optlang = pytest.importorskip("optlang")
    x, y = optlang.Variable("x", lb=0), optlang.Variable("y", lb=0, ub=9)
    model = optlang.Model(objective=optlang.Objective(3 * x + 2 * y + 0.5, direction="max"))
    model.add(
        [optlang.Constraint(3 * x + 7 * y, ub=10.1), optlang.Constraint(5 * x - y, lb=1, ub=4)]
    )
    return model


def in_cobra():
    cobra = pytest.importorskip("cobra")
    model, stock, mix = cobra.Model("plan"), cobra.Metabolite("stock"), cobra.Metabolite("mix")
    x, y = cobra.Reaction("x", upper_bound=float("inf")), cobra.Reaction("y", upper_bound=9)
    x.add_metabolites({stock: -3, mix: 5})
    y.add_metabolites({stock: -7, mix: -1})
    model.add_reactions([x, y])
    model.add_boundary(stock, type="in", reaction_id="supply", lb=-10.1, ub=0)
    model.add_boundary(mix, type="out", reaction_id="use", lb=1, ub=4)
    model.objective = 3 * x.flux_expression + 2 * y.flux_expression + 0.5
    return model


LIBRARIES = [in_pulp, in_pyomo, in_cvxpy, in_optlang, in_cobra]
X, Y = Fraction(381, 380), Fraction(77, 76)


@pytest.mark.parametrize("build", LIBRARIES)
def test_one_lp_has_one_optimum_in_every_library(build):
    result = ex.solve(model := build())
    assert (result.x["x"], result.x["y"]) == (X, Y)
    assert result.objective == 3 * X + 2 * Y + Fraction(1, 2)
    assert ex.verify(result, model) == result
    assert ex.solve_many([model], jobs=1) == [result]


def test_values_are_found_by_the_libraries_own_objects():
    pulp, m, optlang, cobra = in_pulp(), in_pyomo(), in_optlang(), in_cobra()
    assert ex.solve(pulp).x[pulp.variables()[0]] == X
    assert ex.solve(optlang).x[optlang.variables.y] == Y
    result = ex.solve(cobra)
    assert (result.x[cobra.reactions.y], result.y[cobra.metabolites.mix]) == (Y, result.y["mix"])
    m.z = pytest.importorskip("pyomo.environ").Var(["a"], bounds=(2, 2))
    result = ex.solve(m)
    assert (result.x[m.x], result.x[m.z], result.y[m.mix]) == (X, {"a": 2}, Fraction(15, 38))
    cp = pytest.importorskip("cvxpy")
    Z, t = cp.Variable((2, 2)), cp.Variable()
    result = ex.solve(cp.Problem(cp.Minimize(t), [Z[0] == 1, Z[1] == 2, t >= Z[1, 0] / 3]))
    assert (result.x[Z].tolist(), result.x[t]) == ([[1, 1], [2, 2]], Fraction(2, 3))


def test_a_certificate_is_about_the_model_as_it_was():
    result = ex.solve(model := in_pyomo())
    model.y.setub(8)
    with pytest.raises(ex.CertificateError):
        ex.verify(result, model)


def test_other_calls_take_a_librarys_model():
    model = in_pyomo()
    problem = ex.problem_from(model)
    assert ex.certify(model, [1.0026, 1.0132]).x == [X, Y]
    assert ex.analyze(model) == ex.analyze(problem)
    assert ex.run("long-step", model, round=True).result.objective == ex.solve(problem).objective


def test_what_else_problem_from_takes(tmp_path):
    path = tmp_path / "whole.lp"
    path.write_text("max\n x\nst\n cap: 2 x <= 3\ngeneral\n x\nend\n")
    problem = ex.problem_from(path, relax=True)
    assert problem.rows == ("cap",)
    assert ex.problem_from(problem) is problem
    with pytest.raises(ex.InputError, match="not a Problem"):
        ex.problem_from(type("Problem", (), {})())
    with pytest.raises(ex.InputError, match="floats must be"):
        ex.problem_from(in_pulp(), floats="rounded")


def test_only_the_models_own_library_is_imported(root):
    pytest.importorskip("pulp")
    program = """
import sys, pulp
from exactipm.modelling.sources import problem_from
problem_from(pulp.LpProblem())
assert not {"pyomo", "cvxpy", "optlang", "cobra", "sympy"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("build", "part"),
    [
        (in_pulp, lambda model: model.variables()[0]),
        (in_pyomo, lambda model: model.stock),
        (in_cvxpy, lambda model: model.variables()[0]),
        (in_optlang, lambda model: model.constraints[0]),
        (in_cobra, lambda model: model.constraints[0]),
    ],
)
def test_a_subclass_may_add_to_a_part_but_not_redefine_it(build, part):
    problem, own = ex.problem_from(model := build()), part(model)
    own.__class__ = type("Noted", (type(own),), {"unit": "kg"})
    assert ex.problem_from(model) == problem
    member = "value" if build in (in_pulp, in_cvxpy) else "body" if build is in_pyomo else "lb"
    own.__class__ = type("Odd", (type(own),), {member: property()})
    with pytest.raises(ex.InputError, match=f"class Odd, which redefines {member}"):
        ex.problem_from(model)

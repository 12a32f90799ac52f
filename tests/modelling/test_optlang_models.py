import copy
import importlib
import random
from fractions import Fraction

import pytest
import sympy

import exactipm as ex

optlang = pytest.importorskip("optlang")


def interface(name):
    return importlib.import_module(f"optlang.{name}")


def seeded(lib, seed):
    """Feasible at zero and bounded, and edited in the ways that bypass the stated expressions."""
    rng, model = random.Random(seed), lib.Model()
    x = [lib.Variable(f"x{j}", lb=rng.choice([0, -2.5]), ub=rng.choice([0.5, 4])) for j in range(5)]
    model.add(x)

    def linear():
        return sum(rng.choice([-7, -2, 1, 3, 6]) / 4 * v for v in x)

    for k, (low, high) in enumerate([(None, 3), (-1, None), (0.5, 2.5), (1, 1)]):
        model.add(lib.Constraint(linear() + 1, lb=low, ub=high, name=f"r{k}"))
    model.objective = lib.Objective(linear() + 7, direction=rng.choice(["min", "max"]))
    if seed % 2:
        model.objective.set_linear_coefficients({x[1]: 5})
        model.constraints["r2"].set_linear_coefficients({x[2]: -3})
    if seed % 3 == 0:
        model.remove(x[4])
    x[0].ub = 1.25
    return model


@pytest.mark.parametrize("name", ["glpk_interface", "hybrid_interface"])
def test_seeded_models_agree_with_optlangs_solver(name):
    # HiGHS keeps one pool of threads, and aborts if an earlier test made it of another size.
    pytest.importorskip("highspy").Highs.resetGlobalScheduler(True)
    for seed in range(8):
        model = seeded(interface(name), seed)
        result = ex.solve(model)
        assert model.optimize() == result.status == "optimal"
        assert float(result.objective) == pytest.approx(model.objective.value, abs=1e-5), seed


def test_a_quadratic_objective():
    lib = interface("hybrid_interface")
    model, x, y = lib.Model(), lib.Variable("x"), lib.Variable("y")
    model.add(lib.Constraint(x + y, lb=1, name="sum"))
    model.objective = lib.Objective(x**2 + x * y + 2 * y**2 + 3, direction="min")
    assert ex.solve(model).objective == 3 + Fraction(7, 8)
    model.objective.set_linear_coefficients({x: 0})
    assert ex.solve(model).objective == 3 + Fraction(7, 8)


def test_a_copy_keeps_its_infinite_bounds():
    model, x = optlang.Model(), optlang.Variable("x")
    model.objective = optlang.Objective(x)
    assert ex.solve(copy.deepcopy(model)).status == "unbounded"


def test_an_objective_that_the_solver_does_not_hold_is_refused():
    model, x, y = optlang.Model(), optlang.Variable("x", 0, 1), optlang.Variable("y", 0, 1)
    model.objective = optlang.Objective(x + y)
    model.remove(y)
    model.update()
    model.add(y)
    with pytest.raises(ex.InputError, match="objective again"):
        ex.solve(model)


def test_a_model_without_a_solver_keeps_its_fractions():
    lib = interface("interface")
    model, x = lib.Model(), lib.Variable("x", lb=Fraction(1, 7))
    model.add(lib.Constraint(sympy.Rational(3, 7) * x, ub=Fraction(1, 3), name="cap"))
    model.objective = lib.Objective(x)
    result = ex.solve(model)
    assert (result.x["x"], result.problem.lower[0]) == (Fraction(7, 9), Fraction(1, 7))


def test_what_is_no_lp_or_qp_is_refused_by_name():
    lib = interface("interface")
    x, on = lib.Variable("x", 0, 2), lib.Variable("on", type="binary")
    model = lib.Model(variables=[x, on], objective=lib.Objective(x + on))
    with pytest.raises(ex.InputError, match="variable on: it is integer"):
        ex.solve(model)
    assert ex.solve(ex.problem_from(model, relax=True)).objective == 3
    for message, row in {
        "term sin.* is nonlinear": lib.Constraint(sympy.sin(x), ub=1),
        "quadratic term x.x": lib.Constraint(x**2, ub=1),
        "symbol t is not a variable": lib.Constraint(x * sympy.Symbol("t"), ub=1),
        "indicator constraint, switched by on": lib.Constraint(x, ub=1, indicator_variable=on),
    }.items():
        model.add(row)
        with pytest.raises(ex.InputError, match=message):
            ex.problem_from(model, relax=True)
        model.remove(row)


def test_a_row_that_a_missing_side_has_emptied_is_pointed_out():
    x, model = optlang.Variable("x", lb=0), optlang.Model()
    model.add([x, optlang.Constraint(x - float("nan"), lb=0, name="need")])
    with pytest.warns(ex.ModelWarning, match="constraint need: it is empty"):
        ex.solve(model)

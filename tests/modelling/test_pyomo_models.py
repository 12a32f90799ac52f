import math
import random
from fractions import Fraction

import pytest

import exactipm as ex

pyo = pytest.importorskip("pyomo.environ")


def seeded(seed, quadratic=False):
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.p = pyo.Param(mutable=True, initialize=100)
    m.far = pyo.Param(mutable=True, initialize=math.inf)
    m.x = pyo.Var(range(5))
    for v in m.x.values():
        v.domain = rng.choice(
            [pyo.Reals, pyo.NonNegativeReals, pyo.UnitInterval, pyo.NonPositiveReals]
        )
        v.bounds = rng.choice([(-4, 5), (-m.p, m.p / 2), (-6, m.far), (None, 3)])
    m.fixed = pyo.Var(domain=pyo.Integers)
    m.fixed.fix(rng.randint(1, 3))

    def affine():
        factors = [m.p, m.fixed, 1.5, -2, -1 / m.p, 0, m.p**2 - 17]
        return sum(rng.choice(factors) * v for v in m.x.values()) + m.x[0] / 4 + rng.randint(-2, 2)

    m.shared = pyo.Expression(expr=affine())
    m.inner, m.off = pyo.Block(), pyo.Block()
    m.inner.range = pyo.Constraint(expr=(-m.p, affine(), 2 * m.p))
    m.inner.two = pyo.Constraint(expr=affine() <= m.shared + 3)
    m.left = pyo.Constraint(expr=-m.p <= -(affine() - m.shared) / 2)
    m.equal = pyo.Constraint(expr=m.fixed == affine())
    m.free = pyo.Constraint(expr=affine() <= m.far)
    m.off.never, m.never = (pyo.Constraint(expr=m.x[1] >= 99) for _ in range(2))
    m.off.goal = pyo.Objective(expr=m.x[2])
    m.off.deactivate()
    m.never.deactivate()
    sign = rng.choice([1, -1])
    bend = sum((v - m.x[0] / 2 + 1) ** 2 for v in m.x.values()) if quadratic else 0
    m.goal = pyo.Objective(expr=affine() + m.shared + sign * bend, sense=sign)
    m.p = 4
    return m


def test_seeded_models_agree_with_pyomos_solver():
    optima = 0
    for seed in range(20):
        m = seeded(seed)
        result = ex.solve(m)
        assert m.x[0].value is None
        theirs = pyo.SolverFactory("appsi_highs").solve(m, load_solutions=False)
        assert result.status in str(theirs.solver.termination_condition).lower(), seed
        if result.status == "optimal":
            m.solutions.load_from(theirs)
            assert float(result.objective) == pytest.approx(m.goal(), abs=1e-5), seed
            assert result.x["fixed"] == m.fixed.value
            optima += 1
    assert optima > 10


def test_quadratic_objectives_have_pyomos_values():
    for seed in range(10):
        m, rng = seeded(seed, quadratic=True), random.Random(seed)
        problem = ex.problem_from(m)
        point = [rng.randint(-9, 9) for _ in m.x]
        for variable, value in zip(m.x.values(), point):
            variable.set_value(value, skip_validation=True)
        ours = problem.objective_at([*point, m.fixed.value])
        assert (problem.kind, float(ours)) == ("qp", pytest.approx(m.goal()))


@pytest.fixture
def m():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(1, 2))
    model.goal = pyo.Objective(expr=model.x + model.y, sense=pyo.maximize)
    return model


def test_fractions_and_long_integers_stay_exact(m):
    m.p = pyo.Param(mutable=True, initialize=1)
    m.y.domain, m.y.bounds = pyo.NonNegativeReals, (m.p / 7, 10**30 + 1)
    m.cap = pyo.Constraint(expr=(Fraction(1, 9), m.p / 3 * m.x + Fraction(1, 5), Fraction(2, 3)))
    result = ex.solve(m)
    assert dict(result.x.items()) == {"x": Fraction(7, 5), "y": 10**30 + 1}
    assert (result.y["cap"], result.problem.lower[1]) == (3, Fraction(1, 7))
    assert result.problem.row_lower[0] == Fraction(1, 9) - Fraction(1, 5)


def test_functions_of_constants(m):
    m.p = pyo.Param(mutable=True, initialize=-2)
    m.goal.expr = pyo.Expr_if(m.p < -2, pyo.sin(m.x), abs(m.p) * m.x + m.p**-3 * m.y)
    assert ex.solve(m).objective == Fraction(63, 8)
    m.goal.expr = pyo.sqrt(-m.p) * m.y
    with pytest.warns(ex.ModelWarning, match=r"objective goal: sqrt of constants .* 1.414"):
        assert ex.solve(m).objective == 2 * Fraction(repr(math.sqrt(2)))


def test_an_expression_deeper_than_pythons_stack(m):
    total = m.x
    for _ in range(1500):
        total = -(total + m.y)
    m.goal.expr = total
    assert ex.problem_from(m).c == (1, 0)


def test_objectives_unused_variables_and_blocks(m):
    m.idle, m.spare = pyo.Var(bounds=(3, 3)), pyo.Var(domain=pyo.Binary)
    m.part = pyo.Block()
    m.part.goal = pyo.Objective(expr=m.y)
    with pytest.raises(ex.InputError, match=r"goal and part\.goal are both active"):
        ex.solve(m)
    assert dict(ex.solve(m.part).x.items()) == {"y": 1}
    m.goal.deactivate()
    m.part.deactivate()
    result = ex.solve(m)
    assert (result.objective, result.x.names) == (0, ("x", "y", "idle"))
    m.never = pyo.Constraint(rule=lambda _: pyo.Constraint.Infeasible)
    assert ex.solve(m).status == "infeasible"


def test_constraints_compiled_to_a_matrix(m):
    from pyomo.repn.beta.matrix import compile_block_linear_constraints

    m.cap = pyo.Constraint(expr=m.x + 2 * m.y <= 5)
    compile_block_linear_constraints(m, "matrix")
    assert ex.solve(m).objective == 4


def test_a_matrix_constraint(m):
    from pyomo.core.base.matrix_constraint import MatrixConstraint

    m.c = MatrixConstraint([1, 2, 3], [0, 1, 0], [0, 2, 3], [None, 1], [4, 5], [m.x, m.y])
    result = ex.solve(m)
    assert (result.objective, result.problem.rows) == (Fraction(17, 6), ("c[0]", "c[1]"))
    assert result.y[m.c] == {0: Fraction(1, 2), 1: Fraction(1, 6)}
    m.c[1].deactivate()
    assert ex.solve(m).objective == 3


def test_ranges_and_directions_by_the_models_own_parts(m):
    m.cap = pyo.Constraint([1, 2], rule=lambda m, k: m.x + k * m.y <= 5)
    ranges = ex.sensitivity(m)
    assert m.x in ranges.costs and ranges.costs[m.x] is ranges.costs["x"]
    assert ranges.sides[m.cap] == {k: ranges.sides[f"cap[{k}]"] for k in (1, 2)}
    assert ranges.costs.evidence(m.x)[0].objective is not None
    assert ex.parametric(m, sides={m.cap[2]: 1}).value(-1) == 3
    assert ex.parametric(m, cost=pyo.ComponentMap([(m.x, 1)])).value(1) == 7
    with pytest.raises(ex.InputError, match="cap has several entries"):
        ex.parametric(m, sides={m.cap: 1})
    with pytest.raises(ex.InputError, match="cost has 'x' twice"):
        ex.parametric(m, cost=pyo.ComponentMap([(m.x, 1), ("x", 2)]))


def test_the_other_entry_points(m):
    problem = ex.problem_from(m)
    assert ex.analytic_centre(m).x == [4, 2]
    assert ex.mu_centre(m, 1).x == ex.mu_centre(problem, 1).x
    assert ex.conditioning(m) == ex.conditioning(problem)
    with pytest.raises(ex.InputError, match="for one, use solve"):
        ex.solve_many(m)


def test_a_variable_fixed_outside_its_bounds(m):
    m.x.fix(9, skip_validation=True)
    with pytest.warns(ex.ModelWarning, match="variable x: it is fixed outside"):
        assert ex.solve(m).objective == 11


def test_relaxing_keeps_the_domains_ends(m):
    m.x.domain = pyo.Binary
    with pytest.raises(ex.InputError, match="variable x: it is integer"):
        ex.solve(m)
    assert ex.solve(ex.problem_from(m, relax=True)).objective == 3
    m.x.domain = pyo.RangeSet(0, 4, 2)
    with pytest.raises(ex.InputError, match=r"variable x: its domain.* is not an interval"):
        ex.problem_from(m, relax=True)


def test_what_is_no_lp_or_qp_is_refused_by_name(m):
    from pyomo import gdp, kernel, mpec

    m.z, m.unset = pyo.Var([1, 2], bounds=(0, 1)), pyo.Param(mutable=True)
    m.truth = pyo.BooleanVar()
    parts = {
        "constraint bad: it has the quadratic term x.y": pyo.Constraint(expr=m.x * m.y <= 1),
        "constraint bad: exp holds a variable": pyo.Constraint(expr=pyo.exp(m.x) <= 1),
        "a divisor holds a variable": pyo.Constraint(expr=1 / m.y <= 1),
        "exponent 3 holds a variable": pyo.Constraint(expr=m.y**3 <= 1),
        "a side of a range holds a variable": pyo.Constraint(expr=(m.x, m.y, 3)),
        "parameter unset has no value": pyo.Constraint(expr=m.x <= m.unset),
        "SOSConstraint bad": pyo.SOSConstraint(var=m.z, sos=1),
        "LogicalConstraint bad": pyo.LogicalConstraint(expr=~m.truth),
        "Complementarity bad": mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 1)),
        "Disjunct bad": gdp.Disjunct(),
    }
    for message, part in parts.items():
        m.bad = part
        with pytest.raises(ex.InputError, match=message):
            ex.problem_from(m, relax=True)
        m.bad.deactivate()
        assert ex.problem_from(m).rows == ()
        m.del_component("bad")
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.x] = 1
    for message, model in {
        "SOS": m,
        "abstract": pyo.AbstractModel(),
        "kernel": kernel.block(),
    }.items():
        with pytest.raises(ex.InputError, match=message):
            ex.solve(model)


def transform(model, *names):
    for name in names:
        pyo.TransformationFactory(name).apply_to(model)


@pytest.mark.parametrize("name", ["mpec.nl", "mpec.standard_form"])
def test_complementarity_that_a_transformation_only_tags_is_refused(m, name):
    from pyomo.mpec import Complementarity, complements

    m.plain = Complementarity(expr=complements(m.x == 3, m.y))
    m.either = Complementarity([7], rule=lambda m, _: complements(m.x >= 0, m.y >= 1))
    transform(m, name)
    with pytest.raises(ex.InputError, match=r"Complementarity either\[7\]"):
        ex.solve(m)
    m.either.deactivate()
    assert ex.solve(m).objective == 5


def test_complementarity_restated_as_a_disjunction(m):
    from pyomo.mpec import Complementarity, complements

    m.either = Complementarity(expr=complements(m.x >= 0, m.y >= 1))
    transform(m, "mpec.simple_disjunction")
    m.either.expr1.indicator_var.fix(True)
    m.either.expr2.indicator_var.fix(False)
    transform(m, "gdp.bigm")
    assert ex.solve(m).objective == 5


def test_derivatives_and_arcs_are_read_once_transformed(m):
    from pyomo import dae, network

    m.t = dae.ContinuousSet(bounds=(0, 2))
    m.z = pyo.Var(m.t, bounds=(0, 3))
    m.speed = dae.DerivativeVar(m.z)
    m.motion = pyo.Constraint(m.t, rule=lambda m, t: m.speed[t] == m.x)
    m.inlet, m.outlet = (network.Port(initialize={"flow": v}) for v in (m.x, m.y))
    m.pipe = network.Arc(source=m.inlet, destination=m.outlet)
    for part, name in {"speed": "dae.finite_difference", "pipe": "network.expand_arcs"}.items():
        with pytest.raises(ex.InputError, match=f"{part} is no part"):
            ex.solve(m)
        transform(m, name)
    assert float(ex.solve(m).objective) == pytest.approx(3)


def test_a_component_is_known_by_its_class_too(m):
    from pyomo.contrib.cp import IntervalVar

    m.task = IntervalVar()
    m.reclassify_component_type(m.task, pyo.Block)
    with pytest.raises(ex.InputError, match="component task: the class ScalarIntervalVar"):
        ex.solve(m)


def test_what_has_no_number_is_refused_in_a_row(m):
    m.truth, m.zero = pyo.BooleanVar(initialize=True), pyo.Param(mutable=True, initialize=0)
    m.f = pyo.ExternalFunction(library="absent.so", function="f")
    for message, side in {
        "BooleanVar truth": pyo.Expr_if(m.truth, 1, 2),
        "a divisor is zero": 1 / m.zero,
        "f has no value": m.f(2),
        "'nan' is not a number": math.nan,
    }.items():
        m.cap = pyo.Constraint(expr=m.x <= side)
        with pytest.raises(ex.InputError, match=f"constraint cap: .*{message}"):
            ex.solve(m)
        m.del_component("cap")

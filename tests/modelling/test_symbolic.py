from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Rational, Symbol, symbols

import exactipm as ex
from exactipm.api.symbolic import maximize, minimize
from exactipm.modelling.symbolic import sympy_problem

x, y = symbols("x y")


def test_a_linear_program_with_named_rows():
    rows = {"wood": 2 * x + y <= 10, "time": x + 3 * y <= 15, "signs": [x >= 0, y >= 0]}
    result = maximize(3 * x + 4 * y + Rational(1, 2), rows)
    assert (result.objective, result.x[x], result.x["y"]) == (Fraction(51, 2), 3, 4)
    assert dict(result.y.items()) == {"wood": 1, "time": 1, "signs[0]": 0, "signs[1]": 0}


def test_a_quadratic_objective_equals_the_matrix_form():
    problem = sympy_problem((x - 1) ** 2 + x * y + 3 * y**2, [Eq(x + y, 2)])
    assert (problem.Q.dense(), problem.c, problem.constant) == ([[2, 1], [1, 6]], (-2, 0), 1)
    assert ex.solve(problem).x == ex.solve_qp([[2, 1], [1, 6]], [-2, 0], A=[[1, 1]], b=[2]).x
    assert maximize(4 * x - x**2).objective == 4
    with pytest.raises(ex.NotConvexError):
        minimize(x * y)


def test_floats_are_read_before_they_are_multiplied():
    problem = sympy_problem((0.1 * x + 0.7) ** 2, [0.1 * x + 0.1 >= 0.3])
    assert (problem.Q.dense(), problem.c) == ([[Fraction(1, 50)]], (Fraction(7, 50),))
    assert problem.row_lower == (Fraction(1, 5),)
    assert sympy_problem(x / 3.0, floats="simple").c == (Fraction(1, 3),)


def test_variables_are_free_unless_declared():
    up, down = Symbol("up", nonnegative=True), Symbol("down", nonpositive=True)
    assert minimize(x).status == "unbounded"
    assert minimize(up - down, [up >= 0]).objective == 0
    assert minimize(up, [up <= -1]).status == "infeasible"  # SymPy has made this `false`
    assert minimize(x, [x <= sympy.oo, x >= 1]).objective == 1


def test_indexed_symbols_sums_matrices_and_groups():
    z, k = sympy.IndexedBase("z"), Symbol("k", integer=True)
    result = minimize(sympy.Sum(z[k], (k, 1, 11)), (z[i] >= i for i in range(1, 12)))
    assert result.x == list(range(1, 12)) and result.x["z[10]"] == 10
    v = sympy.Matrix([x, y])
    assert minimize(v.T * v, Eq(sympy.Matrix([[1, 1], [1, -1]]) * v, sympy.Matrix([4, 2]))).x == [
        3,
        1,
    ]
    assert maximize(x, (x >= 0) & (x <= 2), vertex=True).x == [2]
    assert minimize(7).objective == 7


@pytest.mark.parametrize(
    ("objective", "constraint", "message"),
    [
        (x, x < 1, "c0, x < 1, is strict"),
        (x, sympy.Ne(x, 1), "is strict"),
        (x, x * y <= 1, r"c0 is not linear: it has the term x\*y"),
        (x, 1 / x <= 1, "not linear: it has the term 1/x"),
        (x, abs(x) <= 1, "not linear"),
        (x, x == 1, r"write Eq\(a, b\)"),
        (x, x + 1, "not a relation"),
        (x, (x <= 1) | (y <= 1), "not a relation"),
        (x, "x <= 1", "not a relation"),
        (x, sympy.pi * x <= 1, r"pi is not an algebraic number"),
        (x, Symbol("x", real=True) <= 1, "two different symbols"),
        ((x + y) ** 10**9, x <= 1, "the objective is not linear or quadratic"),
        (x * y**2, x <= 1, "the objective is not linear or quadratic"),
        (x <= 1, x <= 1, "not an expression"),
        ("x", x <= 1, "not text"),
        (Symbol("n", integer=True), x <= 1, "must be continuous"),
        (Symbol("p", positive=True), x <= 1, "use nonnegative"),
        (sympy.IndexedBase("z")[x], x <= 1, "must be a number"),
    ],
)
def test_what_is_not_an_lp_or_qp_is_refused(objective, constraint, message):
    with pytest.raises(ex.InputError, match=message):
        sympy_problem(objective, [constraint])


def test_a_solution_substitutes_whatever_its_symbols_assume():
    a, b = sympy.Symbol("a", nonnegative=True), sympy.Symbol("b", real=True)
    c, d = sympy.IndexedBase("c")[1], sympy.Dummy("d")
    total = a + 2 * b + 3 * c + 4 * d
    result = ex.minimize(total, [3 * b >= 1, c >= 2, d >= 3])
    assert total.subs(result.x.items()) == total.subs(result.x.by_symbol()) == result.objective
    assert [type(name) for name in dict(result.x.items())] == [str] * 4
    assert (5 * a).subs(ex.maximize(a).ray.items()) > 0
    assert sympy.Symbol("x0").subs(ex.linprog([1], bounds=(7, 8)).x.by_symbol()) == 7


@pytest.mark.parametrize(
    ("assumed", "bounds"),
    [
        ({"extended_nonnegative": True}, (0, None)),
        ({"extended_nonpositive": True}, (None, 0)),
        ({"negative": False}, (0, None)),
        ({"extended_positive": False}, (None, 0)),
        ({"nonzero": False}, (0, 0)),
        ({"zero": True}, (0, 0)),
        ({"rational": True}, (None, None)),
        ({"complex": True, "imaginary": False}, (None, None)),
    ],
    ids=str,
)
def test_assumptions_that_are_bounds(assumed, bounds):
    for symbol in Symbol("v", **assumed), sympy.IndexedBase("v", **assumed)[0]:
        problem = sympy_problem(symbol)
        assert (*problem.lower, *problem.upper) == bounds


@pytest.mark.parametrize(
    "fact",
    [
        "extended_positive",
        "extended_nonzero",
        "noninteger",
        "irrational",
        "imaginary",
        "antihermitian",
        "infinite",
        "polar",
        "lucky",
        "~real",
        "~odd",
        "~prime",
        "~noninteger",
        "~commutative",
        "~nonnegative",
    ],
)
def test_other_assumptions_are_refused(fact):
    with pytest.raises(ex.InputError, match="v is declared"):
        sympy_problem(Symbol("v", **{fact.lstrip("~"): fact[0] != "~"}))


def test_a_subclass_may_add_to_a_symbol_but_not_redefine_it():
    class Noted(Symbol):
        unit = "kg"

    class Bounded(Symbol):
        def subs(self, *_):
            return self

    assert minimize(Noted("v", nonnegative=True)).objective == 0
    with pytest.raises(ex.InputError, match="class Bounded, which redefines"):
        minimize(Bounded("v"))

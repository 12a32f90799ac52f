"""Each test of the rules of logic and algebra has a forgery that only it rejects."""

import itertools

import pytest

from exactipm.errors import CertificateError
from exactipm.logic.checker import check_obligations, check_proof, check_step
from exactipm.logic.evidence import Evidence
from exactipm.logic.formulas import Case, Clause, Variable, obligations
from exactipm.logic.polynomials import Ring
from exactipm.logic.propositions import all_of, any_of, domain, negation
from exactipm.logic.steps import Step
from exactipm.logic.terms import Term, number, subterms
from tests.logic.writing import sign, step, term, terms, value

HONEST = [
    step("x < 0 or (x > 1 and y > 0)", "cases", "x < 0 or (x > 1 and y > 0)", "x < 0", "x>1; y>0"),
    step("x > 0", "split", "1/x < 1", "1/x < 1", "x > 0; 1/x >= 1"),
    step("integer(n)", "integers", "n; -3", "n <= -3", "n >= -2"),
    step("abs(x) < y", "pieces", "abs(x)", "x < y; x >= 0", "-x < y; x < 0"),
    step("max(x, y) < 0", "pieces", "max(x, y)", "x < 0; x >= y", "y < 0; y >= x"),
    step("min(x, y) < 0", "pieces", "min(x, y)", "x < 0; x <= y", "y < 0; y <= x"),
    step("x > 0; log(1/x) > 1/x", "instance", "t; 1/x", "t > 0; log(t) > t"),
    step("x*x - 2*x*y + y*y < 0", "identity", "x*x - 2*x*y + y*y; (x - y)**2"),
    step("x > 1; x > 0; x*x - 1 < 0", "identity", "(x*x - 1)/(x - 1); x + 1"),
    step("log(x + x) > 0; log(2*x) < 0", "identity", "log(x + x); log(2*x)"),
    step("x**(3/2) < x*sqrt(x)", "identity", "x**(3/2) - x*sqrt(x); sqrt(x)*(sqrt(x)**2 - x)"),
    step("pi < 3", "identity", "pi - 3; pi - 3"),
    step("x*x == 2; x**3 == 3", "roots"),
    step("(x*x - 2)**2 < 0", "roots"),
    step("x > 1; x < 1; 0*x == 0", "roots"),
]

# Each has a point that meets its conditions, and cites only what is true.
FORGED = {
    "cases of nothing given": (
        step("x == 0", "cases", "1 < 0 or 2 < 0", "1 < 0", "2 < 0"),
        "not given",
    ),
    "a case left out": (step("1 < 0 or x == 0", "cases", "1 < 0 or x == 0", "1 < 0"), "cite 2"),
    "a case twice": (step("1 < 0 or x == 0", "cases", "1 < 0 or x == 0", "1<0", "1<0"), "too much"),
    "cases of a conjunction": (
        step("x >= 0 and x <= 0", "cases", "x >= 0 and x <= 0", "1<0"),
        "too much",
    ),
    "a split on a number": (step("x == 0", "split", "x + 1", "1 < 0", "1 < 0"), "no comparison"),
    "a split where undefined": (
        step("x == 0", "split", "1/x < 0", "x == 0; 1/x < 0", "x == 0; 1/x >= 0"),
        "undefined",
    ),
    "a split's wrong side": (
        step("x == 0", "split", "x < 0", "x == 0; x < 0", "x == 0; x > 0"),
        "too much",
    ),
    "no integer": (
        step(
            "2*x + 1 == 1",
            "integers",
            "x + 1/2; 0",
            "2*x + 1 == 1; x + 1/2 <= 0",
            "2*x + 1 == 1; x + 1/2 >= 1",
        ),
        "for an integer",
    ),
    "a cut at a half": (
        step("integer(x); x == 0", "integers", "x; -1/2", "x == 0; x <= -1/2", "x == 0; x >= 1/2"),
        "no integer",
    ),
    "a cut at a term": (
        step("integer(x); x == 0", "integers", "x; x - 1/2", "x <= x - 1/2", "x >= x - 1/2 + 1"),
        "no integer",
    ),
    "pieces of a sum": (
        step("x + 1 == 1", "pieces", "x + 1", "x == 1; x <= 1", "1 <= x"),
        "no pieces",
    ),
    "pieces where undefined": (
        step("x == 0", "pieces", "abs(1/x)", "x == 0; 1/x >= 0", "x == 0; 1/x < 0"),
        "undefined",
    ),
    "the piece at 0": (
        step("abs(x) == 0", "pieces", "abs(x)", "x == 0; x > 0", "-x == 0; x < 0"),
        "too much",
    ),
    "max for min": (
        step("min(x, 1) < 1", "pieces", "min(x, 1)", "x < 1; x >= 1", "1 < 1"),
        "too much",
    ),
    "min for max": (
        step("max(x, -1) > -1", "pieces", "max(x, -1)", "x > -1; x <= -1", "-1 > -1"),
        "too much",
    ),
    "an instance of a number": (step("x == 0", "instance", "1; -1", "1 < 0"), "no variable"),
    "an instance not given": (step("x == 0", "instance", "t; x", "t == 0; t > 0"), "not given"),
    "an undefined value": (step("x == 0", "instance", "t; 1/x", "t*t < 0"), "undefined"),
    "an undefined instance": (
        step("x == 0", "instance", "t; x", "t == 0; (1/t)**2 >= 0"),
        "undefined",
    ),
    "a proposition as a value": (step("x == 0", "instance", "t; x < 0", "t*t < 0"), "no number"),
    "an instance of nothing": (step("x == 0", "instance", "t; x"), "one step"),
    "a false identity": (step("x == 0", "identity", "x; x + 1"), "is false"),
    "sides that agree": (step("x >= 0", "identity", "x; x"), "agree in sign"),
    "an undefined side": (step("x == 0", "identity", "x/x; 1"), "undefined"),
    "a root that is not there": (
        step("x - 1 < 0", "identity", "sqrt(x - 1)**2; x - 1"),
        "undefined",
    ),
    "a proposition as a side": (step("x == 0", "identity", "x < 0; x < 0"), "no number"),
    "two functions as one": (
        step("x == 0; log(x + 1) == 0", "identity", "log(x + 1); exp(x + 1)"),
        "is false",
    ),
    "two arguments as one": (
        step("log(x+2) > 0; log(x+1) == 0", "identity", "log(x+2); log(x+1)"),
        "is false",
    ),
    "two roots as one": (
        step(
            "sqrt(x+4) - 2 == 0; (x+4)**(1/3) - 2 < 0",
            "identity",
            "sqrt(x+4) - 2; (x+4)**(1/3) - 2",
        ),
        "is false",
    ),
    "a root as a whole power": (
        step("sqrt(x+4) - 2 == 0; x + 2 > 0", "identity", "sqrt(x+4) - 2; x + 2"),
        "is false",
    ),
    "an inverse as a power": (
        step("(x+2)**-1 - 1 < 0; x + 1 > 0", "identity", "(x+2)**-1 - 1; x + 1"),
        "is false",
    ),
    "a sum over one denominator": (
        step("1/(x + 1) + -1/(x + 2) > 0", "identity", "1/(x + 1) + -1/(x + 2); 0"),
        "is false",
    ),
    "too few terms": (step("x == 0", "identity", "x"), "takes 2"),
    "no such rule": (step("x == 0", "z3"), "no such rule"),
    "a single root": (step("x*x <= 0", "roots"), "some number"),
    "a shared root": (step("x**3 >= 0; x*(x - 1) == 0; x < 1", "roots"), "some number"),
    "between close roots": (
        step("(x + 1e-40)*(x - 1e-40) < 0; x + 1e-41 > 0", "roots"),
        "some number",
    ),
    "below every root": (step("x - 1 < 0", "roots"), "some number"),
    "no root at all": (step("x*x + 1 > 0", "roots"), "some number"),
    "no condition": (step("", "roots"), "comparisons"),
    "roots of a disjunction": (step("x < 0 or x >= 0", "roots"), "comparisons"),
    "a quotient": (step("1/(x - 1) < 0", "roots"), "no polynomial"),
    "two unknowns": (step("x < 1; exp(x) >= 1", "roots"), "several unknowns"),
}


@pytest.mark.parametrize("honest", HONEST, ids=lambda honest: honest.rule)
def test_an_honest_step_is_accepted(honest):
    assert check_step(honest) is None


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_step_is_rejected(name):
    forged, fault = FORGED[name]
    assert all(value(condition, x=0) for condition in forged.conditions)
    with pytest.raises(CertificateError, match=fault):
        check_step(forged)


@pytest.mark.parametrize(
    "conditions", ["x*x == 2", "x*x - x < 0", "x > 7; x*x > 0", "x < -7", "(x*x - 2)**2 <= 0"]
)
def test_no_root_and_no_side_of_one_is_missed(conditions):
    with pytest.raises(CertificateError, match="some number"):
        check_step(step(conditions, "roots"))


def test_a_term_that_is_nowhere_defined_has_no_quotient():
    nowhere = term("1/(x - x)")
    with pytest.raises(CertificateError, match="divides by zero"):
        Ring([nowhere]).value(nowhere)


GRID = [{"x": x, "y": y} for x, y in itertools.product((-4, -1, 0, "1/2", 1, 2, 5), (-1, 0, 2))]
NUMBERS = terms(
    """x; -x; x + y; x - y; x*y; x/y; x**0; x**2; x**3; x**-1; x**-2; sqrt(x); x**(-1/2); x**(3/2);
    x**(1/3); abs(x); max(x, y); min(x, y); exp(x); log(x); tan(x); x - 1; 1 - x; x - 2; pi - 4;
    log(x) - (x - 1); x*log(x) - (x - 1); exp(x) - (x + 1); sqrt(x)**2 - x; sqrt(2)**2 - 2; 0; y;
    tan(pi*x/2); tan(pi*x*3/2); tan(-pi*x*3/2); max(1, pi) - 2; min(1, pi) - 2; 2**-1 - 1;
    abs(1 - pi); 1/0; log(-1); sqrt(-1); log(2)"""
)
STATED = [*(f"x {r} {k}" for r in ("<", "<=", "==", "!=", ">=", ">") for k in (-1, 0, 1))]
STATED += [
    "1 < x",
    "0 >= x",
    "-1 <= x",
    "x < y",
    "x/y > 0",
    "log(x) < 9",
    "exp(x) > 0",
    "sqrt(x) < 9",
]


def value_or_none(t, point):
    try:
        return value(t, **point)
    except ArithmeticError:
        return None


def test_a_term_is_defined_exactly_on_its_domain():
    for t, point in itertools.product(NUMBERS, GRID):
        if None not in (value_or_none(operand, point) for operand in t.operands):
            assert value(domain(t), **point) == (value_or_none(t, point) is not None)


@pytest.mark.parametrize("stated", STATED)
def test_what_is_evident_is_true(stated):
    for given in (terms(stated), terms(f"{stated}; y > 0"), terms(f"{stated}; y <= 0")):
        evidence = Evidence(given)
        inside = [point for point in GRID if all(value_or_none(c, point) for c in given)]
        for t, point in itertools.product(NUMBERS, inside):
            if (x := value_or_none(t, point)) is None:
                assert not evidence.defines([t])
            else:
                assert sign(x) in evidence.signs(t)
        assert not any(map(evidence.shows, terms("integer(x); x < 0 or x > 0; x*y*y > 5")))


def test_junctions_and_negations():
    parts = *terms("x < 0; y >= 0 or x == 1; x != y and x <= 2; x > y"), Term("and"), Term("or")
    for (p, q), point in itertools.product(itertools.product(parts, parts), GRID[::2]):
        a, b = value(p, **point), value(q, **point)
        assert value(all_of([p, q]), **point) == (a and b)
        assert value(any_of([p, q]), **point) == (a or b)
        assert value(negation(p), **point) != a
    with pytest.raises(CertificateError, match="only be supposed"):
        negation(term("integer(x)"))


def test_the_operators_keep_the_value():
    for a, b in itertools.product(terms("0; 1; 2; x; x**2"), repeat=2):
        p, q = value(a, x=3), value(b, x=3)
        results = [value(t, x=3) for t in (a + b, a - b, a * b, a**1, a**2)]
        assert results == [p + q, p - q, p * q, p, p * p]
    assert term("x + 1") is term("x + 1") is not term("x + 2")
    assert len(subterms([term("(x + 1)*(x + 1)")])) == 4


def case(*clauses, **bounds):
    stated = (Clause(kind, terms(text)) for kind, _, text in (c.partition(" ") for c in clauses))
    return Case((Variable("x", **bounds),), tuple(stated))


ONE, TWO = number(1).value, number(2).value
FALSE_THEOREMS = {
    "a closed lower end": (case("conclude 1 < x", low=ONE), "1 < x; 1 >= x"),
    "a closed upper end": (case("conclude x < 1", high=ONE), "x < 1; x >= 1"),
    "a real as an integer": (case("conclude x*x >= x"), "integer(x); x*x < x"),
    "a later hypothesis": (case("conclude x > 0", "suppose x > 0"), "x > 0; x <= 0"),
    "its own conclusion": (case("conclude x > 0"), "x > 0; x <= 0"),
    "half a conjunction": (case("conclude x*x >= 0 and x > 0"), "x*x < 0"),
    "one of two alternatives": (case("suppose x > 0 or x < 0", "conclude x > 0"), "x > 0; x <= 0"),
    "an undefined conclusion": (case("conclude x/x == 1"), "x/x != 1"),
    "an undefined hypothesis": (case("suppose 1/x > 0", "conclude x > 0"), "1/x > 0; x <= 0"),
    "an undefined number": (case("let log(x)", "conclude x*x >= 0"), "x*x < 0"),
}


@pytest.mark.parametrize("name", FALSE_THEOREMS)
def test_a_true_step_does_not_prove_a_false_theorem(name):
    theorem, refuted = FALSE_THEOREMS[name]
    with pytest.raises(CertificateError, match="no step shows"):
        check_obligations([case("conclude 0 < 1"), theorem], [step("0 >= 1"), step(refuted)])


def test_what_an_obligation_may_use():
    bounds = {"low": ONE, "high": TWO, "open_low": True, "open_high": True, "integer": True}
    *_, last = obligations(case("suppose x > 3", "conclude x > 4 and x > 5", **bounds))
    assert last.conditions == terms("integer(x); 1 < x; x < 2; x > 3; x > 4; x <= 5")


@pytest.mark.parametrize(
    ("symmetry", "entries"),
    [("", [1, 2, 3, 4]), ("symmetric", [1, 2, 2, 4]), ("skew-symmetric", [0, 2, -2, 0])],
)
def test_a_matrix_has_the_entries_that_its_symmetry_leaves(symmetry, entries):
    point = {f"M[{i}, {j}]": 1 + 2 * i + j for i in (0, 1) for j in (0, 1)}
    assert [
        value(t, **point) for t in Variable("M", (2, 2), symmetry=symmetry).entries()
    ] == entries


def test_every_step_is_checked_and_cites_only_earlier_ones():
    theorem, unfounded = case("conclude x > 0"), step("x <= 0", "roots")
    resting = Step(unfounded.conditions, "instance", (), (unfounded,))
    for steps, fault in (
        ([resting], "not before it"),
        ([unfounded, resting], "step 0"),
        ([], "no step"),
    ):
        with pytest.raises(CertificateError, match=fault):
            check_proof([theorem], steps)

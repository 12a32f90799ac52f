"""The calculus against mpmath, and a forgery for each test and each premise of its rules."""

import itertools

import pytest
from flint import arb

from exactipm.errors import CertificateError
from exactipm.logic.balls import BITS, precision
from exactipm.logic.calculus.cells import Goal
from exactipm.logic.calculus.checker import check_calculus, established_by, orthants
from exactipm.logic.calculus.cuts import Cut, pieces
from exactipm.logic.calculus.forms import SingularError, as_term, atom, derivative, essence, product
from exactipm.logic.calculus.intervals import (
    Interval,
    bernstein_coefficients,
    enclosure,
    is_positive_on,
)
from exactipm.logic.calculus.limits import limit
from exactipm.logic.checker import check_step
from exactipm.logic.steps import Step
from tests.logic.writing import (
    NOISE,
    REALS,
    builder,
    built,
    cell,
    points,
    seems_true,
    sign,
    step,
    term,
    terms,
    transcribed,
    value,
)

ALL, BELOW_1, ABOVE_1, MIDDLE = "x > 0", "x > 0; x < 1", "x > 1", "x > 1/2; x < 2"
PLANE = "x > 0; y > 0"
CELLS = [ALL, BELOW_1, ABOVE_1, MIDDLE, "x > 2; x < 3"]
FUNCTIONS = """
    1/x; 1/(x - 1); 1/(1 - x)**2; sqrt(x - 1); (1 - x)**(1/3); sqrt((x - 1)**2); sqrt(x - x);
    1/(x - x); (x - x)**0; (x - 1)**-3; log(x); log(x - 1); log(x - x); log(12*x*x/5); log(x)**2;
    log(x)**3; 1/log(x); sqrt(log(x)); log(log(x)); log(exp(x)); exp(2*log(x) - x); exp(1/(x + 1));
    exp((x*x + 2)/(x + 1)); exp(x/sqrt(x + 1)); exp(x*log(x)); exp(log(x + 1)/2); tan(x); tan(-x);
    tan(pi*x/2); tan(x + 2); tan(-x - 2); tan(pi/2); tan(pi/8) + tan(-pi/6) + tan(pi/3) + tan(pi/4);
    tan(x/(x + 1))**2; sqrt(8*x)**3; sqrt(x + 1)**3; sqrt(x + 1/2)**-3; x*x - 3*x + 2; 3/2 - x;
    (x**200 + 2)**-1; 1/(sqrt(x) + x); sqrt(2)*sqrt(3) - pi; 1/(1 - sqrt(x + 1)**2 + x);
    1/(pi - 4); exp(-1/x); log(1/2); (x - 1)**2; x**-2 - 4; (1 - x)**-2; sqrt(1/2)"""


@pytest.fixture(autouse=True)
def _as_when_checking():
    with precision(BITS):
        yield


def at(form, **point):
    return value(as_term(form), **point)


def is_near(a, b, tolerance=NOISE):
    return abs(a - b) <= tolerance * (1 + abs(b))


def mpf(end):
    if not end.is_finite():
        return REALS.inf if end > 0 else -REALS.inf
    mantissa, exponent = end.man_exp()
    return REALS.ldexp(int(mantissa), int(exponent))


def forms(text):
    for where, make in itertools.product(CELLS, (built, transcribed)):
        try:
            yield make(text, cell(where)), cell(where)
        except SingularError:
            continue


@pytest.mark.parametrize("text", [" ".join(text.split()) for text in FUNCTIONS.split(";")])
def test_a_form_is_its_function_and_exists_only_where_that_is_defined(text):
    found = list(forms(text))
    assert found or text in ("1/(x - x)", "log(x - x)", "tan(pi/2)", "1/(1 - sqrt(x + 1)**2 + x)")
    for form, box in found:
        low, high = map(mpf, enclosure(form, box))
        slope, coefficients = derivative(form, "x"), bernstein_coefficients(form, box)
        for point in points(box):
            y, h = value(term(text), **point), REALS.mpf(10) ** -50
            assert is_near(at(form, **point), y) and low - NOISE <= y <= high + NOISE
            assert y > 0 or not is_positive_on(form, box)
            assert is_near((at(form, x=point["x"] + h) - y) / h, at(slope, **point), 1e-20)
            if sign(y):
                assert sign(at(essence(form), **point) / y) >= 0
                assert any(at(c, **point) * y > 0 for c in coefficients)
            assert form.variables <= {"x"}
            assert all(at(product([(a, 1)]), **point) > 0 for a in form.atoms if a.positive)


@pytest.mark.parametrize(
    ("angle", "where"),
    [
        ("x", "x > 0; x < 3"),
        ("x", MIDDLE),
        ("x*x - x + 1/2", BELOW_1),
        ("4*x - 4*x*x + 2", BELOW_1),
    ],
)
def test_the_range_of_x_cot_x(angle, where):
    form = product([(atom("xcot", built(angle, cell(where))), 1)])
    low, high = map(mpf, enclosure(form, cell(where)))
    angles = (value(term(angle), **point) for point in points(cell(where)))
    assert all(low <= x * REALS.cot(x) <= high for x in angles)


def test_products_of_unbounded_intervals():
    ends = [-arb.pos_inf(), arb(-2), arb(0), arb(3), arb.pos_inf()]
    for a, b in itertools.product(itertools.combinations(ends, 2), repeat=2):
        corners = [mpf(x) * mpf(y) if x != 0 and y != 0 else 0 for x in a for y in b]
        assert list(map(mpf, Interval(*a).times(Interval(*b)))) == [min(corners), max(corners)]


LIMITS = [
    ("x*log(x) + 2", ALL, False, "2"),
    ("(exp(x) - 1 - x)/x**2", ALL, False, "1/2"),
    ("log(1 + x)/x/(x + 2)", ALL, False, "1/2"),
    ("exp(-1/x)/x**5", ALL, False, "0"),
    ("x**9*exp(-x) + x/(x + 1)", ALL, True, "1"),
    ("x/(x + 1)", ABOVE_1, True, "1"),
    ("x/(x + 1)", BELOW_1, True, "1/2"),
    ("(1 - x)*log(1 - x) + x", BELOW_1, True, "1"),
    ("(x - 1)*log(x - 1) + x", "x > 1; x < 2", False, "1"),
    ("exp(y*log(x)) + y", PLANE, False, "y"),
    ("exp(x*log(x))", ALL, False, "1"),
    *(
        (text, ALL, False, None)
        for text in ("1/x", "log(x)", "exp(1/x)*x", "1/sqrt(x)", "log(x)/x")
    ),
    *((text, ALL, False, None) for text in ("(exp(x) - 1)/x**2", "exp(log(x)**2)*x", "exp(x)/x")),
    ("exp((x - 1)*log(x))", ALL, False, None),
    ("exp(log(x)/x)**-1*x", ALL, False, None),
    ("exp(-y*log(x))", PLANE, False, None),
    ("exp((y - 1)/x)", PLANE, False, None),
    ("exp(-1/(x + 1))/x", ALL, False, None),
    ("exp(-log(1 + x)/x)", ALL, False, None),
    ("(exp(x) - 1 - x - x**2/2 - x**3/6)/x**4", ALL, False, "1/24"),
    ("x", ALL, True, None),
    ("1/(1 - x)", BELOW_1, True, None),
    ("tan(pi*x/2)", BELOW_1, True, None),
]


@pytest.mark.parametrize(("text", "where", "upper", "expected"), LIMITS)
def test_limits(text, where, upper, expected):
    form, box = built(text, cell(where)), cell(where)
    if expected is None:
        with pytest.raises(SingularError):
            limit(form, "x", upper, builder(box))
    else:
        assert is_near(at(limit(form, "x", upper, builder(box)), y=3), value(term(expected), y=3))


@pytest.mark.parametrize("where", [f"{ABOVE_1}; y > 2; y < 3", "x > 1; x < 4; y > 2; y < 3"])
@pytest.mark.parametrize("position", ["2", "y"])
def test_the_pieces_of_a_cut_reach_both_ends(where, position):
    box = cell(where)
    below, above, on = pieces(Cut("x", built(position, box)), builder(box))
    cut, (low, high) = value(term(position), y="5/2"), box["x"]

    def ends(piece):
        carried = piece.carry(built("x", box), builder(box))
        return {at(carried, x=1e99 if x is None else x, y="5/2") for x in piece.cell["x"]}

    assert ends(below) == {low, cut} and at(on.value, y="5/2") == cut and "x" not in on.cell
    assert cut in ends(above) and (max(ends(above)) > 1e90 if high is None else high in ends(above))


def claim(where, goal, rule, hints=""):
    """The step which proves that a function is `> 0` or `>= 0` on a cell."""
    text, strict, box = goal.partition(">")[0], ">=" not in goal, cell(where)
    written = [as_term(transcribed(part, box)) for part in (text, *filter(None, hints.split(";")))]
    stated = Goal(transcribed(text, box), box, strict)
    return Step((*terms(where), stated.denial()), rule, tuple(written)), stated


HONEST = [
    (BELOW_1, "x - x*x > 0", "coefficients"),
    (ABOVE_1, "x*log(x) + x - 1 > 0", "coefficients"),
    (BELOW_1, "1 - (1 - x)*tan(pi*x/2) > 0", "coefficients"),
    (BELOW_1, "1 + (1 - x)*tan(-pi*x/2) > 0", "coefficients"),
    (MIDDLE, "x - log(x) > 0", "boxes", "x - 1; 0; 0"),
    ("x > 9/10; x < 11/10", "x*x - 2*x + 11/10 > 0", "boxes", "0"),
    (ALL, "x - 1 - log(x) >= 0", "cut", "x; 1"),
    (PLANE, "(x - y)**2 + 1 > 0", "cut", "x; y"),
    (ALL, "(x - 1)**2*(x + 1) >= 0", "factors", "x - 1; x - 1; x + 1"),
    (ALL, "(x - 1)**2 + exp(x) > 0", "summands", "exp(x)"),
    (ALL, "sqrt(x*x + 1) - x > 0", "squares", "sqrt(x*x + 1)"),
    (ALL, "exp(x) - x > 0", "logarithms", "exp(x)"),
    (BELOW_1, "tan(x) - tan(x/2) > 0", "tangents", "x; x/2"),
    (ABOVE_1, "x - 1 - log(x) > 0", "monotone", "x; 1; 0"),
    (BELOW_1, "x - 1 - log(x) > 0", "monotone", "x; -1; 0"),
    (PLANE, "y > 0", "monotone", "x; 1; 1"),
    (BELOW_1, "x - x*x > 0", "peaked", "x; 1 - 2*x"),
]
FORGED = {
    "a negative coefficient": (ALL, "x*x - x >= 0", "coefficients", "", "too low"),
    "no positive coefficient": (ALL, "log(x)**2 > 0", "coefficients", "", "too low"),
    "no coefficient": (ALL, "0 > 0", "coefficients", "", "too low"),
    "a pole's wrong side": (BELOW_1, "(1 - x)*tan(-pi*x/2) >= 0", "coefficients", "", "too low"),
    "a pole's other side": (BELOW_1, "-(1 - x)*tan(pi*x/2) >= 0", "coefficients", "", "too low"),
    "a box with a zero": (MIDDLE, "(x - 1)**2 > 0", "boxes", "0", "lower bound"),
    "a zero on a cut": (MIDDLE, "log(x)**2 > 0", "boxes", "x - 1; 0; 0", "lower bound"),
    "a box of zeros": (MIDDLE, "0 > 0", "boxes", "0", "lower bound"),
    "a box left out": (MIDDLE, "3/2 - x > 0", "boxes", "x - 1; 0", "leaves a box out"),
    "a box too many": (MIDDLE, "3/2 - x > 0", "boxes", "x - 1; 0; x - 3", "empty"),
    "a cut at no variable": (MIDDLE, "3/2 - x > 0", "boxes", "2*x - 1; 0; 0", "a variable"),
    "a cut at a function": (ALL, "x - 1 > 0", "cut", "log(x); 1", "a variable"),
    "false below a cut": (ALL, "x - 1 >= 0", "cut", "x; 1", "premise"),
    "false above a cut": (ALL, "1 - x >= 0", "cut", "x; 1", "premise"),
    "false on a cut": (ALL, "(x - 1)**2 > 0", "cut", "x; 1", "premise"),
    "a cut that moves": (ALL, "x - 1 > 0", "cut", "x; x + 1", "own variable"),
    "a cut at the lower end": (ABOVE_1, "2 - x > 0", "cut", "x; 1", "below the cell"),
    "a cut at the upper end": (BELOW_1, "2*x - 1 > 0", "cut", "x; 1", "above the cell"),
    "other factors": (ALL, "x - 1 > 0", "factors", "x + 1", "no positive factor"),
    "a square that vanishes": (ALL, "(x - 1)**2 > 0", "factors", "x - 1; x - 1", "premise"),
    "a cube": (ALL, "(x - 1)**3 >= 0", "factors", "x - 1; x - 1; x - 1", "premise"),
    "a negative summand": (ALL, "x - 1 >= 0", "summands", "x - 1", "premise"),
    "a negative rest": (ALL, "x - 1 >= 0", "summands", "x", "premise"),
    "two weak summands": (ALL, "(x - 1)**2 > 0", "summands", "0", "premise"),
    "a negative root": (ALL, "-x - 1 >= 0", "squares", "-x - 1", "premise"),
    "a smaller square": (ALL, "x - 1 >= 0", "squares", "x", "premise"),
    "a smaller logarithm": (ALL, "x - 1 >= 0", "logarithms", "x", "premise"),
    "other tangents": (BELOW_1, "-tan(x) > 0", "tangents", "x; x/2", "no positive factor"),
    "a smaller angle": (BELOW_1, "tan(x/2) - tan(x) > 0", "tangents", "x/2; x", "premise"),
    "an angle past a pole": (BELOW_1, "-tan(x) > 0", "tangents", "pi - x; 0", "not within"),
    "a negative start": (ALL, "x - 1 >= 0", "monotone", "x; 1; 0", "premise"),
    "a negative slope": (ALL, "1 - x >= 0", "monotone", "x; 1; 0", "premise"),
    "a slope against x": (BELOW_1, "2*x - 1 >= 0", "monotone", "x; -1; 0", "premise"),
    "the other end": (BELOW_1, "1 - 2*x >= 0", "monotone", "x; -1; 0", "premise"),
    "no rise": (PLANE, "(y - 1)**2 > 0", "monotone", "x; 1; 0", "premise"),
    "no height": (PLANE, "(y - 1)**2 > 0", "monotone", "x; 1; 1", "premise"),
    "no limit": (ALL, "log(x) > 0", "monotone", "x; 1; 0", "no limit"),
    "another slope": (MIDDLE, "(x - 1)**2 > 0", "peaked", "x; 1 - x", "no positive factor"),
    "a valley": (MIDDLE, "(x - 1)**2 > 0", "peaked", "x; x - 1", "premise"),
    "a low left end": (BELOW_1, "2*x - x*x - 1/2 >= 0", "peaked", "x; 1 - x", "premise"),
    "a low right end": (BELOW_1, "1/2 - x*x >= 0", "peaked", "x; -x", "premise"),
    "a plateau": (BELOW_1, "0 > 0", "peaked", "x; 0", "premise"),
    "too many terms": (ALL, "x - 1 > 0", "summands", "x; x", "takes 1"),
}


@pytest.mark.parametrize("honest", HONEST, ids=lambda honest: honest[2])
def test_an_honest_step_is_accepted(honest):
    assert check_calculus(claim(*honest)[0], seems_true) is None


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_step_is_rejected(name):
    *arguments, fault = FORGED[name]
    forged, goal = claim(*arguments)
    assert not seems_true(goal)
    with pytest.raises(CertificateError, match=fault):
        check_calculus(forged, seems_true)


@pytest.mark.parametrize(
    ("forged", "fault"),
    [
        (step("x > 0; x + -1 <= 0", "coefficients", "x + 1"), "not about its function"),
        (step("", "coefficients", "1"), "no goal"),
        (step("x > 0", "z3", "x"), "no such rule"),
        (step("x > 0", "coefficients"), "no goal"),
        (step("x > -1; 1 <= 0", "coefficients", "x"), "not positive"),
        (step("x > 1; x < 1; 1 <= 0", "coefficients", "x"), "empty"),
        (step("x < 1; 1 <= 0", "coefficients", "x"), "no range"),
        (step("x >= 0; 1 <= 0", "coefficients", "x"), "cannot take"),
        (step("x > 0; 1 <= 0", "coefficients", "abs(x)"), "cannot take"),
        (step("x > 0; 1 <= 0", "coefficients", "exp(x + 1)"), "single product"),
        (step("x > 0; 1 <= 0", "boxes", "1; 0; 0"), "after its end"),
        (step("x > 1", "regions", "0"), "may hold"),
        (step("x*x <= 0", "regions", "0"), "neither cut nor"),
        (step("x*x <= 0", "regions", "0; 0; 0"), "may hold"),
        (step("x*x < 0 or x > 0", "regions", "0; 0; 0"), "neither cut nor"),
        (step("x > 0; x*x < 0", "regions", "7"), "neither cut nor"),
        (step("x < 0; x + 1 < 0", "regions", "1"), "may hold"),
    ],
)
def test_a_step_that_is_out_of_shape(forged, fault):
    with pytest.raises(CertificateError, match=fault):
        check_step(forged)


@pytest.mark.parametrize("relation", ["<", "<=", "==", "!=", ">=", ">"])
@pytest.mark.parametrize("function", ["(x - 1)**2", "-(x - 1)**2", "x", "-x", "x - x", "x - 1"])
def test_a_condition_fails_on_a_region_exactly_if_no_point_meets_it(function, relation):
    system = step(f"x > 0; {function} {relation} 0", "regions", "1")
    if any(value(system.conditions[1], **point) for point in points(cell(ALL))):
        with pytest.raises(CertificateError, match="may hold"):
            check_calculus(system, seems_true)
    else:
        check_calculus(system, seems_true)


def test_regions_cover_every_sign_and_every_piece():
    regions = orthants(terms("x*y < 1; y >= 0"))
    signs = {tuple(sign(at(r.values[n], x=1, y=1)) for n in "xy") for r in regions}
    assert signs == set(itertools.product((-1, 0, 1), (0, 1)))
    check_calculus(step("x > 0; x < 1; x > 2", "regions", "x == 1; 2; 1; 1"), seems_true)
    with pytest.raises(CertificateError, match="may hold"):
        check_calculus(step("x > 0; x <= 1; x >= 1", "regions", "x == 1; 2; 1; 1"), seems_true)


@pytest.mark.parametrize(
    ("cited", "where", "strict", "serves"),
    [
        ("x > 1; x < 3; {weak}", "x > 1; x < 3", False, True),
        ("x > 1; x < 3; {strict}", "x > 2; x < 5/2", False, True),
        ("x > 1; x < 3; {weak}", "x > 1; x < 3", True, False),
        ("x > 1; {strict}", "x > 1/2", True, False),
        ("x < 3; {strict}", "x > 1; x < 4", True, False),
        ("x < 3; {strict}", "x > 1", True, False),
        ("y > 0; {strict}", "x > 1", True, False),
        ("x*x < 0", "x > 1", False, False),
        ("x <= 0", "x > 1", False, False),
        ("", "x > 1", False, None),
    ],
)
def test_a_cited_step_serves_only_within_its_cell(cited, where, strict, serves):
    goal = Goal(built("log(x)", cell(where)), cell(where), strict)
    earlier = step(cited.format(weak="log(x) < 0", strict="log(x) <= 0"))
    assert established_by([earlier] if cited else [])(goal) == bool(serves)


@pytest.mark.parametrize(
    ("text", "strict", "plain"),
    [("x + pi", True, True), ("0", False, True), ("0", True, False), ("x - 1", False, False)],
)
def test_what_holds_term_by_term(text, strict, plain):
    assert established_by([])(Goal(built(text, cell(ALL)), cell(ALL), strict)) == plain

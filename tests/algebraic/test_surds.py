import pytest
import sympy

import exactipm as ex
from exactipm.display.summaries import exact_and_rounded

GAUSS = "1 + 4*(cos(2*pi/17) + cos(4*pi/17) + cos(8*pi/17) + cos(16*pi/17))"


def solved(formula):
    return ex.linprog([1], bounds=(formula, None))


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (GAUSS, "sqrt(17)"),
        ("sqrt(17) + 0*cos(pi/17)", "sqrt(17)"),
        ("0*cos(pi/17) + 2/3 - sqrt(17)/5", "2/3 - sqrt(17)/5"),
        (f"({GAUSS}) * {10**200 + 1}", f"{10**200 + 1}*sqrt(17)"),
        ("cos(pi/5)", "1/4 + sqrt(5)/4"),
        ("cos(5*pi/12)", "-sqrt(2)/4 + sqrt(6)/4"),
        ("0*cos(pi/60) + sqrt(2) - 7*sqrt(3) + sqrt(5)/9", "sqrt(2) - 7*sqrt(3) + sqrt(5)/9"),
        ("root(2, 4)**2", "sqrt(2)"),
        ("sqrt(5 + 2*sqrt(6))", "sqrt(2) + sqrt(3)"),
        ("CRootOf(x**2 - 4*1000003, 0)", "-2*sqrt(1000003)"),
        ("CRootOf(x**4 - 2*x**2 - 1, 0)", "-sqrt(1 + sqrt(2))"),
        ("sin(pi/5)", "sqrt(5/8 - sqrt(5)/8)"),
        ("cos(pi/8)", "cos(pi/8)"),
        ("cos(pi/7)", "cos(pi/7)"),
        ("cos(pi/17)", "cos(pi/17)"),
        ("root(2, 4)", "root(2, 4)"),
        ("sqrt(2) * sqrt(3)", "sqrt(2)*sqrt(3)"),
    ],
    ids=lambda text: text[:30],
)
def test_a_number_prints_in_square_roots_if_it_is_simple_in_them(formula, text):
    value = solved(formula).objective
    assert str(value) == text
    assert solved(text).objective == value


def test_every_display_has_the_root_but_the_certificate_keeps_to_its_atoms():
    result = solved(GAUSS)
    assert sympy.sympify(result.objective) == sympy.sqrt(17)
    in_full = exact_and_rounded(result.certificate.objective, everything=True)
    for text in (repr(result), repr(result.x), in_full):
        assert "sqrt(17)" in text
    for latex in (result.objective._repr_latex_(), ex.to_latex(result)):
        assert r"\sqrt{17}" in latex and "cos" not in latex
    assert ex.verify(ex.certificate_to_json(result.certificate)).objective == result.objective

import pickle
import random
import re
from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Rational, expand, sqrt

import exactipm as ex
from exactipm.clock import Clock
from exactipm.solver.conic import optimising
from exactipm.squares.monomials import SignSymmetry, newton_basis

x, y, z = sympy.symbols("x y z")
MOTZKIN = x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1


@pytest.fixture(autouse=True)
def soon_content(monkeypatch):
    monkeypatch.setattr(optimising, "_FOR_SHORT_DATA", optimising.SECOND / 6)


def holds(found, f, factors=()):
    assert all(weight > 0 and g in (1, *factors) for weight, _, g in found.terms)
    left, right = map(sympy.sympify, str(found).split(" = "))
    total = found.lower + sum(weight * q**2 * g for weight, q, g in found.terms)
    return expand(total - f) == expand(left - f) == expand(right - f) == 0


@pytest.mark.parametrize(
    "f",
    [
        sympy.S(0),
        sympy.S(3),
        2 * x**4 + 2 * x**3 * y - x**2 * y**2 + 5 * y**4,
        MOTZKIN * (x**2 + y**2 + 1),
        (x**2 + y**2 + z**2) ** 2 - 3 * (x**3 * y + y**3 * z + z**3 * x),
        (x**3 - 2) ** 2 + (x * y - 1) ** 2,  # with an irrational zero
        (x**20 * y - z**30) ** 2 + 1,
    ],
)
def test_sums_of_squares_are_found(f):
    assert holds(ex.sum_of_squares(f), f)


def test_a_face_is_found_where_the_eigenspaces_keep_turning():
    f = 1 + x * (x**2 + y) ** 2
    assert holds(ex.sum_of_squares(f, [x >= 0], degree=5), f, [x])


def test_an_inequality_may_be_claimed_unless_it_is_strict():
    assert holds(ex.sum_of_squares(2 * x * y <= x**2 + y**2), (x - y) ** 2)
    with pytest.raises(ex.InputError, match="strict inequality"):
        ex.sum_of_squares(x**2 > 0)


def test_an_inequalitys_floats_are_read_before_its_sides_are_subtracted():
    assert ex.sum_of_squares(0.3 * x**2 >= 0.1 * x**2).polynomial == x**2 / 5
    with pytest.raises(ex.NotSumOfSquaresError):
        ex.sum_of_squares(1.0 * x**2 + 2 * x * y + y**2 >= 1e-20 * x**2)


def test_identities_are_shortened():
    found = ex.sum_of_squares(x**3 + y**3 - 2, [x, y, Eq(x + y, 2)])
    assert str(found).startswith("x**3 + y**3 - 2 = 6*(y - 1)**2 + (") and len(found.terms) == 3
    assert len(str(ex.lower_bound(x**4 + x, digits=2))) < 100


def test_an_identity_can_be_pickled():
    found = ex.lower_bound(x * y + z, [DISC, Eq(z**2, 1)])
    copy = pickle.loads(pickle.dumps(found))
    assert (str(copy), copy.terms, copy.degree, copy.is_best) == (str(found), found.terms, 2, True)


def test_random_sums_of_few_squares_are_found():
    rng, monomials = random.Random(0), [1, x, y, x * y, x**2, y**2]
    for count in (1, 2, 3, 4, 1, 2, 3, 4):
        f = sum(sum(rng.randint(-2, 2) * m for m in monomials) ** 2 for _ in range(count))
        assert holds(ex.sum_of_squares(f), f)


DISC, CIRCLE = 1 - x**2 - y**2, x**2 + y**2 - 2


@pytest.mark.parametrize(
    ("f", "where", "factors", "value"),
    [
        (x**2 - 2 * x, [], [], -1),
        ((x * y - 1) ** 2 + x**2, [], [], 0),  # not attained
        ((x**3 - 2) ** 2 + 5, [], [], 5),
        (x * y, [x**2 + y**2 <= 1], [DISC], Fraction(-1, 2)),
        (x * y, DISC, [DISC], Fraction(-1, 2)),
        (x + y, [Eq(x**2 + y**2, 2)], [CIRCLE, -CIRCLE], -2),
        (-x * y, [x > 0, y > 0, x + y < 2], [x, y, 2 - x - y], -1),  # of a higher degree
    ],
)
def test_the_best_rational_bound_is_exact(f, where, factors, value):
    found = ex.lower_bound(f, where)
    assert (found.lower, found.is_best) == (value, True)
    assert holds(found, f, factors) and holds(found.squares, f - value, factors)


def test_an_irrational_bound_is_approached_from_below():
    found = ex.lower_bound(x + y, [DISC >= 0], digits=8)
    assert 0 < -sqrt(2) - found.lower < 2e-8 and not found.is_best
    assert holds(found, x + y, [DISC])


@pytest.mark.parametrize("call", [ex.sum_of_squares, ex.lower_bound])
@pytest.mark.parametrize("f", [MOTZKIN, x**3, x * y])
def test_what_is_no_sum_is_proved_not_to_be(call, f):
    with pytest.raises(ex.NotSumOfSquaresError, match="proved to be no sum of squares") as caught:
        call(f)
    assert ex.verify(pickle.loads(pickle.dumps(caught.value))).status == "unbounded"


def test_with_constraints_only_a_given_degree_is_ruled_out():
    with pytest.raises(ex.NotSumOfSquaresError, match="of degree 2 with these constraints"):
        ex.sum_of_squares(x * y, [x >= 0, y >= 0], degree=2)
    with pytest.raises(ex.NoVerdictError, match="nothing was found"):
        ex.sum_of_squares(x * y, [x >= 0, y >= 0])


def test_scheiderers_sum_of_irrational_squares_is_not_called_none():
    f = x**4 + x * y**3 + y**4 - 3 * x**2 * y * z - 4 * x * y**2 * z + 2 * x**2 * z**2
    with pytest.raises(ex.NoVerdictError, match="none was shown not to exist"):
        ex.sum_of_squares(f + x * z**3 + y * z**3 + z**4)


def test_the_program_is_kept_small():
    support = [(4, 2), (2, 4), (2, 2), (0, 0)]
    basis = newton_basis(support, Clock())
    assert sorted(basis) == [(0, 0), (1, 1), (1, 2), (2, 1)]
    assert len(SignSymmetry(support).classes(basis)) == 4
    assert len(SignSymmetry([*support, (1, 1)]).classes(basis)) == 2


def test_the_proof_is_written_as_text_and_latex():
    found = ex.sum_of_squares(1 - 2 * x * y, [DISC >= 0])
    assert "-2*x*y + 1 = (x - y)**2 + (-x**2 - y**2 + 1)" in ex.explain(found)
    assert r"$-2\,x\,y + 1 = (x - y)^{2} + (-x^{2} - y^{2} + 1)$" in ex.to_latex(found)
    assert re.search(r"\(1/[^()]+\)\\,x\^", ex.to_latex(ex.sum_of_squares(x**2 / 7**99)))
    odd = sympy.Symbol("a+b")
    assert holds(ex.sum_of_squares(odd**2), odd**2)


def test_floats_are_read_as_decimals_and_a_rounded_one_is_pointed_out():
    assert ex.lower_bound(x**2 - 0.2 * x).lower == Rational(-1, 100)
    with pytest.warns(ex.ModelWarning, match="float 0.48999999999999994"):
        assert ex.lower_bound(expand((x - 0.7) ** 2)).lower < 0


BAD = {
    "not text": ("x**2",),
    "it has sin": (sympy.sin(x),),
    "it has 1/x": (1 / x,),
    r"it has sqrt\(2\)": (sqrt(2) * x**2,),
    "limit on degree": (x**5000,),
    "constraint c0 is True already": (x, [sympy.Symbol("p", positive=True) >= 0]),
    "is not a polynomial or an inequality": (x, [sympy.Ne(x, 0)]),
    "the same name": (x + sympy.Symbol("x", real=True),),
    "no point meets": (x, [x**2 <= -1]),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_named(message):
    with pytest.raises(ex.InputError, match=message):
        ex.lower_bound(*BAD[message])


@pytest.mark.parametrize("degree", [1, 2.0, 10**9])
def test_a_bad_degree_is_refused(degree):
    with pytest.raises(ex.InputError, match="the degree must be"):
        ex.sum_of_squares(x**2, degree=degree)

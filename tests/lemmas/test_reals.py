import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactipm.errors import InputError
from exactipm.lemmas import UndecidedError, eq, exp, iff, le, log, lt, norm, solve_linear, sqrt
from exactipm.lemmas.numbers.arrays import positive_definite, semidefinite, vector
from exactipm.lemmas.numbers.exact import sign
from exactipm.lemmas.numbers.functions import deferred
from exactipm.lemmas.numbers.radicals import Tower

TIES = {
    "product of roots": lambda: sqrt(2) * sqrt(3) - sqrt(6),
    "nested": lambda: sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3),
    "a radicand that is a square": lambda: sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
    "dividing by a number whose conjugate is 0": lambda: (
        1 / (sqrt(6) + sqrt(2) * sqrt(3)) - sqrt(6) / 12
    ),
    "rationalising": lambda: 1 / (sqrt(3) - sqrt(2)) - sqrt(3) - sqrt(2),
    "powers": lambda: (1 + sqrt(2)) ** 5 * (sqrt(2) - 1) ** 3 - (sqrt(2) - 1) ** -2,
    "deferred": lambda: deferred(Fraction(1, 3)) * 3 - 1,
}


@pytest.mark.parametrize("name", TIES)
def test_ties_are_settled_and_near_ties_are_not_taken_for_them(name):
    zero, hair = TIES[name](), Fraction(1, 10**400)
    assert [sign(zero - hair), sign(zero), sign(zero + hair)] == [-1, 0, 1]
    assert le(zero, 0).truth is True and lt(zero, 0).truth is False


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(-4, 4), st.integers(1, 12), st.integers(0, 3)), max_size=4))
def test_the_algebra_agrees_with_sympy(terms):
    tower, total, oracle = Tower(), mpq(0), 0
    for factor, radicand, inner in terms:
        root = tower.sqrt(tower.add(mpq(radicand), tower.multiply(mpq(inner), tower.sqrt(mpq(2)))))
        total = tower.add(total, tower.divide(mpq(factor), root))
        oracle += factor / sympy.sqrt(radicand + inner * sympy.sqrt(2))
    value = sympy.N(oracle, 60)
    assert tower.sign(total) == (0 if abs(value) < 1e-50 else sympy.sign(value))


def test_transcendental_comparisons_rise_in_precision_or_stay_open():
    t = Fraction(1, 10**300)
    assert log(1 + t) < t < exp(t) - 1
    tie = eq(log(6), log(2) + log(3))
    assert tie.truth is None and iff(tie, True).truth is None and (tie & True).truth is None
    assert (tie & False).truth is False
    with pytest.raises(UndecidedError):
        bool(tie)


def test_a_tie_too_costly_for_the_algebra_stays_open():
    a = b = sqrt(2)
    for _ in range(80):
        a, b = sqrt(a + 3), sqrt(3 + b)
    assert eq(a, b).truth is None


def test_long_chains_need_no_recursion():
    assert sum(sqrt(2) for _ in range(3000)) == 3000 * sqrt(2)


def test_floor_and_ceiling():
    assert math.floor(sqrt(2) * sqrt(8)) == math.ceil(sqrt(2) * sqrt(8)) == 4
    assert (math.floor(-sqrt(2)), math.ceil(10 * log(500))) == (-2, 63)
    assert math.floor(sqrt(2) * 10**80) == math.isqrt(2 * 10**160)


def test_rational_roots_stay_rational():
    assert type(norm(vector([3, 4]))) is type(sqrt(Fraction(9, 4))) is mpq
    assert sqrt(sqrt(2) * sqrt(2) - 2) == 0


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: le(0.1, 1),
        lambda: le(mpq(1, 3) * 0.5, 1),
        lambda: sqrt(2) * 0.5,
        lambda: sqrt(2) < 1.5,
        lambda: sqrt(2) ** 0.5,
        lambda: le(np.array([0.5]), 1),
        lambda: eq([1, 2], [1]),
        lambda: iff(1, True),
    ],
)
def test_floats_and_other_misuse_are_refused(misuse):
    with pytest.raises(InputError):
        misuse()


def test_domains():
    with pytest.raises(ZeroDivisionError):
        1 / (sqrt(2) * sqrt(2) - 2)
    with pytest.raises(ValueError, match="negative"):
        sqrt(1 - sqrt(2))
    with pytest.raises(ValueError, match="not positive"):
        log(0)


def test_slack_is_that_of_the_tightest_entry():
    assert le([1, 2], 3).slack == pytest.approx(1 / 5)
    assert le(3, 1).slack == pytest.approx(-1 / 2)
    assert le(0, 0).slack is None and le(sqrt(8), 2 * sqrt(2)).slack == 0


def test_linear_algebra():
    A, b = np.array([[0, sqrt(2)], [sqrt(3), 1]], dtype=object), vector([2, 0])
    assert eq(solve_linear(A, b), [-sqrt(Fraction(2, 3)), sqrt(2)])
    singular = vector([1, 1, 1, 1]).reshape(2, 2)
    with pytest.raises(ZeroDivisionError):
        solve_linear(singular, b)
    assert semidefinite(singular) and not positive_definite(singular)
    assert not semidefinite(vector([0, 0, 0, -1]).reshape(2, 2))
    assert positive_definite(vector([1, 9, -9, 1]).reshape(2, 2))

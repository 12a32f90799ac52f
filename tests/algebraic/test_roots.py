"""The order of a number field rests on these signs."""

import itertools

import pytest
from gmpy2 import isqrt, mpq

from exactipm.algebraic.roots import RealRoot, isolates, root_counter, value_at

CUBIC = [0, -1, 0, 1]  # roots -1, 0 and 1
ENDS = [mpq(k, 2) for k in range(-4, 5)]


def test_an_interval_isolates_one_root_that_is_no_end():
    for low, high in itertools.product(ENDS, ENDS):
        inside = sum(low < root < high for root in (-1, 0, 1))
        assert isolates(CUBIC, low, high) == (inside == 1 and not {low, high} & {-1, 0, 1})
        if low < high:
            assert root_counter(CUBIC)(low, high) == sum(low < root <= high for root in (-1, 0, 1))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("digits", [0, 10, 19, 20, 60, 200])
def test_signs_at_a_root_however_near_a_tie(side, digits):
    root, scale = RealRoot([-2, 0, 1], *sorted([mpq(side), mpq(2 * side)])), 10**digits
    below = isqrt(2 * scale**2)
    assert root.sign([-below, side * scale]) == 1
    assert root.sign([-below - 1, side * scale]) == -1
    assert root.sign([0, 0]) == 0


def test_a_factor_of_a_reducible_polynomial_is_zero_only_at_its_own_root():
    polynomial = [2, -2, -1, 1]  # (x^2 - 2)(x - 1)
    irrational, one = (
        RealRoot(polynomial, mpq(5, 4), mpq(2)),
        RealRoot(polynomial, mpq(3, 4), mpq(5, 4)),
    )
    assert [irrational.sign(factor) for factor in ([-2, 0, 1], [-1, 1])] == [0, 1]
    assert [one.sign(factor) for factor in ([-2, 0, 1], [-1, 1])] == [-1, 0]


def test_a_value_far_smaller_than_its_coefficients_suggest_is_not_taken_for_zero():
    a = 10**20  # x^20 = 2(ax - 1)^2 has a root within 1e-220 of 1/a
    root = RealRoot([-2, 4 * a, -2 * a * a, *[0] * 17, 1], mpq(1, a), mpq(2, a))
    assert root.sign([-1, a]) == 1


def test_newtons_step_does_not_stray_to_another_root():
    halves, tried = [mpq(k, 4) for k in range(-12, 13, 2)], 0
    for a, b in itertools.product(range(-5, 1), (-1, 1, 2)):
        polynomial = [b, a, -3, 1, 1]
        for low, high in itertools.combinations(halves, 2):
            if isolates(polynomial, low, high):
                near, tried = RealRoot(polynomial, low, high).below(30), tried + 1
                assert low <= near < high
                assert value_at(polynomial, near) * value_at(polynomial, near + mpq(1, 2**30)) <= 0
    assert tried > 100

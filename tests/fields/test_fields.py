import decimal

import gmpy2
import mpmath
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactipm import InputError
from exactipm.fields import DOWN, UP, Intervals, Rationals, SizeLimitError, decide_sign, field_named
from exactipm.fields.figures import figure
from exactipm.fields.names import finer
from tests.small_models import FIELDS

positive = st.builds(mpq, st.integers(1, 10**40), st.integers(1, 10**40))


@pytest.mark.parametrize("name", FIELDS)
@given(value=positive)
def test_a_root_lies_on_the_side_asked_for_and_close(name, value):
    field = field_named(name)
    with field.active():
        number = field.number(value)
        low, high = (field.exact(field.sqrt(number, side)) for side in (DOWN, UP))
    assert low**2 <= field.exact(number) <= high**2
    assert high - low <= high * 8 / 2**field.bits


def test_a_rational_root_is_exact():
    assert field_named("rational").sqrt(mpq(4, 9), UP) == mpq(2, 3)


def test_rational_never_rounds_and_refuses_at_its_limit():
    field = Rationals(max_bits=100)
    assert field.shorten(field.array([mpq(1, 3**60)]))[0] == mpq(1, 3**60)
    with pytest.raises(SizeLimitError, match="limit of 100"):
        field.shorten(field.array([mpq(1, 3**70)]))


@given(value=positive)
def test_shortening_moves_a_number_little(value):
    field = field_named("rational:20")
    short = field.short(value)
    assert abs(short - value) <= value / 2**19
    assert min(short.numerator, short.denominator) <= 2**22


@pytest.mark.parametrize(
    "name", ["", "double", "mpfr", "mpfr:", "mpfr:-3", "mpfr:1", "mpfr:9999999", "float64:53", 7]
)
def test_bad_names_are_refused(name):
    with pytest.raises(InputError, match="field"):
        field_named(name)


def test_the_next_field_is_of_the_same_family():
    names = [finer(field_named(name)).name for name in FIELDS]
    assert names == ["mpfr:128", "mpfr:200", "mpmath:200", "rational:64", "rational:128"]


def test_no_precision_leaks():
    for name in ("mpfr:300", "mpmath:300"):
        field = field_named(name)
        (third,) = field.run(field.number(1) / k for k in [3])
        assert abs(field.exact(third) - mpq(1, 3)) < mpq(1, 2**299)
    Intervals(300).sqrt(2)
    assert (mpmath.mp.prec, mpmath.iv.prec, gmpy2.get_context().precision) == (53, 53, 53)


def test_intervals_decide_close_inequalities_and_leave_ties_open():
    hair = mpq(1, 10**100)
    assert decide_sign(lambda f: f.sqrt(2 + hair) - f.sqrt(2)) == 1
    assert decide_sign(lambda f: f.sqrt(2) + f.sqrt(3) - f.sqrt(10)) == -1
    assert decide_sign(lambda f: f.sqrt(2) * f.sqrt(3) - f.sqrt(6)) is None
    assert decide_sign(lambda f: f.sqrt(4) - 2) == 0


def test_figures_have_any_magnitude_and_ignore_the_callers_context():
    with decimal.localcontext(prec=3):
        assert figure(mpq(1, 3)) == decimal.Decimal("0.33333333333333333")
        assert figure(mpq(1, 4 * 10**5000)) == decimal.Decimal("2.5e-5001")

from fractions import Fraction
from itertools import count
from math import ceil

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactipm import InputError
from exactipm.rationals import abbreviate, decimal_text, parse, simplest_between


@pytest.mark.parametrize(
    ("text", "value"),
    [("+.5D+2", 50), ("-1.", -1), ("1e-400", Fraction(1, 10**400)), ("0.5/3", Fraction(1, 6))],
)
def test_parse(text, value):
    assert parse(text) == value


@pytest.mark.parametrize("text", ["", ".", "1e", "0x10", "1_0", "1/0", "1/2/3", "nan", "١"])
def test_what_is_not_a_number(text):
    with pytest.raises(InputError):
        parse(text)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("-406659/875", "-464.753142857143"),
        ("0.001", "0.001"),
        ("1e-400", "1e-400"),
        ("999.9999999999999999", "1000"),
        ("1e15", "1e+15"),
    ],
)
def test_decimal_text(value, text):
    assert decimal_text(parse(value)) == text


def test_abbreviate():
    assert abbreviate(mpq(-(10**5000), 3)) == "-10000000...00000000[5001 digits]/3"


@given(st.fractions(-9, 9, max_denominator=99), st.fractions(0, 1, max_denominator=999))
def test_simplest_between_has_the_least_denominator(low, width):
    simplest = simplest_between(mpq(low), mpq(low + width))
    assert low <= simplest <= low + width
    assert simplest.denominator == next(q for q in count(1) if ceil(low * q) <= (low + width) * q)

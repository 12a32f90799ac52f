import json
import math
import operator
import pickle
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest
from gmpy2 import mpq, mpz

import exactipm as ex
from exactipm import quotients as module
from exactipm.cli.main import main
from exactipm.quotients import Unreduced, over_one_denominator, quotients, unreduced_quotients

VALUES = [mpq(k * 3 ** (k % 50) * 7 ** (k % 3 * 300), 1 + k % 4) for k in range(-40, 40)]
DIVISORS = [mpz(60), mpz(6) ** 500 * 7**400]


@pytest.fixture
def all_is_long(monkeypatch):
    monkeypatch.setattr(module, "_LONG_DIVISOR", 0)


@pytest.mark.parametrize("divide", [partial(quotients, check=lambda: None), unreduced_quotients])
@pytest.mark.parametrize("divisor", DIVISORS)
def test_quotients_are_in_lowest_terms(divide, divisor):
    found, expected = divide(VALUES, divisor), [v / divisor for v in VALUES]
    assert [v.as_integer_ratio() for v in found] == [v.as_integer_ratio() for v in expected]
    integers, scale = over_one_denominator([*found, mpq(5, 11)])
    assert [mpq(k, scale) for k in integers] == [*expected, mpq(5, 11)]


@pytest.mark.usefixtures("all_is_long")
@pytest.mark.parametrize("top", [mpq(-90, 7), mpq(0), mpq(120)])
def test_an_unreduced_number_computes_as_any_other(top):
    (value,), plain = unreduced_quotients([top], mpz(60)), top / 60
    assert type(value) is Unreduced
    for unary in (abs, bool, float, int, hash, str, round, math.floor, mpq, Fraction, operator.neg):
        assert unary(value) == unary(plain)
    for name in ("add", "sub", "mul", "eq", "ne", "lt", "le", "gt", "ge"):
        binary = getattr(operator, name)
        for other in (2, mpq(-3, 14), Fraction(1, 3), value):
            assert binary(value, other) == binary(plain, mpq(other))
            assert binary(other, value) == binary(mpq(other), plain)
    assert pickle.loads(pickle.dumps(value)) == plain


@pytest.mark.parametrize("name", ["diet.lp", "workshop.mps", "portfolio.lp"])
@pytest.mark.usefixtures("interior_only")
def test_an_enormous_answer_reads_and_prints_as_any_other(name, root, monkeypatch, capsys):
    def answers():
        result = ex.solve(ex.read(root / "examples" / name))
        assert main(["solve", str(root / "examples" / name), "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert list(map(mpq, printed["x"].values())) == list(result.x)
        stored = ex.read_certificate(ex.certificate_to_json(result.certificate))
        return result, list(result.x), list(result.s), stored, list(map(mpq, printed["y"].values()))

    usual = answers()
    monkeypatch.setattr(module, "_LONG_DIVISOR", 0)
    claim = answers()[0].certificate
    assert Unreduced not in map(type, claim.x + claim.y)
    monkeypatch.setattr(module, "_ENORMOUS", 0)
    enormous = answers()
    assert Unreduced in map(type, enormous[0].certificate.x + enormous[0].certificate.y)
    assert enormous == usual


@pytest.mark.parametrize(("top", "bottom"), [(mpz(1), mpz(-1)), (mpz(0), mpz(0)), (1.0, mpz(1))])
def test_the_checker_refuses_a_malformed_unreduced_number(top, bottom):
    claim = ex.solve(ex.linprog([1], bounds=[(1, 2)]).problem).certificate
    with pytest.raises(ex.CertificateError, match="not rational"):
        ex.verify(replace(claim, x=(Unreduced(top, bottom, None),)))


def test_a_wrong_group_cannot_change_the_value_that_is_shown():
    value = Unreduced(mpz(15), mpz(10), module._Group([mpz(15)], mpz(3)))
    assert Fraction(*map(int, value.as_integer_ratio())) == Fraction(3, 2)

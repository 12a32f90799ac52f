"""Each test of an identity has a forgery that only it rejects."""

import pickle

import pytest
from gmpy2 import mpq
from sympy import QQ, ring

from exactipm.errors import CertificateError
from exactipm.squares.identities import Identity, Multiple, Square
from exactipm.squares.statements import Constraint, Statement

R, x, y = ring("x, y", QQ)
CONSTRAINTS = Constraint(x, False), Constraint(y, True)


def identity(f, squares, multiples=(), bound=0):
    terms = [Square(mpq(weight), R(q), R(g)) for weight, q, g in squares]
    return Identity(Statement(f, CONSTRAINTS), mpq(bound), terms, [Multiple(*m) for m in multiples])


def test_a_true_identity_has_positive_weights():
    own = identity(2 * x**2 + x - y + 3, [(2, x, 1), (1, 1, x)], [(R(-1), y)], 3)
    assert [tuple(map(str, term)) for term in own.terms()][2:] == [("1/4", "-2", "-y")]


def test_a_pickled_identity_comes_back_whole():
    own = identity(2 * x**2 + x - y + 3, [(2, x, 1), (1, 1, x)], [(R(-1), y)], 3)
    assert vars(pickle.loads(pickle.dumps(own))) == vars(own)


FORGERIES = {
    "a weight is not": (-(x**2), [(-1, x, 1)]),
    "weight is not positive": (R(0), [(0, x, 1)]),
    "a factor is not among": (-x, [(1, 1, -x)]),
    "an equation is not given": (-x, [], [(R(-1), x)]),
    "the sum is not": (x**2 - 1, [(1, x, 1)]),
    "less the bound": (x**2, [(1, x, 1)], [], 1),
}


@pytest.mark.parametrize("message", FORGERIES)
def test_forgeries_fail(message):
    with pytest.raises(CertificateError, match=message):
        identity(*FORGERIES[message])

"""No witness may pass a matrix that is not semidefinite."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from exactipm import CertificateError
from exactipm.certificates.claims import Convexity
from exactipm.certificates.matrices import check_semidefinite
from exactipm.problems import Matrix
from tests.small_models import matrix, vector

HAIR = mpq(1, 10**60)
NAMES = "abc"
EMPTY = Matrix.zeros(0, 2)
NOTHING = Convexity(
    weights=(), squares=EMPTY, null_pivots=(), null_vectors=EMPTY, scale=(), factor=EMPTY
)
SINGULAR = [[1, 2], [2, 4]]
STEPS = {
    "square": {"weights": vector(1), "squares": matrix([[1, 2]])},
    "null vector": {"null_pivots": (0,), "null_vectors": matrix([[2, -1]])},
    "scale": {"scale": vector(2, 1)},
    "factor": {"factor": matrix([[1, 2]])},
}


def test_elimination_agrees_with_the_principal_minors():
    seen = set()
    for a, b, c, d, e in itertools.product(
        (0, 1, 4), (-1, 1, 2), (0, 1, 2), (-1, 0, 2), (-1, 0, 1)
    ):
        rows = [[a, d, e], [d, b, 1], [e, 1, c]]
        subsets = (s for k in (1, 2, 3) for s in itertools.combinations(range(3), k))
        seen.add(true := all(sympy.Matrix(rows).extract(s, s).det() >= 0 for s in subsets))
        if true:
            check_semidefinite(matrix(rows), None, NAMES)
        else:
            with pytest.raises(CertificateError, match="convexity"):
                check_semidefinite(matrix(rows), None, NAMES)
    assert seen == {True, False}


@pytest.mark.parametrize("step", STEPS)
def test_each_step_proves_a_singular_matrix_but_not_its_indefinite_neighbour(step):
    witness = replace(NOTHING, **STEPS[step])
    check_semidefinite(matrix(SINGULAR), witness, NAMES)
    with pytest.raises(CertificateError, match="convexity"):
        check_semidefinite(matrix([[1, 2], [2, 4 - HAIR]]), witness, NAMES)


@pytest.mark.parametrize(
    ("forgery", "message"),
    [
        ({}, "undominated"),
        ({"weights": vector(-1), "squares": matrix([[0, 1]])}, "weight is negative"),
        ({"scale": vector(1, 0)}, "scale is zero"),
        ({"null_pivots": (1,), "null_vectors": matrix([[0, 1]])}, "not in the null space"),
        ({"null_pivots": (1,), "null_vectors": matrix([[1, 0]])}, "zero at its pivot"),
        ({"null_pivots": (1,), "null_vectors": matrix([[0, 0]])}, "zero at its pivot"),
        ({"null_pivots": (0, 1), "null_vectors": matrix([[1, 0]])}, "does not fit"),
        ({"factor": matrix([[0, 0, 1]])}, "does not fit"),
        ({"scale": vector(1)}, "does not fit"),
        ({"scale": (1.0, 1e-200)}, "not rational"),
    ],
)
def test_forged_witnesses(forgery, message):
    with pytest.raises(CertificateError, match=message):
        check_semidefinite(matrix([[0, 0], [0, -HAIR]]), replace(NOTHING, **forgery), NAMES)


def test_a_square_that_would_overflow_to_a_negative_is_refused():
    factor = Matrix.from_dense([[Fraction(np.int64(3_100_000_000))]])
    with pytest.raises(CertificateError, match="not rational"):
        check_semidefinite(matrix([[-1]]), replace(NOTHING, factor=factor), NAMES)

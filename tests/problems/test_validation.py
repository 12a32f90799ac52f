"""Models built directly are exact and well formed, or refused."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from scipy import sparse

import exactipm as ex
from exactipm.problems import Matrix

FIELDS = {
    "variables": ["x", "y"],
    "rows": ["r"],
    "c": [1, 2],
    "A": [[3, 1]],
    "row_lower": [1],
    "row_upper": [None],
    "lower": [0, 0],
    "upper": [4, None],
}
ONE = mpq(1)


@pytest.mark.parametrize("container", [list, tuple, np.array])
@pytest.mark.parametrize("number", [int, mpq, Fraction, float, str, Decimal, np.int64, np.float32])
def test_any_numbers_in_any_container_solve_exactly(number, container):
    def vector(*values):
        return container([number(value) for value in values])

    problem = ex.Problem(
        variables=container(["x", "y"]),
        rows=container(["r"]),
        c=vector(1, 2),
        A=container([vector(3, 1)]),
        row_lower=vector(1),
        row_upper=container([np.inf]),
        lower=vector(0, 0),
        upper=container([number(4), None]),
        constant=number(0),
        x0=vector(1, 1),
    )
    assert {problem} == {ex.Problem(**FIELDS)}
    assert {type(value) for value in (*problem.c, *problem.x0, problem.constant)} == {mpq}
    stored = ex.certificate_to_json(ex.solve(problem).certificate)
    assert ex.verify(stored, problem).objective == Fraction(1, 3)
    lcp = ex.LCP(M=[vector(3)], q=vector(2), w=vector(1))
    assert ex.solve(lcp).x == [Fraction(1, 3)]


@pytest.mark.parametrize(
    "A",
    [
        sparse.csr_array([[0.1, 0, 2]]),
        Matrix.from_dense([[0.1, 0, Fraction(2)]]),
        Matrix(3, [[0, 2]], [[mpq(1, 10), mpq(2)]]),
        Matrix(3, ((2, 0),), ((mpq(2), mpq(1, 10)),)),
        Matrix(3, ((0, 1, 2),), ((mpq(1, 10), mpq(0), mpq(2)),)),
        Matrix(3, (np.array([0, 2]),), (np.array([0.1, 2]),)),
    ],
)
def test_a_matrix_has_one_stored_form(A):
    expected = Matrix(3, ((0, 2),), ((mpq(1, 10), mpq(2)),))
    assert ex.GravityProblem(P=A).P == ex.KarmarkarProblem(A=A, c=[1, 2, 3]).A == expected


def test_an_exact_model_is_not_copied_and_a_list_is():
    costs = [1, 2]
    problem = ex.Problem(**FIELDS | {"c": costs})
    costs[0] = 5
    other = replace(problem, sense="max")
    assert problem.c == (1, 2) and other.c is problem.c and other.A is problem.A


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": [1, np.nan]}, r"c\[1\]"),
        ({"c": (ONE, None)}, r"c\[1\]"),
        ({"c": None}, "c must be a list"),
        ({"constant": 1j}, "constant"),
        ({"lower": [0, np.inf]}, r"lower\[1\]"),
        ({"x0": [1]}, "x0 has 1 entries"),
        ({"name": 3}, "name must be a string"),
        ({"variables": "xy"}, "list of names"),
        ({"variables": ("x", 2)}, r"variables\[1\]"),
        ({"A": [[1, 2, 3]]}, "A has 3 columns"),
        ({"A": Matrix(2, ((0, 2),), ((ONE, ONE),))}, "outside"),
        ({"A": Matrix(2, ((-1,),), ((ONE,),))}, "outside"),
        ({"A": Matrix(2, ((0,),), ((ONE, ONE),))}, "one value for each index"),
        # Products would add the two entries, and the proof of convexity see only the last.
        ({"Q": Matrix(2, ((0, 0), ()), ((-5 * ONE, ONE), ()))}, r"Q\[0\]\[0\] is given twice"),
    ],
)
def test_a_bad_field_is_named(change, message):
    with pytest.raises(ex.InputError, match=message):
        ex.Problem(**FIELDS | change)

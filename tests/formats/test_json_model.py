import json
from fractions import Fraction

import pytest

from exactipm.errors import InputError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error")

NAMES = {"kind": "lp", "variables": ["x", "y"], "rows": ["a", "b"]}
SIDES = {"row_lower": [None, 4], "row_upper": [3, 4]}
OWN = NAMES | SIDES | {"c": [1, 0], "A": [[1, 2], [0, 5]]}
SPARSE = {"shape": [2, 2], "entries": [[1, 1, 5], [0, 0, "1"], [0, 1, 2.0]]}
BLOCKS = {"A_ub": [[1, 2]], "b_ub": [3], "A_eq": [[0, 5]], "b_eq": [4]}


@pytest.mark.parametrize(
    "document",
    [
        OWN | {"A": SPARSE, "lower": 0, "upper": "inf", "sense": "Minimize"},
        OWN | {"A": {"shape": [2, 2], "row": [0, 0, 1], "col": [0, 1, 1], "data": [1, 2, 5]}},
        OWN | {"c": {"x": 1}, "A": [{"y": 2, "x": 1}, {"y": 5}], "upper": [float("inf"), None]},
        NAMES | {"c": [1, 0], "A": SPARSE, "b": [3, 4], "relations": ["<=", "="]},
        NAMES | BLOCKS | {"c": [1, 0]},
        NAMES | BLOCKS | {"c": [1, 0], "bounds": [[0, None], [0, "Infinity"]]},
        NAMES | {"q": [1, 0], "G": [[1, 2]], "h": [3], "A": [[0, 5]], "b": [4], "lb": [0, 0]},
    ],
)
def test_spellings_of_one_model(load, document):
    problem = load(json.dumps(document))
    assert problem == load(json.dumps(OWN))
    assert (problem.A.dense(), problem.row_lower, problem.lower) == (
        [[1, 2], [0, 5]],
        (None, 4),
        (0, 0),
    )


def test_numbers_never_pass_through_a_float(load):
    long = "7" * 5000
    problem = load(f'{{"kind": "lp", "c": [0.1, 1e-400, "1/3", {long}], "upper": 1e30}}')
    assert problem.c == (Fraction(1, 10), Fraction(1, 10**400), Fraction(1, 3), 10**5000 // 9 * 7)
    assert problem.upper == (10**30,) * 4


def test_each_style_keeps_its_own_default_bounds(load):
    assert load('{"kind": "qp", "P": [[2]], "q": [1]}').lower == (None,)
    assert load('{"kind": "qp", "Q": [[2]], "c": [1]}').lower == (0,)


def test_rows_without_relations_are_equations_with_a_warning(load):
    with pytest.warns(ModelWarning, match="Ax = b"):
        problem = load('{"kind": "lp", "c": [1], "A": [[2]], "b": [3]}')
    assert problem.row_lower == problem.row_upper == (3,)


def test_the_papers_kinds(load):
    lcp = load('{"kind": "lcp", "M": [[1]], "q": [0], "w": [2], "x0": ["3/2"]}')
    assert (lcp.kind, lcp.M.dense(), lcp.q, lcp.w, lcp.x0) == ("lcp", [[1]], (0,), (2,), (1.5,))
    assert load('{"kind": "self-dual", "M": [[0, 1], [-1, 0]], "q": [0, 2]}').q == (0, 2)
    assert load('{"kind": "gravity", "P": [[1, -1]]}').P.dense() == [[1, -1]]
    assert load('{"kind": "karmarkar", "A": [[1, -1]], "c": [1, 0]}').c == (1, 0)
    assert load('{"kind": "karmarkar", "A": [], "c": [1, 0]}').A.shape == (0, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"uper": [1, 1]}, "unknown key 'uper'; did you mean 'upper'"),
        ({"A_ub": [[1, 1]]}, "'A_ub' belongs to the SciPy style .* native style"),
        ({"q": [1, 1]}, "'q' belongs to the qpsolvers style"),
        ({"kind": "milp"}, "kind must be one of"),
        ({"version": 2}, "version must be 1"),
        ({"sense": "up"}, "sense must be"),
        ({"c": [1, True]}, r"c\[1\] must be a number, not true"),
        ({"c": [1, float("nan")]}, r"c\[1\]: 'NaN' is not a number"),
        ({"c": {"z": 1}}, "c names 'z'"),
        ({"A": [[1, 2], [3]]}, r"A\[1\] has 1 entries"),
        ({"A": SPARSE | {"shape": [1, 2]}}, "outside the shape"),
        ({"A": SPARSE | {"entries": [[0, 0, 1], [0, 0, 2]]}}, "repeats row 0, column 0"),
        ({"A": SPARSE | {"entries": [[-1, 0, 1]]}}, "whole number"),
        ({"Q": [[1, 0], [0, 1]]}, "kind must be 'qp'"),
        ({"kind": "qp", "Q": [[1, 2], [0, 1]]}, r"not symmetric: entry \(x, y\)"),
        ({"variables": ["x", "x"]}, "two variables are named 'x'"),
        ({"variables": ["x", 2]}, r"variables\[1\] must be a string"),
        ({"rows": ["a"]}, "rows has 1 entries, but 2"),
        ({"lower": "inf"}, "a lower bound of inf"),
        ({"lower": None}, "lower must not be null"),
        ({"b": [1, 1]}, "either b and relations, or"),
        ({"row_lower": None, "row_upper": None}, "either b and relations, or"),
    ],
)
def test_faults_name_their_place(load, change, message):
    with pytest.raises(InputError, match=message):
        load(json.dumps(OWN | change))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"kind": "lp", "c": [1], "c": [2]}', "'c' appears twice"),
        ('{"kind": "lp",\n "c": [1,]}', "line 2: invalid JSON"),
        ('{"c": [1]}', "lacks the key 'kind'"),
        ('{"kind": "lcp", "M": [[1]]}', "lacks the key 'q'"),
        ('{"format": "exactipm-certificate"}', "a certificate, not a model"),
        ("[1]", "must be an object"),
    ],
)
def test_malformed_documents(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_null_side_drops_its_row_with_a_warning(load):
    with pytest.warns(UserWarning, match=r"b_ub\[0\] is null"):
        problem = load('{"kind": "lp", "c": [1], "A_ub": [[1], [1]], "b_ub": [null, 5]}')
    assert problem.row_upper == (None, 5)

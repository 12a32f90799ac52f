"""Data as people hold them: pandas, masks, other libraries' rationals, rows as dicts."""

import numbers
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

import exactipm as ex
from exactipm import compat

pytestmark = pytest.mark.filterwarnings("error")

A = pd.DataFrame({"p": [1, 2], "q": [4, 3]}, index=["r", "s"])
C, B = pd.Series({"p": -3, "q": -1}), pd.Series({"r": 4, "s": 9})
PLAIN = ex.linprog_problem([-3, -1], [[1, 4], [2, 3]], [4, 9])
NAMED = replace(PLAIN, variables=["p", "q"], rows=["r", "s"])
SQUARE = pd.DataFrame({"p": [2, 1], "q": [1, 5]}, index=["p", "q"])


def flipped(frame):
    return frame.iloc[::-1, ::-1]


def test_each_column_keeps_its_type():
    big = 2**53 + 1
    columns = {
        "int64": [big],
        "float64": [0.1],
        "float32": np.float32([0.1]),
        "Fraction": [Fraction(1, 3)],
        "Decimal": [Decimal("0.7")],
        "Int64": pd.array([big], "Int64"),
        "Float32": pd.array([0.1], "Float32"),
        "uint64": np.uint64([2**64 - 1]),
    }
    tenth = Fraction(1, 10)
    row = [big, tenth, tenth, Fraction(1, 3), 7 * tenth, big, tenth, 2**64 - 1]
    frame = pd.DataFrame(columns)
    assert ex.linprog_problem([0] * 8, frame, [1]).A.dense() == [row]
    assert list(ex.linprog_problem(frame.iloc[:, :3]).c) == row[:3]


@pytest.mark.parametrize(
    "arguments",
    [
        (C, flipped(A), pd.Series({"s": 9, "r": 4})),
        (C, A[["q", "p"]], B[::-1]),
        (C.to_frame(), A[["q", "p"]], B[::-1].to_frame()),
        (C.to_frame().T, [A.loc["r"][::-1], A.loc["s"]], [4, 9]),
    ],
)
def test_labels_are_matched(arguments):
    problem = ex.linprog_problem(*arguments)
    assert problem.c == PLAIN.c
    assert sorted(zip(problem.row_upper, problem.A.dense())) == [(4, [1, 4]), (9, [2, 3])]


def test_x_follows_the_costs_and_y_the_matrix():
    result = ex.linprog(C[::-1], A, B[::-1])
    assert (result.x, result.y) == ([0, 4], [-3, 0])
    assert list(compat.linprog(C[::-1], A, B[::-1]).x) == [0, 4]


@pytest.mark.parametrize(
    "bounds",
    [
        pd.DataFrame({"low": [0, 1], "high": [5, 2]}, ["q", "p"]),
        pd.Series({"q": (0, 5), "p": (1, 2)}),
    ],
)
def test_bounds_and_equations_are_matched(bounds):
    given = {"A_eq": pd.Series({"q": 7, "p": 1}), "b_eq": 9, "bounds": bounds}
    problem = ex.linprog_problem(C, A, B, **given)
    assert (problem.lower, problem.upper, problem.A.dense()[2]) == ((1, 0), (2, 5), [1, 7])
    assert compat.linprog(C, bounds=bounds).fun == -11


def test_square_matrices_are_matched_on_both_axes():
    P, ub = SQUARE.iloc[::-1], pd.Series({"q": 7, "p": 1})
    plain = ex.qp_problem([[2, 1], [1, 5]], [-3, -1], [[1, 4], [2, 3]], [4, 9], ub=[1, 7])
    assert ex.qp_problem(P, C, A[["q", "p"]], B[::-1], ub=ub) == plain
    assert ex.solve_qp(P, C, A, B, ub=ub, repair=True).problem == plain
    lcp = ex.LCP(M=[[2, 1], [1, 5]], q=[-3, -1], w=[1, 7])
    assert ex.LCP(M=flipped(SQUARE), q=C, w=ub) == ex.solve_lcp(P, C, ub).problem == lcp
    assert ex.KarmarkarProblem(A=A[["q", "p"]], c=C).A == PLAIN.A


def test_a_square_table_needs_labels_on_one_side_only():
    M = pd.DataFrame({"q": [5, -1], "p": [1, 2]})
    assert ex.LCP(M=M, q=C).M.dense() == [[2, -1], [1, 5]]


def test_a_problem_matches_labels_to_its_names():
    problem = replace(NAMED, c=C[::-1], A=flipped(A), row_upper=B[::-1], Q=flipped(SQUARE))
    assert problem == replace(NAMED, Q=[[2, 1], [1, 5]])
    with pytest.raises(ex.InputError, match="only c has 'p', 'q', and only variables has 'x0'"):
        replace(PLAIN, c=C)


def test_guesses_and_directions_go_by_label_or_else_by_position():
    for x in (pd.Series({"q": 0, "p": 4}), pd.Series([4, 0])):
        assert ex.certify(NAMED, x).guess.distance == 0
        assert ex.parametric(NAMED, cost=x).value(-1) == -28
    row = pd.Series({"q": 0.1}, dtype="float32")
    assert NAMED.with_row("t", row).A.dense()[2] == [0, Fraction(1, 10)]


def test_default_labels_and_lists_go_by_position():
    assert ex.linprog_problem(pd.Series([-3, -1]), A, pd.Series([4, 9])) == PLAIN
    assert ex.linprog_problem(C, pd.DataFrame(A.to_numpy()), B) == PLAIN
    assert ex.linprog_problem([-3, -1], A, [4, 9]) == PLAIN
    assert replace(NAMED, A=pd.DataFrame(A.to_numpy())) == NAMED


def test_shuffled_default_labels_are_matched():
    sides = pd.Series([4, 9]).sort_values(ascending=False)
    assert ex.linprog_problem(C, pd.DataFrame(A.to_numpy()), sides) == PLAIN


def test_a_list_beside_two_orders_warns():
    with pytest.warns(ex.ModelWarning, match="bounds has none: it is taken in the order of c"):
        assert ex.linprog(C[::-1], A, B, bounds=[(0, 0), (0, 1)]).objective == -3


def test_repeated_labels_must_stand_in_one_order():
    twice = A.set_axis(["r", "r"])
    assert ex.linprog_problem(C, twice, B.set_axis(["r", "r"])) == PLAIN
    with pytest.raises(ex.InputError, match="b_ub repeats 'r'"):
        ex.linprog_problem(C, A.loc[["r", "r", "s"]], B[["r", "s", "r"]])


@pytest.mark.parametrize("solve", [ex.linprog, compat.linprog])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": C.rename({"q": "z"})}, "only A_ub.columns has 'q', and only c has 'z'"),
        ({"b_ub": B[:1]}, "only A_ub.index has 's'"),
        ({"b_ub": [None, 9]}, r"b_ub\[0\] is None"),
        ({"b_ub": pd.Series([4, None])}, r"b_ub\[1\]: 'nan'"),
        ({"b_ub": pd.Series([4, None], dtype="Int64")}, r"b_ub\[1\]: <NA>"),
        ({"b_ub": pd.to_timedelta([4, 9]).to_series().reset_index(drop=True)}, "durations"),
        ({"b_ub": np.ma.array([4, 9], mask=[0, 1])}, r"b_ub\[1\]: the entry is masked"),
        ({"c": [1, np.ma.masked]}, r"c\[1\]: the entry is masked"),
        ({"A_ub": np.ma.masked_equal(np.float32(A), 2)}, r"A_ub\[1\]\[0\]: the entry is masked"),
        ({"bounds": np.ma.masked_equal([[0, 1], [0, 2]], 2)}, r"bounds\[1\]\[1\]: .* masked"),
        ({"bounds": (0, np.ma.masked)}, r"bounds\[0\]: the entry is masked"),
        ({"bounds": (0, pd.NA)}, r"bounds\[0\]: <NA>"),
    ],
)
def test_what_is_mismatched_or_missing_is_named(solve, change, message):
    with pytest.raises(ex.InputError, match=message):
        solve(**{"c": C, "A_ub": A, "b_ub": B} | change)


def test_a_mask_is_no_infinite_bound():
    masked = np.ma.array([1, 2], mask=[1, 0])
    with pytest.raises(ex.InputError, match=r"row_upper\[0\]: the entry is masked"):
        replace(PLAIN, row_upper=masked)
    with pytest.raises(ex.InputError, match=r"ub\[0\]: the entry is masked"):
        ex.solve_qp(SQUARE, C, ub=masked)
    assert replace(PLAIN, row_upper=np.ma.array([4, 9], mask=False)) == PLAIN


class Whole:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value

    def numerator(self):
        return self

    def denominator(self):
        return Whole(1)


class Ratio:
    def __init__(self, top, bottom):
        self.numerator, self.denominator = lambda: Whole(top), lambda: Whole(bottom)


@numbers.Rational.register
class RegisteredRatio(Ratio):
    pass


@pytest.mark.parametrize(("ratio", "whole"), [(fmpq, fmpz), (Ratio, Whole), (RegisteredRatio, int)])
def test_other_libraries_rationals(ratio, whole):
    big, third = 10**30 + 1, Fraction(1, 3)
    result = ex.linprog([whole(-big)], [[whole(1)]], ratio(1, 3), bounds=(ratio(1, 7), whole(2)))
    assert result.objective == -big * third
    assert ex.solve_lcp([[whole(3)]], [ratio(-1, 1)], width=ratio(1, 9)).x == [third]
    assert ex.parametric(PLAIN, sides=[ratio(1, 3), 0]).value(ratio(1, 2)) == Fraction(-25, 2)
    root = ex.linprog([1], bounds=("sqrt(2)", None)).objective
    assert (root * ratio(1, 3)) ** whole(2) == Fraction(2, 9) and root > ratio(7, 5)
    with pytest.raises(ex.InputError, match="not a rational number"):
        ex.linprog([Ratio(1, 0)])


@pytest.mark.parametrize("matrix", [fmpq_mat, fmpz_mat])
def test_flint_s_matrices(matrix):
    given = matrix([[-3, -1]]), matrix([[1, 4], [2, 3]]), matrix([[4], [9]])
    assert ex.linprog_problem(*given, A_eq=matrix(0, 2)) == PLAIN


def test_rows_as_dicts():
    assert replace(NAMED, A=[{"q": 4, 0: 1}, [2, 3]]) == NAMED
    assert replace(NAMED, Q=[{"p": 0.5}, {}]).Q.dense() == [[0.5, 0], [0, 0]]
    assert ex.linprog_problem([-3, -1], [{0: 1, 1: 4}, {"x0": 2, np.int64(1): 3}], [4, 9]) == PLAIN
    assert ex.solve_lcp([{0: 2}, {"x1": 4}], [-2, -2]).x == [1, 0.5]
    assert ex.solve_qp([{0: 2}, {"x1": 4}], [-2, -2]).x == [1, 0.5]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"pp": 1}, r"A\[1\]: the model has no variable named 'pp'; the nearest is 'p'"),
        ({2: 1}, r"A\[1\]: there is no column 2"),
        ({-1: 1}, "there is no column -1"),
        ({0.5: 1}, "must be a string, not 0.5"),
        ({"p": 1, 0: 2}, r"A\[1\] has the variable '0' twice"),
        ({"p": None}, r"A\[1\]\['p'\]: None is not"),
        ([1], r"A\[1\] has 1 entries, but 2"),
    ],
)
def test_bad_rows_are_named(row, message):
    with pytest.raises(ex.InputError, match=message):
        replace(NAMED, A=[{}, row])

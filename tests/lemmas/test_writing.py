"""What a statement may be written with, and that no float decides."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from gmpy2 import mpq

from exactipm.errors import InputError
from exactipm.lemmas import (
    determinant,
    eq,
    exp,
    lcp_direction,
    le,
    lemma,
    log,
    lt,
    newton_direction,
    norm,
    ones,
    pi,
    power,
    proximity,
    rank,
    solve_linear,
    sqrt,
    squared_proximity,
    tan,
    vector,
)
from exactipm.lemmas import strategies as some

T = {"t": some.positive_rationals()}


def status(body, t="2/3", **options):
    return lemma(T, **options)(body).evaluate(t=t).status


TRUE = {
    "a root as a power": lambda t: (t * t) ** F(1, 2) == t,
    "a cube root": lambda t: eq((t**3) ** F(1, 3), t) & eq((t ** F(1, 3)) ** 3, t),
    "a power of a root": lambda t: eq(sqrt(t) ** F(3, 2), t ** F(3, 4)),
    "an irrational exponent": lambda t: lt(t**2, t ** sqrt(2)) & lt(1, 2**t),
    "a plain base": lambda t: eq(power(8, t), 4),
    "a vast power": lambda t: lt(0, t**10**12) & lt(t**10**12, exp(-(10**11))),
    "tan and pi": lambda t: (
        lt(tan(pi / 4), 1 + F(1, 10**99)) & lt(1, tan(pi / 4 + F(1, 10**99))) & lt(t, tan(t))
    ),
    "exp of log": lambda t: eq(exp(log(t)), t),
    "norms": lambda t: eq(
        [norm([3 * t, -4 * t], p) for p in (1, 2, math.inf)], [7 * t, 5 * t, 4 * t]
    ),
    "or and not": lambda t: (lt(1, t) | lt(t, 1)) & ~eq(t, 1) & (False | ~lt(t, 0)),
    "NumPy's constants": lambda t: eq(solve_linear(np.eye(2) * t + np.eye(2), np.ones(2)), F(3, 5)),
    "NumPy's functions": lambda t: eq(np.sqrt(ones(2) * t * t), t),
    "conversions": lambda t: F(t) == mpq(t) == t and math.ceil(t) == 1 and t % F(1, 2) == F(1, 6),
    "a float as written": lambda t: 0.5 < t < math.inf,
    "a float only shown": lambda t: le(len(f"{float(t):.2f}"), 4),
}


@pytest.mark.parametrize("name", TRUE)
def test_exact_operations(name):
    assert status(TRUE[name]) == "holds"


@pytest.mark.parametrize(
    "body",
    [
        lambda t: t * 0.1 * 3 == 0.3 * t,
        lambda t: (t**0.5) ** 2 == t,
        lambda t: math.sqrt(2) * math.sqrt(2) == 2,
        lambda t: eq(math.floor(t) + float(t / 7) * 7, t),
        lambda t: (mpq(t) ** F(1, 2)) ** 2 == t,
        lambda t: eq(t, 2 * np.ones(3) / 3),
        lambda t: lt(t, (1 + 1e-20) * t),
        lambda t: lt(1, 1.00000000000000000001),
    ],
    ids=range(8),
)
def test_floats_mean_what_was_typed(body):
    assert status(body) == "holds"


@pytest.mark.parametrize(
    "body",
    [lambda t: math.erf(t) <= 1, lambda t: le(t, math.sin(1)), lambda t: le(norm([t], 0.5), 1)],
    ids=range(3),
)
def test_no_float_decides(body):
    with pytest.raises(InputError):
        status(body)


def test_a_pole_is_not_hidden_by_a_factor_of_zero():
    assert status(lambda t: t + 0 * tan(pi / 2) == t) == "undecided"
    assert status(lambda t: t + 0 * tan(9 * pi * t / 4) == t) == "undecided"
    assert status(lambda t: t + 0 * tan(pi / 2 - F(1, 10**200)) == t) == "holds"


def test_connectives_keep_what_is_undecided_open():
    tie = eq(log(6), log(2) + log(3))
    assert [(claim).truth for claim in (~tie, tie | False, tie | True)] == [None, None, True]
    assert (le(3, 1) | le(1, 3)).slack == (~le(3, 1)).slack == 1 / 2


def test_a_long_run_stays_short_and_exact():
    def logistic(t, bound=F(1, 3)):
        for _ in range(60):  # the length doubles at each step
            t = F(3, 2) * t * (1 - t)
        return lt(t, bound)

    run = lemma(T)(logistic)
    assert run.evaluate(t="1/7").status == "holds"
    assert run.variant(bound=F(1, 3) - F(1, 10**15)).evaluate(t="1/7").status == "violated"


def test_a_statement_that_never_ends_is_inconclusive():
    def endless(t):
        while True:
            t = t + 1

    report = lemma(T, time_limit=0.01)(endless).check(examples=10)
    assert (report.outcome, report.undecided) == (
        "inconclusive",
        3,
    ) and "time limit" in report.reason
    with pytest.raises(InputError, match="time_limit"):
        lemma(T, time_limit=0)(endless)


@pytest.mark.parametrize("Q", [None, vector([2, 1, 0, 1, 2, 0, 0, 0, 0]).reshape(3, 3)])
def test_newton_directions_solve_their_systems(Q):
    A, x, s = vector([1, 2, 3]).reshape(1, 3), vector([1, 2, 5]), vector([3, 1, 2])
    side, r_b, r_c = sqrt(x), vector([4]), vector([1, 0, -1])
    dx, dy, ds = newton_direction(A, x, s, side, Q=Q, r_b=r_b, r_c=r_c)
    assert eq(A @ dx, r_b) & eq(s * dx + x * ds, side)
    assert eq(A.T @ dy + ds - (0 if Q is None else Q @ dx), r_c)
    dx, ds = lcp_direction(A.T @ A, x, s, side)
    assert eq(ds, A.T @ A @ dx) & eq(s * dx + x * ds, side)


def test_proximity_measures():
    measures = {"classical": F(3, 4), "sqrt": 1, "t-sqrt": F(2, 3), "products": 3}
    assert {name: proximity([2, 1], [4, 2], 2, name) for name in measures} == measures
    with pytest.raises(InputError, match="measure"):
        squared_proximity([1], [1], 1, "other")


def test_irrational_matrices():
    A = np.array([[0, sqrt(2)], [sqrt(3), 1]], dtype=object)
    assert determinant(A) == -sqrt(6) and rank(A) == 2 and rank(np.outer(A[1], A[1])) == 1
    with pytest.raises(InputError, match="square"):
        solve_linear(A[:1], [1])

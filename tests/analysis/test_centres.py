from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

import exactipm as ex
from exactipm.analysis.centres import analytic_centre, mu_centre
from exactipm.lemmas.numbers.arrays import sparse
from exactipm.lemmas.strategies import planted_self_dual_problems
from exactipm.problems.embedding import embed, homogenize
from tests.small_models import matrix, small_self_dual, vector


def brackets(f, value, radius):
    return f(value - radius) * f(value + radius) < 0


@pytest.mark.parametrize("seed", range(4))
def test_an_embedding_starts_at_its_centre_for_mu_one(seed):
    problem = embed(homogenize(small_self_dual(seed)))
    centre = mu_centre(problem, 1)
    assert (centre.x, centre.radius) == ([1] * 6, 0)
    later = mu_centre(problem, "1e-6")  # on the path, q'x = n mu
    assert abs(later.x[5] - Fraction("1e-6")) <= later.radius


def test_the_centre_of_an_lcp():
    centre = mu_centre(ex.LCP(M=matrix([[1]]), q=vector(0)), 2, width="1e-50")
    assert centre.radius == Fraction("5e-51")
    assert brackets(lambda x: x * x - 2, centre.x[0], centre.radius)
    assert ex.verify(centre.certificate).status == "solved"


@pytest.mark.parametrize("sign", [1, -1])
def test_the_centre_of_an_lp_with_an_equation_a_free_and_a_fixed_variable(sign):
    """With x2 = x0 and x1 = 1 - x0, the barrier's derivative is 1 - 1/x0 + 1/(1 - x0)."""
    bounds = [(0, None), (0, None), (None, None), (5, 5)]
    A_eq = [[1, 1, 0, 1], [1, 0, -1, 0]]
    p = ex.linprog_problem([0, 0, sign, 0], A_eq=A_eq, b_eq=[6, 0], bounds=bounds)
    centre = mu_centre(replace(p, sense="min" if sign > 0 else "max"), 1)
    assert 0 < centre.radius <= Fraction("5e-31") and centre.x["x3"] == 5
    for name in ("x0", "x2"):
        assert brackets(lambda x: 1 - 1 / x + 1 / (1 - x), centre.x[name], centre.radius)
    assert abs(centre.y["eq1"] + sign) <= centre.radius


def test_the_centre_of_a_qp():
    centre = mu_centre(ex.qp_problem([[2]], [0], ub=[0]), 1)
    assert brackets(lambda x: 2 * x - 1 / x, centre.x[0], centre.radius) and centre.x[0] < 0


@settings(max_examples=30)
@given(planted_self_dual_problems())
def test_planted_analytic_centres(case):
    centre = analytic_centre(ex.SelfDualProblem(M=sparse(case["M"]), q=tuple(case["q"])))
    assert max(abs(a - b) for a, b in zip(centre.x, case["centre"])) <= centre.radius


def test_the_analytic_centre_counts_every_slack_that_an_optimum_can_have():
    face = ex.linprog_problem([0, 1], A_ub=[[1, 1], [1, 0]], b_ub=[1, 2])
    centre = analytic_centre(face)
    assert centre.x[1] == 0 and ex.verify(centre.optimum).objective == 0
    assert brackets(lambda x: 1 / x - 1 / (1 - x) - 1 / (2 - x), centre.x[0], centre.radius)


def test_a_single_optimum_is_its_own_centre():
    assert analytic_centre(ex.linprog_problem([1, 1], bounds=("1/3", 2))).x == [Fraction(1, 3)] * 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analytic_centre(ex.linprog_problem([0, 1])), "unbounded on the optimal face"),
        (lambda: analytic_centre(ex.linprog_problem([-1])), "the problem is unbounded"),
        (lambda: analytic_centre(ex.qp_problem([[1]], [0])), "needs an LP"),
        (lambda: mu_centre(ex.linprog_problem([1], [[1]], [0]), 1), "no interior point"),
        (lambda: mu_centre(ex.linprog_problem([1]), 0), "mu must be positive"),
        (lambda: mu_centre(ex.qp_problem([[-1]], [0]), 1), "objective is not convex"),
        (lambda: mu_centre(ex.LCP(M=matrix([[1]]), q=vector(0), w=vector(1)), 1), "weights"),
        (lambda: mu_centre([[1]], 1), "not a list"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ex.InputError, match=message):
        call()

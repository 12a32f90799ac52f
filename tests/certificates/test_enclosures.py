"""A box that holds no solution must be rejected, however small the point's residual."""

import random
from dataclasses import replace

import pytest
from gmpy2 import fib, isqrt, mpq
from hypothesis import given
from hypothesis import strategies as st

from exactipm import CertificateError
from exactipm.certificates.checker import check
from exactipm.certificates.claims import Enclosed
from exactipm.certificates.enclosures import amplification
from exactipm.problems import LCP
from exactipm.problems.algebra import product
from tests.small_models import matrix, vector

HAIR = mpq(1, 10**60)
ROOT = mpq(isqrt(2 * 10**400), 10**200)
SQUARE_ROOT = LCP(M=matrix([[1]]), q=vector(0), w=vector(2))


def accepted(claim):
    try:
        check(claim)
    except CertificateError:
        return False
    return True


def test_a_box_that_misses_by_a_hair_is_rejected():
    radius = mpq(1, 10**30)
    for side in (1, -1):
        inside = Enclosed(SQUARE_ROOT, (ROOT + side * (radius - HAIR),), radius, (ROOT,))
        assert check(inside) == ("primal feasibility", "enclosure", "monotonicity")
        x = (ROOT + side * (radius + HAIR),)
        for point in ((ROOT,), x, (ROOT + 2 * side * HAIR,)):
            with pytest.raises(CertificateError, match="enclosure"):
                check(Enclosed(SQUARE_ROOT, x, radius, point))


@given(st.integers(-40, 40), st.integers(-40, 40), st.integers(-60, 2), st.sampled_from((1, -1)))
def test_the_radius_is_never_below_the_true_error_at_any_scale(size, slope, error, side):
    x, m = mpq(10) ** size, mpq(10) ** slope
    p = LCP(M=matrix([[m]]), q=vector(0), w=(m * x * x,))
    distance = x * mpq(10) ** error
    point = (x + side * distance,)
    assert not accepted(Enclosed(p, point, distance * (1 - HAIR), point))


@pytest.mark.parametrize("block", ["tiny", "nearly singular"])
def test_an_ill_conditioned_unweighted_part_cannot_hide_its_error(block):
    """The unweighted part is solved by (0, 0) alone, and has almost no gap at the far point."""
    if block == "tiny":
        a, b, c, far = HAIR**3, 0, HAIR**3, vector(1, 1)
    else:
        a, b, c = fib(801), -fib(800), fib(799)
        far = (mpq(-b, a), mpq(1))
    p = LCP(M=matrix([[1, 0, 0], [0, a, b], [0, b, c]]), q=vector(0, 0, 0), w=vector(1, 0, 0))
    point, solution = (mpq(1), *far), vector(1, 0, 0)
    assert min(p.M.dot(point)) >= 0 and sum(p.M.dot(point)[1:]) < HAIR**2
    assert accepted(Enclosed(p, solution, mpq(0), solution))
    with pytest.raises(CertificateError, match="enclosure"):
        check(Enclosed(p, point, mpq(1, 2), point))


def test_a_problem_without_a_solution_has_no_box():
    """x * 0 = 1e-60 is nearly met everywhere, and (2 - x) x = 1 + 1e-180 at x = 1."""
    flat = LCP(M=matrix([[0]]), q=vector(0), w=(HAIR,))
    assert not accepted(Enclosed(flat, vector(1), mpq(10**100), vector(1)))
    fold = LCP(M=matrix([[-1]]), q=vector(2), w=(1 + HAIR**3,))
    with pytest.raises(CertificateError, match="convexity"):
        check(Enclosed(fold, vector(1), mpq(1), vector(1)))


@pytest.mark.parametrize(
    ("change", "condition"),
    [
        ({"point": (-ROOT,), "x": (-ROOT,)}, "primal feasibility"),
        ({"radius": mpq(0)}, "enclosure"),
        ({"radius": mpq(-1)}, "enclosure"),
        ({"problem": replace(SQUARE_ROOT, w=(2 + 4 * HAIR,))}, "enclosure"),
        ({"radius": 0.5}, "shape"),
        ({"x": ()}, "shape"),
        ({"point": (1.4,)}, "shape"),
    ],
)
def test_forgeries_name_their_fault(change, condition):
    claim = Enclosed(SQUARE_ROOT, (ROOT,), HAIR, (ROOT,))
    assert accepted(claim)
    with pytest.raises(CertificateError) as caught:
        check(replace(claim, **change))
    assert caught.value.condition == condition


def planted(rng, n):
    """A badly scaled problem with mixed weights, and its one solution: M is positive definite."""

    def number():
        return rng.randint(1, 9) * mpq(10) ** rng.randint(-4, 4)

    root, skew = (
        matrix([[rng.choice((-1, 0, 1)) * number() for _ in range(n)] for _ in range(n)])
        for _ in range(2)
    )
    ridge = matrix([[HAIR * (i == j) for j in range(n)] for i in range(n)])
    M = product(root.T, root) + ridge + skew + -skew.T
    x, s = ([rng.choice((0, 1, 1)) * number() for _ in range(n)] for _ in range(2))
    q = [slack - value for slack, value in zip(s, M.dot(x))]
    return LCP(M=M, q=q, w=[a * b for a, b in zip(x, s)]), x


def test_no_box_about_a_feasible_point_stops_short_of_the_only_solution():
    rng, tried = random.Random(0), 0
    for _ in range(400):
        problem, solution = planted(rng, rng.randint(1, 3))
        distance = mpq(10) ** rng.choice((0, -10, -1000))
        point = tuple(value + rng.choice((-1, 1)) * distance for value in solution)
        assert not accepted(Enclosed(problem, point, distance * (1 - HAIR), point))
        tried += accepted(Enclosed(problem, point, HAIR, point))
    assert tried > 30


def test_the_amplification_is_the_derived_one():
    """12 (n · size)² times Hadamard's bound for the unweighted column, and its denominator."""
    p = LCP(M=matrix([[1, 0], [0, mpq(1, 2)]]), q=vector(0, 1), w=vector(8, 0))
    assert amplification(p, mpq(3)) == 12 * (2 * 10) ** 2 * (isqrt(1 + 4 + 4) + 1) * 2

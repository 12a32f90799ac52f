"""Small models whose numbers lie hundreds of decades apart still end with a proof."""

import random
from fractions import Fraction
from itertools import product

import pytest
from gmpy2 import mpq

import exactipm as ex

pytestmark = pytest.mark.usefixtures("interior_only")


def spread_model(seed, quadratic):
    """Feasible, since all sides and bounds lie around one point."""
    rng = random.Random(seed)
    n, m = rng.randint(1, 5), rng.randint(1, 5)

    def number(density=1.0):
        size = Fraction(10) ** rng.choice([0, 0, rng.randint(-300, 300)])
        return rng.choice([-3, -1, 1, 2, 7]) * size * (rng.random() < density)

    def around(value):
        return [rng.choice([None, value, value + sign * abs(number())]) for sign in (-1, 1)]

    A, x = [[number(0.7) for _ in range(n)] for _ in range(m)], [number(0.7) for _ in range(n)]
    row_lower, row_upper = zip(*(around(sum(a * v for a, v in zip(row, x))) for row in A))
    lower, upper = zip(*map(around, x))
    root = [number(0.6) * quadratic for _ in range(n)]
    problem = ex.Problem(
        variables=[f"x{j}" for j in range(n)],
        rows=[f"r{i}" for i in range(m)],
        c=[number(0.8) for _ in range(n)],
        Q=[[u * v for u in root] for v in root],
        A=A,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
    )
    return problem, x


@pytest.mark.parametrize(
    ("seed", "quadratic"), [*product(range(16), [False]), *product(range(8), [True])]
)
def test_data_spread_over_600_decades(seed, quadratic):
    problem, feasible = spread_model(seed, quadratic)
    result = ex.solve(problem, time_limit=120)
    assert result.status in ("optimal", "unbounded")
    if result.status == "optimal":
        assert result.objective <= problem.objective_at(list(map(mpq, feasible)))
        assert result.strictly_complementary or quadratic
        again = ex.certify(problem, result.x, time_limit=120)
        assert again.x == result.x


def test_certify_from_the_exact_optimum_of_a_thin_and_far_face(root):
    problem = ex.read(root / "tests/cases/input/thin_and_far.lp")
    point = [0, 10**300]
    result = ex.certify(problem, point, time_limit=120)
    assert list(result.x) == point
    assert result.guess.rounded

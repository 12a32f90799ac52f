import random

import pytest
from gmpy2 import mpq, mpz

from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg.exact import solve_square
from exactipm.linalg.ranks import rank_profile
from exactipm.linalg.tearing import Tearing
from exactipm.problems import Matrix


def shuffled(rng, order, columns_of):
    places = rng.sample(range(order), order)
    rows = [
        {places[j]: mpz(rng.choice([-9, -4, -1, 1, 2, 7])) for j in columns_of(i) if 0 <= j < order}
        for i in rng.sample(range(order), order)
    ]
    return Matrix.from_rows(rows, order)


PATTERNS = {
    "band": lambda i: range(i - 2, i + 2),
    "cycle": lambda i: (i, (i + 1) % 90),
    "arrow": lambda i: (0, i - 1, i, 89),
    "blocks of three": lambda i: (*range(i // 3 * 3, i // 3 * 3 + 3), (i - 3) % 90),
}


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("seed", range(6))
def test_chains_are_torn_and_solved(pattern, seed):
    rng = random.Random(seed)
    A = shuffled(rng, 90, PATTERNS[pattern])
    b, tearing = [mpz(rng.randint(-5, 5)) for _ in range(90)], Tearing.of(A, Clock())
    if len(rank_profile(A)[0]) < 90:
        with pytest.raises(ZeroDivisionError):
            tearing.solve(b)
    else:
        x, scale = tearing.solve(b)
        assert scale > 0
        assert A.times(x) == [side * scale for side in b]


def test_a_grid_is_not_torn():
    A = shuffled(random.Random(0), 400, lambda i: (i - 20, i - 1, i, i + 1, i + 20))
    assert Tearing.of(A, Clock()) is None


def test_a_long_chain_has_a_long_answer():
    n, step = 800, mpq(1, 4999)
    rows = [
        {j: 2 + step if j == i else mpq(-1) for j in (i - 1, i, i + 1) if 0 <= j < n}
        for i in range(n)
    ]
    A, b = Matrix.from_rows(rows, n), [mpq(i % 3) for i in range(n)]
    x = solve_square(A, b)
    assert A.times(x) == b
    assert x[0].denominator.bit_length() > 4000


def test_a_singular_cycle_is_refused():
    A = Matrix.from_rows(({i: mpq(1), (i + 1) % 100: mpq(-1)} for i in range(100)), 100)
    with pytest.raises(SingularError):
        solve_square(A, [mpq(1)] * 100)

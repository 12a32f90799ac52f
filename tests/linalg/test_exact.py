import random

import pytest
from gmpy2 import mpq, mpz

from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg.exact import solve_square
from exactipm.linalg.lifting import IllConditionedError, Lifting
from exactipm.linalg.pivoting import nth_prime
from exactipm.linalg.ranks import null_space, rank_profile
from exactipm.problems import Matrix


def sparse_matrix(rng, order, per_row, number):
    rows = [{j: number() for j in [i, *rng.sample(range(order), per_row)]} for i in range(order)]
    return Matrix.from_rows(rows, order)


@pytest.mark.parametrize(("order", "per_row"), [(1, 0), (8, 1), (40, 3), (200, 1), (150, 4)])
def test_square_systems_are_solved_exactly(order, per_row):
    rng = random.Random(order)
    A = sparse_matrix(
        rng, order, per_row, lambda: mpq(rng.randint(1, 999), rng.choice([1, -10, 7]))
    )
    b = [mpq(rng.randint(-(10**40), 10**40), 3) for _ in range(order)]
    assert A.times(solve_square(A, b)) == b


@pytest.mark.parametrize("bits", [3, 50, 80, 200])
def test_lifting_handles_short_and_long_entries(bits):
    rng = random.Random(bits)
    A = sparse_matrix(rng, 70, 4, lambda: mpz(rng.choice([1, -1]) * rng.randint(1, 2**bits)))
    b = [mpz(rng.randint(-(2**300), 2**300)) for _ in range(70)]
    x, denominator = Lifting(A).solve(b, Clock())
    assert denominator > 1
    assert A.dot(x) == [value * denominator for value in b]


def test_a_matrix_too_ill_conditioned_to_lift_is_still_solved():
    n = 400  # a cycle, so nothing is triangular, within 1e-30 of a singular one
    rows = [{i: mpz(10**30 + (i == 0)), (i + 1) % n: mpz(-(10**30))} for i in range(n)]
    A = Matrix.from_rows(rows, n)
    with pytest.raises(IllConditionedError):
        Lifting(A)
    b = [mpq(i) for i in range(n)]
    assert A.times(solve_square(A, b)) == b


@pytest.mark.parametrize("rows", [[[1, 2], [2, 4]], [[1, 0], [2, 0]]])
def test_singular_systems_are_refused(rows):
    with pytest.raises(SingularError):
        solve_square(Matrix.from_dense([list(map(mpq, row)) for row in rows]), [mpq(1)] * 2)


@pytest.mark.parametrize(("height", "width", "rank"), [(5, 7, 3), (40, 30, 20), (25, 60, 25)])
def test_rank_and_null_space_of_a_product(height, width, rank):
    rng = random.Random(rank)
    left = [[rng.randint(-9, 9) for _ in range(rank)] for _ in range(height)]
    right = [[mpq(rng.randint(-9, 9), 7) for _ in range(rank)] for _ in range(width)]
    A = Matrix.from_dense([[sum(a * b for a, b in zip(u, v)) for v in right] for u in left])
    rows, columns = rank_profile(A)
    assert len(rows) == len(columns) == rank
    free, vectors = null_space(A)
    assert len(free) == vectors.height == width - rank
    assert not any(any(A.times(vector)) for vector in vectors.dense())


def test_a_multiple_of_the_prime_is_not_taken_for_zero():
    assert rank_profile(Matrix.from_dense([[mpq(nth_prime(0))]])) == ([0], [0])

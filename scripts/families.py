"""Seeded families of LPs, for benchmarks and tests."""

import random
from fractions import Fraction

from gmpy2 import mpq

from exactipm import Problem, linprog_problem
from exactipm.problems import Matrix


def hilbert(n: int) -> Problem:
    """Schittkowski's problem: min c'x with Hx >= b = c = He and x >= 0. Its optimum is e."""
    H = [[Fraction(1, i + j + 1) for j in range(n)] for i in range(n)]
    sums = [sum(row) for row in H]
    return linprog_problem(sums, [[-entry for entry in row] for row in H], [-s for s in sums])


def klee_minty(n: int) -> Problem:
    """The cube on which Dantzig's rule visits every vertex. Its optimal value is -5**n."""
    A = [[2 ** (i - j + 1) if j < i else int(i == j) for j in range(n)] for i in range(n)]
    return linprog_problem(
        [-(2 ** (n - 1 - j)) for j in range(n)], A, [5 ** (i + 1) for i in range(n)]
    )


def dense_arrays(m: int, n: int, seed: int = 0) -> tuple[list[int], list[list[int]], list[int]]:
    """c, A and b of min c'x with Ax <= b and x >= 0, which has an optimum. A is within +-99."""
    rng = random.Random(seed)
    A = [[rng.randint(-99, 99) for _ in range(n)] for _ in range(m)]
    x, y = [rng.randint(0, 9) for _ in range(n)], [rng.randint(1, 9) for _ in range(m)]
    b = [sum(a * v for a, v in zip(row, x)) + rng.randint(1, 99) for row in A]
    c = [rng.randint(1, 99) - sum(a * v for a, v in zip(column, y)) for column in zip(*A)]
    return c, A, b


def dense(m: int, n: int, seed: int = 0) -> Problem:
    return linprog_problem(*dense_arrays(m, n, seed))


def min_cost_flow(arcs: int, seed: int = 0) -> Problem:
    """A feasible flow problem on a square grid, with an arc each way between neighbours."""
    rng = random.Random(seed)
    side = 2
    while 4 * side * (side - 1) < arcs:
        side += 1
    ends = []
    for node in range(side * side):
        for other in (node + 1,) * ((node + 1) % side > 0) + (node + side,) * (
            node + side < side**2
        ):
            ends += [(node, other), (other, node)]
    ends = ends[:arcs]
    capacities = [rng.randint(10, 99) for _ in ends]
    rows: list[dict[int, mpq]] = [{} for _ in range(side * side)]
    supplies = [mpq(0)] * len(rows)
    for j, ((tail, head), capacity) in enumerate(zip(ends, capacities)):
        flow = rng.randint(0, capacity)
        rows[tail][j], rows[head][j] = mpq(1), mpq(-1)
        supplies[tail] += flow
        supplies[head] -= flow
    costs, bounds = [rng.randint(1, 99) for _ in ends], [(0, top) for top in capacities]
    return linprog_problem(costs, None, None, Matrix.from_rows(rows, arcs), supplies, bounds)

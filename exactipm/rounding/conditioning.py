"""Bounds on the condition number sigma of a self-dual problem, and the gaps that it guarantees.

The bounds of the notes are for integer data. Rational M and q are multiplied by their common
denominator, which leaves x alone and multiplies s and the gap. Roots are rounded to the safe side.
"""

from collections.abc import Iterable, Sequence
from math import prod

from exactipm.fields.base import UP
from exactipm.fields.rational import root_bound
from exactipm.problems import Matrix, SelfDualProblem
from exactipm.problems.algebra import infinity_norm
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ONE, Integer, Rational


def integer_scale(problem: SelfDualProblem) -> Integer:
    """The least factor that makes M and q integral."""
    entries = [value for row in problem.M.values for value in row]
    return over_one_denominator([*entries, *problem.q])[1]


def _column_product(M: Matrix, columns: Iterable[int], scale: Integer) -> Rational:
    """An upper bound on the product of the lengths of these columns of scale * M; zero columns
    are in no nonsingular submatrix, and are left out."""
    squares = (sum((scale * value) ** 2 for value in M.T.values[j]) for j in columns)
    return root_bound(prod(filter(None, squares), start=ONE), UP)


def hadamard_bound(problem: SelfDualProblem, B: Sequence[int] | None = None) -> Rational:
    """A lower bound on the sigma of the problem scaled to integers: 1 over the product of the
    lengths of M's columns, or, more sharply, of those in B."""
    columns = range(len(problem.q)) if B is None else B
    return 1 / _column_product(problem.M, columns, integer_scale(problem))


def pi_B(problem: SelfDualProblem, B: Sequence[int]) -> Rational:
    """The product of the lengths of the nonzero columns of M_BB, scaled to integers."""
    return _column_product(problem.M.select(B, B), range(len(B)), integer_scale(problem))


def partition_gap(problem: SelfDualProblem, sigma: Rational, tau: Rational | int = 2) -> Rational:
    """Below this gap, B = {x > s} at every point with max(xs) <= tau * min(xs)."""
    return sigma**2 / (tau * len(problem.q))


def rounding_gap(
    problem: SelfDualProblem,
    scaled_sigma: Rational,
    B: Sequence[int] | None = None,
    tau: Rational | int = 2,
) -> Rational:
    """The gap of Lemma 4.1, at which rounding must succeed; `scaled_sigma` bounds the sigma of the
    problem scaled to integers. With B unknown, all indices stand in for it, which is safe."""
    n, scale = len(problem.q), integer_scale(problem)
    B = range(n) if B is None else B
    omega = max(ONE, scale * infinity_norm(problem.M))
    root = root_bound(ONE * max(len(B), 1), UP)
    gap = scaled_sigma**2 / (3 * tau * n * omega**2 * root * pi_B(problem, B) * scale)
    # B is read from x > s in the problem's own units, which scaling does not leave alone.
    return min(gap, partition_gap(problem, scaled_sigma / scale, tau) / 3)

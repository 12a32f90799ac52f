"""The rounding of chapter 4 of Illés's notes: one linear system turns a point near the optimal
face into a point on it."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactipm.errors import SingularError
from exactipm.linalg.exact import solve_square
from exactipm.linalg.ranks import rank_profile
from exactipm.problems import Matrix
from exactipm.problems.embedding import slack
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Integer, Rational, Vector

SquareSolver: TypeAlias = Callable[[Matrix, Sequence[Rational]], list[Rational]]


def _integral(A: Matrix) -> tuple[Any, Integer]:
    """A for FLINT, each row cleared of its denominators, and the product of those factors."""
    from flint import fmpz_mat

    rows = [over_one_denominator(row) for row in A.dense()]
    entries = [int(value) for integers, _ in rows for value in integers]
    return fmpz_mat(*A.shape, entries), prod(denominator for _, denominator in rows)


def determinant(A: Matrix) -> Rational:
    whole, factor = _integral(A)
    return mpq(int(whole.det()), factor)


def first_independent(A: Matrix) -> tuple[list[int], list[int]]:
    """The rows and columns of a maximal nonsingular submatrix, by Gauss-Jordan elimination in
    integers. Unlike `rank_profile`, it is dense, and no float guides it."""

    def columns(matrix: Matrix) -> list[int]:
        reduced, _, rank = _integral(matrix)[0].rref()
        return [next(j for j, value in enumerate(row) if value) for row in reduced.tolist()[:rank]]

    return columns(A.T), columns(A)


def cramer(A: Matrix, b: Sequence[Rational]) -> list[Rational]:
    """Solve Ax = b by Cramer's rule, literally: n + 1 determinants, so for small systems."""
    divisor, rows = determinant(A), A.dense()
    if not divisor:
        raise SingularError("Cramer's rule needs a nonsingular matrix")
    # A long denominator in b would otherwise lengthen every entry of its row.
    whole, denominator = over_one_denominator(b)
    sides, divisor = list(map(mpq, whole)), divisor * denominator
    replaced = ([[*r[:j], v, *r[j + 1 :]] for r, v in zip(rows, sides)] for j in range(A.width))
    return [determinant(Matrix.from_dense(matrix)) / divisor for matrix in replaced]


def large_coordinates(x: Sequence[Rational], s: Sequence[Rational]) -> list[int]:
    """The set B of Lemma 3.20."""
    return [i for i, (xi, si) in enumerate(zip(x, s)) if xi > si]


class FaceEquations:
    """The points that are zero outside `support` and have (Mx + q) = 0 in the rows `tight`.
    In the notes both are B."""

    def __init__(
        self,
        M: Matrix,
        q: Sequence[Rational],
        support: Sequence[int],
        tight: Sequence[int],
        profile: Callable[[Matrix], tuple[list[int], list[int]]] = rank_profile,
    ) -> None:
        self.M, self.q, self.support, self.tight = M, q, support, tight
        rows, columns = profile(M.select(tight, support))
        self.rows = [tight[k] for k in rows]
        self.columns = [support[k] for k in columns]

    def round(self, x: Sequence[Rational], solve: SquareSolver = solve_square) -> Vector | None:
        """Zero x outside the support, and correct it on a maximal nonsingular submatrix. The
        result's signs are not tested; it is None if the equations have no solution."""
        point = [ZERO] * len(x)
        for j in self.support:
            point[j] = x[j]
        excess = slack(self.M, self.q, point)  # in the notes' terms, s_B - M_BN x_N
        xi = solve(self.M.select(self.rows, self.columns), [excess[i] for i in self.rows])
        for j, correction in zip(self.columns, xi):
            point[j] -= correction
        s = slack(self.M, self.q, point)
        return None if any(s[i] for i in self.tight) else tuple(point)

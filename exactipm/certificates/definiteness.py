"""A proof that a dense symmetric matrix is positive definite, by Cholesky's method in integers.

Scale the matrix, and round each entry to an integer, which moves it by less than 2. Take a margin
off the diagonal, and factor with rounded roots and quotients. Then the scaled matrix is LL' + R.
Off the diagonal, R holds the quotients' remainders, each less than a pivot; on it, at least the
margin. With a margin that makes R diagonally dominant, both terms are semidefinite.
"""

from collections.abc import Sequence
from operator import mul

from gmpy2 import isqrt, mpq

from exactipm.algebraic.field import Exact, approximate
from exactipm.problems.algebraic import cleared
from exactipm.rationals import Integer, magnitude

_FIRST_BITS = 128


def is_definite(rows: Sequence[Sequence[Exact]]) -> bool:
    """Only the lower triangle is read."""
    lower = [row[: i + 1] for i, row in enumerate(rows)]
    if not all(row[-1] > 0 for row in lower):
        return False
    top, bits = max((_magnitude(row[-1]) for row in lower), default=0), _FIRST_BITS
    while lower:
        scale = mpq(2) ** (2 * bits - top)
        whole = [[_rounded(value * scale) for value in row] for row in lower]
        margin = len(whole) * (isqrt(max(row[-1] for row in whole)) + 2)
        if _has_factor(whole, margin):
            break
        # Without a factor even after adding the margin, more bits would not help.
        if not _has_factor(whole, -2 * margin) or bits > _enough_bits(lower):
            return False
        bits *= 2
    return True


def _magnitude(value: Exact) -> int:
    return magnitude(approximate(value, 1))


def _rounded(value: Exact) -> Integer:
    return approximate(value, max(_magnitude(value), 0) + 4) // 1


def _has_factor(lower: list[list[Integer]], margin: Integer) -> bool:
    factor: list[list[Integer]] = []
    for entries in lower:
        row: list[Integer] = []
        for entry, earlier in zip(entries, factor):
            row.append((entry - sum(map(mul, row, earlier))) // earlier[-1])
        square = entries[-1] - margin - sum(map(mul, row, row))
        if square < 1:
            return False
        factor.append([*row, isqrt(square)])
    return True


def _enough_bits(lower: Sequence[Sequence[Exact]]) -> int:
    """The determinant of a regular matrix of integers is at least 1, so no eigenvalue is much less
    than the largest to the power of minus the order."""
    entries, _ = cleared([value for row in lower for value in row])
    lengths = (
        sum(k.bit_length() for k in getattr(v, "integers", None) or [v // 1]) for v in entries
    )
    return 2 * len(lower) * (int(max(lengths)) + len(lower).bit_length())

"""A proof that a dense symmetric matrix is positive definite, by Cholesky's method in integers.

Scale rows and columns alike, and round each entry to an integer, which moves it by less than 2.
Take a margin off the diagonal, and factor with rounded roots and quotients. Then the scaled matrix
is LL' + R. Off the diagonal, R holds the quotients' remainders, each less than a pivot; on it, at
least the margin. With a margin that makes R diagonally dominant, R is definite.
"""

from collections.abc import Sequence
from operator import mul

from gmpy2 import isqrt, mpq

from exactipm.algebraic.field import Exact, approximate
from exactipm.problems.algebraic import bit_length, cleared
from exactipm.rationals import Integer, magnitude

_FIRST_BITS = 128


def is_definite(rows: Sequence[Sequence[Exact]]) -> bool:
    if not all(row[i] > 0 for i, row in enumerate(rows)):
        return False
    sizes, bits = [_magnitude(row[i]) // 2 for i, row in enumerate(rows)], _FIRST_BITS
    while True:
        scales = [mpq(2) ** (bits - size) for size in sizes]
        lower = [
            [_rounded(value * (own * other)) for value, other in zip(row[: i + 1], scales)]
            for i, (row, own) in enumerate(zip(rows, scales))
        ]
        margin = len(lower) * (isqrt(max((row[-1] for row in lower), default=0)) + 3)
        if _has_factor(lower, margin):
            return True
        # Without a factor even after adding the margin, more bits would not help.
        if not _has_factor(lower, -2 * margin) or bits > _enough_bits(rows):
            return False
        bits *= 2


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


def _enough_bits(rows: Sequence[Sequence[Exact]]) -> int:
    """With whole rows, a regular matrix has a determinant of at least 1. That bounds its least
    eigenvalue, by Hadamard's inequality."""
    return sum(max(map(bit_length, cleared(row)[0])) + 2 * len(rows).bit_length() for row in rows)

"""Products, blocks and norms of exact matrices, which the checker has no use for."""

from collections.abc import Sequence

from exactipm.problems.matrix import Matrix
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Rational, dot


def product(left: Matrix, right: Matrix) -> Matrix:
    rows = []
    for row in left.rows():
        total: dict[int, Rational] = {}
        for k, factor in row.items():
            for j, value in zip(right.indices[k], right.values[k]):
                total[j] = total.get(j, ZERO) + factor * value
        rows.append(total)
    return Matrix.from_rows(rows, right.width)


def blocks(*bands: Sequence[Matrix]) -> Matrix:
    """Assemble a matrix from rows of blocks."""
    rows: list[dict[int, Rational]] = []
    for band in bands:
        joined: list[dict[int, Rational]] = [{} for _ in range(band[0].height)]
        width = 0
        for block in band:
            for row, columns, values in zip(joined, block.indices, block.values, strict=True):
                row.update(zip((width + j for j in columns), values))
            width += block.width
        rows += joined
    return Matrix.from_rows(rows, width)


def column(values: Sequence[Rational]) -> Matrix:
    return Matrix.from_dense([[value] for value in values], 1)


def diagonal(values: Sequence[Rational]) -> Matrix:
    return Matrix.from_rows(({j: value} for j, value in enumerate(values)), len(values))


def infinity_norm(M: Matrix) -> Rational:
    return max((sum(map(abs, row), ZERO) for row in M.values), default=ZERO)


def row_times(A: Matrix, i: int, x: Sequence[Rational]) -> Rational:
    """One entry of Ax, with one gcd however long the numbers are."""
    integers, denominator = over_one_denominator([x[j] for j in A.indices[i]])
    return dot(A.values[i], integers) / denominator

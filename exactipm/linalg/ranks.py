"""Exact ranks and null spaces of sparse rational matrices."""

from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from exactipm.clock import Clock
from exactipm.linalg.exact import SquareSystem
from exactipm.linalg.exact_entries import ExactEntries
from exactipm.linalg.pivoting import choose_pivots, nth_prime
from exactipm.problems import Matrix
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ONE, ZERO, Rational


def rank_profile(A: Matrix, clock: Clock | None = None) -> tuple[list[int], list[int]]:
    """The rows and columns of a maximal nonsingular submatrix."""
    rows, columns, _ = _proved_profile(A, clock or Clock(), need_vectors=False)
    return rows, columns


def null_space(A: Matrix, clock: Clock | None = None) -> tuple[list[int], Matrix]:
    """Free columns, and for each the null vector that is 1 there and 0 at the other free ones."""
    _, columns, vectors = _proved_profile(A, clock or Clock(), need_vectors=True)
    return sorted(set(range(A.width)).difference(columns)), Matrix.from_rows(vectors, A.width)


def null_vector(A: Matrix, clock: Clock) -> dict[int, Rational] | None:
    """One nonzero null vector, if there is any, without the cost of a whole `null_space`."""
    for attempt in count():  # only an unlucky prime needs a second one
        rows, columns = profile_modulo_a_prime(A, attempt, clock)
        if len(columns) == A.width:
            return None
        if _annihilates(A, vector := next(_null_vectors(A, rows, columns, clock))):
            break
    return vector


def profile_modulo_a_prime(A: Matrix, attempt: int, clock: Clock) -> tuple[list[int], list[int]]:
    """A nonsingular submatrix, which is maximal unless the attempt's prime is unlucky."""
    return choose_pivots(ExactEntries.of(A), np.zeros(A.width, np.intp), nth_prime(attempt), clock)


def _null_vectors(
    A: Matrix, rows: list[int], columns: list[int], clock: Clock
) -> Iterator[dict[int, Rational]]:
    """For each other column, the vector on it and `columns` that these rows send to zero."""
    parts = list(_independent_parts(A.select(rows, columns)))
    part_of = {rows[i]: k for k, (own, _) in enumerate(parts) for i in own}

    @cache
    def system(k: int) -> tuple[list[int], list[int], SquareSystem]:
        own_rows, own_columns = [rows[i] for i in parts[k][0]], [columns[j] for j in parts[k][1]]
        place = {j: t for t, j in enumerate(own_columns)}
        square = ({place[j]: v for j, v in A.row(i).items() if j in place} for i in own_rows)
        return own_rows, own_columns, SquareSystem(Matrix.from_rows(square, len(place)), clock)

    for j in sorted(set(range(A.width)).difference(columns)):
        column, vector = A.T.row(j), {j: ONE}
        for k in sorted({part_of[i] for i in column if i in part_of}):
            own_rows, own_columns, own = system(k)
            vector.update(zip(own_columns, own.solve([-column.get(i, ZERO) for i in own_rows])))
        yield vector


def _independent_parts(A: Matrix) -> Iterator[tuple[list[int], list[int]]]:
    """The rows and columns of each diagonal block. A sparse column then costs only its own."""
    unseen = set(range(A.height))
    while unseen:
        rows, columns = [unseen.pop()], set[int]()
        for i in rows:  # which grow meanwhile
            for j in set(A.indices[i]) - columns:
                columns.add(j)
                rows += (reached := unseen.intersection(A.T.indices[j]))
                unseen -= reached
        yield sorted(rows), sorted(columns)


def _proved_profile(
    A: Matrix, clock: Clock, *, need_vectors: bool
) -> tuple[list[int], list[int], list[dict[int, Rational]]]:
    """Null vectors prove that a submatrix, found modulo a prime, is maximal."""
    for attempt in count():
        rows, columns = profile_modulo_a_prime(A, attempt, clock)
        vectors: list[dict[int, Rational]] = []
        if len(rows) == A.height and not need_vectors:
            break
        vectors = list(_null_vectors(A, rows, columns, clock))
        if all(_annihilates(A, vector) for vector in vectors):
            break
    return rows, columns, vectors


def _annihilates(A: Matrix, vector: dict[int, Rational]) -> bool:
    image: dict[int, Rational] = {}
    for j, factor in zip(vector, over_one_denominator(list(vector.values()))[0]):
        for i, value in zip(A.T.indices[j], A.T.values[j]) if factor else ():
            image[i] = image.get(i, ZERO) + factor * value
    return not any(image.values())

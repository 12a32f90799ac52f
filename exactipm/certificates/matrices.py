"""The checker's two facts about matrices: semidefiniteness and full column rank."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from exactipm.certificates.claims import Convexity
from exactipm.certificates.conditions import require, require_rational
from exactipm.problems import Matrix
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Rational

_PRIME = 2**127 - 1

Row = dict[int, Rational]
Rows = dict[int, Row]


def check_semidefinite(S: Matrix, witness: Convexity | None, names: Sequence[str]) -> None:
    """Prove the symmetric S semidefinite. After every step, S is so if `rest` is."""
    rest = dict(enumerate(S.rows()))
    if witness:
        _follow(witness, rest)
    pending = {i for i in rest if not is_dominant(rest, i)}
    require(not (witness and pending), "convexity", "the witness", "leaves a row undominated")
    while pending:  # without a witness, pass to the Schur complement of a pivot
        k = min(pending, key=lambda i: len(rest[i]))
        row = {j: value for j, value in rest[k].items() if value}
        positive = row.get(k, ZERO) > 0
        require(positive, "convexity", f"elimination at {names[k]!r}", "finds negative curvature")
        subtract_squares(rest, [1 / (ZERO + row[k])], [row])
        pending = (pending - row.keys()) | {i for i in row if not is_dominant(rest, i)}


def is_dominant(rest: Rows, i: int) -> bool:
    """If this holds for every row, no eigenvalue is negative, by Gershgorin's theorem."""
    return bool(2 * rest[i].get(i, ZERO) >= sum(map(abs, rest[i].values())))


def _follow(witness: Convexity, rest: Rows) -> None:
    weights, pivots, scale = witness.weights, witness.null_pivots, witness.scale
    fits = (len(weights), len(pivots)) == (witness.squares.height, witness.null_vectors.height)
    require(fits and len(scale) in (0, len(rest)), "shape", "the witness", "does not fit")
    require_rational("the witness", [*weights, *scale])
    require(all(weight >= 0 for weight in weights), "convexity", "a weight", "is negative")
    require(all(scale), "convexity", "a scale", "is zero")

    subtract_squares(rest, weights, _vectors(witness.squares, rest))
    for pivot, vector in zip(pivots, _vectors(witness.null_vectors, rest)):
        # Adding a multiple of a null vector makes x zero at the pivot and leaves x'Sx as it was.
        image: Row = defaultdict(int)
        for i, factor in zip(vector, over_one_denominator(list(vector.values()))[0]):
            for j, value in rest[i].items():
                image[j] += factor * value
        require(not any(image.values()), "convexity", "a null vector", "is not in the null space")
        require(bool(vector.get(pivot)), "convexity", "a null vector", "is zero at its pivot")
        for j in list(rest[pivot]):
            del rest[j][pivot]
        rest[pivot] = {}
    for i, row in rest.items() if scale else ():
        rest[i] = {j: scale[i] * value * scale[j] for j, value in row.items()}
    subtract_squares(rest, [1] * witness.factor.height, _vectors(witness.factor, rest))


def _vectors(matrix: Matrix, rest: Rows) -> list[Row]:
    vectors = list(matrix.rows())
    require(all(v.keys() <= rest.keys() for v in vectors), "shape", "the witness", "does not fit")
    require_rational("the witness", [value for v in vectors for value in v.values()])
    return vectors


def subtract_squares(rest: Rows, weights: Sequence[Rational], vectors: Sequence[Row]) -> None:
    """Subtract weight * v v' for each v. One triangle is summed, in integers where possible."""
    triangle: Rows = defaultdict(lambda: defaultdict(int))
    for weight, vector in zip(weights, vectors):
        entries = [(j, v.numerator if v.denominator == 1 else v) for j, v in sorted(vector.items())]
        for count, (i, left) in enumerate(entries, 1):
            row, factor = triangle[i], weight * left
            for j, right in entries[:count]:
                row[j] += factor * right
    for i, row in triangle.items():
        for j, value in row.items():
            rest[i][j] = rest[j][i] = rest[i].get(j, ZERO) - value


def check_full_column_rank(A: Matrix, condition: str) -> None:
    """Prove the columns independent: modulo a prime if that is enough, else over the rationals."""
    rows = [dict(zip(j, over_one_denominator(v)[0])) for j, v in zip(A.indices, A.values)]
    full = _rank([dict(row) for row in rows], _PRIME) == A.width or _rank(rows, 0) == A.width
    require(full, condition, "the tight rows and bounds", "leave a direction free")


def _rank(rows: list[Row], modulus: int) -> int:
    """Eliminate the column with the fewest entries first, which keeps the rows sparse."""

    def reduced(value: Rational) -> Rational:
        return value % modulus if modulus else value

    rank, holders = 0, defaultdict(set)
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)
    shortest = sorted((len(places), j) for j, places in holders.items())
    while shortest:
        length, column = heappop(shortest)
        if column not in holders or length != len(holders[column]):
            continue
        live = {i for i in holders.pop(column) if reduced(rows[i][column])}
        if not live:
            continue
        rank, k = rank + 1, min(live, key=lambda i: len(rows[i]))
        inverse = pow(rows[k][column], -1, modulus) if modulus else 1 / (rows[k][column] + ZERO)
        pivot_row = [(j, reduced(value * inverse)) for j, value in rows[k].items() if j in holders]
        for i in live - {k}:
            row, factor = rows[i], reduced(rows[i][column])
            for j, value in pivot_row:
                row[j] = row.get(j, 0) - factor * value
        for j, _ in pivot_row:
            holders[j] = (holders[j] | live) - {k}
            heappush(shortest, (len(holders[j]), j))
    return rank

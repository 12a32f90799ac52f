"""The checker's two facts about matrices: semidefiniteness and full column rank."""

from collections.abc import Sequence

from exactipm.certificates.claims import Convexity
from exactipm.certificates.conditions import require
from exactipm.problems import Matrix
from exactipm.rationals import ZERO, Rational, over_one_denominator

_PRIME = 2**127 - 1

_Rows = dict[int, dict[int, Rational]]


def check_semidefinite(S: Matrix, witness: Convexity | None, names: Sequence[str]) -> None:
    """Prove the symmetric S semidefinite. A witness only shortens the work."""
    rest = dict(enumerate(S.rows()))
    if witness:
        _strike_null_space(S, rest, witness)
        _subtract_squares(rest, witness, S.width)
    # A nonnegative diagonal that dominates its rows is semidefinite, by Gershgorin's theorem.
    if all(2 * row.get(i, ZERO) >= sum(map(abs, row.values())) for i, row in rest.items()):
        return
    while rest:  # else eliminate: a semidefinite matrix has semidefinite Schur complements
        k = min(rest, key=lambda i: len(rest[i]))
        row = rest.pop(k)
        pivot = row.pop(k, ZERO)
        sound = pivot > 0 or not (pivot or any(row.values()))
        require(sound, "convexity", f"elimination at {names[k]!r}", "finds negative curvature")
        for i, left in row.items():
            del rest[i][k]
            for j, right in row.items() if left else ():
                rest[i][j] = rest[i].get(j, ZERO) - left * right / pivot


def _strike_null_space(S: Matrix, rest: _Rows, witness: Convexity) -> None:
    """Null vectors can bring any x to zero on the pivots, and that leaves x'Sx as it was."""
    pivots, vectors = set(witness.null_pivots), witness.null_vectors
    fits = vectors.shape == (len(witness.null_pivots), S.width)
    require(fits, "shape", "the matrix of null vectors", "does not fit the problem")
    for pivot, vector in zip(witness.null_pivots, vectors.rows()):
        alone = [j for j in vector if j in pivots and vector[j]] == [pivot]
        require(alone, "convexity", "a null vector", "is not nonzero at its own pivot alone")
        image, _ = over_one_denominator([vector.get(j, ZERO) for j in range(S.width)])
        require(not any(S.dot(image)), "convexity", "a null vector", "is not in the null space")
    for i in pivots:
        for j in rest.pop(i):
            rest.get(j, {}).pop(i, None)


def _subtract_squares(rest: _Rows, witness: Convexity, order: int) -> None:
    fits = witness.squares.shape == (len(witness.weights), order)
    require(fits, "shape", "the matrix of squares", "does not fit the problem")
    for weight, vector in zip(witness.weights, witness.squares.rows()):
        require(weight >= 0, "convexity", "a square", "has a negative weight")
        require(all(j in rest for j in vector), "convexity", "a square", "uses a struck variable")
        for i, left in vector.items():
            row, factor = rest[i], weight * left
            for j, right in vector.items():
                row[j] = row.get(j, ZERO) - factor * right


def check_full_column_rank(A: Matrix, condition: str) -> None:
    """Prove the columns independent: modulo a prime if that is enough, else over the rationals."""
    rows = [dict(zip(j, over_one_denominator(v)[0])) for j, v in zip(A.indices, A.values)]
    full = _rank([dict(row) for row in rows], _PRIME) == A.width or _rank(rows, 0) == A.width
    require(full, condition, "the tight rows and bounds", "leave a direction free")


def _rank(rows: list[dict[int, Rational]], modulus: int) -> int:
    rank = 0
    while rows := [row for row in rows if row]:
        rows.sort(key=len, reverse=True)
        pivot_row = rows.pop()
        column, pivot = pivot_row.popitem()
        if modulus and not pivot % modulus:
            rows.append(pivot_row)
            continue
        rank += 1
        inverse = pow(pivot, -1, modulus) if modulus else 1 / (pivot + ZERO)
        for row in rows:
            if column in row:
                factor = row.pop(column) * inverse
                for j, value in pivot_row.items():
                    entry = row.pop(j, 0) - factor * value
                    if entry := entry % modulus if modulus else entry:
                        row[j] = entry
    return rank

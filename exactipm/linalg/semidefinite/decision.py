"""The search for a witness that a symmetric matrix is semidefinite, or for a direction against."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from gmpy2 import gcd

from exactipm.certificates.claims import Convexity
from exactipm.certificates.matrices import Row, Rows, is_dominant
from exactipm.clock import Clock
from exactipm.linalg.semidefinite.cholesky import FLOAT_BITS, RoundedFactor, rounded_factor
from exactipm.linalg.semidefinite.squares import (
    NegativeCurvature,
    Square,
    Step,
    back_substitute,
    curvature,
    eliminate,
    peel_cliques,
    require_small_minors,
    without_zeros,
)
from exactipm.problems import Matrix
from exactipm.rationals import ONE, ZERO, Vector

_SMALL = 24  # up to this order, exact elimination is quicker than anything else
_SPARSE = 12  # entries in a row that is cheap to eliminate, or in the mean row of a sparse matrix
_SHORT = 600  # bits of a pivot that is cheap to eliminate


@dataclass
class _Proof:
    """The parts of a witness. Blocks share no variable, so their parts can be joined."""

    squares: list[Square] = field(default_factory=list)
    null_vectors: list[Step] = field(default_factory=list)
    factors: list[RoundedFactor] = field(default_factory=list)

    def join(self, other: "_Proof") -> "_Proof":
        self.squares += other.squares
        self.null_vectors += other.null_vectors
        self.factors += other.factors
        return self


def decide_semidefinite(S: Matrix, clock: Clock) -> Convexity | Vector | None:
    """A witness, None if the checker needs none, or short integers d with d'Sd < 0."""
    rest = without_zeros(dict(enumerate(S.rows())))
    blocks = list(_undominated_blocks(rest))
    proof = _Proof()
    try:
        for block in blocks:
            proof.join(_prove(block, clock))
    except NegativeCurvature as found:
        direction = _shorten(rest, found.direction)
        return tuple(direction.get(j, ZERO) for j in range(S.width))
    return _witness(proof, S.width) if sum(map(len, blocks)) > _SMALL else None


def _undominated_blocks(rest: Rows) -> Iterator[Rows]:
    """The connected components that diagonal dominance does not settle."""
    seen: set[int] = set()
    for start in rest:
        if start not in seen and not is_dominant(rest, start):
            seen.add(start)
            members = [start]
            for i in members:
                found = rest[i].keys() - seen
                seen |= found
                members += found
            yield {i: rest[i] for i in sorted(members)}


def _prove(block: Rows, clock: Clock, *, peel: bool = True) -> _Proof:
    """Try the cheapest means first. The last one decides every matrix."""
    require_small_minors(block)
    if len(block) > _SMALL:
        if peel and (proof := _by_cliques(block, clock)):
            return proof
        if factor := rounded_factor(block, FLOAT_BITS, clock):
            return _Proof(factors=[factor])
    rest = without_zeros(block)
    steps = list(eliminate(rest, lambda row: len(rest) <= _SMALL or _is_cheap(row), clock))
    proof = _Proof(squares=[(1 / row[k], row) for k, row in steps])
    try:
        for core in _undominated_blocks(without_zeros(rest)):
            proof.join(_by_null_space(core, clock))
    except NegativeCurvature as found:
        raise NegativeCurvature(back_substitute(steps, found.direction)) from None
    return proof


def _is_cheap(row: Row) -> bool:
    return len(row) <= _SPARSE and all(v.denominator.bit_length() <= _SHORT for v in row.values())


def _by_cliques(block: Rows, clock: Clock) -> _Proof | None:
    entries = sum(map(len, block.values()))
    if entries > _SPARSE * len(block):
        return None
    rest = without_zeros(block)
    proof = _Proof(squares=peel_cliques(rest, clock))
    rest = without_zeros(rest)
    if 4 * (sum(map(len, rest.values())) - len(rest)) > entries:
        return None
    try:
        for smaller in _undominated_blocks(rest):
            proof.join(_prove(smaller, clock, peel=False))
    except NegativeCurvature:
        return None  # of the guess, not of the block
    return proof


def _by_null_space(block: Rows, clock: Clock) -> _Proof:
    """Without its null space a matrix is definite or indefinite, which enough bits will show."""
    from exactipm.linalg.ranks import null_space  # loads NumPy

    require_small_minors(block)
    names = list(block)
    place = {i: k for k, i in enumerate(names)}
    rows = ({place[j]: value for j, value in row.items()} for row in block.values())
    free, vectors = null_space(Matrix.from_rows(rows, len(names)), clock)
    null_vectors = [
        (names[pivot], {names[k]: value for k, value in vector.items()})
        for pivot, vector in zip(free, vectors.rows())
    ]
    kept = block.keys() - {pivot for pivot, _ in null_vectors}
    core = {i: {j: v for j, v in block[i].items() if j in kept} for i in sorted(kept)}
    bits = FLOAT_BITS
    while not (factor := rounded_factor(core, bits, clock)):
        bits = max(2 * bits, 192)
    return _Proof(null_vectors=null_vectors, factors=[factor])


def _shorten(rest: Rows, direction: Row) -> Row:
    """Round to integers, as small as keep the curvature negative."""
    largest, size = max(map(abs, direction.values())), 1
    while True:
        d = {j: whole for j, v in direction.items() if (whole := round(v / largest * size))}
        if curvature(rest, d) < 0:
            divisor = gcd(*d.values()) * (1 if d[min(d)] > 0 else -1)
            return {j: ONE * value / divisor for j, value in d.items()}
        size = size + 1 if size < 8 else size << (size.bit_length() // 4)


def _witness(proof: _Proof, n: int) -> Convexity:
    scale = {j: value for factor in proof.factors for j, value in factor.scale.items()}
    return Convexity(
        weights=tuple(weight for weight, _ in proof.squares),
        squares=Matrix.from_rows((vector for _, vector in proof.squares), n),
        null_pivots=tuple(pivot for pivot, _ in proof.null_vectors),
        null_vectors=Matrix.from_rows((vector for _, vector in proof.null_vectors), n),
        scale=tuple(scale.get(j, ONE) for j in range(n)) if scale else (),
        factor=Matrix.from_rows((row for factor in proof.factors for row in factor.rows), n),
    )

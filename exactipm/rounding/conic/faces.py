"""Exact faces of a product of cones.

A face of the semidefinite cone is all matrices with their range in one subspace; an orthant's is a
set of entries; a second-order cone has only rays. So each block's face is given by a subspace.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

from exactipm.algebraic.field import Element, Exact, NumberField
from exactipm.certificates.conic import Kernel, is_in_second_order_cone
from exactipm.certificates.definiteness import is_definite
from exactipm.clock import Clock
from exactipm.linalg.ranks import null_space
from exactipm.linalg.semidefinite.squares import back_substitute, eliminate, without_zeros
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.problems.conic import Block, Cone, packed, parts, spans, unpacked, weights
from exactipm.rationals import ONE, ZERO

Sparse: TypeAlias = dict[int, Exact]
Echelon: TypeAlias = dict[int, Sparse]  # a basis: each is 1 at its pivot, and 0 at the others'


def units(places: Sequence[int]) -> Echelon:
    return {j: {j: ONE} for j in places}


def orthogonal(basis: Echelon, size: int) -> Echelon:
    others = units([j for j in range(size) if j not in basis])
    for pivot, vector in basis.items():
        for j, value in vector.items():
            if j != pivot:
                others[j][pivot] = -value
    return others


def complementary(block: Block, basis: Echelon) -> Echelon:
    """The largest face that is orthogonal to this one."""
    if _is_ray(block, basis):
        return {0: {j: -value if j else value for j, value in basis[0].items()}}
    return orthogonal(basis, block.size)


def _is_ray(block: Block, basis: Echelon) -> bool:
    return block.cone == Cone.SECOND_ORDER and 0 < len(basis) < block.size


@dataclass(frozen=True)
class Face:
    blocks: Sequence[Block]
    bases: Sequence[Echelon]

    @staticmethod
    def whole(blocks: Sequence[Block]) -> "Face":
        """In which the zero cones are zero."""
        return Face(blocks, [units(range(b.size * (b.cone != Cone.ZERO))) for b in blocks])

    @cached_property
    def complement(self) -> "Face":
        return Face(self.blocks, list(map(complementary, self.blocks, self.bases)))

    @cached_property
    def smaller_blocks(self) -> list[Block]:
        """The face, as a product of cones of its own."""
        return [
            Block(block.name, Cone.ORTHANT if _is_ray(block, basis) else block.cone, len(basis))
            for block, basis in zip(self.blocks, self.bases)
            if basis
        ]

    def _pieces(self) -> Iterator[tuple[Block, int, Echelon]]:
        for (block, places), basis in zip(spans(self.blocks), self.bases):
            yield block, places.start, dict(sorted(basis.items()))

    @cached_property
    def kept(self) -> list[int]:
        """The coordinates that are those of the smaller blocks."""
        return [
            start + (packed(p, q) if block.cone == Cone.SEMIDEFINITE else p)
            for block, start, basis in self._pieces()
            for p, q in _cells(block, basis)
        ]

    @cached_property
    def span(self) -> Matrix:
        """It takes the kept coordinates to all of them."""
        columns = []
        for block, start, basis in self._pieces():
            for p, q in _cells(block, basis):
                is_matrix = block.cone == Cone.SEMIDEFINITE
                column = _symmetric_product(basis[p], basis[q]) if is_matrix else basis[p]
                columns.append({start + k: value for k, value in column.items()})
        return Matrix.from_rows(columns, sum(block.length for block in self.blocks)).T

    @cached_property
    def compression(self) -> Matrix:
        """The adjoint of `span`: for a matrix S, V'SV."""
        outer, inner = weights(self.blocks), weights(self.smaller_blocks)
        rows = (
            {i: v if outer[i] == own else v * outer[i] / own for i, v in row.items()}
            for row, own in zip(self.span.T.rows(), inner)
        )
        return Matrix.from_rows(rows, len(outer))

    @cached_property
    def equations(self) -> Matrix:
        """Independent ones, whose solutions are the span."""
        rows = []
        for block, start, basis in self._pieces():
            for pivot, null in orthogonal(basis, block.size).items():
                if block.cone != Cone.SEMIDEFINITE:
                    rows.append({start + j: value for j, value in null.items()})
                    continue
                needed = (i for i in range(block.size) if i in basis or i >= pivot)
                rows += ({start + packed(i, j): value for j, value in null.items()} for i in needed)
        return Matrix.from_rows(rows, sum(block.length for block in self.blocks))

    def as_kernels(self) -> dict[str, Kernel]:
        return {
            block.name: {
                p: tuple(v.get(j, ZERO) for j in range(block.size)) for p, v in own.items()
            }
            for block, own in zip(self.blocks, self.bases)
            if own and block.cone == Cone.SEMIDEFINITE
        }

    @property
    def is_rational(self) -> bool:
        vectors = chain.from_iterable(basis.values() for basis in self.bases)
        return not any(Element in map(type, vector.values()) for vector in vectors)

    def rational_part(self, field: NumberField, clock: Clock) -> "Face":
        """The face that holds all rational points of this one."""
        bases = []
        for block, basis in zip(self.blocks, self.bases):
            rows = [
                dict(zip(null, components))
                for null in orthogonal(basis, block.size).values()
                for components in zip(*map(field.coefficients, null.values()))
            ]
            bases.append(_null_space(Matrix.from_rows(rows, block.size), clock))
            if _is_ray(block, bases[-1]):  # whose pivot must be the first entry
                bases[-1] = basis
        return Face(self.blocks, bases)


def _cells(block: Block, basis: Echelon) -> list[tuple[int, int]]:
    pivots = list(basis)
    return [(pivots[i], pivots[j]) for i, j in block._replace(size=len(pivots)).cells]


def _symmetric_product(u: Sparse, v: Sparse) -> Sparse:
    """uu' if they are the same, and else uv' + vu'."""
    if u is v:
        return {packed(i, j): a * b for i, a in u.items() for j, b in u.items() if j <= i}
    total: Sparse = defaultdict(int)
    for i, a in u.items():
        for j, b in v.items():
            total[packed(i, j)] += 2 * a * b if i == j else a * b
    return total


def _null_space(A: Matrix, clock: Clock) -> Echelon:
    free, vectors = null_space(A, clock)
    return dict(zip(free, vectors.rows()))


def exposed_by(
    blocks: Sequence[Block], vector: Sequence[Exact], clock: Clock, within: Face | None = None
) -> Face | None:
    """The face that is orthogonal to a vector of the cones, or None if the vector is outside. One
    that is known to be in the span of a face must lie inside that face. Zero cones are ignored."""
    bases = []
    for k, (block, part) in enumerate(parts(blocks, vector)):
        clock.check()
        if block.cone == Cone.SEMIDEFINITE:
            rows = unpacked(part, block.size)
            basis = _kernel(rows, clock) if within is None else within.complement.bases[k]
            rest = [j for j in range(block.size) if j not in basis]
            is_inside = is_definite([[rows[i][j] for j in rest] for i in rest])
        elif block.cone == Cone.SECOND_ORDER:
            is_inside = is_in_second_order_cone(part)
            basis = _opposite_ray(block, part)
        else:
            is_inside = block.cone == Cone.ZERO or all(value >= 0 for value in part)
            basis = units([j for j, value in enumerate(part) if not value])
        if not is_inside:
            return None
        bases.append(basis)
    return Face(blocks, bases)


def _opposite_ray(block: Block, part: Sequence[Exact]) -> Echelon:
    head, *tail = part
    if not head:
        return units(range(block.size))
    if head * head != sum(value * value for value in tail):
        return {}
    return complementary(block, {0: {j: value / head for j, value in enumerate(part) if value}})


def _kernel(rows: list[list[Exact]], clock: Clock) -> Echelon:
    """Of a semidefinite matrix; of any other, null vectors that leave it plainly not definite."""
    if not any(Element in map(type, row) for row in rows):
        return _null_space(Matrix.from_dense(rows), clock)
    rest = {i: dict(enumerate(row)) for i, row in enumerate(rows)}
    steps = list(eliminate(rest, lambda _: True, clock))
    return {} if without_zeros(rest) else {j: back_substitute(steps, {j: ONE}) for j in rest}

"""Smaller pairs, and the ways back from them.

Facial reduction, after Borwein and Wolkowicz: a direction of one side whose cost is zero is
orthogonal to every vector of the other. So that side may be confined to the face which the
direction exposes, while its own side is relaxed: only a part of its vector must be in the cones.
Enough of the direction then mends the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import add, sub

from gmpy2 import mpq

from exactipm.algebraic.field import Exact
from exactipm.clock import Clock
from exactipm.linalg.ranks import null_space
from exactipm.problems import Matrix
from exactipm.problems.algebra import product
from exactipm.problems.algebraic import bit_length, cleared, dot
from exactipm.rationals import ONE, ZERO, Rational, scattered
from exactipm.rationals import dot as inner
from exactipm.rounding.conic.faces import Face, exposed_by
from exactipm.rounding.conic.pairs import Pair, Point, Side, solution

_MULTIPLES_TRIED = 6  # of an exposing direction, each the square of the last


@dataclass(frozen=True, eq=False)
class Reduction:
    """`lift` takes a point of this pair, whose vector is in the cones, to one of the model."""

    pair: Pair
    lift: Callable[[Point], Point | None]
    clock: Clock

    def _then(self, pair: Pair, lift: Callable[[Point], Point | None]) -> "Reduction":
        def whole_way(point: Point) -> Point | None:
            return None if (outer := lift(point)) is None else self.lift(outer)

        return Reduction(pair, whole_way, self.clock)

    def confined(self, side: Side, face: Face, exposing: Point | None = None) -> "Reduction | None":
        """None if the side's equations have no solution in the face's span."""
        if (found := (self._dual_on if side else self._primal_on)(face)) is None:
            return None
        pair, lift = found

        def mended(point: Point) -> Point | None:
            outer = lift(point)
            if outer is None or exposing is None or point.side == side:
                return outer
            return self._inside(outer, exposing)

        return self._then(pair, mended)

    def _primal_on(self, face: Face) -> tuple[Pair, Callable[[Point], Point | None]] | None:
        """x is a particular solution of the face's equations, plus any of their null vectors."""
        outer, clock = self.pair, self.clock
        E = product(face.equations, outer.A)
        if (start := solution(E, dot(-face.equations, outer.offset), clock)) is None:
            return None
        basis, A = null_space(E, clock)[1], outer.A.select(face.kept, range(outer.A.width))
        offset = [outer.offset[k] + value for k, value in zip(face.kept, A.times(start))]
        costs, constant = basis.times(outer.c), outer.constant + inner(outer.c, start)

        def lift(point: Point) -> Point | None:
            if point.side == Side.PRIMAL:
                return _affine(point, basis.T, start)
            sides = [*_unless_direction(point, outer.c), *point.values]
            Y = solution(outer.adjoint.above(face.compression), sides, clock, point.field)
            return None if Y is None else point._replace(values=Y)

        return Pair(face.smaller_blocks, product(A, basis.T), offset, costs, constant), lift

    def _dual_on(self, face: Face) -> tuple[Pair, Callable[[Point], Point | None]] | None:
        """The variables that have become dependent are dropped."""
        outer, A = self.pair, product(face.compression, self.pair.A)
        dropped, relations = null_space(A, self.clock)
        if any(relations.times(outer.c)):
            return None
        kept = sorted(set(range(A.width)).difference(dropped))
        A, offset = A.select(range(A.height), kept), face.compression.times(outer.offset)

        def lift(point: Point) -> Point:
            if point.side == Side.DUAL:
                return point._replace(values=dot(face.span, point.values))
            return point._replace(values=scattered(point.values, kept, [ZERO] * outer.A.width))

        return Pair(
            face.smaller_blocks, A, offset, [outer.c[j] for j in kept], outer.constant
        ), lift

    def _inside(self, point: Point, exposing: Point) -> Point | None:
        """The multiple that is needed is about one over the point's least eigenvalue."""
        whole, scale = cleared(point.values)
        length = max(2, *map(bit_length, [scale, *whole]))
        for multiple in [ZERO, *(mpq(2) ** (length << k >> 1) for k in range(_MULTIPLES_TRIED))]:
            moved = point.plus(exposing, multiple)
            if face := exposed_by(self.pair.blocks, self.pair.vector(moved), self.clock):
                # On the boundary, an earlier reduction could not be undone.
                return moved.plus(exposing, ONE) if any(face.bases) else moved
        return None

    def exchanged(self) -> "Reduction | None":
        """With the sides the other way round. A's columns must be independent."""
        outer, clock = self.pair, self.clock
        if (start := solution(outer.adjoint, outer.c, clock)) is None:
            return None
        basis, costs = null_space(outer.adjoint, clock)[1], outer.costs(Side.DUAL)

        def lift(point: Point) -> Point | None:
            if point.side == Side.PRIMAL:
                return _affine(point, basis.T, start)._replace(side=Side.DUAL)
            sides = list(map(sub, point.values, _unless_direction(point, outer.offset)))
            x = solution(outer.A, sides, clock, point.field)
            return None if x is None else point._replace(side=Side.PRIMAL, values=x)

        constant = inner(costs, start) - outer.constant
        return self._then(Pair(outer.blocks, basis.T, start, basis.times(costs), constant), lift)


def _unless_direction(point: Point, values: Sequence[Rational]) -> Sequence[Rational]:
    return [ZERO] * len(values) if point.is_direction else values


def _affine(point: Point, basis: Matrix, start: Sequence[Exact]) -> Point:
    moved = map(add, _unless_direction(point, start), dot(basis, point.values))
    return point._replace(values=list(moved))

"""What an iterate says in the model's own terms: its values, its gap, and the faces that it nears.

The faces play the part of an LP's optimal partition. The tangent tells which eigenvalues stay, with
no need of a scale; the echelon form of their eigenspace is unique, so its entries can be
recognised.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import floor

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactipm.algebraic.field import Exact
from exactipm.clock import Clock
from exactipm.fields.base import Array, Scalar
from exactipm.fields.floating import rounding_to
from exactipm.linalg.field_matrix import exact_values, inner, logarithms, times_power_of_two
from exactipm.locks import cached_property
from exactipm.methods.conic.embedding import ConicPoint
from exactipm.methods.conic.path import Iterate
from exactipm.methods.conic.scaling import ConicScaling
from exactipm.problems.conic import Block, Cone, spans, unpacked
from exactipm.rationals import ONE, Rational, magnitude
from exactipm.rounding.conic.faces import Echelon, Face, complementary, units
from exactipm.rounding.conic.pairs import Side, Target
from exactipm.rounding.conic.recognition import Recogniser

STAYS = -0.1  # a trend above this is of an eigenvalue that does not vanish
_SETTLED, _SETTLED_DEPTH = 1e-3, 50  # a staying eigenvalue's trend is this small by then
_NUDGE = 2.0**-10  # a step along the tangent that shows derivatives
_CAUTION = 4  # bits by which an error may exceed the change along the tangent
_ROUGHEST = 4  # bits of a point's largest entry, to which a first rounding keeps the others


@dataclass(frozen=True)
class Reading:
    """Arithmetic on the iterate needs its field to be active."""

    scaling: ConicScaling
    iterate: Iterate

    @cached_property
    def ahead(self) -> ConicPoint:
        """At the tangent's end, where the equations hold."""
        return self.iterate.point.moved(self.iterate.tangent, 1)

    def trend(self, side: Side) -> Array:
        return self.iterate.trend.Y if side else self.iterate.trend.S

    @cached_property
    def estimates(self) -> tuple[Rational, Rational]:
        """Of c'x, and of its distance from the optimum."""
        embedding, point = self.iterate.embedding, self.iterate.point
        value, exact = inner(embedding.c, point.x), embedding.field.exact
        gap = max(abs(value + inner(embedding.b, point.Y)), inner(point.S, point.Y) / point.tau)
        unit = mpq(2) ** self.scaling.objective_shift / exact(point.tau)
        return exact(value) * unit, exact(gap) * unit

    def _scaled(self, side: Side, point: ConicPoint, is_direction: bool) -> list[Rational]:
        field = self.iterate.embedding.field
        values = point.Y[self.scaling.layout.places] if side else point.x
        return exact_values(field, values if is_direction else values / point.tau)

    def rounded(self, side: Side, bits: int) -> Target:
        """The point, to so many binary places of its scaled form."""
        unit = mpq(2) ** bits
        values = [round(v * unit) / unit for v in self._scaled(side, self.iterate.point, False)]
        return Target(times_power_of_two(values, self.scaling.shifts[side]))

    def targets(self, side: Side, is_direction: bool) -> Iterator[Target]:
        """The limit, with ever less room for rounding."""
        field, shifts, point = self.iterate.embedding.field, self.scaling.shifts[side], self.ahead
        near = times_power_of_two(self._scaled(side, point, is_direction), shifts)
        size = logarithms(field, point.Y if side else point.S).max()
        size = max(size, -field.bits) - (0 if is_direction else magnitude(field.exact(point.tau)))
        bits = _ROUGHEST
        while bits < 3 * field.bits:
            yield Target(near, shifts + (size - bits))
            bits *= 3

    def recognisers(self, clock: Clock, *, rational: bool) -> Iterator[Recogniser]:
        """First one whose field is named after the optimal value, if that seems irrational."""
        embedding = self.iterate.embedding
        before, after = (
            [embedding.field.exact(inner(embedding.c, point.x) / point.tau)]
            for point in (self.iterate.point, self.ahead)
        )
        named = Recogniser(self._accuracy(before, after, np.inf), clock, rational=rational)
        if named.adjoin(after[0]):
            yield named
        yield Recogniser(0, clock, rational=rational)

    def limit(self, side: Side, recogniser: Recogniser) -> list[Exact] | None:
        """The point itself, which symmetry often makes a simple one."""
        before, after = (self._scaled(side, p, False) for p in (self.iterate.point, self.ahead))
        bits = self._accuracy(before, after, self.iterate.closeness or 0)
        found = recogniser.with_bits(bits).within_field(after)
        return found and times_power_of_two(found, self.scaling.shifts[side])

    def _accuracy(self, before: Sequence[Rational], after: Sequence[Rational], most: float) -> int:
        change = max((abs(a - b) for a, b in zip(before, after)), default=0)
        noise = min(most, self.iterate.embedding.field.bits - _CAUTION)
        return floor(min(noise, -magnitude(change) if change else noise)) - _CAUTION

    def faces(
        self, blocks: Sequence[Block], sides: Sequence[Side], recogniser: Recogniser
    ) -> list[Face] | None:
        """Of a centred iterate. The recogniser gets the accuracy, and the field."""
        ranks, turning = zip(*map(self._counts, Side))
        ranges: dict[tuple[int, Side], Echelon] = {}
        before: list[Rational] = []
        unknown: list[tuple[dict[int, Exact], int]] = []
        for k, (block, places) in enumerate(spans(blocks)):
            if block.cone == Cone.ORTHANT or block.size == 1:
                ranges |= {(k, s): units(np.flatnonzero(ranks[s][places]).tolist()) for s in sides}
                continue
            own = [int(ranks[side][places.start]) for side in Side]
            for side in Side:
                if block.cone == Cone.SEMIDEFINITE and turning[side][places.start]:
                    own[side] = self._staying_pivots(block, places, side, own[side])
            full = 2 if block.cone == Cone.SECOND_ORDER else block.size
            if sum(own) > full:
                return None
            for side in [min(Side, key=own.__getitem__)] if sum(own) == full else sides:
                if (found := self._range(block, places, side, own[side], full)) is None:
                    return None
                earlier, ranges[k, side] = found
                for pivot, vector in ranges[k, side].items():
                    unknown += ((vector, j) for j in vector if j != pivot)
                    before += (earlier[pivot][j] for j in vector if j != pivot)
        after = [vector[j] for vector, j in unknown]
        off_path = (self.iterate.closeness or 0) + self.iterate.depth / 2
        recogniser.bits = self._accuracy(before, after, off_path)
        if (values := recogniser.all_of(after)) is None:
            return None
        for (vector, j), value in zip(unknown, values):
            vector[j] = value
            if not value:
                del vector[j]

        def basis(k: int, side: Side) -> Echelon:
            if (k, side) in ranges:
                return ranges[k, side]
            return complementary(blocks[k], ranges[k, side.other])

        return [Face(blocks, [basis(k, side) for k in range(len(blocks))]) for side in sides]

    def _counts(self, side: Side) -> tuple[Array, Array]:
        """At each cone's first place: its eigenvalues that seem to stay, and those of them whose
        trend should have settled by now."""
        layout, trend = self.scaling.layout, self.trend(side)
        stays = trend > STAYS
        unsettled = stays & (abs(trend) >= _SETTLED) & (self.iterate.depth >= _SETTLED_DEPTH)
        count = partial(np.bincount, minlength=len(layout.places))
        return count(layout.owners[stays]), count(layout.owners[unsettled])

    def _staying_pivots(self, block: Block, places: range, side: Side, most: int) -> int:
        """Eigenspaces that keep turning, as where a side needs many reductions, mix the trends.
        Those of Cholesky's pivots are dearer, but are not mixed."""
        iterate = self.iterate
        points = iterate.point, iterate.point.moved(iterate.tangent, _NUDGE)
        with gmpy2.context(precision=iterate.embedding.field.bits):
            here, there = (self._matrix(block, places, side, point) for point in points)
            before, _ = _pivoted(here, most, None)
            after, _ = _pivoted(there, len(before), list(before))
            return sum(after[p] / before[p] - 1 > STAYS * _NUDGE for p in after)

    def _coordinates(self, places: range, side: Side, point: ConicPoint) -> list[Rational]:
        own = self.scaling.layout.places[places]
        return exact_values(self.iterate.embedding.field, (point.Y if side else point.S)[own])

    def _matrix(self, block: Block, places: range, side: Side, point: ConicPoint) -> Array:
        rounded = rounding_to(self.iterate.embedding.field.bits)
        entries = list(map(rounded, self._coordinates(places, side, point)))
        return np.array(unpacked(entries, block.size))

    def _range(
        self, block: Block, places: range, side: Side, rank: int, full: int
    ) -> tuple[Echelon, Echelon] | None:
        """As the point has it, and as the tangent's end has it."""
        if rank in (0, full):
            return 2 * (units(range(block.size if rank else 0)),)
        points = self.iterate.point, self.ahead
        if block.cone == Cone.SECOND_ORDER:
            rays = (self._coordinates(places, side, point) for point in points)
            first, second = ({0: {j: v / u[0] for j, v in enumerate(u)}} for u in rays)
            return first, second
        with gmpy2.context(precision=self.iterate.embedding.field.bits):
            start, end = (self._matrix(block, places, side, point) for point in points)
            earlier = _echelon(start, rank, None)
            later = earlier and _echelon(end, rank, list(earlier))
        return (earlier, later) if earlier and later else None


def _pivoted(M: Array, most: int, order: list[int] | None) -> tuple[dict[int, Scalar], Array]:
    """Cholesky's pivots by their places, while they are positive, and the echelon form of their
    rows. By default the largest comes first."""
    diagonal, basis, pivots = M.diagonal().copy(), M[:0], dict[int, Scalar]()
    for k in range(most):
        p = order[k] if order else int(diagonal.argmax())
        row = M[p] - M[p, list(pivots)] @ basis
        if p in pivots or not row[p] > 0:
            break
        pivots[p] = row[p]
        diagonal -= row * row / row[p]
        row = row / row[p]
        basis = np.vstack((basis - np.outer(basis[:, p], row), row))
    return pivots, basis


def _echelon(M: Array, rank: int, order: list[int] | None) -> Echelon | None:
    """Of the range of a matrix that is nearly semidefinite of this rank."""
    pivots, basis = _pivoted(M, rank, order)
    if len(pivots) < rank:
        return None
    others = sorted(set(range(len(M))).difference(pivots))
    return {p: {p: ONE} | {j: mpq(row[j]) for j in others} for p, row in zip(pivots, basis)}

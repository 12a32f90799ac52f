"""Exact points in the cones, from a reading."""

from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from exactipm.clock import Clock
from exactipm.problems.algebraic import dot
from exactipm.rationals import Rational, magnitude
from exactipm.rounding.conic.faces import Face, exposed_by
from exactipm.rounding.conic.pairs import Pair, Point, Side
from exactipm.rounding.conic.readings import STAYS, Reading
from exactipm.rounding.conic.recognition import Recogniser

_GUARD_BITS = 16  # beyond mu, to which a point that must stay off the boundary is kept


class Inside(NamedTuple):
    """A point whose vector is in the cones, with the face that is orthogonal to the vector."""

    point: Point
    exposed: Face


def inside(pair: Pair, point: Point, clock: Clock, within: Face | None = None) -> Inside | None:
    exposed = exposed_by(pair.blocks, pair.vector(point), clock, within)
    return Inside(point, exposed) if exposed else None


def roundings(
    pair: Pair,
    face: Face,
    like: Point,
    reading: Reading,
    clock: Clock,
    cost: Rational | None = None,
) -> Iterator[Inside]:
    """Points near the reading's limit with their vectors in the face, the shortest first."""
    tried = None
    for target in reading.targets(like.side, like.is_direction):
        if (point := pair.point_on(face, like, target, clock, cost)) is None:
            return
        if point != tried and (found := inside(pair, tried := point, clock, face)):
            yield found


def exact_optimum(
    pair: Pair, reading: Reading, clock: Clock, *, rational: bool
) -> tuple[Inside, Inside] | None:
    """From a centred iterate. Any two points on orthogonal faces have no gap."""
    if reading.iterate.trend.tau <= STAYS:
        return None
    for recogniser in reading.recognisers(clock, rational=rational):
        if faces := reading.faces(pair.blocks, list(Side), recogniser):
            break
    else:
        return None
    found = []
    for side, face in zip(Side, faces):
        like = Point(side, [], recogniser.field)
        own = _limit(pair, face, like, reading, recogniser, clock)
        if (own := own or next(roundings(pair, face, like, reading, clock), None)) is None:
            return None
        found.append(own)
    primal, dual = found
    return (primal, dual) if pair.value(primal.point) == pair.value(dual.point) else None


def _limit(
    pair: Pair, face: Face, like: Point, reading: Reading, recogniser: Recogniser, clock: Clock
) -> Inside | None:
    """Where it is simple, it is far shorter than what equations give, and needs none solved."""
    if (values := reading.limit(like.side, recogniser)) is None:
        return None
    point = like._replace(values=values)
    if like.side == Side.DUAL and dot(pair.adjoint, values) != list(pair.c):
        return None
    return (
        None if any(dot(face.equations, pair.vector(point))) else inside(pair, point, clock, face)
    )


class Mixture:
    """An iterate is rounded and put on its side's equations, which may take it just outside the
    cones. A little of an interior point brings it back."""

    def __init__(
        self, pair: Pair, side: Side, reading: Reading, interior: Point | None, clock: Clock
    ) -> None:
        self._pair, self._interior, self._clock = pair, interior, clock
        self._whole, self._bits = Face.whole(pair.blocks), reading.iterate.depth + _GUARD_BITS
        target = reading.rounded(side, self._bits)
        near = pair.point_on(self._whole, Point(side, []), target, clock)
        assert near is not None  # the columns of A are independent
        self._near = near

    def _with_share(self, bits: int) -> Inside | None:
        point, share = self._near, mpq(1, 2**bits)
        if self._interior is not None:
            point = point.plus(point, -share).plus(self._interior, share)
        return inside(self._pair, point, self._clock, self._whole)

    def losing(self, loss: Rational) -> Inside | None:
        """With as much of the interior point as costs at most this."""
        difference = self._pair.cost(self._interior or self._near) - self._pair.cost(self._near)
        return self._with_share(max(magnitude(difference / loss) + 1, 1) if difference > 0 else 1)

    def best(self) -> Inside | None:
        """With the least share that will do, to a factor of two."""
        found, enough, too_little = None, -1, 2 * self._bits
        while too_little - enough > 1:
            middle = (enough + too_little) // 2
            if better := self._with_share(middle):
                found, enough = better, middle
            else:
                too_little = middle
        return found

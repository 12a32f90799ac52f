"""Whether one side of a pair has an interior. If not, the other side has a direction in the cones
whose cost is not positive: a ray if it is negative, and else one that exposes a face."""

from collections.abc import Iterator
from dataclasses import replace

from exactipm.clock import Clock
from exactipm.problems.conic import Cone, packed, spans
from exactipm.rationals import ONE, ZERO, Rational
from exactipm.rounding.conic.faces import Face
from exactipm.rounding.conic.pairs import Pair, Point, Side
from exactipm.rounding.conic.readings import STAYS, Reading
from exactipm.rounding.conic.recognition import Recogniser
from exactipm.rounding.conic.rounding import Inside, inside, roundings
from exactipm.solver.conic.search import SECOND, ConicSearch

_WELL_INSIDE = -0.7  # the least trend of a point that a whole step leaves in the cones
_SURE_DEPTH = 100  # bits of mu that are always tried; beyond them, only for so much effort
_FURTHER_EFFORT, _DEEPEST = 3 * SECOND, 1200


def interior_or_obstacle(
    pair: Pair, side: Side, clock: Clock, *, exposes: bool = True
) -> Inside | None:
    """A point of the side with its vector inside the cones, or such a direction of the other.
    Without `exposes`, the direction must be a ray."""
    if not pair.blocks:
        return Inside(Point(side, []), Face([], []))
    zeros = [ZERO] * len(pair.costs(side))
    flat = replace(pair, offset=zeros) if side else replace(pair, c=zeros)
    search = ConicSearch(flat, clock, f"the {side.name.lower()} side's interior")
    found: list[Inside | None] = [None]

    def is_enough(reading: Reading) -> bool:
        with clock.phase("rounding"):
            found[0] = _decided(pair, side, reading, clock, exposes)
        depth = reading.iterate.depth
        is_late = depth > _SURE_DEPTH and search.is_beyond(_FURTHER_EFFORT, reading)
        return found[0] is not None or is_late or depth > _DEEPEST

    with clock.phase("search"):
        search.run(is_enough)
    return found[0]


def _decided(
    pair: Pair, side: Side, reading: Reading, clock: Clock, exposes: bool
) -> Inside | None:
    trend, whole = reading.iterate.trend, Face.whole(pair.blocks)
    point, direction = Point(side, []), Point(side.other, [], is_direction=True)
    if reading.trend(side).min(initial=trend.tau) > _WELL_INSIDE:
        points = roundings(pair, whole, point, reading, clock)
        return next((found for found in points if not any(found.exposed.bases)), None)
    if reading.trend(side.other).min(initial=trend.kappa) > _WELL_INSIDE:
        return _ray(pair, roundings(pair, whole, direction, reading, clock))
    if reading.iterate.closeness is None or reading.trend(side.other).max() <= STAYS:
        return None
    if not exposes and trend.kappa <= STAYS:
        return None
    recogniser = Recogniser(0, clock)
    if (faces := reading.faces(pair.blocks, [side.other], recogniser)) is None:
        return None
    direction = direction._replace(field=recogniser.field)
    if trend.kappa > STAYS:
        return _ray(pair, roundings(pair, faces[0], direction, reading, clock))
    exposing = roundings(pair, faces[0], direction, reading, clock, ZERO)
    return next((found for found in exposing if any(found.point.values)), None)


def _ray(pair: Pair, directions: Iterator[Inside]) -> Inside | None:
    return next((found for found in directions if pair.cost(found.point) < 0), None)


def plain_obstacle(pair: Pair, side: Side, clock: Clock) -> Inside | None:
    """One with a diagonal vector, which the data show. A chain of k such would cost the search
    2**k times the digits."""
    diagonal: set[int] = set()
    for block, places in spans(pair.blocks):
        if block.cone == Cone.SEMIDEFINITE:
            diagonal.update(places[packed(i, i)] for i in range(block.size))
        else:
            diagonal.update(places[: 1 if block.cone == Cone.SECOND_ORDER else None])
    if side == Side.PRIMAL:
        rows = enumerate(zip(pair.A.indices, pair.offset))
        values = [ONE * (k in diagonal and not row and offset <= 0) for k, (row, offset) in rows]
    else:
        values = [
            _sign(entries, cost) if diagonal.issuperset(places) else ZERO
            for places, entries, cost in zip(pair.A.T.indices, pair.A.T.values, pair.c)
        ]
    return (
        inside(pair, Point(side.other, values, is_direction=True), clock) if any(values) else None
    )


def _sign(entries: tuple[Rational, ...], cost: Rational) -> Rational:
    """That which makes the entries positive and the cost not, or else zero."""
    signs = (s for s in (ONE, -ONE) if s * cost <= 0 and all(s * entry > 0 for entry in entries))
    return next(signs, ZERO)

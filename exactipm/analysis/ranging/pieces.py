"""The linear pieces of an optimal-value function, and the ends of its domain. Building either runs
the checker."""

from fractions import Fraction
from typing import NamedTuple

from exactipm.analysis.ranging.families import Family
from exactipm.certificates.claims import Status
from exactipm.clock import Clock
from exactipm.rationals import Rational, Vector, abbreviate, to_fraction
from exactipm.solver.result import Result


class Knot(NamedTuple):
    """The moving half of an optimum at t; or, where t is None, its rate on a piece without end."""

    t: Rational | None
    moving: Vector


class Piece:
    """From `low` to `high` (None: without end) the optimal value is intercept + slope * t.

    `evidence` has a checked optimum at each knot: the ends, and between them the one that the piece
    was found from. All have the same held half, so their combinations are optimal in between.
    The slope of a domain that is one point is None.
    """

    def __init__(
        self, family: Family, held: Vector, knots: tuple[Knot, Knot, Knot], clock: Clock
    ) -> None:
        self._family, self._held, self._knots = family, held, knots
        left, inner, right = knots
        results: dict[Rational | str, Result] = {}
        for way, (t, moving) in zip((-1, 0, 1), knots):
            if (key := f"limit {way}" if t is None else t) not in results:
                problem = family.limit(way) if t is None else family.at(t)
                results[key] = Result(family.optimum(problem, held, moving), clock)
        self.evidence = tuple(results.values())
        self.low, self.high = (None if t is None else to_fraction(t) for t in (left.t, right.t))
        self.slope = None if len(results) == 1 else to_fraction(family.slope(held))
        value = results[inner.t].objective
        assert inner.t is not None and value is not None
        self.intercept: Fraction = value - (self.slope or 0) * to_fraction(inner.t)

    def __contains__(self, t: Fraction) -> bool:
        return (self.low is None or self.low <= t) and (self.high is None or t <= self.high)

    def __repr__(self) -> str:
        return f"<Piece: t in {interval_text(self.low, self.high)}, slope {slope_text(self.slope)}>"


def value_on(piece: Piece, t: Fraction) -> Fraction:
    return piece.intercept + (piece.slope or 0) * t


def optimum_on(piece: Piece, t: Rational) -> Result:
    """The checked optimum at a t of the piece, without a search."""
    family, (left, (start, moving), right) = piece._family, piece._knots
    assert start is not None
    if t != start:
        end, far = right if t > start else left
        rate = far if end is None else [(b - a) / abs(end - start) for a, b in zip(moving, far)]
        moving = tuple(value + abs(t - start) * change for value, change in zip(moving, rate))
    return Result(family.optimum(family.at(t), piece._held, moving))


class End:
    """Past `t`, which is the domain's `side` ("low" or "high"), the model has this `status`.

    `evidence` has the checked verdict on the LP for the slope that way, which has no optimum, and
    the same multipliers or ray checked against the model itself, one unit past the end.
    """

    def __init__(self, family: Family, t: Rational, way: int, ending: Result, clock: Clock) -> None:
        past = Result(family.refutation(ending.certificate, t + way), clock)
        self.t, self.side = to_fraction(t), "high" if way > 0 else "low"
        self.status: Status = past.status
        self.evidence = (ending, past)

    def __repr__(self) -> str:
        return (
            f"<End: {self.status} for t {'>' if self.side == 'high' else '<'} {abbreviate(self.t)}>"
        )


def interval_text(low: Fraction | None, high: Fraction | None) -> str:
    start = "(-inf" if low is None else f"[{abbreviate(low)}"
    return f"{start}, " + ("inf)" if high is None else f"{abbreviate(high)}]")


def slope_text(slope: Fraction | None) -> str:
    return "none" if slope is None else abbreviate(slope)

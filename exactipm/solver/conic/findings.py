"""The best that is known of a model so far, and the certificate of it."""

from exactipm.algebraic.field import RATIONALS, Element, Exact
from exactipm.certificates.claims import Status
from exactipm.certificates.conic import ConicCertificate, Witness
from exactipm.problems.conic import SDP
from exactipm.rationals import Rational
from exactipm.rounding.conic.pairs import Pair, Side
from exactipm.rounding.conic.rounding import Inside


class Findings:
    def __init__(self, problem: SDP, digits: int, *, rational: bool) -> None:
        """With `rational`, an irrational optimum is not wanted."""
        self.problem, self.tolerance, self.rational = problem, Rational(1, 10**digits), rational
        costs, constant = (
            [problem.sign * cost for cost in problem.c],
            problem.sign * problem.constant,
        )
        self.pair = Pair(problem.blocks, problem.A, problem.offset, costs, constant)
        self.best: dict[Side, Inside] = {}  # rational points
        self.ray: Inside | None = None
        self._optimum: dict[Side, Inside] = {}
        self._latest: dict[Side, Inside] = {}

    def add(self, found: Inside) -> None:
        point, pair = found.point, self.pair
        if point.is_direction:
            if pair.cost(point) < 0 and (self.ray is None or point.side == Side.DUAL):
                self.ray = found
            return
        self._latest[point.side] = found
        known = self.best.get(point.side)
        if _is_rational(found) and (known is None or pair.cost(point) < pair.cost(known.point)):
            self.best[point.side] = found
        for other in self._latest.get(point.side.other), self.best.get(point.side.other):
            fits = other and (_is_rational(other) or other.point.field == point.field)
            if other and fits and pair.value(other.point) == pair.value(point):
                self._optimum = {point.side: found, point.side.other: other}

    @property
    def is_final(self) -> bool:
        return bool(self._optimum or self.ray)

    def width_at(self, value: Rational) -> Rational:
        """Relative, unless the value itself is as small as the tolerance."""
        return self.tolerance * (abs(value) if abs(value) > self.tolerance else 1)

    @property
    def is_close(self) -> bool:
        """Whether both bounds are as close as was asked."""
        if len(self.best) < len(Side):
            return False
        upper, lower = (self.pair.value(self.best[side].point) for side in Side)
        return bool(
            upper - lower <= self.width_at(min(abs(lower), abs(upper)) * (lower * upper > 0))
        )

    def certificate(self) -> ConicCertificate | None:
        problem, ray = self.problem, self.ray
        points = self._optimum or self.best
        x, Y = (_witness(points.get(side)) for side in Side)
        if ray and ray.point.side == Side.DUAL:
            return ConicCertificate(
                problem, Status.INFEASIBLE, Y=_witness(ray), field=ray.point.field
            )
        if ray and x:
            return ConicCertificate(
                problem, Status.UNBOUNDED, x, ray=_witness(ray), field=ray.point.field
            )
        if not points:
            return None
        values: list[Exact | None] = [
            problem.sign * self.pair.value(points[side].point) if side in points else None
            for side in Side
        ]
        upper, lower = values[:: problem.sign]
        fields = (found.point.field for found in points.values() if not _is_rational(found))
        status = Status.OPTIMAL if self._optimum else Status.ENCLOSED
        return ConicCertificate(problem, status, x, Y, None, lower, upper, next(fields, RATIONALS))


def _is_rational(found: Inside) -> bool:
    return Element not in map(type, found.point.values) and found.exposed.is_rational


def _witness(found: Inside | None) -> Witness | None:
    return found and Witness(tuple(found.point.values), found.exposed.as_kernels())

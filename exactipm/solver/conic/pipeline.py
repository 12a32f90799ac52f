"""From a semidefinite program to a checked result.

Each side is reduced until it has an interior point, and then the optimum is searched for. The side
that is reduced first keeps its optimal value; so where both need reducing, each takes a turn.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from exactipm.certificates.claims import Status
from exactipm.clock import Clock
from exactipm.errors import NoVerdictError
from exactipm.problems.conic import SDP, Cone
from exactipm.rationals import ONE, ZERO
from exactipm.rounding.conic.faces import Face
from exactipm.rounding.conic.pairs import Point, Side, Target
from exactipm.rounding.conic.rounding import Inside, inside
from exactipm.solver.conic.feasibility import interior_or_obstacle, plain_obstacle
from exactipm.solver.conic.findings import Findings
from exactipm.solver.conic.optimising import Optimiser
from exactipm.solver.conic.reductions import Reduction
from exactipm.solver.conic.result import ConicResult
from exactipm.solver.conic.shortfalls import HURRIED, Shortfall, notes_on

_FEW_VARIABLES = 50  # with more, the search takes the side that has far fewer


def solve_conic(problem: SDP, clock: Clock, digits: int, *, rational: bool = False) -> ConicResult:
    """With `rational`, an irrational optimum is only enclosed."""
    findings = Findings(problem, digits, rational=rational)
    pipeline = _Pipeline(findings, clock)
    pipeline.run()
    if findings.ray and findings.ray.point.side == Side.PRIMAL:
        # A ray proves unboundedness only together with a feasible point.
        flat = Findings(replace(problem, c=(ZERO,) * len(problem.c)), digits, rational=True)
        pipeline = _Pipeline(flat, clock)
        pipeline.run()
        for found in filter(None, (flat.best.get(Side.PRIMAL), flat.ray)):
            findings.add(found)
    claim = findings.certificate()
    is_settled = claim is not None and (claim.status != Status.ENCLOSED or findings.is_close)
    missing = {side: why for side, why in pipeline.shortfalls.items() if side not in findings.best}
    notes = [] if is_settled else notes_on(problem, missing, has_ray=bool(findings.ray))
    if claim is None:
        raise NoVerdictError("; ".join(notes))
    if claim.status == Status.ENCLOSED and clock.is_running_out:
        notes.append(HURRIED)
    return ConicResult(claim, clock, notes)


class _Pipeline:
    def __init__(self, findings: Findings, clock: Clock) -> None:
        self._findings, self._clock = findings, clock
        self.shortfalls = dict.fromkeys(Side, Shortfall.UNDECIDED)  # by the model's sides
        self._model_side: Callable[[Side], Side] = Side
        self._optimised: set[Reduction] = set()
        self._may_have_optimum = False  # that only a search without reductions would find
        self._examine, self._reduce = cache(self._examined), cache(self._reduced)

    def run(self) -> None:
        findings = self._findings
        with self._clock.phase("presolve"):
            root = self._regular(Reduction(findings.pair, lambda point: point, self._clock))
        if root is None:
            return
        # A side whose objective is constant needs only a feasible point.
        for first in sorted(Side, key=lambda side: root.pair.origin(side.other) is None):
            if not (findings.is_final or findings.is_close):
                self._settle(root, first)
        if not findings.is_final and self._may_have_optimum:
            self._optimise(root, None)

    def _regular(self, model: Reduction) -> Reduction | None:
        """Without equations or dependent variables; where those contradict, there is a ray."""
        whole = Face.whole(model.pair.blocks)
        has_equations = any(block.cone == Cone.ZERO for block in whole.blocks)
        if (free := model.confined(Side.PRIMAL, whole) if has_equations else model) is None:
            self._linear_ray(model, Side.DUAL, whole.complement)
            return None
        whole = Face.whole(free.pair.blocks)
        if (root := free.confined(Side.DUAL, whole)) is None:
            self._linear_ray(free, Side.PRIMAL, whole.complement)
            return None
        length, m = root.pair.A.shape
        if m > _FEW_VARIABLES and 2 * (length - m) < m and (exchanged := root.exchanged()):
            self._model_side, root = lambda side: side.other, exchanged
        return root

    def _linear_ray(self, own: Reduction, side: Side, face: Face) -> None:
        like, target = (
            Point(side, [], is_direction=True),
            Target([ZERO] * len(own.pair.costs(side))),
        )
        if ray := own.pair.point_on(face, like, target, self._clock, -ONE):
            self._offer(own, Inside(ray, face.complement))

    def _offer(self, own: Reduction, found: Inside) -> None:
        """A point keeps its kernels only if it is lifted unchanged."""
        model, clock = self._findings.pair, self._clock
        with clock.phase("rounding"):
            if (point := own.lift(found.point)) is None:
                return
            is_same = list(own.pair.blocks) == list(model.blocks)
            if lifted := Inside(point, found.exposed) if is_same else inside(model, point, clock):
                self._findings.add(lifted)

    def _examined(self, own: Reduction, side: Side) -> Inside | None:
        pair, clock = own.pair, self._clock
        return plain_obstacle(pair, side, clock) or interior_or_obstacle(pair, side, clock)

    def _reduced(self, own: Reduction, side: Side) -> Reduction | None:
        """None if the side has no point there, or no rational one."""
        obstacle = self._examine(own, side)
        assert obstacle is not None
        direction, face = obstacle
        with self._clock.phase("presolve"):
            if own.pair.cost(direction) < 0:
                return None
            if face.is_rational:
                return own.confined(side, face, direction)
            return own.confined(side, face.rational_part(direction.field, self._clock))

    def _settle(self, root: Reduction, first: Side) -> None:
        own, findings, abandoned = root, self._findings, set[Side]()
        interiors: dict[Side, Inside] = {}
        while pending := [s for s in (first, first.other) if s not in {*interiors, *abandoned}]:
            side = pending[0]
            if (found := self._examine(own, side)) is None:
                abandoned.add(side)
            elif found.point.side == side:
                interiors[side] = found
                self._offer_if_flat(own, found)
            elif (
                not found.exposed.is_rational and side != first and own.pair.cost(found.point) == 0
            ):
                abandoned.add(side)  # its rational points are too few to bound the first side
                self._fall_short(side, Shortfall.IRRATIONAL)
            elif smaller := self._reduce(own, side):
                own, interiors, abandoned = smaller, {}, abandoned - {side}
                self._fall_short(side.other, Shortfall.UNLIFTED)
            else:
                abandoned.add(side)
                self._without_points(root, own, found)
            if findings.is_final:
                return
        is_empty = Shortfall.EMPTY in self.shortfalls.values()
        if own.pair.blocks and not is_empty:
            self._optimise(own, {side: found.point for side, found in interiors.items()})
        for side, found in interiors.items():
            if not findings.is_final and self._model_side(side) not in findings.best:
                self._offer(own, found)

    def _fall_short(self, side: Side, why: Shortfall) -> None:
        side = self._model_side(side)
        self.shortfalls[side] = max(self.shortfalls[side], why)

    def _offer_if_flat(self, own: Reduction, found: Inside) -> None:
        if origin := own.pair.origin(found.point.side.other):
            self._offer(own, found)
            self._offer(own, Inside(origin, Face.whole(own.pair.blocks)))

    def _without_points(self, root: Reduction, own: Reduction, obstacle: Inside) -> None:
        """A ray of a reduced pair need not lift, while the model has another."""
        side, is_ray = obstacle.point.side.other, own.pair.cost(obstacle.point) < 0
        if not is_ray and not obstacle.exposed.is_rational:
            return self._fall_short(side, Shortfall.IRRATIONAL)
        if is_ray:
            self._offer(own, obstacle)
        is_new = self.shortfalls[self._model_side(side)] != Shortfall.EMPTY
        self._fall_short(side, Shortfall.EMPTY)
        if is_new and not self._findings.ray:
            found = interior_or_obstacle(root.pair, side, self._clock, exposes=False)
            if found and found.point.is_direction:
                self._offer(root, found)
        return None

    def _optimise(self, own: Reduction, interiors: dict[Side, Point] | None) -> None:
        if own not in self._optimised:
            self._optimised.add(own)
            offer = partial(self._offer, own)
            has_optimum = Optimiser(own.pair, interiors, self._findings, offer, self._clock).run()
            self._may_have_optimum |= has_optimum or len(interiors or ()) < len(Side)

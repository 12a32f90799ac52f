"""Local minimisation of a merit, from one start.

Rounds of SciPy's SLSQP do most of the work. Each is centred and scaled afresh, so that floats
suffice for it however many bits the point needs. Where they stall, they are tried along the kinks
of `max` and the like; moves along one parameter at a time change the discrete choices; and a
Hessian leads off a saddle.
"""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from gmpy2 import mpq

from exactipm.lemmas.domains.base import Address
from exactipm.lemmas.domains.parameters import Coordinates
from exactipm.lemmas.search.merit import Merit
from exactipm.lemmas.search.objective import Objective, Trial
from exactipm.lemmas.search.slacks import Ball

_ROUNDS = 40
_PROGRESS = 0.03  # of the value; a round that gains less has stalled
_STALL = 2e-4  # the same for one iteration in a round
_ITERATIONS = 25
_TRUST = 5.0  # how far a parameter may move in a round
_IDLE = 1e-12  # of the greatest influence; a parameter with less is left out of a round
_INSIDE = 1e-11  # constraints are met with this much to spare, for SLSQP comes from outside
_TIED = 1e-13  # below this the value may be falling toward a tie, and not toward a failure
_TIED_ROUNDS, _LEAST_AT_A_TIE = 2, 30_000
_FAST = 0.9
_FAR = 1e3  # the scaled value where the statement is not defined
_HUGE = 1e100
_NOISE = arb(2) ** -180  # a smaller relative change is rounding
_MOST_FOR_HESSIAN = 12  # parameters
_LINE_STEPS = 4


class Rated(NamedTuple):
    trial: Trial
    value: Ball


class _Ended(Exception):
    """The descent has arrived, or has done its share of work."""


class _Slopes(NamedTuple):
    """First and second derivatives, of the value in row 0 and of the constraints below it."""

    addresses: list[Address]
    steps: Any
    first: Any
    second: Any


def _floats(balls: Any) -> Any:
    return np.clip(np.nan_to_num(np.array([float(ball) for ball in balls])), -_HUGE, _HUGE)


class Descent:
    """`best` is the lowest point so far that meets the hypotheses, or the one that `arrived`."""

    def __init__(
        self, objective: Objective, merit: Merit, start: Rated, arrived: Callable[[Trial], bool]
    ) -> None:
        self.objective, self.merit, self.best, self._arrived = objective, merit, start, arrived
        self._last_work = 0
        self._held: set[Address] = set()
        self._strides: dict[Address, float] = {}

    def run(self, work: int, overtime: int = 0) -> Rated:
        """A descent that is still falling fast may do `overtime` more work."""
        first = self.objective.work
        self._last_work, tied = first + work, 0
        with suppress(_Ended):
            for _ in range(_ROUNDS):
                start = self.best
                self._round()
                runaways = self._runaways(start.trial.point)
                if 0 < self.best.value < _TIED:
                    if not tied:  # a tie gets as much work again as it took to reach
                        again = 2 * self.objective.work - first + _LEAST_AT_A_TIE
                        self._last_work = min(self._last_work, again)
                        self._leave_saddle()
                    self._held |= runaways.keys()
                    if (tied := tied + 1) > _TIED_ROUNDS:
                        break
                elif self._gained_on(start):
                    if self._gained_on(start, _FAST):
                        self._last_work = first + work + overtime
                    self._go_on(runaways)
                else:
                    self._along_kinks()
                    if not self._gained_on(start):
                        self._one_at_a_time()
                    if not self._gained_on(start):
                        break
        return self.best

    def _along_kinks(self) -> None:
        """A round on one smooth piece: close comparisons keep their outcomes, as constraints."""
        start = self.best
        if not (branches := start.trial.observed.close_calls()):
            return
        trial, value = self._rate(start.trial.point._replace(branches=branches))
        if trial is None or value is None or not trial.observed.admits(self.merit.goal):
            return
        self.best = Rated(trial, value)
        try:
            self._round()
        finally:
            free = self.objective.trial(self.best.trial.point._replace(branches={}), persist=True)
            valid = free and (free.observed.admits(self.merit.goal) or self._arrived(free))
            self.best = Rated(free, self.best.value) if free and valid else start

    def _gained_on(self, earlier: Rated, share: float = _PROGRESS) -> bool:
        return bool(earlier.value - self.best.value > self.merit.span(earlier.value) * share)

    def _runaways(self, earlier: Coordinates) -> dict[Address, Any]:
        """The long moves since then, which may lead to a limit. If that is a tie, these parameters
        are held, so that the others can find a failure."""
        now = self.best.trial.point.values
        moves = {at: now.get(at, z) - z for at, z in earlier.values.items()}
        return {at: move for at, move in moves.items() if abs(move) > _TRUST / 2}

    def _go_on(self, moves: Mapping[Address, Any]) -> None:
        for _ in range(_LINE_STEPS if moves else 0):
            before = self.best
            self._improves({at: before.trial.point.values[at] + by for at, by in moves.items()})
            if not self._gained_on(before) or self.best.value < _TIED:
                return

    def _rate(self, point: Coordinates) -> tuple[Trial | None, Ball | None]:
        if self.objective.work > self._last_work:
            raise _Ended
        if (trial := self.objective.trial(point, persist=True)) is None:
            return None, None
        value = self.merit.value(self.objective, trial)
        if self._arrived(trial):
            self.best = Rated(trial, arb(0) if value is None else value)
            raise _Ended
        if value is not None and value < self.best.value and trial.observed.admits(self.merit.goal):
            self.best = Rated(trial, value)
        return trial, value

    def _improves(self, changes: Mapping[Address, Any], point: Coordinates | None = None) -> bool:
        before = self.best
        self._rate((point or before.trial.point).moved(changes))
        return self.best is not before

    def _row(self, point: Coordinates, limits: list[Hashable]) -> list[Ball] | None:
        """The value, and then the constraints."""
        trial, value = self._rate(point)
        if trial is None:
            return None
        rooms = self.merit.limits(self.objective, trial) if limits else {}
        far = self.best.value + self.merit.span(self.best.value) * _FAR
        return [far if value is None else value, *(rooms.get(key, arb(-1)) for key in limits)]

    def _slopes(self, start: Rated, base: list[Ball], limits: list[Hashable]) -> _Slopes:
        """By central differences, with the value in units of itself."""
        point, found = start.trial.point, []
        for at, slot in start.trial.slots.items():
            z = point.values[at]
            if not slot.step or at in self._held or not slot.low < z < slot.high:
                continue
            up = self._row(point.moved({at: z + mpq(slot.step)}), limits)
            if up is None or all(abs(u - b) <= abs(b) * _NOISE for u, b in zip(up, base)):
                continue
            if down := self._row(point.moved({at: z - mpq(slot.step)}), limits):
                units = [self.merit.span(start.value) * slot.step, *[arb(slot.step)] * len(limits)]
                rows = list(zip(up, base, down, units, strict=True))
                first = _floats((u - d) / (2 * unit) for u, _, d, unit in rows)
                second = _floats((u + d - 2 * b) / (unit * slot.step) for u, b, d, unit in rows)
                found.append((at, slot.step, first, second))
        addresses, *columns = zip(*found, strict=True) if found else ((), (), (), ())
        return _Slopes(list(addresses), *(np.array(column).T for column in columns))

    def _round(self) -> None:
        from scipy.optimize import minimize

        start = self.best
        rooms = self.merit.limits(self.objective, start.trial)
        limits, base = list(rooms), [start.value, *rooms.values()]
        slopes = self._slopes(start, base, limits)
        if not slopes.addresses:
            return
        influence = np.maximum(abs(slopes.second), abs(slopes.first) / 2)
        curvature = influence[0] + influence[0].max() * influence[1:].max(axis=0, initial=0) / 1e3
        if not (moving := curvature > curvature.max() * _IDLE).any():
            return
        addresses = [at for at, moves in zip(slopes.addresses, moving, strict=True) if moves]
        units, steps = curvature[moving] ** -0.5, slopes.steps[moving]
        jacobian = slopes.first[:, moving] * units
        lengths = np.linalg.norm(jacobian[1:], axis=1)
        live = np.flatnonzero(lengths > _IDLE**2)
        scales = [self.merit.span(start.value), *(arb(length or 1) for length in lengths)]
        spare = np.minimum(_INSIDE, _floats(base[1:]) / 2)[live] / lengths[live]
        origin = start.trial.point

        def shifted(y: Any) -> Coordinates:
            moves = zip(addresses, (y * units).tolist(), strict=True)
            return origin.moved({at: origin.values[at] + mpq(move) for at, move in moves})

        @cache
        def row(y: tuple[float, ...]) -> list[Ball] | None:
            return self._row(shifted(np.array(y)), limits) if any(y) else base

        def values(y: Any) -> Any:
            if not np.isfinite(y).all() or (found := row(tuple(y))) is None:
                return np.array([_FAR, *[-1] * len(limits)])
            return _floats(v / s for v, s in zip([found[0] - base[0], *found[1:]], scales))

        @cache
        def derivatives(y: tuple[float, ...]) -> Any:
            if not any(y):
                return jacobian / _floats([arb(1), *scales[1:]])[:, None]
            result = np.zeros_like(jacobian)
            if np.isfinite(y).all() and (here := row(y)):
                point = shifted(np.array(y))
                for k, (at, step) in enumerate(zip(addresses, steps.tolist(), strict=True)):
                    if there := self._row(point.moved({at: point.values[at] + mpq(step)}), limits):
                        changes = ((b - a) / s for a, b, s in zip(here, there, scales))
                        result[:, k] = _floats(changes) * (units[k] / step)
            return result

        constraints = {
            "type": "ineq",
            "fun": lambda y: values(y)[1 + live] - spare,
            "jac": lambda y: derivatives(tuple(y))[1 + live],
        }
        minimize(
            lambda y: values(y)[0],
            np.zeros(len(addresses)),
            jac=lambda y: derivatives(tuple(y))[0].copy(),
            method="SLSQP",
            bounds=np.outer(_TRUST / units, [-1, 1]),
            constraints=[constraints] if len(live) else [],
            options={"maxiter": _ITERATIONS, "ftol": _STALL},
        )

    def _one_at_a_time(self) -> None:
        for at, slot in self.best.trial.slots.items():
            stride = self._strides.get(at, 1.0) if slot.step else 1
            for _ in range(_LINE_STEPS if slot.step else 1):
                start, moved = self.best, False
                for way in (1, -1):
                    while self._steps(at, way * stride):
                        stride, moved = stride * 2, True
                    if moved:
                        break
                if moved and not self._gained_on(start):
                    break
                stride = max(stride / 6, slot.step**2)
                if len(self.best.trial.slots) > _LINE_STEPS:
                    break
            self._strides[at] = stride

    def _steps(self, at: Address, stride: float) -> bool:
        trial = self.best.trial
        if (slot := trial.slots.get(at)) is None:
            return False
        z = trial.point.values[at]
        goal = max(slot.low, min(slot.high, z + mpq(stride)))
        return bool(goal != z) and self._improves({at: goal})

    def _leave_saddle(self) -> None:
        """At a tie, failures may lie in a thin cone around a direction of negative curvature."""
        start = self.best
        slopes, point = self._slopes(start, [start.value], []), start.trial.point
        if not 1 <= len(slopes.addresses) <= _MOST_FOR_HESSIAN:
            return
        hessian = np.diag(slopes.second[0])
        for (i, a), (j, b) in combinations(enumerate(slopes.addresses), 2):
            h, k = float(slopes.steps[i]), float(slopes.steps[j])
            corners = [
                self._row(
                    point.moved({a: point.values[a] + mpq(p), b: point.values[b] + mpq(q)}), []
                )
                for p, q in ((h, k), (-h, -k))
            ]
            if corners[0] and corners[1]:
                bend = (corners[0][0] + corners[1][0] - 2 * start.value) / start.value
                mixed = _floats([bend])[0] - hessian[i, i] * h * h - hessian[j, j] * k * k
                hessian[i, j] = hessian[j, i] = mixed / (2 * h * k)
        way = np.linalg.eigh(hessian)[1][:, 0].tolist()
        for length in (sign * 10.0**-k for k in range(9) for sign in (1, -1)):
            moves = zip(slopes.addresses, way, strict=True)
            self._improves({at: point.values[at] + mpq(length * w) for at, w in moves}, point)

"""The approximate search: readings that are worth rounding, at ever higher precision.

There is one ladder: float64, double-double, and then floats of twice the length each time. A stage
runs until its arithmetic gives out, and the next goes on from the last point that could be trusted.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import TypeAlias

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.floating import UNBOUNDED_BITS, Float64
from exactipm.fields.ladder import first_bits, next_bits, search_field
from exactipm.linalg.field_matrix import scaled_array
from exactipm.linalg.kkt.system import FactorError
from exactipm.methods.mehrotra.embedding import EnginePoint
from exactipm.methods.mehrotra.engine import EngineState, mehrotra
from exactipm.methods.mehrotra.scaling import ScaledProblem, Scaling
from exactipm.rationals import ONE, Rational
from exactipm.rounding.indicators import LATE_GAP, Reading

Hint: TypeAlias = tuple[Sequence[Rational], Sequence[Rational]]  # an x and a y to start near

# Drift is the residuals over what exact steps would leave, and blur is rounding over the same.
_TRUSTED_DRIFT = 10  # from a point further off, the next stage would first have to find the path
_TRUSTED_CENTRALITY = 1e-6  # likewise: with a product this far below the mean, steps stay short
_LOST_DRIFT = 1e4  # the steps no longer solve the equations
_CLEAR_DRIFT = 100  # a clear reading that failed will not improve from here
# A blurred run solves a nearby problem, whose partition is often the right one. That is worth many
# steps where they cost less than loading the compiler, unless a clear partition has already failed.
_HOPEFUL_BLUR, _LAST_BLUR, _MOST_HOPEFUL_PAIRS = 1e14, 1e3, 10_000
_SHORT_STEP = 0.1
_BAD_SOLVE, _MOST_BAD_STEPS = 100, 2  # short steps in a row from equations this far off tolerance
_SETBACK = 100  # exact steps never widen the gap; this much shows that they were far from exact
_PROMPT_OFFERS = 4  # in a stage; where the partition changes at every step, more are wasted
_PATIENCE = 20  # steps in which the gap must halve


class Search:
    def __init__(self, scaling: Scaling, clock: Clock, hint: Hint | None = None) -> None:
        self.scaling, self.clock, self._hint = scaling, clock, hint
        self._bits = first_bits(scaling.largest)
        self._trusted: tuple[EnginePoint, Field] | None = None  # where the next stage starts
        self._last_sound: Reading | None = None  # the last stage's last trusted one of an optimum
        self._offered_at: dict[object, Rational] = {}

    def next_stage(self) -> Iterator[Reading]:
        """A partition that failed is offered again only when the gap has twice the digits. After
        many failures, even new ones wait ever more steps."""
        offers = last_step = 0
        for reading in self._promising():
            is_due = self.clock.iterations - last_step >= offers - _PROMPT_OFFERS
            if is_due and reading.remaining <= self._offered_at.get(reading.key, ONE) ** 2:
                self._offered_at[reading.key] = reading.remaining
                offers, last_step = offers + 1, self.clock.iterations
                yield reading

    @property
    def start_for_pivots(self) -> Reading | None:
        """Once a stage has ended. Where float64 saw a clear partition, a few steps in the next
        arithmetic usually mend it, and cost less."""
        last = self._last_sound
        return None if last is None or (last.is_clear and isinstance(last.field, Float64)) else last

    def _promising(self) -> Iterator[Reading]:
        """One stage's clear readings, a QP's that have settled, and at its end the best."""
        best = last = None
        for reading in self._run_stage():
            settled = reading.is_late and last is not None and reading.key == last.key
            third = reading.is_late and reading.has_third_set
            if reading.is_clear or (settled and reading.problem.Q) or third:
                yield reading
            if third:
                yield reading.with_third_set()
            if reading.is_late and (best is None or reading.undecided <= best.undecided):
                best = reading
            last = reading
        if best is not None and best.is_worth_a_try:
            yield best

    def _run_stage(self) -> Iterator[Reading]:
        field, watch, was_clear = search_field(self._bits), _Watch(), False
        self._bits, self._last_sound = next_bits(field), None
        with suppress(FactorError, OverflowError):
            with field.active():
                problem, start = ScaledProblem(self.scaling, field), self._start(field)
            iterates = field.run(mehrotra(problem, self.clock, start))
            for number, iterate in enumerate(takewhile(_is_finite, iterates)):
                reading = Reading(self.scaling, problem, iterate)
                if number:
                    self.clock.count_iteration(field.bits)
                self.clock.check()
                if self.clock.progress:
                    self.clock.report(f"{field.name}: iteration {number}, {reading.progress}")
                if watch.is_stuck(reading):
                    break
                if _is_trusted(iterate):
                    self._trusted = iterate.point, field
                    self._last_sound = reading if reading.has_optimum else self._last_sound
                yield reading
                was_clear |= reading.is_clear and reading.is_late
                if _is_exhausted(reading, was_clear):
                    break
        if self._trusted and _is_dead_end(self._trusted[0], field, watch.has_advanced):
            self._trusted = None

    def _start(self, field: Field) -> EnginePoint | tuple[Array, Array] | None:
        if self._trusted is not None:
            return self._trusted[0].converted(self._trusted[1], field)
        if self._hint is None:
            return None
        (x, y), scaling, self._hint = self._hint, self.scaling, None
        return scaled_array(field, x, -scaling.x_shifts), scaled_array(field, y, -scaling.y_shifts)


def _is_finite(iterate: EngineState) -> bool:
    return bool(iterate.point.remaining > 0 and np.isfinite(iterate.affine.p.astype(float)).all())


def _is_trusted(iterate: EngineState) -> bool:
    on_course = iterate.drift < _TRUSTED_DRIFT and iterate.blur < 1 and iterate.step > _SHORT_STEP
    return bool(on_course and iterate.centrality > _TRUSTED_CENTRALITY)


def _is_dead_end(point: EnginePoint, field: Field, has_advanced: bool) -> bool:
    """Whether the stage after this field's does better to start afresh."""
    if isinstance(field, Float64):  # to give out early, it must have been off the path all along
        return not point.remaining < LATE_GAP
    return field.bits >= UNBOUNDED_BITS and not has_advanced  # not the arithmetic's fault


def _is_exhausted(reading: Reading, was_clear: bool) -> bool:
    is_cheap = isinstance(reading.field, Float64) and len(reading.tight) <= _MOST_HOPEFUL_PAIRS
    if reading.iterate.blur > (_HOPEFUL_BLUR if is_cheap and not was_clear else _LAST_BLUR):
        return True
    return bool(reading.is_clear and reading.iterate.drift > _CLEAR_DRIFT)


class _Watch:
    """Tells when a run has stopped making real progress."""

    def __init__(self) -> None:
        self._history: list[Rational] = []
        self._bad_steps = 0

    @property
    def has_advanced(self) -> bool:
        return bool(self._history) and 2 * self._history[-1] < self._history[0]

    def is_stuck(self, reading: Reading) -> bool:
        iterate, history = reading.iterate, self._history
        history.append(reading.remaining)
        bad = iterate.solve_error > _BAD_SOLVE and iterate.step < _SHORT_STEP
        self._bad_steps = self._bad_steps + 1 if bad else 0
        crawling = len(history) > _PATIENCE and 2 * history[-1] > history[-_PATIENCE - 1]
        too_good_to_be_true = history[-1] < history[0] * reading.field.epsilon**2
        adrift = not iterate.drift < _LOST_DRIFT or history[-1] > _SETBACK * min(history)
        return bool(crawling or too_good_to_be_true or adrift or self._bad_steps > _MOST_BAD_STEPS)

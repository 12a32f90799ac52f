"""The approximate search: readings that are worth rounding, in ever more careful arithmetic.

Two things can run out, and each has its own remedy. When rounding blurs the residuals, the iterates
get more digits; when the Newton equations are solved badly, the factorisation gets more careful.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import takewhile
from typing import NamedTuple, TypeAlias

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.floating import MPFR, Float64
from exactipm.linalg.field_matrix import scaled_array
from exactipm.linalg.kkt.condensed import condensed
from exactipm.linalg.kkt.system import BackendFactory, FactorError, OverFloats
from exactipm.methods.mehrotra.embedding import EnginePoint
from exactipm.methods.mehrotra.engine import EngineState, mehrotra
from exactipm.methods.mehrotra.scaling import ScaledProblem, Scaling
from exactipm.rationals import Rational
from exactipm.rounding.indicators import Reading

Hint: TypeAlias = tuple[Sequence[Rational], Sequence[Rational]]  # an x and a y to start near

_FLOAT64_LARGEST = 250  # bits; squares of such numbers, over a small mu, still fit
_CONDENSED, _PIVOTED, _PRECISE = range(3)
_LEAST_PRECISE_BITS = 320


class _Stage(NamedTuple):
    bits: int
    care: int

    @property
    def field(self) -> Field:
        return Float64() if self.bits == Float64.bits else MPFR(self.bits)

    @property
    def backend(self) -> BackendFactory:
        if self.care == _PRECISE:
            from exactipm.linalg.kkt.precise import Precise

            return Precise
        backend: BackendFactory = condensed
        if self.care == _PIVOTED:
            from exactipm.linalg.kkt.pivoted import Pivoted

            backend = Pivoted
        return backend if self.bits == Float64.bits else partial(OverFloats, backend)

    def with_more_digits(self) -> "_Stage":
        return _Stage(max(2 * self.bits, 128), self.care)

    def with_more_care(self) -> "_Stage":
        if self.care == _CONDENSED:
            return _Stage(self.bits, _PIVOTED)
        if self.care == _PRECISE or self.bits == Float64.bits:
            return self.with_more_digits()
        return _Stage(max(self.bits, _LEAST_PRECISE_BITS), _PRECISE)


class Search:
    def __init__(self, scaling: Scaling, clock: Clock, hint: Hint | None = None) -> None:
        self.scaling, self.clock, self._hint = scaling, clock, hint
        self._stage = _Stage(Float64.bits, _CONDENSED)
        if scaling.largest > _FLOAT64_LARGEST:  # tiny numbers only underflow, which may not matter
            self._stage = _Stage(_LEAST_PRECISE_BITS, _PRECISE)
        self._trusted: tuple[EnginePoint, Field] | None = None  # where the next stage starts
        self._sightings: Counter[object] = Counter()
        self.best: Reading | None = None  # the last stage's clearest reading near its end

    def next_stage(self) -> Iterator[Reading]:
        """A partition that keeps coming back is offered ever more seldom."""
        for reading in self._promising():
            self._sightings[reading.key] += 1
            if self._sightings[reading.key].bit_count() == 1:
                yield reading

    def _promising(self) -> Iterator[Reading]:
        """One stage's clear readings, those that have settled, and at its end the best."""
        best = last = self.best = None
        for reading in self._run_stage():
            settled = reading.is_late and last is not None and reading.key == last.key
            third = reading.is_late and reading.has_third_set
            if reading.is_clear or (settled and reading.problem.Q) or third:
                yield reading
            if third:
                yield reading.with_third_set()
            if reading.is_late and (best is None or reading.undecided <= best.undecided):
                best = self.best = reading
            last = reading
        if best is not None and best.key not in self._sightings:
            yield best

    def _run_stage(self) -> Iterator[Reading]:
        """Run until the arithmetic gives out, and leave the remedy as the next stage."""
        stage, field, watch = self._stage, self._stage.field, _Watch()
        with field.active():
            problem, start = ScaledProblem(self.scaling, field), self._start(field)
        self._stage = stage.with_more_care()
        with suppress(FactorError):
            iterates = field.run(mehrotra(problem, stage.backend, self.clock, start))
            for number, iterate in enumerate(takewhile(_is_finite, iterates)):
                reading = Reading(self.scaling, problem, iterate)
                self.clock.report(f"{field.name}: iteration {number}, {reading.progress}")
                if watch.is_stuck(reading):
                    break
                if iterate.drift < 10 and iterate.blur < 1 and iterate.step > 0.1:
                    self._trusted = iterate.point, field
                yield reading
                if iterate.blur > 1:
                    self._stage = stage.with_more_digits()
                if _is_exhausted(reading):
                    break
        if stage.care == _PRECISE and not watch.has_advanced:
            self._trusted = None  # the fault is the point's, not the arithmetic's

    def _start(self, field: Field) -> EnginePoint | tuple[Array, Array] | None:
        if self._trusted is not None:
            return self._trusted[0].converted(self._trusted[1], field)
        if self._hint is None:
            return None
        (x, y), scaling, self._hint = self._hint, self.scaling, None
        return scaled_array(field, x, -scaling.x_shifts), scaled_array(field, y, -scaling.y_shifts)


def _is_finite(iterate: EngineState) -> bool:
    return bool(iterate.point.remaining > 0 and np.isfinite(iterate.affine.p.astype(float)).all())


def _is_exhausted(reading: Reading) -> bool:
    """A blurred run goes on until it is clear: it finds the partition of a nearby problem, which
    is often the right one."""
    blur, drift = reading.iterate.blur, reading.iterate.drift
    return bool(blur > 1e14 or (reading.is_clear and (blur > 1e4 or drift > 100)))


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
        bad = iterate.solve_error > 100 and iterate.step < 0.1
        self._bad_steps = self._bad_steps + 1 if bad else 0
        crawling = len(history) > 20 and 2 * history[-1] > history[-21]
        too_good_to_be_true = history[-1] < history[0] * reading.field.epsilon**2
        adrift = not iterate.drift < 1e4
        return bool(crawling or too_good_to_be_true or adrift or self._bad_steps > 2)

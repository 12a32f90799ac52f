"""From a point of parameters to what the statement roughly says there, with the work counted."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from random import Random
from typing import Any

import numpy as np
from flint import arb_mat
from gmpy2 import mpq
from hypothesis.errors import UnsatisfiedAssumption

from exactipm.lemmas.domains.base import Address, Instance
from exactipm.lemmas.domains.parameters import Charted, Coordinates, Parameters, Slot
from exactipm.lemmas.numbers.enclosures import midpoint, own_precision
from exactipm.lemmas.numbers.watch import InstanceTimeout
from exactipm.lemmas.search.balls import METER, Overworked, as_balls
from exactipm.lemmas.search.coverage import Coverage
from exactipm.lemmas.search.observation import Enough, Observation, filter_claim
from exactipm.lemmas.search.slacks import BallClaim, PrecisionLost
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.evaluation import perform
from exactipm.rationals import Rational, magnitude, simplest_near

# Work is counted in operations on balls, so that a seed means the same on every machine.
_TRIAL_WORK, _OBSERVATION_WORK, _READ_WORK, _ENTRY_WORK = 100, 120, 5, 6
EXACT_WORK = 20_000  # of an exact evaluation, whose operations cannot be counted
_ALLOWANCE = 600_000  # for one instance

BITS = 320  # above the charts' precision, so that their least steps show
_BITS_PER_OCTAVE = 4  # of an input's distance from 1: terms up to its fourth power may cancel
_MOST_BITS = 6000
_BITS_PER_WORK = 1500  # at this precision an operation costs twice as much
_RECOGNISED = mpq(1, 2**230)  # a solved leaf is taken for the simplest rational so near it
_TAME = 30  # octaves; exact evaluations keep within them, and to the usual sizes
_TAME_SIZE = 6
_CREDIT = 3  # a kind of numbers is given up when it has failed so many times more than it served
_OUTSIDE_THE_DOMAIN = (
    ZeroDivisionError,
    OverflowError,
    ValueError,
    Overworked,
    UnsatisfiedAssumption,
)


class Arithmetic(IntEnum):
    """What a statement is given, from the fastest down. It gets the first that it can work with."""

    BALLS = 0
    WHOLE_ONES_EXACT = 1  # as for Fraction(1, n)
    EXACT = 2  # as for a call of the solver


@dataclass(frozen=True)
class Trial:
    point: Coordinates
    slots: Mapping[Address, Slot]
    leaves: Mapping[Address, Rational]
    instance: Instance
    inputs: Mapping[str, Any]  # those that the statement takes, exact
    filters: Sequence[BallClaim]
    size: int
    observed: Observation


def size_of(inputs: Mapping[str, Any]) -> int:
    """The longest side of an array; without one, a whole input named n; or else 0."""
    sides = [max(value.shape) for value in inputs.values() if getattr(value, "shape", ())]
    n: Any = inputs.get("n")
    return max(sides) if sides else int(n) if getattr(n, "denominator", 0) == 1 else 0


def rationals_in(inputs: Mapping[str, Any]) -> list[Rational]:
    arrays = (value.flat if isinstance(value, np.ndarray) else [value] for value in inputs.values())
    return [v for array in arrays for v in array if type(v) in (mpq, int)]


class Objective:
    """`constants` overrule the lemma's."""

    def __init__(self, lemma: Definition, random: Random) -> None:
        self.lemma, self.random = lemma, random
        self.constants: dict[str, Any] = {}
        self._credit = dict.fromkeys(Arithmetic, _CREDIT)
        self.work = 0
        self.coverage = Coverage()
        self.binding: set[str] = set()  # hypotheses that the strategy does not ensure
        self._bits = BITS
        self._charted: Charted = {}

    def trial(self, point: Coordinates, persist: bool = False) -> Trial | None:
        """None if there is no instance, or the statement is not defined on it."""
        if point.unknowns:
            return self._solved(point, persist)
        return self._trial(point, persist)

    def _trial(self, point: Coordinates, persist: bool) -> Trial | None:
        parameters = Parameters(point, self.random, self._charted)
        try:
            instance = parameters.instance(self.lemma.inputs)
            inputs = self.lemma._with_integers(self.lemma._select(instance.value))
        except Exception:  # a fault in a strategy is for the exact search to report
            return None
        finally:
            self.work += _TRIAL_WORK + _READ_WORK * parameters.work
        size = size_of(inputs)
        if point.style.only_size and size != point.style.size:
            return None
        filters = [filter_claim(filtered) for filtered in parameters.filters]
        self.work += _OBSERVATION_WORK * len(filters)
        if (observed := self._observe(inputs, filters, persist, point.branches, {})) is None:
            return None
        if observed.unmet is not None:
            self.binding.add(observed.hypotheses[observed.unmet][0])
        return Trial(
            parameters.point,
            parameters.slots,
            parameters.leaves,
            instance,
            inputs,
            filters,
            size,
            observed,
        )

    def observe_with(self, trial: Trial, name: str, value: Rational) -> Observation | None:
        """The same instance, at another value of a constant."""
        return self._observe(
            trial.inputs, trial.filters, trial.observed.persist, trial.point.branches, {name: value}
        )

    def _observe(
        self,
        inputs: Mapping[str, Any],
        filters: Sequence[BallClaim],
        persist: bool,
        branches: Mapping[int, int],
        constants: Any,
    ) -> Observation | None:
        entries = rationals_in(inputs)
        octaves = [magnitude(v) for v in entries if v] or [0]
        least, most, size = min(octaves), max(octaves), size_of(inputs)
        self.work += _OBSERVATION_WORK + _ENTRY_WORK * len(entries)
        reach, failed = max(most, -least), []

        def statement(observed: Observation, numbers: Arithmetic) -> Any:
            METER.restart(_ALLOWANCE, branches)
            for k, claim in enumerate(filters):
                observed.suppose(f"filter {k} of the strategy", claim)
            given = {name: _converted(value, numbers) for name, value in inputs.items()}
            return self.lemma._call(given | self.constants | constants)

        for numbers in Arithmetic:
            exact = numbers is Arithmetic.EXACT
            if self._credit[numbers] <= 0 or (exact and (reach > _TAME or size > _TAME_SIZE)):
                continue
            self.work += EXACT_WORK * exact
            try:
                observed = self._observe_precisely(
                    partial(statement, numbers=numbers), persist and not exact, reach
                )
            except (Exception, SystemExit):
                failed.append(numbers)
                continue
            if observed and observed.met:
                self._credit[numbers] += 1
                self._credit |= {kind: self._credit[kind] - 1 for kind in failed}
                self.coverage.add(size, least, most)
            return observed
        return None

    def _observe_precisely(
        self, statement: Callable[[Observation], Any], persist: bool, reach: int
    ) -> Observation | None:
        """With as many bits as it takes. An error that other numbers might avoid is raised."""
        bits = min(self._bits + _BITS_PER_OCTAVE * reach, _MOST_BITS)
        while bits <= _MOST_BITS:
            observed = Observation(self.lemma.dropped, persist)
            try:
                with own_precision(bits), suppress(Enough):
                    perform(partial(statement, observed), observed, self.lemma.time_limit)
            except PrecisionLost:
                bits *= 3
                continue
            except InstanceTimeout:
                METER.work += _ALLOWANCE
                return None
            except (Exception, Overworked) as error:
                if observed.unmet is None and type(error) not in _OUTSIDE_THE_DOMAIN:
                    raise
                return observed if observed.goals else None
            finally:
                self.work += METER.work * (_BITS_PER_WORK + bits) // _BITS_PER_WORK
            if reach < _TAME and bits > 2 * self._bits:  # a long run; the next will be one too
                self._bits = min(2 * self._bits, _MOST_BITS // 3)
            return observed
        return None

    def with_equations(self, trial: Trial) -> Trial | None:
        """The trial with some leaves, chosen by chance, solved for the equations that fail."""
        failing = tuple(k for k, gap in enumerate(trial.observed.equations()) if not gap.truth)
        equations = tuple(sorted({*failing, *trial.point.equations}))
        if not failing or len(equations) > len(trial.leaves):
            return None
        unknowns = tuple(self.random.sample(list(trial.leaves), len(equations)))
        return self.trial(trial.point._replace(pins={}, unknowns=unknowns, equations=equations))

    def _solved(self, point: Coordinates, persist: bool) -> Trial | None:
        """One step of Newton's method: only linear equations are sure of rational solutions."""

        def residuals(at: Trial | None) -> list[Any]:
            gaps = at.observed.equations() if at else []
            return [gaps[k].high - gaps[k].low for k in point.equations]

        free = {at: value for at, value in point.pins.items() if at not in point.unknowns}
        if (start := self._trial(point._replace(pins=free), False)) is None:
            return None
        with suppress(LookupError, ZeroDivisionError), own_precision(2 * BITS):
            values, base = [start.leaves[at] for at in point.unknowns], residuals(start)
            steps = [value / 2 or mpq(1) for value in values]
            moved = [
                residuals(self._trial(start.point.pinned({at: value - step}), False))
                for at, value, step in zip(point.unknowns, values, steps, strict=True)
            ]
            changes = arb_mat([[r - column[i] for column in moved] for i, r in enumerate(base)])
            shares = changes.solve(arb_mat([[r] for r in base])).entries()
            roots = {
                at: simplest_near(value - step * midpoint(share), abs(step) * _RECOGNISED)
                for at, value, step, share in zip(
                    point.unknowns, values, steps, shares, strict=True
                )
            }
            return self._trial(start.point.pinned(roots), persist)
        return None


def _converted(value: Any, numbers: Arithmetic) -> Any:
    whole = type(value) is mpq and value.denominator == 1
    stays = numbers is Arithmetic.EXACT or (whole and numbers is Arithmetic.WHOLE_ONES_EXACT)
    return value if stays or type(value) is int else as_balls(value)

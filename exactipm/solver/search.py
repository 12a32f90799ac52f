"""The approximate search: iterates that are worth rounding, in ever more careful arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Field
from exactipm.fields.floating import MPFR, Float64
from exactipm.linalg.kkt.condensed import condensed
from exactipm.linalg.kkt.system import BackendFactory, BreakdownError
from exactipm.methods.mehrotra.embedding import Point
from exactipm.methods.mehrotra.engine import Iterate, mehrotra
from exactipm.methods.mehrotra.scaling import ScaledProblem, Scaling
from exactipm.rounding.indicators import Reading
import os
DEBUG = os.environ.get("DEBUG")
_FLOAT64_SPREAD = 150  # bits; squares of such numbers, over a small mu, still fit


class Stage(NamedTuple):
    field: Field
    backend: BackendFactory


def _stages(scaling: Scaling) -> Iterator[Stage]:
    """From the cheapest arithmetic on, without end."""
    if scaling.spread < _FLOAT64_SPREAD:
        yield Stage(Float64(), condensed)
        from exactipm.linalg.kkt.pivoted import Pivoted

        yield Stage(Float64(), Pivoted)
        yield Stage(MPFR(128), Pivoted)
    from exactipm.linalg.kkt.precise import Precise

    for doublings in count():
        yield Stage(MPFR(320 * 2**doublings), Precise)


@dataclass
class _Checkpoint:
    """The last point that more careful arithmetic can trust."""

    point: Point
    field: Field


def readings(scaling: Scaling, clock: Clock) -> Iterator[Reading]:
    """Readings of the partition, whenever one is clear or a stage can do no better."""
    checkpoint = None
    for stage in _stages(scaling):
        field = stage.field
        with field.active():
            problem = ScaledProblem(scaling, field)
            start = checkpoint and checkpoint.point.converted(checkpoint.field, field)
        best, offered = None, False
        for number, iterate in enumerate(_until_stalled(problem, stage, clock, start)):
            if iterate.drift < 10 and iterate.blur < 1:
                checkpoint = _Checkpoint(iterate.point, field)
            reading = Reading(scaling, problem, iterate)
            if DEBUG:
                P=iterate.point
                print(field.name, getattr(stage.backend,'__name__'), number, "mu %.1e kap %.1e step %.3f drift %.1e blur %.1e err %.1e doubt %.3f n %d t %.2f" % (P.mu, P.z[-1], iterate.step, iterate.drift, iterate.blur, iterate.solve_error, reading.doubt, (reading._doubts>.1).sum(), iterate.affine.p[-1]))
            clock.report(f"{field.name}: iteration {number}, {reading.progress}")
            if reading.is_clear:
                yield reading
            if reading.is_late and (best is None or reading.unclear <= best.unclear):
                best, offered = reading, reading.is_clear
        if best is not None and not offered:
            yield best


def _until_stalled(
    problem: ScaledProblem, stage: Stage, clock: Clock, start: Point | None
) -> Iterator[Iterate]:
    short_steps = 0
    try:
        for iterate in stage.field.run(mehrotra(problem, stage.backend, clock, start)):
            short_steps = short_steps + 1 if iterate.step < 0.1 and iterate.solve_error > 100 else 0
            finite = np.isfinite(float(iterate.affine.p[-1]))
            if not (finite and iterate.drift < 1e3 and iterate.blur < 1e8 and short_steps < 3):
                return
            yield iterate
    except BreakdownError:
        return

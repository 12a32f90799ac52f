"""The published methods, run on any model, traced, monitored and rounded."""

from exactipm.methods.iterate import Iterate
from exactipm.solver.runs.api import iterate, run
from exactipm.solver.runs.catalogue import METHODS
from exactipm.solver.runs.outcome import Guarantee, PathPoint, Run, Stop, Violation
from exactipm.solver.runs.trace import Trace, TraceRow, read_trace

__all__ = [
    "METHODS",
    "Guarantee",
    "Iterate",
    "PathPoint",
    "Run",
    "Stop",
    "Trace",
    "TraceRow",
    "Violation",
    "iterate",
    "read_trace",
    "run",
]

"""A finished run. Why it stopped is kept apart from what it proved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from exactipm.locks import cached_property
from exactipm.problems import Model
from exactipm.rich_display import RichDisplay
from exactipm.runs.trace import Trace
from exactipm.solver.result import NamedVector, Result


class Stop(StrEnum):
    CONVERGED = "converged"  # the method's own test was met
    ROUNDED = "rounded"  # no eps was given, and an iterate rounded to an exact answer
    SEPARATED = "separated"  # von Neumann's test of infeasibility was met
    FINISHED = "finished"  # a user's method returned
    OUTGROWN = "outgrown"  # no solution was found within the largest zeta tried
    BREAKDOWN = "breakdown"  # the next step could not be taken
    SIZE_LIMIT = "size-limit"
    ITERATION_LIMIT = "iteration-limit"
    TIME_LIMIT = "time-limit"  # this run and the next come with the error, as its `run`
    INTERRUPTED = "interrupted"


class Violation(NamedTuple):
    """The first step at which a monitored claim failed."""

    iteration: int
    claim: str
    value: Decimal | None  # None where it is undefined, or the claim gave only a truth value
    bound: Decimal | None

    def __str__(self) -> str:
        figures = "" if self.value is None else f": {self.value:.8g} exceeds {self.bound:.8g}"
        return f"{self.claim} fails at step {self.iteration}{figures}"


class Guarantee(NamedTuple):
    """The gap at which rounding must succeed, beside the first one at which it did."""

    prescribed_gap: Fraction
    first_gap: Fraction | None
    first_iteration: int | None


class PathPoint(NamedTuple):
    iteration: int
    x: tuple[Fraction, ...]  # the method's own iterate
    s: tuple[Fraction, ...]
    point: tuple[Fraction, ...]  # the same in the model's variables


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Run(RichDisplay):
    """`x`, `s` and `y` are the last iterate in the model's terms; only `result` is proved."""

    method: str
    field: str
    model: Model
    formulation: str  # the problem that the method iterated on
    parameters: Mapping[str, Fraction | str]
    iterations: int
    stop: Stop
    x: NamedVector
    s: NamedVector
    y: NamedVector  # the rows' multipliers; empty for an LCP
    paired: bool  # whether the method's own iterates are complementary pairs (x, s)
    last: PathPoint
    gap: Fraction  # of the problem that the method iterated on
    distance: Fraction | None  # |xs - w| in that problem, if it has weights
    bound: int | None  # on the iterations, by the method's theorem
    caveat: str | None  # why there is no bound, though the method has claims
    claims: tuple[str, ...] | None  # the names of those that were checked; None if none was asked
    violation: Violation | None
    notes: tuple[str, ...]  # retries, the cause of a stop, and what finishing took
    extra_steps: int  # outside the trace: in earlier tries, and to finish the rounding
    result: Result | None
    guarantee: Guarantee | None
    _trace: Callable[[], Trace]
    _path: Callable[[], list[PathPoint]]

    @property
    def monitored(self) -> bool:
        """Whether any claim was checked; only then does the lack of a violation say something."""
        return bool(self.claims)

    @property
    def monitoring(self) -> str | None:
        """What the monitor found, in words."""
        if self.violation or self.claims is None:
            return str(self.violation) if self.violation else None
        return f"no violation of: {', '.join(self.claims)}" if self.claims else "nothing to monitor"

    @cached_property
    def trace(self) -> Trace:
        return self._trace()

    @cached_property
    def path(self) -> list[PathPoint]:
        """The iterates; evenly thinned on a long run, but always with the first and the last."""
        return self._path()

    def __getstate__(self) -> dict[str, object]:
        """The figures travel in place of the live method that would compute them."""
        return vars(self) | {"trace": self.trace, "path": self.path, "_trace": None, "_path": None}

    def __repr__(self) -> str:
        proved = "nothing proved" if self.result is None else f"{self.result.status}, verified"
        steps = f"{self.stop} after {self.iterations} steps"
        return f"<Run: {self.method} in {self.field}, {steps}; {proved}>"

"""Each cost's and each side's range of linearity, and the optimal value's two rates in it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from time import perf_counter
from typing import Any, cast

from exactipm.analysis.ranging.families import CostFamily, Family, SideFamily, linear_program
from exactipm.analysis.ranging.pieces import End, Knot, Piece, interval_text, slope_text
from exactipm.analysis.ranging.regions import Region
from exactipm.analysis.ranging.tables import RANGE_HEADS, aligned, number_text
from exactipm.certificates.claims import Optimal, Place
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.locks import cached_property
from exactipm.modelling.libraries import is_library_part, values_for
from exactipm.modelling.sources import Source
from exactipm.problems.names import Names
from exactipm.rationals import ONE, ZERO, Rational, abbreviate, clip, scattered, to_fraction
from exactipm.rich_display import RichDisplay
from exactipm.solver.fragility import warn_if_fragile
from exactipm.solver.pipeline import solve_program
from exactipm.solver.result import Result
from exactipm.text import printable


@dataclass(frozen=True, repr=False)
class Range:
    """While the datum, now `value`, stays between `low` and `high` (None: infinite), the optimal
    value is linear in it.

    At a breakpoint both are `value`, and the slopes differ. A slope is None on a side where there
    is no optimum. A free row has no `value`.
    """

    name: str
    value: Fraction | None
    low: Fraction | None
    high: Fraction | None
    left_slope: Fraction | None
    right_slope: Fraction | None

    @property
    def at_breakpoint(self) -> bool:
        return self.low is not None and self.low == self.high

    def __repr__(self) -> str:
        left, right = slope_text(self.left_slope), slope_text(self.right_slope)
        if self.value is not None and self.at_breakpoint:
            found = f"a breakpoint at {abbreviate(self.value)}, slopes {left} and {right}"
        else:
            found = f"slope {left} on {interval_text(self.low, self.high)}"
        return f"<Range of {clip(self.name)!r}: {found}>"


def range_lines(costs: Sequence[Range], sides: Sequence[Range], exact: bool) -> list[str]:
    rows: list[Sequence[str]] = []
    for title, ranges in (("cost of", costs), ("side of", sides)):
        if ranges:
            rows += [(title, *RANGE_HEADS), *(range_row(found, exact) for found in ranges)]
    return aligned(rows)


def range_row(found: Range, exact: bool) -> Sequence[str]:
    numbers = (found.value, found.low, found.high, found.left_slope, found.right_slope)
    words = ("free", "-inf", "inf", "none", "none")
    name = printable(found.name if exact else clip(found.name))
    return (name, *(number_text(value, word, exact) for value, word in zip(numbers, words)))


class _Stopwatch(Clock):
    """A clock whose limit holds anew for each question."""

    def restart(self) -> None:
        self._start = perf_counter()


class Ranges(Mapping[str, Range]):
    """By name. A range is computed when it is first asked for; `known` has those so far."""

    def __init__(self, kind: type[CostFamily | SideFamily], claim: Optimal, clock: Clock) -> None:
        self._kind, self._claim, self._clock = kind, claim, clock
        self._order = claim.problem.variables if kind is CostFamily else claim.problem.rows
        self._names = Names("variable" if kind is CostFamily else "row", self._order)
        self.known: dict[str, Range] = {}

    def __getitem__(self, key: Any) -> Range:
        if is_library_part(key):
            return cast(Range, values_for(key, self.__getitem__))
        k = self._names.position(key)
        if (name := self._order[k]) not in self.known:
            self.known[name], _ = self._proved_range(k)
        return self.known[name]

    def evidence(self, name: Any) -> tuple[Result, ...]:
        """The checked results behind a range. They are large, so are found again and not kept."""
        name = values_for(name, str) if is_library_part(name) else name
        return self._proved_range(self._names.position(name))[1]

    def __contains__(self, key: object) -> bool:
        name = values_for(key, str) if is_library_part(key) else key
        return str(name) in self._names.positions

    def __iter__(self) -> Iterator[str]:
        return iter(self._order)

    def __len__(self) -> int:
        return len(self._order)

    def __repr__(self) -> str:
        return f"<ranges by {self._names.kind}: {len(self.known)} of {len(self)} computed>"

    @cached_property
    def _region(self) -> Region:
        moving = self._kind.arranged(self._claim.x, self._claim.y)[1]
        return Region(self._kind.partners(self._claim), moving, self._clock)

    def _datum(self, k: int) -> Rational | None:
        """Of a ranged row, the side that it is at in every optimum, or else the upper."""
        problem, partition = self._claim.problem, self._claim.partition
        if self._kind is CostFamily:
            return problem.c[k]
        at_lower = partition is not None and partition.rows[k] == Place.LOWER
        return (
            problem.row_lower if at_lower or problem.row_upper[k] is None else problem.row_upper
        )[k]

    def _proved_range(self, k: int) -> tuple[Range, tuple[Result, ...]]:
        """A strictly complementary held half stays optimal on the whole range of linearity, and at
        a breakpoint nowhere else."""
        name = self._order[k]
        if isinstance(self._clock, _Stopwatch):
            self._clock.restart()
        self._clock.report(f"ranging the {self._names.kind} {clip(name)}")
        unit = tuple(scattered([ONE], [k], [ZERO] * len(self)))
        family, datum = self._kind(self._claim.problem, unit), self._datum(k)
        value = None if datum is None else to_fraction(datum)
        farthest = self._region.farthest(unit, (-1, 1))
        if farthest is None:
            (left, before), (right, after) = (self._one_sided(family, way) for way in (-1, 1))
            assert left is None or left != right  # which proves that the range is one point
            return Range(name, value, value, value, left, right), (*before, *after)
        held, moving = family.halves(self._claim)
        first, last = (Knot.reached(ZERO, result) for result in farthest)
        piece = Piece(family, held, (first, Knot(ZERO, moving), last), self._clock)
        assert 0 not in (piece.low, piece.high)  # the optimum is off every bound that could block
        low, high = (
            None if t is None or value is None else value + t for t in (piece.low, piece.high)
        )
        return Range(name, value, low, high, piece.slope, piece.slope), (*piece.evidence, *farthest)

    def _one_sided(self, family: Family, way: int) -> tuple[Fraction | None, tuple[Result, ...]]:
        derivative = solve_program(family.derivative(self._claim, way), self._clock)
        if derivative.objective is None:
            return None, End(family, ZERO, way, derivative, self._clock).evidence
        return way * derivative.objective, (derivative,)


class Sensitivity(RichDisplay):
    """The `Range` of each of the `costs`, by variable, and of each of the `sides`, by row."""

    def __init__(self, result: Result, clock: Clock) -> None:
        claim = result.certificate
        if not isinstance(claim, Optimal):
            raise InputError(
                f"the model is {result.status}, so it has no optimal value to range; "
                "parametric finds where along a direction it has one"
            )
        assert result.strictly_complementary
        self.result = result
        self.costs = Ranges(CostFamily, claim, clock)
        self.sides = Ranges(SideFamily, claim, clock)

    def table(self, *, exact: bool = False) -> str:
        """A line for every datum. Long numbers are rounded, and marked, unless `exact`."""
        return "\n".join(range_lines(list(self.costs.values()), list(self.sides.values()), exact))

    def __repr__(self) -> str:
        return f"<Sensitivity: {len(self.costs)} costs, {len(self.sides)} sides>"


def sensitivity(
    problem: Source,
    *,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Sensitivity:
    """Solve an LP, for the true range of linearity and the one-sided rates of each cost and side.

    A datum's figures are computed when they are first asked for. `time_limit` holds for the solve,
    and anew for each datum.
    """
    clock = _Stopwatch(time_limit, progress)
    result = solve_program(linear_program(problem), clock)
    warn_if_fragile(result, clock)
    return Sensitivity(result, clock)

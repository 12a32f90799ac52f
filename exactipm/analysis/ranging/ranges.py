"""Each cost's and each side's range of linearity, and the optimal value's two rates in it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from exactipm.analysis.ranging.families import CostFamily, Family, SideFamily, linear_program
from exactipm.analysis.ranging.legs import traced
from exactipm.analysis.ranging.pieces import End, Piece, interval_text, slope_text
from exactipm.analysis.ranging.tables import RANGE_HEADS, aligned, number_text
from exactipm.certificates.claims import Optimal, Place
from exactipm.certificates.staircases import Origin, Staircase
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.locks import cached_property
from exactipm.modelling.libraries import is_library_part, values_for
from exactipm.modelling.sources import Source
from exactipm.pivoting.crossover import crossover
from exactipm.pivoting.parametric import steps
from exactipm.pivoting.simplex import Simplex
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


class _Departure:
    """The optimal basis that all ranges are traced from. With `anew`, the clock's limit holds anew
    for each."""

    def __init__(self, claim: Optimal, clock: Clock, anew: bool) -> None:
        self.claim, self._clock, self._anew = claim, clock, anew

    def begin(self, subject: str) -> None:
        if self._anew:
            self._clock.restart()
        self._clock.report(f"ranging the {subject}")

    @cached_property
    def optimal(self) -> Simplex:
        simplex = crossover(self.claim, self._clock)
        simplex.refresh(anew=True)
        return simplex

    @cached_property
    def _origin(self) -> Origin:
        return Origin(self.optimal.claim())

    def staircase(self, family: Family, way: int) -> Staircase:
        course = family.shifting, family.items(way)
        return Staircase(self._origin, *course, steps(self.optimal.copy(), *course))


class Ranges(Mapping[str, Range]):
    """By name. A range is computed when it is first asked for; `known` has those so far."""

    def __init__(self, kind: type[CostFamily | SideFamily], departure: _Departure) -> None:
        self._kind, self._departure, claim = kind, departure, departure.claim
        self._order = claim.problem.variables if kind is CostFamily else claim.problem.rows
        self._names = Names("variable" if kind is CostFamily else "row", self._order)
        self.known: dict[str, Range] = {}

    def __getitem__(self, key: Any) -> Range:
        if is_library_part(key):
            return cast(Range, values_for(key, self.__getitem__))
        k = self._names.position(key)
        if (name := self._order[k]) not in self.known:
            self.known[name] = self._proved_range(k)
        return self.known[name]

    def evidence(self, name: Any) -> tuple[Result, ...]:
        """Checked results that prove a range: those of its piece, and of what lies beside it."""
        name = values_for(name, str) if is_library_part(name) else name
        family = self._family(self._names.position(name))
        pieces, ends = traced(family, ZERO, self._departure.optimal, most=2)
        parts: list[Piece | End] = [*pieces, *ends]
        return tuple(result for part in parts for result in part.evidence)

    def __contains__(self, key: object) -> bool:
        name = values_for(key, str) if is_library_part(key) else key
        return str(name) in self._names.positions

    def __iter__(self) -> Iterator[str]:
        return iter(self._order)

    def __len__(self) -> int:
        return len(self._order)

    def __repr__(self) -> str:
        return f"<ranges by {self._names.kind}: {len(self.known)} of {len(self)} computed>"

    def _family(self, k: int) -> Family:
        self._departure.begin(f"{self._names.kind} {clip(self._order[k])}")
        unit = tuple(scattered([ONE], [k], [ZERO] * len(self)))
        return self._kind(self._departure.claim.problem, unit)

    def _datum(self, k: int) -> Rational | None:
        """Of a ranged row, the side that it is at in every optimum, or else the upper."""
        problem, partition = self._departure.claim.problem, self._departure.claim.partition
        if self._kind is CostFamily:
            return problem.c[k]
        at_lower = partition is not None and partition.rows[k] == Place.LOWER
        return (
            problem.row_lower if at_lower or problem.row_upper[k] is None else problem.row_upper
        )[k]

    def _proved_range(self, k: int) -> Range:
        family, datum = self._family(k), self._datum(k)
        down, up = (self._departure.staircase(family, way) for way in (-1, 1))
        left, right = (
            None if slope is None else to_fraction(way * family.problem.sign * slope)
            for way, slope in ((-1, down.slope()), (1, up.slope()))
        )
        reaches = (down.reach(), up.reach()) if left is not None and left == right else (ZERO, ZERO)
        value, low, high = (
            None if datum is None or t is None else to_fraction(datum + way * t)
            for way, t in zip((0, -1, 1), (ZERO, *reaches))
        )
        return Range(self._order[k], value, low, high, left, right)


class Sensitivity(RichDisplay):
    """The `Range` of each of the `costs`, by variable, and of each of the `sides`, by row."""

    def __init__(self, result: Result, clock: Clock, *, anew: bool = False) -> None:
        claim = result.certificate
        if not isinstance(claim, Optimal):
            raise InputError(
                f"the model is {result.status}, so it has no optimal value to range; "
                "parametric finds where along a direction it has one"
            )
        assert result.strictly_complementary
        self.result = result
        departure = _Departure(claim, clock, anew)
        self.costs, self.sides = Ranges(CostFamily, departure), Ranges(SideFamily, departure)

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
    clock = Clock(time_limit, progress)
    result = solve_program(linear_program(problem), clock)
    warn_if_fragile(result, clock)
    return Sensitivity(result, clock, anew=True)

"""The whole optimal-value function along a direction of costs or of sides."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactipm.analysis.ranging.families import CostFamily, Family, SideFamily, linear_program
from exactipm.analysis.ranging.legs import traced
from exactipm.analysis.ranging.picture import plot_curve
from exactipm.analysis.ranging.pieces import End, Piece, interval_text, optimum_on, value_on
from exactipm.analysis.ranging.tables import CURVE_HEADS, aligned, curve_rows, direction_text
from exactipm.certificates.claims import Optimal, Status
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.formats.files import PathLike
from exactipm.modelling.libraries import by_name
from exactipm.modelling.sources import Source
from exactipm.pivoting.crossover import crossover
from exactipm.problems import Problem
from exactipm.problems.arrays import exact_number
from exactipm.problems.names import Names
from exactipm.rationals import ZERO, Rational, Vector, to_fraction
from exactipm.rich_display import RichDisplay
from exactipm.solver.fragility import warn_if_fragile
from exactipm.solver.pipeline import solve_program
from exactipm.solver.result import Result


class Curve(RichDisplay):
    """The optimal value as a function of t.

    `pieces` are in order, and neighbours differ in slope. `ends` are the finite ends of the domain.
    If no t has an optimum, both are empty and `obstacle` is the checked result that shows it.
    """

    def __init__(
        self, family: Family, pieces: list[Piece], ends: list[End], obstacle: Result | None = None
    ) -> None:
        self._family, self.pieces, self.ends, self.obstacle = family, pieces, ends, obstacle
        self.problem = family.problem
        self.varies = "cost" if isinstance(family, CostFamily) else "sides"
        names = self.problem.variables if self.varies == "cost" else self.problem.rows
        self.direction = {name: to_fraction(d) for name, d in zip(names, family.direction) if d}

    @property
    def domain(self) -> tuple[Fraction | None, Fraction | None] | None:
        """The least and the greatest t with an optimum (None: infinite), if any t has one."""
        return (self.pieces[0].low, self.pieces[-1].high) if self.pieces else None

    @property
    def breakpoints(self) -> list[Fraction]:
        """Every t where the slope changes or the optimum ends, in order."""
        return sorted(
            {t for piece in self.pieces for t in (piece.low, piece.high) if t is not None}
        )

    def value(self, t: Any) -> Fraction | None:
        """The optimal value at t, or None where there is no optimum."""
        t = to_fraction(exact_number(t, "t"))
        return next((value_on(piece, t) for piece in self.pieces if t in piece), None)

    def problem_at(self, t: Any) -> Problem:
        return self._family.at(exact_number(t, "t"))

    def result_at(self, t: Any) -> Result:
        """The checked verdict at t. Unless the domain is empty it takes no search, and an optimum
        is not claimed to be strictly complementary."""
        t = exact_number(t, "t")
        for piece in self.pieces:
            if to_fraction(t) in piece:
                return optimum_on(piece, t)
        for end in self.ends:
            if (to_fraction(t) > end.t) == (end.side == "high"):
                return Result(self._family.refutation(end.evidence[0].certificate, t))
        return solve_program(self._family.at(t), Clock())

    def table(self, *, exact: bool = False) -> str:
        """A line for each piece and end. Long numbers are rounded, and marked, unless `exact`."""
        if not self.pieces:
            return "no optimum for any t"
        return "\n".join(aligned([CURVE_HEADS, *curve_rows(self.pieces, self.ends, exact)]))

    def plot(self, path: PathLike | None = None) -> Any:
        """A matplotlib figure, which is also written to `path` if that is given."""
        title = direction_text(self.varies, self.direction)
        return plot_curve(title, self.pieces, self.ends, self.breakpoints, self.value(0), path)

    def __repr__(self) -> str:
        if self.domain is None:
            return "<Curve: no optimum for any t, verified>"
        count = f"{len(self.pieces)} piece{'s' * (len(self.pieces) > 1)}"
        return f"<Curve: {count} for t in {interval_text(*self.domain)}, verified>"


def parametric(
    problem: Source,
    *,
    cost: Any = None,
    sides: Any = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Curve:
    """The optimal value of an LP whose costs, or whose rows' sides, are its own plus t times a
    direction. That is a mapping by name, or a sequence. Both sides of a ranged row move."""
    clock, program = Clock(time_limit, progress), linear_program(problem)
    if (cost is None) == (sides is None):
        why = "" if cost is None else ": with both, the value is not piecewise linear"
        raise InputError(f"give one direction, as cost= or as sides={why}")
    family: Family
    if cost is None:
        direction = Names("row", program.rows).dense(by_name(sides, "sides"), "sides")
        family = SideFamily(program, direction)
    else:
        direction = Names("variable", program.variables).dense(by_name(cost, "cost"), "cost")
        family = CostFamily(program, direction)
    t, first = _first_optimum(family, clock)
    if not isinstance(first.certificate, Optimal):
        return Curve(family, [], [], first)
    return Curve(family, *traced(family, t, crossover(first.certificate, clock)))


def _first_optimum(family: Family, clock: Clock) -> tuple[Rational, Result]:
    """A t and its optimum, or else a result which shows that no t has one."""
    at_zero = solve_program(family.problem, clock)
    # Costs cannot make a model feasible, and sides cannot take a ray away.
    curable = Status.UNBOUNDED if isinstance(family, CostFamily) else Status.INFEASIBLE
    warn_if_fragile(at_zero, clock)
    if at_zero.status != curable:
        return ZERO, at_zero
    clock.report("looking for a t that has an optimum")
    somewhere = solve_program(_with_step(family.candidates(), family.direction), clock)
    if not isinstance(somewhere.certificate, Optimal):
        return ZERO, somewhere
    t = somewhere.certificate.x[-1]
    return t, solve_program(family.at(t), clock)


def _with_step(problem: Problem, shift: Vector) -> Problem:
    """A problem with no objective and a last variable, free, which adds itself times `shift` to the
    rows' sides."""
    name = "step"
    while name in problem.variables:
        name += "'"
    flat = replace(problem, c=(ZERO,) * len(problem.c), constant=ZERO)
    return flat.with_column(name, [-value for value in shift], lower=None)

"""From an LP or QP to a checked result: presolve, search, round, check, and go on if rejected."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

from exactipm.certificates.claims import Crossed, Infeasible, Optimal, Unbounded
from exactipm.clock import Clock
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.problems import Problem
from exactipm.problems.presolve import Presolved
from exactipm.rationals import ZERO
from exactipm.rounding.boxed import Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.indicators import Reading
from exactipm.solver.candidates import Candidates
from exactipm.solver.convexity import prove_convex
from exactipm.solver.result import Result
from exactipm.solver.search import readings, DEBUG


def solve_program(problem: Problem, clock: Clock) -> Result:
    """Only the clock's limit ends the search without a verdict."""
    return Pipeline(problem, clock).run()


class Pipeline:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        clock.check()
        self._convexity = prove_convex(problem, clock) if problem.Q else None
        self._failures: Counter[object] = Counter()

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(Presolved(self.problem), self._convexity, self.clock)

    def settled_by_presolve(self) -> Result | None:
        problem = self.problem
        lower, upper = problem.lower + problem.row_lower, problem.upper + problem.row_upper
        for name, low, high in zip(problem.variables + problem.rows, lower, upper):
            if low is not None and high is not None and low > high:
                return Result(Crossed(problem, name), self.clock)
        with self.clock.phase("presolve"):
            presolved = self.candidates.presolved
            if presolved.conflict is not None:
                return Result(Infeasible(problem, tuple(presolved.conflict)), self.clock)
            return None if self.candidates.boxed.A.width else self.candidates.optimal([], [])

    def run(self) -> Result:
        if result := self.settled_by_presolve():
            return result
        with self.clock.phase("search"):
            found = map(self.round, readings(Scaling(self.candidates.boxed), self.clock))
            return next(filter(None, found))

    def round(self, reading: Reading) -> Result | None:
        """The checked result that this reading leads to, if any."""
        self.clock.report("rounding to an exact point")
        attempt = Attempt(self.clock, self._failures[reading.key])
        self._failures[reading.key] += 1
        if DEBUG: print("ROUND", reading.has_optimum, attempt.repeats, (reading.tight & reading.idle).sum())
        with self.clock.phase("rounding"):
            rounding = Rounding(self.candidates.boxed, reading.guess, attempt)
            if not reading.has_optimum:
                return self._without_optimum(reading, rounding)
            if point := rounding.optimum():
                strict = not (reading.tight & reading.idle).any()
                return self.candidates.optimal(*point, strict=strict)
        return None

    def _without_optimum(self, reading: Reading, rounding: Rounding) -> Result | None:
        candidates, gap, slope = self.candidates, reading.contradiction, reading.improvement
        if gap is not None and (y := rounding.farkas(gap)) and (result := candidates.infeasible(y)):
            return result
        if slope is None or not (ray := rounding.ray(slope)):
            return None
        claim = self._feasibility.certificate
        if isinstance(claim, Optimal):
            return candidates.accepted(Unbounded(self.problem, claim.x, candidates.ray(ray)))
        return Result(replace(claim, problem=self.problem), self.clock)

    @cached_property
    def _feasibility(self) -> Result:
        """A ray proves unboundedness only together with a feasible point."""
        flat = replace(self.problem, c=(ZERO,) * len(self.problem.c), Q=None)
        return solve_program(flat, self.clock)

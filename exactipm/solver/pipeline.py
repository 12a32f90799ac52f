"""From an LP or QP to a checked result: presolve, then pivots if they are cheap, or the search."""

from dataclasses import replace
from typing import TYPE_CHECKING

from exactipm.certificates.claims import Crossed, Infeasible, Optimal
from exactipm.clock import Clock
from exactipm.locks import cached_property
from exactipm.problems import Problem
from exactipm.problems.presolve import Presolved, first_crossed
from exactipm.rationals import ZERO, Rational
from exactipm.solver import pivots
from exactipm.solver.candidates import Candidates
from exactipm.solver.earlier import Start
from exactipm.solver.result import Result

if TYPE_CHECKING:
    from exactipm.solver.interior import Interior


def solve_program(problem: Problem, clock: Clock, start: Start | None = None) -> Result:
    """Only the clock's limit ends the search without a verdict."""
    pipeline = Pipeline(problem, clock)
    if problem.Q:
        return pipeline.settled_by_presolve() or pipeline.near(start)
    return (
        (start and pivots.restarted(problem, start, clock))
        or pipeline.settled_by_presolve()
        or pivots.settled_by_pivots(pipeline.candidates)
        or pipeline.interior.search()
    )


class Pipeline:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock, self._convexity = problem, clock, None
        clock.check()
        if problem.Q:
            from exactipm.solver.convexity import prove_convex  # loads NumPy

            self._convexity = prove_convex(problem, clock)

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(Presolved(self.problem), self._convexity, self.clock)

    @cached_property
    def interior(self) -> "Interior":
        from exactipm.solver.interior import Interior  # loads NumPy

        return Interior(self.candidates, self._unbounded)

    def settled_by_presolve(self) -> Result | None:
        problem = self.problem
        if (name := first_crossed(problem)) is not None:
            return Result(Crossed(problem, name), self.clock)
        with self.clock.phase("presolve"):
            presolved = self.candidates.presolved
            if presolved.conflict is not None:
                return Result(Infeasible(problem, tuple(presolved.conflict)), self.clock)
            return None if presolved.columns or presolved.rows else self.candidates.optimal([], [])

    def near(self, start: Start | None) -> Result:
        hint = self.candidates.boxed_point(*start.point) if start and start.point else None
        return (hint and self.candidates.still_optimal(*hint)) or self.interior.search(hint)

    def _unbounded(self, ray: list[Rational]) -> Result | None:
        claim = self._feasibility.certificate
        if isinstance(claim, Optimal):
            return self.candidates.unbounded(claim.x, ray)
        assert isinstance(claim, Infeasible)  # a flat objective is not unbounded
        return Result(Infeasible(self.problem, claim.y), self.clock)

    @cached_property
    def _feasibility(self) -> Result:
        """A ray proves unboundedness only together with a feasible point."""
        flat = replace(self.problem, c=(ZERO,) * len(self.problem.c), Q=None)
        return solve_program(flat, self.clock)

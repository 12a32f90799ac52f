"""From an LP or QP to a checked result: presolve, search, round, check, and go on if rejected."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import TypeGuard

from exactipm.certificates.claims import Crossed, Infeasible, Optimal, Unbounded
from exactipm.clock import Clock
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.problems import Problem
from exactipm.problems.presolve import Presolved, first_crossed
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.boxed import Guess, Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.indicators import Reading
from exactipm.rounding.obstructions import contradiction, free_ray
from exactipm.rounding.zoom import Zoom
from exactipm.solver.candidates import Candidates
from exactipm.solver.convexity import prove_convex
from exactipm.solver.result import Result
from exactipm.solver.search import Hint, Search

_MOST_ZOOMS = 3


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
        if (name := first_crossed(problem)) is not None:
            return Result(Crossed(problem, name), self.clock)
        with self.clock.phase("presolve"):
            presolved = self.candidates.presolved
            if presolved.conflict is not None:
                return Result(Infeasible(problem, tuple(presolved.conflict)), self.clock)
            return None if self.candidates.boxed.A.width else self.candidates.optimal([], [])

    def run(self) -> Result:
        return self.settled_by_presolve() or self.search()

    def search(self, hint: Hint | None = None) -> Result:
        with self.clock.phase("search"):
            search, stages = Search(Scaling(self.candidates.boxed), self.clock, hint), 0
            while True:
                results = map(self.round, search.next_stage())
                result = next(filter(None, results), None)
                if not result and not stages:
                    result = self._zoom_in(search.best)
                if result := result or self._obstructed(stages):
                    return result
                stages += 1

    def _zoom_in(self, reading: Reading | None) -> Result | None:
        """For a guess that has prices but no feasible point; far cheaper than more digits."""
        if not _is_worth_a_closer_look(reading):
            return None
        boxed, guess, attempt = self.candidates.boxed, reading.guess, Attempt(self.clock)
        for _ in range(_MOST_ZOOMS):
            with self.clock.phase("rounding"):
                rounding = Rounding(boxed, guess, attempt)
                if rounding.point() is not None or (y := rounding.prices()) is None:
                    break
                zoom = Zoom(boxed, guess, y)
            search = Search(Scaling(zoom.problem), self.clock)
            for repeats, inner in enumerate(search.next_stage()):
                if inner.has_optimum:
                    result = self.round_guess(zoom.widen(inner.guess), repeats)
                else:  # what refutes an LP with fewer bounds refutes this one
                    result = self._infeasible(inner, repeats)
                if result:
                    return result
            if not _is_worth_a_closer_look(search.best):
                break
            guess = zoom.widen(search.best.guess)
        return None

    def _obstructed(self, stages: int) -> Result | None:
        """Tried seldom, since one try settles it unless its prime is unlucky."""
        if stages % 8:
            return None
        boxed, attempt = self.candidates.boxed, Attempt(self.clock, stages)
        with self.clock.phase("rounding"):
            if y := contradiction(boxed, attempt):
                return self.candidates.infeasible(y)
            ray = free_ray(boxed, attempt)
            return self._unbounded(ray) if ray else None

    def round(self, reading: Reading) -> Result | None:
        """The checked result that this reading leads to, if any."""
        repeats = self._failures[reading.key]
        self._failures[reading.key] += 1
        with self.clock.phase("rounding"):
            if reading.has_optimum:
                return self.round_guess(reading.guess, repeats)
            if result := self._infeasible(reading, repeats):
                return result
            slope = reading.improvement
            if slope is None or not (ray := self._rounding(reading.guess, repeats).ray(slope)):
                return None
            return self._unbounded(ray)

    def round_guess(self, guess: Guess, repeats: int = 0) -> Result | None:
        """The checked optimum that this guess leads to, if any."""
        with self.clock.phase("rounding"):
            point = self._rounding(guess, repeats).optimum()
            strict = not (guess.tight & guess.idle).any()
            return point and self.candidates.optimal(*point, strict=strict)

    def _rounding(self, guess: Guess, repeats: int) -> Rounding:
        self.clock.report("rounding to an exact point")
        return Rounding(self.candidates.boxed, guess, Attempt(self.clock, repeats))

    def _infeasible(self, reading: Reading, repeats: int) -> Result | None:
        if (gap := reading.contradiction) is None:
            return None
        with self.clock.phase("rounding"):
            attempt = Attempt(self.clock, repeats)
            y = Rounding(reading.scaling.problem, reading.guess, attempt).farkas(gap)
            return self.candidates.infeasible(y) if y else None

    def _unbounded(self, ray: list[Rational]) -> Result | None:
        claim, candidates = self._feasibility.certificate, self.candidates
        if isinstance(claim, Optimal):
            return candidates.accepted(Unbounded(self.problem, claim.x, candidates.ray(ray)))
        assert isinstance(claim, Infeasible)  # a flat objective is not unbounded
        return Result(Infeasible(self.problem, claim.y), self.clock)

    @cached_property
    def _feasibility(self) -> Result:
        """A ray proves unboundedness only together with a feasible point."""
        flat = replace(self.problem, c=(ZERO,) * len(self.problem.c), Q=None)
        return solve_program(flat, self.clock)


def _is_worth_a_closer_look(reading: Reading | None) -> TypeGuard[Reading]:
    return bool(
        reading and reading.has_optimum and reading.is_nearly_clear and not reading.problem.Q
    )

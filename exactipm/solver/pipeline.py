"""From an LP or QP to a checked result: presolve, search, round, check, and go on if rejected."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

from exactipm.certificates.claims import Crossed, Infeasible, Optimal, Unbounded
from exactipm.clock import Clock
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.problems import Problem
from exactipm.problems.presolve import Presolved
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.boxed import Guess, Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.indicators import Reading
from exactipm.rounding.obstructions import contradiction, free_ray
from exactipm.rounding.zoom import Zoom
from exactipm.solver.candidates import Candidates
from exactipm.solver.convexity import prove_convex
from exactipm.solver.result import Result
from exactipm.solver.search import Hint, Search, DEBUG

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
        """Cheaper than more digits, where it helps at all."""
        if reading is None or not reading.has_optimum or self.candidates.boxed.Q:
            return None
        boxed, guess, attempt = self.candidates.boxed, reading.guess, Attempt(self.clock)
        for _ in range(_MOST_ZOOMS):
            with self.clock.phase("rounding"):
                if not guess.tight.any() or (y := Rounding(boxed, guess, attempt).prices()) is None:
                    break
                zoom = Zoom(boxed, guess, y)
            search = Search(Scaling(zoom.problem), self.clock)
            for repeats, inner in enumerate(search.next_stage()):
                if not inner.has_optimum:
                    return None
                if result := self.round_guess(zoom.widen(inner.guess), repeats):
                    return result
            if search.best is None or not search.best.has_optimum or search.best.tight.all():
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
            return self._without_optimum(reading, self._rounding(reading.guess, repeats))

    def round_guess(self, guess: Guess, repeats: int = 0) -> Result | None:
        """The checked optimum that this guess leads to, if any."""
        with self.clock.phase("rounding"):
            point = self._rounding(guess, repeats).optimum()
            strict = not (guess.tight & guess.idle).any()
            return point and self.candidates.optimal(*point, strict=strict)

    def _rounding(self, guess: Guess, repeats: int) -> Rounding:
        self.clock.report("rounding to an exact point")
        if DEBUG: print("ROUND", repeats, guess.tight.sum(), guess.idle.sum())
        return Rounding(self.candidates.boxed, guess, Attempt(self.clock, repeats))

    def _without_optimum(self, reading: Reading, rounding: Rounding) -> Result | None:
        candidates, gap, slope = self.candidates, reading.contradiction, reading.improvement
        if gap is not None and (y := rounding.farkas(gap)) and (result := candidates.infeasible(y)):
            return result
        if slope is None or not (ray := rounding.ray(slope)):
            return None
        return self._unbounded(ray)

    def _unbounded(self, ray: list[Rational]) -> Result | None:
        claim, candidates = self._feasibility.certificate, self.candidates
        if isinstance(claim, Optimal):
            return candidates.accepted(Unbounded(self.problem, claim.x, candidates.ray(ray)))
        return Result(replace(claim, problem=self.problem), self.clock)

    @cached_property
    def _feasibility(self) -> Result:
        """A ray proves unboundedness only together with a feasible point."""
        flat = replace(self.problem, c=(ZERO,) * len(self.problem.c), Q=None)
        return solve_program(flat, self.clock)

"""From an LP or QP to a checked result: presolve, search, round, check, and go on if rejected."""

from collections import Counter
from dataclasses import replace

from exactipm.certificates.claims import Crossed, Infeasible, Optimal, Unbounded
from exactipm.clock import Clock
from exactipm.locks import cached_property
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.problems import Problem
from exactipm.problems.presolve import Presolved, first_crossed
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.boxed import Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.guess import Guess
from exactipm.rounding.indicators import Reading
from exactipm.rounding.obstructions import contradiction, free_ray
from exactipm.solver.candidates import Candidates
from exactipm.solver.convexity import prove_convex
from exactipm.solver.result import Result
from exactipm.solver.search import Hint, Search
from exactipm.solver.strictness import made_strict

_STAGES_BETWEEN_OBSTRUCTIONS = 4
# A QP's pair that vanishes in both members is decided only at a slow, linear rate. An exact
# exchange settles it at once, but is worth trying only while few sides are wrong.
_MOST_EXCHANGES, _FEW_WRONG_SIDES = 5, 20
# An LP's exact pivots may cost a part of what the next stage would, whose steps grow with the bits
# in number and in price: 7 cheap pivots after float64, 27 after 104 bits, 153 after 248.
_SQUARED_BITS_PER_PIVOT = 400


def solve_program(problem: Problem, clock: Clock, start: Hint | None = None) -> Result:
    """Only the clock's limit ends the search without a verdict. `start` is the x and y of a
    similar problem's optimum, in this one's order."""
    pipeline = Pipeline(problem, clock)
    if result := pipeline.settled_by_presolve():
        return result
    hint = start and pipeline.candidates.boxed_point(*start)
    return (hint and pipeline.candidates.still_optimal(*hint)) or pipeline.search(hint)


class Pipeline:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        clock.check()
        self._convexity = prove_convex(problem, clock) if problem.Q else None
        self._failures: Counter[object] = Counter()

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(Presolved(self.problem), self._convexity, self.clock)

    @cached_property
    def scaling(self) -> Scaling:
        return Scaling(self.candidates.boxed)

    def settled_by_presolve(self) -> Result | None:
        problem = self.problem
        if (name := first_crossed(problem)) is not None:
            return Result(Crossed(problem, name), self.clock)
        with self.clock.phase("presolve"):
            presolved = self.candidates.presolved
            if presolved.conflict is not None:
                return Result(Infeasible(problem, tuple(presolved.conflict)), self.clock)
            return None if self.candidates.boxed.A.width else self.candidates.optimal([], [])

    def search(self, hint: Hint | None = None, *, pivoting: bool = True) -> Result:
        with self.clock.phase("search"):
            search, stages = Search(self.scaling, self.clock, hint), 0
            while True:
                result = next(filter(None, map(self.round, search.next_stage())), None)
                if result := result or self._obstructed(stages):
                    return result
                last = search.start_for_pivots if pivoting and not self.problem.Q else None
                if last and (result := self._by_pivots(last)):
                    return result
                stages += 1

    def _by_pivots(self, reading: Reading) -> Result | None:
        from exactipm.rounding.exchanges import Farkas, Optimum, Ray, exchanged  # loads SciPy

        self.clock.report("exchanging from the likeliest basis")
        with self.clock.phase("rounding"):
            budget = reading.field.bits**2 // _SQUARED_BITS_PER_PIVOT
            match exchanged(self.scaling, reading.guess, budget, self.clock):
                case Optimum(x, y):
                    point = made_strict(self.scaling.problem, x, y, self._solve_cone)
                    return self.candidates.optimal(*point)
                case Farkas(y):
                    return self.candidates.infeasible(y)
                case Ray(direction):
                    return self._unbounded(direction)
        return None

    def _solve_cone(self, cone: Problem) -> Result:
        """Without pivots, which would only find its apex."""
        pipeline = Pipeline(cone, self.clock)
        return pipeline.settled_by_presolve() or pipeline.search(pivoting=False)

    def _obstructed(self, stages: int) -> Result | None:
        """One try settles it, unless its prime is unlucky."""
        if stages % _STAGES_BETWEEN_OBSTRUCTIONS:
            return None
        attempt = Attempt(self.clock, stages)
        with self.clock.phase("rounding"):
            if y := contradiction(self.scaling, attempt):
                return self.candidates.infeasible(y)
            ray = free_ray(self.scaling, attempt)
            return self._unbounded(ray) if ray else None

    def round(self, reading: Reading) -> Result | None:
        """The checked result that this reading leads to, if any."""
        attempt = Attempt(self.clock, self._failures[reading.key])
        self._failures[reading.key] += 1
        if reading.has_optimum:
            return self.round_guess(reading.guess, attempt)
        self.clock.report("rounding to an exact ray")
        with self.clock.phase("rounding"):
            rounding = Rounding(self.scaling, reading.guess, attempt)
            gap, slope = reading.contradiction, reading.improvement
            y = None if gap is None else rounding.farkas(gap)
            if y and (result := self.candidates.infeasible(y)):
                return result
            ray = None if slope is None else rounding.ray(slope)
            return self._unbounded(ray) if ray else None

    def round_guess(self, guess: Guess, attempt: Attempt) -> Result | None:
        """The checked optimum that this guess leads to, if any."""
        self.clock.report("rounding to an exact point")
        with self.clock.phase("rounding"):
            most_wrong = _FEW_WRONG_SIDES
            for _ in range(_MOST_EXCHANGES):
                rounding = Rounding(self.scaling, guess, attempt)
                if point := rounding.optimum():
                    strict = not (guess.tight & guess.idle).any()
                    return self.candidates.optimal(*point, strict=strict)
                wrong = rounding.wrong_sides
                if wrong is None or wrong.sum() > most_wrong:
                    break
                guess, most_wrong = guess.exchanged(wrong), wrong.sum() + 1
            return None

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

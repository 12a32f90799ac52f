"""The interior-point route to a checked result: search, round, check, and go on if rejected."""

from collections import Counter
from collections.abc import Callable

from exactipm.certificates.bases import Position
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.rationals import Rational, same
from exactipm.rounding.boxed import Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.guess import Guess
from exactipm.rounding.indicators import Reading
from exactipm.rounding.obstructions import contradiction, free_ray
from exactipm.solver.candidates import Candidates
from exactipm.solver.pivots import from_basis
from exactipm.solver.result import Result
from exactipm.solver.search import Hint, Search

_STAGES_BETWEEN_OBSTRUCTIONS = 4
# A QP's pair that vanishes in both members is decided only at a slow, linear rate. An exact
# exchange settles it at once, but is worth trying only while few sides are wrong.
_MOST_EXCHANGES, _FEW_WRONG_SIDES = 5, 20
# An LP's exact pivots may cost a part of what the next stage would, whose steps grow with the bits
# in number and in price: 7 cheap pivots after float64, 27 after 104 bits, 153 after 248.
_SQUARED_BITS_PER_PIVOT = 400


class Interior:
    """`unbounded` gives the verdict on a problem that has this ray."""

    def __init__(
        self, candidates: Candidates, unbounded: Callable[[list[Rational]], Result | None]
    ) -> None:
        self.candidates, self.clock, self._unbounded = candidates, candidates.clock, unbounded
        self.scaling = Scaling(candidates.boxed)
        self._failures: Counter[object] = Counter()

    def search(self, hint: Hint | None = None) -> Result:
        with self.clock.phase("search"):
            search, stages = Search(self.scaling, self.clock, hint), 0
            while True:
                result = next(filter(None, map(self.round, search.next_stage())), None)
                if result := result or self._obstructed(stages):
                    return result
                last = None if self.candidates.problem.Q else search.start_for_pivots
                if last and (result := self._by_pivots(last)):
                    return result
                stages += 1

    def _by_pivots(self, reading: Reading) -> Result | None:
        from exactipm.rounding.crash import likeliest_basis  # loads SciPy

        self.clock.report("pivoting from the likeliest basis")
        with self.clock.phase("rounding"):
            if (boxed := likeliest_basis(self.scaling, reading.guess)) is None:
                return None
            problem = self.candidates.presolved.reduced
            n, equations = len(problem.c), map(same, problem.row_lower, problem.row_upper)
            activities = iter(boxed[n:])
            rows = [Position.LOWER if fixed else next(activities) for fixed in equations]
            passes = reading.field.bits**2 // _SQUARED_BITS_PER_PIVOT
            return from_basis(self.candidates, boxed[:n] + rows, passes)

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

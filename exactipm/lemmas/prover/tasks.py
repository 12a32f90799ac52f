"""One system of comparisons, and the back ends that may show it to have no solution."""

from contextlib import suppress

from exactipm.lemmas.prover.algebra.refutation import AlgebraProver, SolvableError
from exactipm.lemmas.prover.calculus import regions
from exactipm.lemmas.prover.calculus.signs import SignProver
from exactipm.lemmas.prover.effort import Deadline, Effort, OutOfTimeError
from exactipm.lemmas.prover.steps import Z3, System, by_cases, rests_on_z3
from exactipm.lemmas.statement import smt
from exactipm.logic import rules
from exactipm.logic.balls import BITS, precision
from exactipm.logic.calculus.forms import SingularError
from exactipm.logic.steps import Step
from exactipm.logic.terms import number, subterms, variables

_SECONDS = 2.5  # for one back end at level 0; each level has three times as long
_MOST_VARIABLES = 4  # with which the calculus is tried on an algebraic system
_DEEPEST_BRANCH = 6  # on integers


class Task:
    def __init__(self, system: System, depth: int = 0) -> None:
        self.system, self._depth = system, depth
        self._real = tuple(c for c in system if c.operation != "integer")
        self._has_functions = any(t.operation in smt.FUNCTIONS for t in subterms(system))
        self._beyond_algebra = False
        self._signs: dict[bool, SignProver] = {}
        self._levels = {False: -1, True: -1}  # that were tried, by whether Z3 was trusted
        self._found: dict[bool, Step] = {}

    @property
    def is_hopeless(self) -> bool:
        return self._beyond_algebra and not self._has_functions and self._real == self.system

    def refute(self, effort: Effort, deadline: Deadline) -> Step | None:
        ways = [self._by_algebra, self._by_calculus][:: -1 if self._has_functions else 1]
        is_new = self._levels[effort.trusting] < effort.level
        for way in (*ways, self._by_integers) if is_new else ():
            if False in self._found or effort.trusting in self._found:
                break
            with suppress(OutOfTimeError):
                if step := way(effort, deadline.within(_SECONDS * 3**effort.level)):
                    self._found[rests_on_z3(step)] = step
            deadline.check()
        self._levels[effort.trusting] = max(self._levels[effort.trusting], effort.level)
        return self._found.get(False) or self._found.get(effort.trusting)

    def _by_algebra(self, effort: Effort, deadline: Deadline) -> Step | None:
        if not self._beyond_algebra:
            with suppress(SolvableError):
                return AlgebraProver(self._real, effort, deadline).refute()
        self._beyond_algebra = True
        return None

    def _by_calculus(self, effort: Effort, deadline: Deadline) -> Step | None:
        is_small = len(variables(self.system)) <= _MOST_VARIABLES
        if not (self._has_functions or (is_small and not self._beyond_algebra)):
            return None
        prover = self._signs.setdefault(effort.trusting, SignProver(deadline, effort.trusting))
        prover.deadline = deadline if self._has_functions else deadline.within(deadline.left / 3)
        with precision(BITS), suppress(SingularError):
            return regions.refute(self._real, prover, effort.level)
        return None

    def _by_integers(self, effort: Effort, deadline: Deadline) -> Step | None:
        """Branch and bound, at the real solutions that Z3 finds."""
        if self._real == self.system or smt.ask(self.system, deadline.left / 4).status != "unsat":
            return None
        point = smt.ask(self._real, deadline.left / 4).point
        whole = [c for c in self.system if c.operation == "integer"]
        for condition in whole if self._depth < _DEEPEST_BRANCH else ():
            if (value := point.get(x := condition.operands[0], 0)) % 1:
                floor = number(value // 1)
                sides = [premise[-1] for premise in rules.integers(self.system, x, floor)]
                tasks = (Task((side, *self.system), self._depth + 1) for side in sides)
                found = (task.refute(effort, deadline) for task in tasks)
                cases = [(step, [side]) for side, step in zip(sides, found) if step]
                if len(cases) == len(sides):
                    return by_cases("integers", (x, floor), cases, self.system, (condition,))
                break
        return Step(self.system, Z3) if effort.trusting else None

"""The search for a proof of a goal: bounds, then rules, then the same on halves of the cell."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from exactipm.errors import CertificateError
from exactipm.lemmas.prover.algebra.refutation import AlgebraProver, SolvableError
from exactipm.lemmas.prover.calculus.reductions import Reduction, cutting, is_algebraic, reductions
from exactipm.lemmas.prover.calculus.samples import halving, seen_sign
from exactipm.lemmas.prover.effort import Deadline, Effort, OutOfTimeError
from exactipm.lemmas.prover.steps import System
from exactipm.logic.calculus.building import Builder
from exactipm.logic.calculus.cells import Cell, Goal
from exactipm.logic.calculus.checker import builder_on, check_calculus, is_plain, proves
from exactipm.logic.calculus.forms import Form, SingularError, as_term, essence, numerator, single
from exactipm.logic.calculus.intervals import is_positive_on
from exactipm.logic.calculus.rules import has_positive_coefficients
from exactipm.logic.steps import Step
from exactipm.logic.terms import Term

_LONGEST_CHAIN = 10  # of rules, and so the highest order of an equality point
_LARGEST_FORM = 400  # terms
_CELLS = 12  # that halving may visit at level 0; each level has four times as many
_BOXES = 24  # the same, for intervals alone
_STEPS = 100  # for one reduction at level 0; each level has three times as many
_TERMS_PER_STEP = 8
_ALGEBRA_SECONDS = 0.5  # for a goal that is left to algebra
_HIGHEST_ROOT = 12  # in such a goal


class _AstrayError(Exception):
    """A reduction has used up its steps."""


class SignProver:
    """A `level` is how often the search may pass over its first choice of a rule."""

    def __init__(self, deadline: Deadline, trusting: bool) -> None:
        self.deadline, self._trusting = deadline, trusting
        self._steps, self._last_step = 0, math.inf
        self._proved: dict[Form, list[Step]] = {}
        self._failed: dict[tuple[Goal, str], tuple[int, int]] = {}

    def builder(self, cell: Cell) -> Builder:
        return builder_on(cell, lambda goal: self.prove(goal, 0))

    def _proof(self, goal: Goal) -> Step | None:
        return next((s for s in self._proved.get(essence(goal.form), ()) if proves(s, goal)), None)

    def step(self, conditions: System, rule: str, terms: tuple[Term, ...]) -> Step | None:
        """The step, citing whatever the checker asks for."""
        cited: dict[Step | None, None] = {}

        def established(goal: Goal) -> bool:
            if (holds := self.prove(goal, 0)) and not is_plain(goal):
                cited[self._proof(goal)] = None
            return holds

        try:
            check_calculus(Step(conditions, rule, terms), established)
        except CertificateError:
            return None
        return Step(conditions, rule, terms, tuple(filter(None, cited)))

    def _record(self, goal: Goal, step: Step | None) -> bool:
        self._proved.setdefault(essence(goal.form), []).extend(filter(None, [step]))
        return step is not None

    def _by(self, goal: Goal, rule: str, *forms: Form) -> bool:
        conditions = *goal.cell.conditions(), goal.denial()
        return self._record(goal, self.step(conditions, rule, tuple(map(as_term, forms))))

    def prove(self, goal: Goal, level: int) -> bool:
        goal = _trimmed(goal)
        return self._remembering(goal, "halving", (level, 0), lambda: self._halving(goal, level))

    def _remembering(
        self, goal: Goal, way: str, effort: tuple[int, int], attempt: Callable[[], bool]
    ) -> bool:
        self.deadline.check()
        if is_plain(goal) or self._proof(goal):
            return True
        before = self._failed.get((goal, way), (-1, 0))
        if before >= effort or seen_sign(goal.form, goal.cell) != 1:
            return False
        self._failed[goal, way] = effort  # also stops an attempt from resting on itself
        try:
            return attempt()
        except SingularError:
            return False
        except BaseException:
            self._failed[goal, way] = before  # cut short, and so worth another try
            raise

    def _halving(self, goal: Goal, level: int) -> bool:
        waiting, halved = deque([goal]), []
        for _ in range(_CELLS * 4**level):
            part = waiting.popleft()
            if not self._by_rules(part, level, _LONGEST_CHAIN):
                if not part.cell.ranges or seen_sign(part.form, part.cell) != 1:
                    return False
                reduction = cutting(part, halving(part.cell), self.builder(part.cell))
                *on, below, above = reduction.premises
                if not all(self.prove(cut, level) for cut in on):
                    return False
                waiting += (below, above)
                halved.append((part, reduction))
            if not waiting:
                return all(self._by(part, how.rule, *how.forms) for part, how in halved[::-1])
        return False

    def _by_rules(self, goal: Goal, level: int, chain: int) -> bool:
        return self._remembering(
            goal, "rules", (level, chain), lambda: self._try_rules(goal, level, chain)
        )

    def _try_rules(self, goal: Goal, level: int, chain: int) -> bool:
        self._steps += 1 + len(goal.form) // _TERMS_PER_STEP
        if self._steps > self._last_step:
            raise _AstrayError
        top, builder = numerator(goal.form), self.builder(goal.cell)
        if len(top) > _LARGEST_FORM:
            return False
        if has_positive_coefficients(goal, builder):
            return self._by(goal, "coefficients", top)
        if script := self._bisection(goal, _BOXES * 4**level):
            return self._by(goal, "boxes", goal.form, *script)
        if not chain or not top.variables:
            return False
        if is_algebraic(top) and self._by_algebra(goal):
            return True
        choices = 2 + 3 * level if level or chain == _LONGEST_CHAIN else 1
        for rank, how in enumerate(islice(_distinct(reductions(goal, builder)), choices)):
            if self._reduce(goal, how, max(level - (rank > 0), 0), chain - 1, _STEPS * 3**level):
                return True
        return False

    def _bisection(self, goal: Goal, budget: int) -> list[Form] | None:
        waiting, script = [(goal.cell, 0)], list[Form]()
        while waiting and len(script) < budget:
            self.deadline.check()
            cell, depth = waiting.pop()
            if is_positive_on(goal.form, cell):
                script.append(Form())
                continue
            if depth >= budget.bit_length() * len(cell.ranges):
                return None
            name, middle = halving(cell)
            script.append(single("variable", name) - middle)
            waiting += [(half, depth + 1) for half in cell.halves(name, middle.rational)[::-1]]
        return None if waiting else script

    def _by_algebra(self, goal: Goal) -> bool:
        orders = (e.denominator for monomial in numerator(goal.form).terms for _, e in monomial)
        key = goal._replace(form=essence(goal.form)), "algebra"
        if key not in self._failed and max(orders) <= _HIGHEST_ROOT:
            self._failed[key] = 0, 0
            system = *goal.cell.conditions(), goal.denial()
            effort, deadline = Effort(0, self._trusting), self.deadline.within(_ALGEBRA_SECONDS)
            with suppress(OutOfTimeError, SolvableError):
                return self._record(goal, AlgebraProver(system, effort, deadline).refute())
        return False

    def _reduce(self, goal: Goal, how: Reduction, level: int, chain: int, steps: int) -> bool:
        """A reduction that leads astray is given up after so many steps, so others get a turn."""
        outer = self._last_step
        self._last_step = min(outer, self._steps + steps)
        try:
            return all(
                self.prove(part, level)
                if part.form.variables < goal.form.variables
                else self._by_rules(part, level, chain)
                for part in map(_trimmed, how.premises)
            ) and self._by(goal, how.rule, *how.forms)
        except _AstrayError:
            if self._steps > outer:
                raise
            return False
        finally:
            self._last_step = outer


def _distinct(found: Iterator[Reduction]) -> Iterator[Reduction]:
    seen: list[list[Goal]] = []
    for reduction in found:
        if reduction.premises not in seen:
            seen.append(reduction.premises)
            yield reduction


def _trimmed(goal: Goal) -> Goal:
    """Without the variables on which the sign does not depend."""
    top = numerator(goal.form)
    form = goal.form if goal.form.variables == top.variables else top
    return Goal(form, goal.cell.only(top.variables), goal.strict)

"""The attempt at a proof: size by size, every obligation of every path."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, cycle, islice
from typing import NamedTuple

from exactipm.lemmas.prover.deciding import Task
from exactipm.lemmas.prover.effort import Deadline, OutOfTimeError, Verdict
from exactipm.lemmas.prover.formulas import Condition, Formula, any_of, negation, systems
from exactipm.lemmas.prover.ledger import Ledger
from exactipm.lemmas.prover.scope import scope
from exactipm.lemmas.prover.trials import RefutedError, Trials
from exactipm.lemmas.prover.weakening import from_steps, termwise
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.paths import Flaw, Refusal, refuse
from exactipm.lemmas.statement.tracing import Trace, traces

# A default range of sizes has no end. It is followed to the usual size, and a proof that does not
# get as far as the least one is too small to be called a proof of the lemma.
_USUAL_SIZE, _LEAST_SIZE = 5, 3
_LEVELS = 5  # of effort
_LEVELS_FOR_EXTRA_SIZES = 2
_SAMPLES, _WITNESS_SAMPLES, _DRAWS = 24, 400, 20
_SAMPLING_SECONDS = 1.0  # for each kind of sample, and for Z3 to find a point


class _Duty(NamedTuple):
    """An obligation is met when its `direct` tasks are refuted, or those of one shortcut."""

    words: str
    trace: Trace
    direct: tuple[Task, ...]
    shortcuts: list[tuple[Task, ...]]


def attempt(lemma: Definition, seconds: float, max_size: int | None = None) -> Verdict:
    """Works in this process, and so keeps the time only as well as its back ends do."""
    try:
        return _Attempt(lemma, Deadline(seconds), max_size).run()
    except RefutedError as refutation:
        return Verdict(counterexample=refutation.counterexample)


class _Attempt:
    def __init__(self, lemma: Definition, deadline: Deadline, max_size: int | None) -> None:
        self._lemma, self._deadline, self._max_size = lemma, deadline, max_size
        self._trials = Trials(lemma)
        self._ledger = Ledger(deadline)
        self._is_met = False  # some instance meets the hypotheses of a conclusion
        self._working_on = "the statement could be run on symbols"

    def run(self) -> Verdict:
        best, is_enough = Verdict(), False
        try:
            self._check_draws()
            for largest in count(1):
                found = traces(self._lemma, largest, self._deadline)
                self._settle(found, largest, _LEVELS_FOR_EXTRA_SIZES if is_enough else _LEVELS)
                cut_short = set().union(*(trace.domain.cut_short for trace in found))
                last = not cut_short or largest >= (self._max_size or _USUAL_SIZE)
                last &= self._max_size is not None or True not in cut_short
                if obstacle := self._doubt_about_hypotheses(found):
                    if last:
                        refuse(obstacle)
                    continue
                best = self._verdict(found, every_size=not cut_short)
                if last:
                    break
                is_enough = cut_short == {False} and largest >= _LEAST_SIZE and not self._max_size
            is_enough = True
        except Refusal as refusal:
            reason, is_enough = str(refusal), is_enough and not isinstance(refusal, Flaw)
        except RecursionError:
            reason = "its expressions nest too deeply"
        except OutOfTimeError:
            reason = f"the time ran out before it was shown that {self._working_on}"
        if is_enough:
            self._ledger.certify()
            return replace(best, trusted=self._ledger.trusted())
        return Verdict(reason=reason + (f"; proved only for {best.scope}" if best.scope else ""))

    def _verdict(self, found: list[Trace], every_size: bool) -> Verdict:
        notes = (note for trace in found for note in trace.domain.notes)
        given = (name for trace in found for name in trace.hypotheses if name not in trace.dropped)
        return Verdict(scope(notes, given), every_size=every_size)

    def _doubt_about_hypotheses(self, found: list[Trace]) -> str:
        if unknown := self._lemma.dropped.difference(*(trace.hypotheses for trace in found)):
            return f"no hypothesis named {min(unknown)!r} was reached, so none was dropped"
        if not self._is_met:
            return "no instance was found that meets the hypotheses; they may be contradictory"
        return ""

    def _check_draws(self) -> None:
        """A guard against a statement that acts otherwise on numbers than on symbols."""
        for seed in self._for_a_moment(_DRAWS):
            self._trials.drawn(seed)

    def _for_a_moment(self, most: int) -> Iterator[int]:
        moment = self._deadline.within(_SAMPLING_SECONDS)
        return (k for k in range(most) if moment.left)

    def _settle(self, found: list[Trace], largest: int, levels: int) -> None:
        """Returns only when every obligation is proved."""
        self._sample(found, largest, _SAMPLES)
        waiting = self._duties(found)
        for level in range(levels):
            waiting = [duty for duty in waiting if not self._discharge(duty, level, largest)]
        for duty in waiting:
            refuse(f"no proof was found that {duty.words}")
        self._find_witness(found, largest)

    def _duties(self, found: list[Trace]) -> list[_Duty]:
        duties: dict[tuple[Task, ...], _Duty] = {}
        for trace in found:
            for words, premises, goal, steps in trace.path.obligations:
                denial, shortcuts = negation(goal), []
                if isinstance(denial, Condition) and (parts := termwise(denial)):
                    shortcuts.append(self._tasks([*premises, any_of(parts)], trace))
                if isinstance(denial, Condition) and steps:
                    plain = (premise for premise in premises if isinstance(premise, Condition))
                    shortcuts.append(self._tasks(from_steps(plain, steps, denial), trace))
                direct = self._tasks([*premises, denial], trace)
                duties.setdefault(direct, _Duty(words, trace, direct, shortcuts))
        return list(duties.values())

    def _tasks(self, formulas: Iterable[Formula], trace: Trace) -> tuple[Task, ...]:
        tasks, whole = [], frozenset(trace.symbols.integers)
        for system in systems(formulas):
            self._deadline.check()
            tasks.append(self._ledger.task(system, whole))
        return tuple(tasks)

    def _discharge(self, duty: _Duty, level: int, largest: int) -> bool:
        self._working_on = duty.words
        if any(all(self._ledger.refute(t, level) for t in tasks) for tasks in duty.shortcuts):
            return True
        for task in duty.direct:
            if not self._ledger.refute(task, level):
                seconds = self._deadline.within(_SAMPLING_SECONDS).left
                if (level == 0 or task.is_hopeless) and (solution := task.solution(seconds)):
                    self._trials.near(solution[0], duty.trace, largest)
                if task.is_hopeless:
                    raise Flaw(f"it is not true for all real inputs that {duty.words}")
                return False
        return True

    def _sample(self, found: list[Trace], largest: int, most: int) -> None:
        for _, trace in zip(self._for_a_moment(most), cycle(found[::-1])):
            self._is_met |= self._trials.at_random(trace, largest)

    def _find_witness(self, found: list[Trace], largest: int) -> None:
        """From contradictory hypotheses anything follows, and nobody means that."""
        for trace in found:
            for premises in dict.fromkeys(trace.path.reached):
                for system in islice(systems(premises), _SAMPLES):
                    if self._is_met:
                        return
                    self._deadline.check()
                    seconds = self._deadline.within(_SAMPLING_SECONDS).left
                    if solution := Task(system, trace.symbols.integers).solution(seconds):
                        point, is_faithful = solution
                        self._is_met = self._trials.near(point, trace, largest) or is_faithful
        if not self._is_met and any(trace.path.reached for trace in found):
            self._sample(found, largest, _WITNESS_SAMPLES)

"""One seeded search: the optimiser proposes, Hypothesis draws, and exact numbers decide."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from math import ceil
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.database import InMemoryExampleDatabase
from hypothesis.errors import Unsatisfiable

from exactipm.lemmas.domains.recipes import own_draws_only
from exactipm.lemmas.report import Tightest
from exactipm.lemmas.search.climbing import Climber
from exactipm.lemmas.search.coverage import Coverage
from exactipm.lemmas.search.optimiser import Optimiser
from exactipm.lemmas.statement.counterexample import Counterexample, instance_words
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.evaluation import TIME_LIMIT, Evaluation
from exactipm.lemmas.statement.instances import for_users, to_json
from exactipm.user_files import describe

_MAX_SHRINKS = 600  # draws; a limit in seconds would make outcomes depend on the machine
_MAX_TIMEOUTS = 3  # so that a statement that never ends costs this many time limits
_TIGHTEST_SHARE, _FIRST_SHARE, _UNIFORM_UNTIL = 0.05, 0.3, 0.6  # of the examples
_SHORTENING_PART = 50  # one part in so many of the work goes into each of the tightest instances
_ATTEMPTS, _SPARE_ATTEMPTS = 4, 50  # draws allowed for each example, and for the smallest budgets


@dataclass
class Findings:
    """The counts stop at the first counterexample: shrinking is not testing."""

    tried: int = 0
    met: int = 0
    undecided: int = 0
    tightest: Tightest | None = None
    counterexample: Counterexample | None = None
    obstacle: str = ""  # the last hypothesis that was unmet, or comparison that was left open
    error: str = ""
    hypotheses: set[str] = field(default_factory=set)
    coverage: Coverage = field(default_factory=Coverage)


class _Refuted(Exception):
    """Tells Hypothesis to shrink."""


class _Finished(BaseException):
    """Ends the search at once; Hypothesis lets it through."""


def size(counterexample: Counterexample) -> int:
    return len(str(counterexample.as_json()["instance"]))


class _Examiner:
    """Evaluates each distinct instance once, and keeps the findings."""

    def __init__(self, lemma: Definition) -> None:
        self.lemma = lemma
        self.found = Findings()
        self.slacks: Mapping[str, float] = {}  # of the latest instance
        self._seen: dict[str, Evaluation] = {}
        self._shrinks = self._timeouts = 0

    def visit(self, drawn: Mapping[str, Any]) -> None:
        """Examine one of Hypothesis's instances."""
        if self.found.counterexample:
            self._shrinks += 1
            if self._shrinks > _MAX_SHRINKS:
                raise _Finished
        instance = self._instance(drawn)
        try:
            result = self._result(instance)
        except (Exception, SystemExit) as error:
            if not self.found.counterexample:
                cause = describe(error, self.lemma.body.__code__.co_filename)
                self.found.error = f"{cause}; at {instance_words(instance)}"
                raise _Finished from None
            result = Evaluation("unmet")
        self.slacks = result.slacks
        if result.status == "violated":
            raise _Refuted
        hypothesis.assume(result.status != "unmet")

    def refutes(self, inputs: Mapping[str, Any]) -> bool:
        """Examine one of the optimiser's. It seeks out limits, where a statement may well not be
        defined, so an error there is no finding."""
        with suppress(Exception, SystemExit):
            return self._result(self._instance(inputs)).status == "violated"
        return False

    def _instance(self, drawn: Mapping[str, Any]) -> dict[str, Any]:
        return {name: for_users(value) for name, value in self.lemma._select(drawn).items()}

    def _result(self, instance: dict[str, Any]) -> Evaluation:
        if self._timeouts >= _MAX_TIMEOUTS:
            raise _Finished
        key = str(to_json(list(instance.values())))
        if key not in self._seen:
            self._seen[key] = self.lemma.evaluate(**instance)
            self._record(self._seen[key], instance)
        return self._seen[key]

    def _record(self, result: Evaluation, instance: dict[str, Any]) -> None:
        found = self.found
        found.hypotheses.update(result.hypotheses)
        self._timeouts += result.part == TIME_LIMIT
        if not found.counterexample:
            found.tried += 1
            found.met += result.status != "unmet"
            found.undecided += result.status == "undecided"
        if result.status == "violated":
            new = self.lemma._refutation(result, instance)
            found.counterexample = min(new, found.counterexample or new, key=size)
        elif result.status != "holds":
            cause = ": ".join(filter(None, (result.part, result.detail)))
            found.obstacle = f"{result.status} ({cause})"
        elif result.slacks:
            slack = result.slacks[result.part]
            if not found.tightest or slack < found.tightest.slack:
                found.tightest = Tightest(
                    slack=slack, part=result.part, detail=result.detail, instance=instance
                )


def search(lemma: Definition, examples: int, seed: str, work: int) -> Findings:
    """Let the optimiser do this much work. Then decide up to `examples` distinct instances that
    meet the hypotheses: its tightest; Hypothesis's own, which favour the simple and the extreme;
    uniform ones; and neighbours of the tightest."""
    examiner, failures = _Examiner(lemma), InMemoryExampleDatabase()

    def test_with(count: int, *phases: Phase) -> Any:
        def visit(drawn: Mapping[str, Any]) -> None:
            examiner.visit(drawn)

        settings = hypothesis.settings(
            hypothesis.settings.get_profile("default"),
            max_examples=count,
            phases=phases,
            database=failures,
            deadline=None,
            derandomize=False,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        return settings(hypothesis.seed(seed)(hypothesis.given(lemma.inputs)(visit)))

    def draw(count: int) -> None:
        with suppress(Unsatisfiable):
            test_with(count, Phase.generate, Phase.shrink)()

    optimiser = Optimiser(lemma, seed)
    examiner.found.coverage = optimiser.objective.coverage
    try:
        with own_draws_only(), suppress(_Refuted, _Finished):
            draw(1)  # the simplest instance shows most faults in a statement at once
            if optimiser.refute(work, examiner.refutes):
                raise _Refuted
            tightest = optimiser.tightest(work // _SHORTENING_PART)
            _examine(examiner, tightest, int(examples * _TIGHTEST_SHARE))
            draw(ceil(examples * _FIRST_SHARE))
            test = test_with(1, Phase.reuse, Phase.shrink)
            try:
                _climb(examiner, test.hypothesis.fuzz_one_input, examples, Climber(seed))
            except _Refuted:
                test()  # finds the failure in the database, and shrinks it
                raise
            _examine(examiner, optimiser.admitted(), examples)
    except Exception as error:
        examiner.found.error = f"while drawing inputs: {describe(error)}"
    return examiner.found


def confirmed(lemma: Definition, inputs: Mapping[str, Any]) -> Counterexample | None:
    """The instance as a counterexample, if exact numbers say that it is one."""
    examiner = _Examiner(lemma)
    examiner.refutes(inputs)
    return examiner.found.counterexample


def _examine(examiner: _Examiner, instances: Iterable[Mapping[str, Any]], until: int) -> None:
    for inputs in islice(instances, max(0, until - examiner.found.met)):
        if examiner.refutes(inputs):
            raise _Refuted


def _climb(
    examiner: _Examiner, run: Callable[[bytes], bytes | None], examples: int, climber: Climber
) -> None:
    for attempt in range(_ATTEMPTS * examples + _SPARE_ATTEMPTS):
        if examiner.found.met >= examples:
            return
        uniform = examiner.found.met < examples * _UNIFORM_UNTIL or attempt % 4 == 0
        if used := run(climber.fresh() if uniform else climber.nearby()):
            climber.record(used, examiner.slacks)

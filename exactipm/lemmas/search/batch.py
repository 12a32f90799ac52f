"""Checking many lemmas, or one at length, on any executor.

A search is cut into pieces by its number of examples alone, and each piece has its own seed. So a
report does not depend on how many workers there are.
"""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from math import ceil, sqrt
from typing import Any

from exactipm.errors import InputError
from exactipm.executors import isolated_map, open_executor
from exactipm.lemmas.report import Outcome, Report
from exactipm.lemmas.search.coverage import Coverage
from exactipm.lemmas.search.examination import Findings, search, size
from exactipm.lemmas.statement.counterexample import Counterexample, load
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.membership import replayed
from exactipm.user_files import describe

DEFAULT_EXAMPLES = 200
_DEFAULT_WORK = 4_000_000  # operations on balls
_PIECE = 500
_LEAST_SHARE = 4  # one in so many of the examples asked for must pass

_UNTRACED = (
    "the stored counterexample meets the hypotheses, but could not be traced back through the "
    "strategy's functions to confirm that it is in the domain"
)

UNLIKE_A_WORKER = (
    "the statement acts otherwise in a worker, which imports your modules afresh: reload a module "
    "that was edited, and make a value that was set in one a constant of the lemma"
)

Task = Callable[[], Findings]


def check(
    lemmas: Iterable[Definition],
    *,
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    executor: Executor | None = None,
    replay: bool = True,
    progress: Callable[[Report], None] | None = None,
) -> list[Report]:
    """One report for each lemma, in order, worked out here or on `executor`.

    A lemma with a stored counterexample is decided by replaying it, unless `replay` is false. Any
    other is searched, and its proof is run. `progress` gets each report as it is ready.
    """
    require_budget(examples, seed)
    plans = [(lemma, list(_tasks(lemma, examples, seed, replay))) for lemma in lemmas]
    reports = []
    with open_executor(jobs=1 if executor is None else None, executor=executor) as workers:
        everything = [task for _, tasks in plans for task in tasks]
        results = isolated_map(partial(_perform, os.getpid()), everything, workers)
        for lemma, tasks in plans:
            pieces = [
                Findings(error=describe(result)) if isinstance(result, Exception) else result
                for result in islice(results, len(tasks))
            ]
            if executor is not None:
                pieces = [_confirmed(lemma, piece) for piece in pieces]
            reports.append(_report(lemma, pieces, _wanted(lemma, examples)))
            if progress:
                progress(reports[-1])
    return reports


def fails_here(lemma: Definition, counterexample: Counterexample) -> bool:
    """A worker's counterexample is decided again in the caller's process."""
    with suppress(Exception), redirect_stdout(sys.stderr):
        patient = replace(lemma, time_limit=None)
        return patient.evaluate(**counterexample.instance).status == "violated"
    return False


def _confirmed(lemma: Definition, piece: Findings) -> Findings:
    is_sound = not piece.counterexample or fails_here(lemma, piece.counterexample)
    return piece if is_sound else replace(piece, counterexample=None, error=UNLIKE_A_WORKER)


def require_budget(examples: int, seed: int) -> None:
    if type(examples) is not int or examples < 1:
        raise InputError(f"examples must be a whole number from 1 up, not {examples!r}")
    if type(seed) is not int:
        raise InputError(f"the seed must be a whole number, not {seed!r}")


def _wanted(lemma: Definition, examples: int) -> int:
    return ceil(examples * lemma.effort)


def optimiser_work(examples: int, effort: float) -> int:
    """Below the default, it falls with the square of `examples`, so that a quick pass is quick.
    A low `effort` lowers it only by its root: work is counted, so slow statements get fewer
    evaluations already."""
    share = examples / DEFAULT_EXAMPLES
    return int(_DEFAULT_WORK * min(share, share**2) * max(effort, sqrt(effort)))


def _tasks(lemma: Definition, examples: int, seed: int, replay: bool) -> Iterator[Task]:
    if not hasattr(lemma, "body"):
        raise InputError(f"a lemma is needed, not a value of type {type(lemma).__name__}")
    if lemma.not_checkable:
        return
    if lemma.counterexample and replay:
        yield partial(_replay, lemma)
        return
    wanted = _wanted(lemma, examples)
    for start in range(0, wanted, _PIECE):
        # Random seeds with the absolute value of an integer, but with all of a text.
        count = min(_PIECE, wanted - start)
        work = optimiser_work(examples, lemma.effort) * count // wanted
        yield partial(search, lemma, count, f"{seed}/{start}", work)
    if lemma.proof:
        yield partial(_prove, lemma)


def _perform(caller: int, task: Task) -> Findings:
    """What a statement prints in a worker must not land in the caller's JSON."""
    if os.getpid() == caller:
        return task()
    with redirect_stdout(sys.stderr):
        return task()


def _replay(lemma: Definition) -> Findings:
    assert lemma.counterexample
    stored = load(lemma.counterexample)
    result = replayed(lemma, stored)
    if result.status != "violated":
        cause = "it is outside the domain" if result.in_domain is False else result.status
        return Findings(tried=1, error=f"the stored counterexample is none: {cause}")
    doubt = "" if result.in_domain else _UNTRACED
    return Findings(
        tried=1, met=1, counterexample=lemma._refutation(result, stored.instance), obstacle=doubt
    )


def _prove(lemma: Definition) -> Findings:
    assert lemma.proof
    lemma.proof.run()
    return Findings()


def _report(lemma: Definition, pieces: list[Findings], wanted: int) -> Report:
    tried, met = sum(p.tried for p in pieces), sum(p.met for p in pieces)
    undecided = sum(p.undecided for p in pieces)
    counterexamples = [p.counterexample for p in pieces if p.counterexample]
    tight = [p.tightest for p in pieces if p.tightest]
    error = next((p.error for p in pieces if p.error), "")
    needed = max(1, ceil(min(wanted, tried) / _LEAST_SHARE))  # a small space is soon exhausted
    coverage = Coverage()
    for piece in pieces:
        coverage.include(piece.coverage)
    verdict: dict[str, Any]
    if lemma.not_checkable:
        verdict = {"outcome": Outcome.NOT_CHECKABLE, "reason": lemma.not_checkable}
    elif counterexamples:
        verdict = {"outcome": Outcome.REFUTED, "counterexample": min(counterexamples, key=size)}
        verdict["reason"] = _UNTRACED * (pieces[0].obstacle == _UNTRACED)
    elif error:
        verdict = {"outcome": Outcome.ERROR, "reason": error}
    elif unknown := lemma.dropped.difference(*(p.hypotheses for p in pieces)):
        reason = f"no hypothesis named {min(unknown)!r} was reached, so none was dropped"
        verdict = {"outcome": Outcome.ERROR, "reason": reason}
    elif met - undecided < needed:
        last = next((p.obstacle for p in pieces if p.obstacle), "no instance could be drawn")
        reason = f"{met - undecided} instances passed, and {needed} are needed; last: {last}"
        verdict = {"outcome": Outcome.INCONCLUSIVE, "reason": reason}
    elif lemma.proof:
        verdict = {"outcome": Outcome.PROVED, "scope": lemma.proof.scope, "proved_by": "argument"}
    else:
        verdict = {"outcome": Outcome.TESTED}
    return Report(
        id=lemma.id,
        source=lemma.source,
        statement=lemma.statement,
        expected=lemma.expected,
        tried=tried,
        met=met,
        undecided=undecided,
        tightest=min(tight, key=lambda t: t.slack, default=None),
        coverage="" if counterexamples else str(coverage),
        note=lemma.note,
        _lemma=lemma,
        **verdict,
    )

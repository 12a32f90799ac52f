"""Proving a lemma in a process of its own, which ends when the time is up."""

import sys
from collections.abc import Callable
from contextlib import closing, redirect_stdout
from dataclasses import replace
from functools import partial
from time import time
from typing import Any, TypeVar

from exactipm.api.proofs import CheckedProof
from exactipm.clock import LONGEST_TIMER
from exactipm.errors import CertificateError, InputError, NoVerdictError
from exactipm.lemmas.prover.verdict import Verdict
from exactipm.lemmas.report import Outcome, Report
from exactipm.lemmas.search.batch import UNLIKE_A_WORKER, check, fails_here
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.formula import reads_as, require_size
from exactipm.processes.messages import keep
from exactipm.processes.workers import Worker
from exactipm.user_files import describe, exited

Value = TypeVar("Value")

DEFAULT_PROOF_SECONDS = 60
_SHARE_FOR_PROOF = 0.75  # of the time; the rest is the search's, if a doubt remains
_SHARE_FOR_CLOSING = 0.02


def prove(
    lemma: Definition, *, time_limit: float = DEFAULT_PROOF_SECONDS, max_size: int | None = None
) -> Report:
    """Prove the lemma from its own body, for every real value of its inputs, or refute it.

    The outcome is "proved", "refuted" or "inconclusive"; or "error", if an inexact value would
    decide. An attached proof plays no part. Vectors get one proof for every length, if one is
    found. With `max_size`, every range of sizes is proved up to that size and no further.
    """
    if not isinstance(lemma, Definition):
        raise InputError(f"a lemma is needed, not a value of type {type(lemma).__name__}")
    if type(time_limit) not in (int, float) or not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    require_size(max_size)
    if lemma.not_checkable:
        return check([lemma])[0]
    seconds, start = min(time_limit, LONGEST_TIMER), time()
    end = start + seconds * (1 - _SHARE_FOR_CLOSING)
    verdict, searched = Verdict(reason="the stored counterexample is none"), None
    with closing(Worker()) as worker:
        if not lemma.counterexample:
            task = partial(_attempt, lemma, start + seconds * _SHARE_FOR_PROOF, max_size)
            if isinstance(found := _await(worker, task, end), str):
                *_, found = Verdict(reason=found), *worker.kept()
            verdict = found
        proved = _proved(lemma, verdict) if verdict.scope else {}  # within the time limit
        if not (verdict.every_size or verdict.counterexample or verdict.is_error) and time() < end:
            searched = _await(worker, partial(_search, lemma), end)
    return _report(lemma, verdict, proved, searched if isinstance(searched, Report) else None)


def _await(worker: Worker, task: Callable[[], Value], end: float) -> Value | str:
    """The task's value, or why there is none."""
    try:
        return worker.run(task, deadline=end - time())
    except NoVerdictError as stop:
        return str(stop)
    except Exception as error:
        return describe(error)


def _attempt(lemma: Definition, end: float, max_size: int | None) -> Verdict | str:
    from exactipm.lemmas.prover.attempt import attempt  # Z3 and SciPy load in the worker alone

    try:
        return attempt(lemma, end - time(), max_size, keep)
    except SystemExit as error:
        return Verdict(reason=str(exited(error)), is_error=True)
    except Exception as error:  # which may hold terms, and those do not travel
        return f"the prover failed, with {describe(error)}"


def _search(lemma: Definition) -> Report:
    return replace(check([replace(lemma, proof=None)])[0], _lemma=None)


def _report(
    lemma: Definition, verdict: Verdict, proved: dict[str, Any], searched: Report | None
) -> Report:
    expected = Outcome.REFUTED if lemma.counterexample else Outcome.PROVED
    about = {"id": lemma.id, "source": lemma.source, "statement": lemma.statement}
    report = searched or Report(**about, outcome=Outcome.TESTED, expected=expected, note=lemma.note)  # type: ignore[arg-type]
    findings: dict[str, Any]
    if counterexample := verdict.counterexample or report.counterexample:
        findings = {"outcome": Outcome.REFUTED, "counterexample": counterexample}
        if not fails_here(lemma, counterexample):
            findings = {"outcome": Outcome.ERROR, "reason": UNLIKE_A_WORKER, "counterexample": None}
    elif proved and report.outcome != Outcome.ERROR:
        findings = proved
    else:
        outcome = Outcome.ERROR if verdict.is_error else Outcome.INCONCLUSIVE
        findings = {"outcome": outcome, "reason": verdict.reason or report.reason}
    return replace(report, expected=expected, _lemma=lemma, **findings)


def _proved(lemma: Definition, verdict: Verdict) -> dict[str, Any]:
    """The prover only searches: its proof is checked here, as one from a file would be."""
    try:
        certificate = verdict.document and CheckedProof(verdict.document)
    except (CertificateError, InputError) as error:
        return {"outcome": Outcome.INCONCLUSIVE, "reason": f"the proof was not accepted: {error}"}
    theorem = certificate.lines() if certificate else verdict.theorem
    with redirect_stdout(sys.stderr):
        if not reads_as(lemma, verdict.largest, theorem):
            return {"outcome": Outcome.ERROR, "reason": UNLIKE_A_WORKER}
    findings = {"outcome": Outcome.PROVED, "proved_by": "machine", "certificate": certificate}
    told = "scope", "trusted", "every_size", "reason"
    return findings | {name: getattr(verdict, name) for name in told}

"""Running a statement on one instance."""

from collections.abc import Callable, Set
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from hypothesis.errors import UnsatisfiedAssumption

from exactipm.errors import InputError, NoVerdictError
from exactipm.lemmas.claims import as_claim


@dataclass(frozen=True)
class Evaluation:
    """What a lemma says of one instance. `part` names the hypothesis or conclusion that decided
    it; when all hold, the conclusion with the least slack."""

    status: Literal["holds", "violated", "unmet", "undecided"]
    part: str = ""
    detail: str = ""
    slacks: dict[str, float] = field(default_factory=dict)
    hypotheses: tuple[str, ...] = ()  # the names of those that were reached


@dataclass
class _Run:
    dropped: Set[str]
    hypotheses: list[str] = field(default_factory=list)
    concluded: bool = False
    open_part: Evaluation | None = None
    slacks: dict[str, float] = field(default_factory=dict)
    details: dict[str, Callable[[], str]] = field(default_factory=dict)


class _Stop(BaseException):
    """Ends a statement early; no `except Exception` in the statement can swallow it."""


_current: ContextVar[_Run] = ContextVar("lemma")


def _run(caller: str, name: Any) -> _Run:
    if not isinstance(name, str):
        raise InputError(f"{caller} takes a name and then a claim")
    if (run := _current.get(None)) is None:
        raise InputError(f"{caller} works only inside a lemma")
    return run


def suppose(name: str, claim: Any) -> None:
    """State a hypothesis of the conclusions that follow. If it fails, the statement ends here."""
    run, hypothesis = _run("suppose", name), as_claim(claim)
    run.hypotheses.append(name)
    if not hypothesis.truth and name not in run.dropped:
        status: Any = "undecided" if hypothesis.truth is None else "unmet"
        raise _Stop(Evaluation(status, name, hypothesis.describe()))


def conclude(name: str, claim: Any) -> None:
    """State one part of the conclusion. If it fails, the instance is a counterexample."""
    run, conclusion = _run("conclude", name), as_claim(claim)
    run.concluded = True
    if conclusion.slack is not None and conclusion.slack < run.slacks.get(name, 2):
        run.slacks[name], run.details[name] = conclusion.slack, conclusion.describe
    if conclusion.truth is None:
        run.open_part = Evaluation("undecided", name, conclusion.describe())
    elif not conclusion.truth:
        raise _Stop(Evaluation("violated", name, conclusion.describe(), run.slacks))


def evaluate(statement: Callable[[], Any], dropped: Set[str]) -> Evaluation:
    """Run a statement, ignoring the hypotheses named in `dropped`."""
    run = _Run(dropped)
    token = _current.set(run)
    try:
        return replace(_decide(statement, run), hypotheses=tuple(dict.fromkeys(run.hypotheses)))
    finally:
        _current.reset(token)


def _decide(statement: Callable[[], Any], run: _Run) -> Evaluation:
    try:
        if (returned := statement()) is not None:
            conclude("conclusion", returned)
    except _Stop as stop:
        ending: Evaluation = stop.args[0]
        if ending.status != "unmet" or not run.concluded:
            return ending
    except UnsatisfiedAssumption:
        return Evaluation("unmet", detail="hypothesis.assume")
    except NoVerdictError as error:
        return Evaluation("undecided", detail=str(error))
    if run.open_part:
        return run.open_part
    if not run.concluded:
        return Evaluation("unmet", detail="no conclusion was reached")
    if not run.slacks:
        return Evaluation("holds")
    tightest = min(run.slacks, key=run.slacks.__getitem__)
    return Evaluation("holds", tightest, run.details[tightest](), run.slacks)

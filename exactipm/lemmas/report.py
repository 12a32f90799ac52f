"""What checking a lemma found."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exactipm.lemmas.counterexample import Counterexample, instance_words
from exactipm.lemmas.instances import to_json
from exactipm.rich_display import RichDisplay


class Outcome(StrEnum):
    PROVED = "proved"  # a symbolic proof ran, and the search found nothing
    TESTED = "tested"  # enough instances passed, and none failed
    REFUTED = "refuted"
    NOT_CHECKABLE = "not-checkable"
    INCONCLUSIVE = "inconclusive"  # too few instances passed
    ERROR = "error"  # the statement, its inputs or its proof broke


@dataclass(frozen=True, kw_only=True)
class Tightest:
    """The instance that came nearest to breaking an inequality; at slack 0 it is an equality."""

    slack: float
    part: str
    detail: str
    instance: Mapping[str, Any]

    def __str__(self) -> str:
        where = instance_words(self.instance)
        return f"slack {self.slack:.3g} in '{self.part}' ({self.detail}) at {where}"


@dataclass(frozen=True, kw_only=True)
class Report(RichDisplay):
    """Of `tried` instances, `met` met the hypotheses; of those, `undecided` were left open."""

    id: str
    source: str
    statement: str
    outcome: Outcome
    expected: Outcome
    tried: int = 0
    met: int = 0
    undecided: int = 0
    tightest: Tightest | None = None
    counterexample: Counterexample | None = None
    scope: str = ""  # of the proof: "all n", or the sizes that it covers
    reason: str = ""  # why it is not checkable, inconclusive or an error
    note: str = ""

    @property
    def ok(self) -> bool:
        return self.outcome == self.expected

    def as_json(self) -> dict[str, Any]:
        document = {**vars(self), "ok": self.ok}
        if self.tightest:
            inputs = {name: to_json(value) for name, value in self.tightest.instance.items()}
            document["tightest"] = {**vars(self.tightest), "instance": inputs}
        if self.counterexample:
            document["counterexample"] = self.counterexample.as_json()
        return document

    def lines(self) -> list[str]:
        """A headline, and indented details."""
        head = f"{self.id}: {self.outcome}" + (f" for {self.scope}" if self.scope else "")
        if not self.ok:
            head += f", but expected {self.expected}"
        if self.tried:
            head += f"; {self.met} of {self.tried} instances met the hypotheses"
        if self.undecided:
            head += f", {self.undecided} undecided"
        details = {
            "counterexample": self.counterexample,
            "tightest": None if self.counterexample else self.tightest,
            "reason": self.reason,
        }
        return [head, *(f"  {name}: {value}" for name, value in details.items() if value)]

    def __repr__(self) -> str:
        return "\n".join(self.lines())

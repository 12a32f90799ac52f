"""One way through a statement: the branches taken, what is known, and what must be shown."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, NoReturn, TypeVar

from exactipm.lemmas.prover.formulas import (
    FALSE,
    TRUE,
    Condition,
    Formula,
    System,
    all_of,
    as_branch,
    negation,
)

Option = TypeVar("Option")

_MOST_BRANCHES = 80  # on one path; a loop that a symbol controls has no end of them


class Refusal(BaseException):
    """The statement does what symbols cannot follow."""


class Flaw(Refusal):
    """The statement is wrong, though no counterexample is in hand: it fails, or is false only at
    irrational inputs."""


class PathEnd(BaseException):
    """No input goes further along this path."""


class Obligation(NamedTuple):
    """Where the premises hold, so must the goal. Their terms are defined there, provided that the
    path's earlier obligations are met."""

    words: str
    premises: tuple[Formula, ...]
    goal: Formula
    steps: System = ()  # earlier conclusions, which hold there too


class _Fork(NamedTuple):
    question: object
    taken: int
    options: int


class Path:
    def __init__(self, script: Sequence[_Fork]) -> None:
        self._script = script
        self.forks: list[_Fork] = []
        self.premises: list[Formula] = []
        self.obligations: list[Obligation] = []
        self.reached: list[tuple[Formula, ...]] = []  # the premises of each conclusion
        self._shown: list[Condition] = []

    def _fork(self, question: object, options: int) -> int:
        place, taken = len(self.forks), 0
        if place >= _MOST_BRANCHES:
            refuse(f"it branches more than {_MOST_BRANCHES} times on its inputs")
        if place < len(self._script):
            asked, taken, count = self._script[place]
            if (asked, count) != (question, options):
                refuse("it does not act alike each time that it runs")
        self.forks.append(_Fork(question, taken, options))
        return taken

    def choose(self, options: Sequence[Option]) -> tuple[int, Option]:
        """One of the options, and its place; other paths take the others."""
        if not options:
            raise PathEnd
        place = self._fork(None, len(options))
        return place, options[place]

    def decide(self, formula: Formula) -> bool:
        """Whether the formula holds on this path. Unless that was known, another path differs."""
        if (known := self._settled(formula)) is not None:
            return known
        holds = self._fork(formula, 2) == 1  # first the way out of a loop
        self.premises.append(as_branch(formula if holds else negation(formula)))
        return holds

    def _settled(self, formula: Formula) -> bool | None:
        if isinstance(formula, Condition):
            signs = formula.term.signs
            for premise in self.premises:
                if isinstance(premise, Condition) and premise.term is formula.term:
                    signs &= premise.signs
            return True if signs <= formula.signs else None if signs & formula.signs else False
        return {TRUE: True, FALSE: False}.get(formula)

    def assume(self, formula: Formula) -> None:
        if self._settled(formula) is False:
            raise PathEnd
        self.premises += _conjuncts(formula)

    def demand(self, words: str, formula: Formula) -> None:
        """For an operation to be defined."""
        if not self._settled(formula) and formula not in self._shown:
            self.obligations.append(
                Obligation(words, tuple(self.premises), formula, tuple(self._shown))
            )
            if formula == FALSE:
                raise PathEnd

    def conclude(self, name: str, formula: Formula) -> None:
        premises, steps = tuple(self.premises), tuple(self._shown)
        self.reached.append(premises)
        for part in _conjuncts(formula):
            self.obligations.append(Obligation(f"'{name}' holds", premises, part, steps))
            if isinstance(part, Condition):
                self._shown.append(part)


def _conjuncts(formula: Formula) -> tuple[Formula, ...]:
    formula = all_of([formula])
    return (formula,) if isinstance(formula, Condition) or not formula.every else formula.parts


def refuse(reason: str) -> NoReturn:
    raise Refusal(reason)


def every_path(follow: Callable[[Path], Option]) -> Iterator[tuple[Path, Option]]:
    """Call `follow` again and again, until every branch has been taken both ways."""
    script: list[_Fork] = []
    while True:
        path = Path(script)
        result = follow(path)
        if len(path.forks) < len(script):
            refuse("it does not act alike each time that it runs")
        yield path, result
        script = path.forks.copy()
        while script and script[-1].taken + 1 == script[-1].options:
            script.pop()
        if not script:
            return
        script[-1] = script[-1]._replace(taken=script[-1].taken + 1)

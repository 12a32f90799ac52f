"""Where a domain gets its numbers: symbols for all of them, or rationals for one instance."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, Protocol

from gmpy2 import mpq

from exactipm.lemmas.prover import terms
from exactipm.lemmas.prover.terms import Signs, sign_of
from exactipm.lemmas.statement.paths import Path, PathEnd
from exactipm.lemmas.statement.symbols import Symbol, as_formula
from exactipm.rationals import Rational


class Unknown(NamedTuple):
    """One number of an instance. Its ends, where they are plain numbers, only guide sampling."""

    name: str
    signs: Signs
    whole: bool
    low: Rational | None = None
    high: Rational | None = None


class Source(Protocol):
    def number(self, unknown: Unknown) -> Any: ...

    def choose(self, options: Sequence[Any]) -> Any: ...

    def require(self, claim: Any) -> None:
        """Raises `PathEnd` if no input is left."""


@dataclass
class Symbols:
    path: Path
    picks: list[int] = field(default_factory=list)
    integers: set[str] = field(default_factory=set)

    def number(self, unknown: Unknown) -> Symbol:
        if unknown.whole:
            self.integers.add(unknown.name)
        return Symbol(self.path, terms.variable(unknown.name, unknown.signs))

    def choose(self, options: Sequence[Any]) -> Any:
        place, option = self.path.choose(options)
        self.picks.append(place)
        return option

    def require(self, claim: Any) -> None:
        self.path.assume(as_formula(claim))


class Numbers:
    """Repeats the choices of a path, and checks exactly that the values lie in the domain."""

    def __init__(self, picks: Iterable[int], value: Callable[[Unknown], Rational]) -> None:
        self._picks, self._value = iter(picks), value

    def number(self, unknown: Unknown) -> Rational:
        value = mpq(self._value(unknown))
        self.require(sign_of(value) in unknown.signs)
        self.require(not unknown.whole or value.denominator == 1)
        return value

    def choose(self, options: Sequence[Any]) -> Any:
        place = next(self._picks, 0)
        self.require(place < len(options))
        return options[place]

    def require(self, claim: Any) -> None:
        if not claim:
            raise PathEnd


def fresh_name(label: str, taken: set[str]) -> str:
    name = next(name for k in count() if (name := label + "'" * k) not in taken)
    taken.add(name)
    return name

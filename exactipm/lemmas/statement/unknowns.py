"""Where a domain gets its numbers when it states itself as a formula."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactipm.lemmas.domains.base import Address, Size, Source, Usual, domain_of, size_range
from exactipm.lemmas.domains.floats import without_floats
from exactipm.lemmas.domains.parameters import Interval
from exactipm.lemmas.numbers.claims import le, lt
from exactipm.lemmas.numbers.exact import guarded
from exactipm.lemmas.reading.reader import exactly
from exactipm.lemmas.reading.runs import Unreadable
from exactipm.lemmas.statement.paths import Path
from exactipm.lemmas.statement.symbols import Symbol, as_proposition
from exactipm.logic.formulas import Variable
from exactipm.rationals import Rational


class Unknowns(Source):
    """Ranges of sizes stop at `largest`. `cut_short` gets True if that left out some of a stated
    range, and False if it left out some of a default one, which has no end.

    A variable's name is provisional: a number, and the last name on the way to it.
    """

    def __init__(self, path: Path, largest: int, cut_short: set[bool]) -> None:
        super().__init__()
        self._path, self._largest, self._cut_short = path, largest, cut_short
        self.widened = False  # a range goes beyond an end that was rounded

    def draw(self, strategy: Any, at: Address) -> Any:
        return domain_of(strategy).describe(self, at)

    def choice(self, at: Address, low: int, high: int) -> int:
        return low + self._path.choose(high - low + 1)

    def size(self, at: Address, size: Size, least: int = 1) -> int:
        low, high = size_range(size, least)
        if isinstance(size, Usual) or high > max(low, self._largest):
            self._cut_short.add(not isinstance(size, Usual))
            high = max(low, self._largest)
        return self.choice(at, low, high)

    def call(self, function: Callable[..., Any], *given: Any, **options: Any) -> Any:
        return exactly(function)(*map(guarded, without_floats(given)), **without_floats(options))

    def rounds(self) -> None:
        raise Unreadable("one of its strategies has a float that was rounded: write a Fraction")

    def keep(self, test: Callable[[Any], Any], value: Any) -> None:
        self.require("the filter", bool(self.call(test, value)))

    def require(self, name: str, claim: Any) -> None:
        self._path.state("suppose", name, as_proposition(claim))

    def number(
        self,
        at: Address,
        interval: Interval,
        integer: bool = False,
        shape: tuple[int, ...] = (),
        symmetry: str = "",
    ) -> Any:
        """A symbol, or an array of them. An end that is itself a symbol becomes a hypothesis."""
        hint = next((key for key in at[::-1] if isinstance(key, str)), "")
        low, high = (end if type(end) is Rational else None for end in interval[:2])
        flags = interval.open_low and low is not None, interval.open_high and high is not None
        name = f"{len(self._path.events)} {hint}"
        variable = Variable(name, shape, integer, low, high, *flags, symmetry)
        self._path.declare(variable)
        symbols = (Symbol(self._path, term) for term in variable.entries())
        value = np.fromiter(symbols, object).reshape(shape)[()]
        if low is not interval.low:
            self.require("the range", (lt if interval.open_low else le)(interval.low, value))
        if high is not interval.high:
            self.require("the range", (lt if interval.open_high else le)(value, interval.high))
        return value

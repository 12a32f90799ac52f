"""Single instances, decided exactly: counterexamples, and evidence that the hypotheses can hold."""

import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from gmpy2 import mpq
from hypothesis.errors import UnsatisfiedAssumption

from exactipm.lemmas.domains.recipes import seeded_draw
from exactipm.lemmas.prover.domains import Domain
from exactipm.lemmas.prover.sources import Numbers, Unknown
from exactipm.lemmas.statement.counterexample import Counterexample, instance_words
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.instances import for_users
from exactipm.lemmas.statement.paths import Flaw, PathEnd
from exactipm.lemmas.statement.tracing import Trace
from exactipm.rationals import Rational, simplest_between
from exactipm.user_files import describe

_DIGITS_KEPT = (1, 2, 4, 8, 16, 32)  # of a solver's point, before it is tried as it is
_DECADES = (0, 0, 0, 0, 0, 1, 1, 2, 6, 100)  # over which a random value may range


class RefutedError(Exception):
    def __init__(self, counterexample: Counterexample) -> None:
        self.counterexample = counterexample


class Trials:
    """Each method says whether an instance reached a conclusion. One that breaks the lemma raises
    `RefutedError`, and one on which the statement fails raises `Flaw`."""

    def __init__(self, lemma: Definition) -> None:
        self._lemma, self._chance = lemma, random.Random(0)

    def drawn(self, seed: int) -> bool:
        """By the strategy itself, of whose description this is independent."""
        with suppress(UnsatisfiedAssumption):
            return self._decide(seeded_draw(self._lemma.inputs, seed))
        return False

    def at_random(self, trace: Trace, largest: int) -> bool:
        return self._on_path(trace, largest, self._random_value)

    def near(self, point: Mapping[str, Rational], trace: Trace, largest: int) -> bool:
        """Short numbers first."""
        reached = False
        for values in _roundings(point):
            reached |= self._on_path(
                trace,
                largest,
                lambda u, known=values: known.get(u.name, self._random_value(u)),  # type: ignore[misc]
            )
        return reached

    def _on_path(self, trace: Trace, largest: int, value: Callable[[Unknown], Rational]) -> bool:
        try:
            inputs = Domain(Numbers(trace.symbols.picks, value), largest).draw(self._lemma.inputs)
        except (PathEnd, UnsatisfiedAssumption):
            return False
        return self._decide(inputs)

    def _decide(self, inputs: Any) -> bool:
        values = self._lemma._select(inputs)
        instance = {name: for_users(value) for name, value in values.items()}
        try:
            result = self._lemma.evaluate(**values)
        except Exception as error:
            failure = describe(error, self._lemma.body.__code__.co_filename)
            raise Flaw(f"it fails at {instance_words(instance)}, with {failure}") from None
        if result.status == "violated":
            raise RefutedError(self._lemma._refutation(result, instance))
        return result.status == "holds"

    def _random_value(self, unknown: Unknown) -> Rational:
        chance, low, high = self._chance, unknown.low, unknown.high
        decades = chance.choice(_DECADES)
        size = mpq(chance.randint(1, 12), chance.randint(1, 6))
        size *= mpq(10) ** chance.randint(-decades, decades)
        if low is not None and high is not None:
            value = (low + high * size) / (1 + size)
        elif low is not None or high is not None:
            value = high - size if low is None else low + size
        else:
            value = size * chance.choice(sorted(unknown.signs))
        return value // 1 if unknown.whole else value


def _roundings(point: Mapping[str, Rational]) -> Iterator[Mapping[str, Rational]]:
    seen = [point]
    for digits in _DIGITS_KEPT:
        rounded = {
            name: simplest_between(x - abs(x) / 10**digits, x + abs(x) / 10**digits)
            for name, x in point.items()
        }
        if rounded not in seen:
            seen.append(rounded)
            yield rounded
    yield point

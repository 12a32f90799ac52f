"""Samples of a cell. They only guide the search."""

import random
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactipm.logic.balls import ball
from exactipm.logic.calculus.cells import Cell
from exactipm.logic.calculus.cuts import Cut
from exactipm.logic.calculus.forms import Atom, Exponent, Form, constant, remembered
from exactipm.logic.signs import sign_of
from exactipm.rationals import Rational, magnitude, simplest_between

# Where samples lie in a range, as odds: near both ends, and at no round number.
_ODDS = [mpq(k, 10007) for k in (9001, 1, 10**8, 307, 310_000, 2903, 31_013, 17_011, 5501, 1103)]
_ODDS += [mpq(90_001, 10007), mpq(10**17, 10007)]
_SAMPLES_PER_VARIABLE = 20


def halving(cell: Cell) -> Cut:
    """Across the widest range."""

    def width(name: str) -> Any:
        low, high = cell[name]
        return 1 / (1 + low) if high is None else (high - low) / (1 + high)

    name = max(cell, key=width)
    return Cut(name, constant(_middle(*cell[name])))


def _middle(low: Rational, high: Rational | None) -> Rational:
    """A short number well inside the range; in the end, halving meets every rational."""
    if high is None:
        return max(2 * low, low * low) if low >= 1 else mpq(1)
    if low and high > 16 * low:
        return mpq(2) ** ((magnitude(low) + magnitude(high)) // 2)
    if not low and high < mpq(1, 2):
        return high * high
    return simplest_between((2 * low + high) / 3, (low + 2 * high) / 3)


class Sample:
    """Balls for the variables, and so for every form."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = values
        self._powers: dict[tuple[Atom, Exponent], Any] = {}

    def __call__(self, form: Form) -> Any:
        result = arb(0)
        for monomial, coefficient in _with_balls(form):
            for power in monomial:
                known = self._powers.get(power)
                coefficient = coefficient * (self._power(*power) if known is None else known)
            result += coefficient
        return result

    def _power(self, a: Atom, exponent: Exponent) -> Any:
        if (a, exponent) not in self._powers:
            value = self._atom(a) if exponent == 1 else self._power(a, 1) ** ball(exponent)
            self._powers[a, exponent] = value
        return self._powers[a, exponent]

    def _atom(self, a: Atom) -> Any:
        if a.kind == "variable":
            return self.values[a.inner]
        if a.kind in ("pi", "number"):
            return arb.pi() if a.kind == "pi" else arb(a.inner)
        return self(a.inner) if a.kind == "base" else getattr(self(a.inner), a.kind)()


@lru_cache(maxsize=1024)
def _with_balls(form: Form) -> list[tuple[Any, Any]]:
    return [(monomial, ball(c)) for monomial, c in form.terms.items()]


def _coordinates(cell: Cell) -> list[dict[str, Rational]]:
    size, chance = len(cell.ranges), random.Random(0)
    rows = [[odds] * size for odds in _ODDS] if size == 1 else [_ODDS[:1] * size]
    if size > 1:
        rows += [chance.choices(_ODDS, k=size) for _ in range(_SAMPLES_PER_VARIABLE * size)]
        rows = [[odds * mpq(chance.randint(850, 1150), 1009) for odds in row] for row in rows]
    return [
        {
            name: low + odds * max(low, 1) if high is None else (low + high * odds) / (1 + odds)
            for (name, (low, high)), odds in zip(cell.ranges, row)
        }
        for row in rows
    ]


@lru_cache(maxsize=256)
def samples(cell: Cell) -> list[Sample]:
    return [Sample({name: ball(v) for name, v in row.items()}) for row in _coordinates(cell)]


@remembered
def seen_sign(form: Form, cell: Cell) -> int | None:
    """The sign that the samples show: None if both, 0 if neither."""
    seen = 0
    for point in samples(cell.only(form.variables)):
        sign = sign_of(point(form))
        if sign * seen < 0:
            return None
        seen = seen or sign
    return seen

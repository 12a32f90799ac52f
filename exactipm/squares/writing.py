"""An identity on one line, in any notation. The plain one is what SymPy reads."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from sympy.polys.rings import PolyElement

from exactipm.rationals import Rational
from exactipm.squares.identities import Identity
from exactipm.squares.monomials import graded
from exactipm.squares.statements import coefficients

_PLAIN_NAME = re.compile(r"[^\W\d]\w*(\[[0-9, ]+\])?")


def _plain(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else f"Symbol({name!r})"


@dataclass(frozen=True)
class Writer:
    name: Callable[[str], str] = _plain
    number: Callable[[Rational], str] = str
    joined: Callable[[Iterable[str]], str] = " ".join
    times: str = "*"
    power: str = "{}**{}"

    def _sum(self, terms: Iterable[tuple[Rational, list[str]]]) -> str:
        pieces: list[str] = []
        for value, factors in terms:
            shown = [self.number(abs(value))] * (abs(value) != 1 or not factors) + factors
            sign = ("- " if pieces else "-") if value < 0 else "+ " * bool(pieces)
            pieces.append(sign + self.times.join(shown))
        return self.joined(pieces) or "0"

    def _terms(self, p: PolyElement) -> list[tuple[Rational, list[str]]]:
        names = [self.name(str(symbol)) for symbol in p.ring.symbols]
        ordered = sorted(coefficients(p).items(), key=lambda term: graded(term[0]), reverse=True)
        return [
            (value, [x if k == 1 else self.power.format(x, k) for x, k in zip(names, powers) if k])
            for powers, value in ordered
        ]

    def polynomial(self, p: PolyElement) -> str:
        return self._sum(self._terms(p))

    def _factor(self, p: PolyElement, power: int = 1) -> list[str]:
        if len(p) == 1 and p.LC == 1:
            return self._terms(p**power)[0][1]
        text = f"({self.polynomial(p)})"
        return [text if power == 1 else self.power.format(text, power)]

    def identity(self, own: Identity) -> str:
        terms = [(own.bound, list[str]())] * bool(own.bound)
        terms += ((w, self._factor(q, 2) + self._factor(g)) for w, q, g in own.squares)
        terms += ((Rational(1), self._factor(p) + self._factor(h)) for p, h in own.multiples)
        return f"{self.polynomial(own.statement.polynomial)} = {self._sum(terms)}"

"""The two styles in which a proof is written: plain text, and LaTeX."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from exactipm.display import tex
from exactipm.problems import Problem
from exactipm.rationals import ONE, ZERO, Rational
from exactipm.text import printable

_PLAIN_NAME = re.compile(r"[^\W\d][\w.#\[\](),]*")
_PLAIN = {"$": "", r"^\top ": "'", r"\ge": ">=", r"\le": "<=", r"\langle ": "<", r"\rangle": ">"}
_WIDEST_COLUMN = 24  # characters; a longer entry does not widen the other lines
_WIDEST_LINE = 96


class Style:
    """Plain text."""

    relations: ClassVar[dict[str, str]] = {"G": ">=", "L": "<=", "E": "="}
    space, times = " ", " * "

    def name(self, name: str) -> str:
        """In quotes, if it could be read as a number, as a formula or as two names."""
        return name if _PLAIN_NAME.fullmatch(name) else printable(repr(name))

    def number(self, value: Rational) -> str:
        if not hasattr(value, "field"):
            return str(value)
        from exactipm.algebraic import notation, surds

        return notation.TEXT.write(surds.readable(value))

    def factor(self, value: Rational) -> str:
        text = self.number(value)
        return f"({text})" if hasattr(value, "field") else text

    def math(self, formula: str) -> str:
        return formula

    def prose(self, words: str) -> str:
        """Our own words, whose few formulas are given in LaTeX. Never a user's names."""
        for command, plain in _PLAIN.items():
            words = words.replace(command, plain)
        return words

    def run_on(self, pieces: Iterable[str]) -> str:
        return " ".join(pieces)

    def sum(self, terms: Iterable[tuple[Rational, str]]) -> str:
        """Of coefficients times names that are in this style already. A constant's is empty."""
        written: list[str] = []
        for value, name in terms:
            if value:
                size = self.factor(abs(value)) if name else self.number(abs(value))
                if not name and value < 0 and hasattr(value, "field"):
                    size = self.factor(-value)
                factors = [name] if abs(value) == ONE and name else filter(None, (size, name))
                sign = "- " if value < 0 else "+ " * bool(written)
                written.append(sign + self.space.join(factors))
        return self.run_on(written) or "0"

    def objective(self, problem: Problem) -> str:
        return self.sum(self._monomials(problem))

    def _monomials(self, problem: Problem) -> Iterator[tuple[Rational, str]]:
        names = list(map(self.name, problem.variables))
        for i, row in enumerate(problem.Q.rows() if problem.Q else ()):
            yield row.get(i, ZERO) / 2, f"{names[i]}^2"
            yield from ((v, names[i] + self.times + names[j]) for j, v in row.items() if j > i)
        yield from zip(problem.c, names)
        yield problem.constant, ""

    def series(self, formulas: Iterable[str]) -> str:
        lines = [""]
        for formula in formulas:
            if lines[-1] and len(lines[-1]) + len(formula) > _WIDEST_LINE:
                lines.append("")
            lines[-1] += f"{formula}, "
        return "\n  ".join(line[:-1] for line in lines)[:-1]

    def lines(self, items: Iterable[str]) -> str:
        return "\n".join(f"  {item}" for item in items)

    def weighted(self, rows: Sequence[tuple[Rational, str, str]]) -> str:
        """A line for each weight, label and formula."""
        cells = [(self.factor(weight), f"{label}:", formula) for weight, label, formula in rows]
        left, middle = (
            max((len(row[k]) for row in cells if len(row[k]) <= _WIDEST_COLUMN), default=0)
            for k in (0, 1)
        )
        return self.lines(f"{a:>{left}}  times  {b:{middle}}  {c}" for a, b, c in cells)

    def document(self, parts: Iterable[str]) -> str:
        return "\n".join(parts)


class _Latex(Style):
    relations: ClassVar[dict[str, str]] = {"G": r"\ge", "L": r"\le", "E": "="}
    space, times = r"\,", r" \cdot "

    def name(self, name: str) -> str:
        return tex.name(name)

    def number(self, value: Rational) -> str:
        return tex.number(value)

    def factor(self, value: Rational) -> str:
        text = tex.number(value)
        compound = any(operator in text for operator in "/+-")
        return f"({text})" if compound else text

    def math(self, formula: str) -> str:
        return f"${formula}$"

    def prose(self, words: str) -> str:
        return words

    def run_on(self, pieces: Iterable[str]) -> str:
        return tex.run_on(pieces)

    def series(self, formulas: Iterable[str]) -> str:
        return tex.series(formulas)

    def lines(self, items: Iterable[str]) -> str:
        return tex.lines(items)

    def weighted(self, rows: Sequence[tuple[Rational, str, str]]) -> str:
        return tex.lines(
            rf"${self.factor(weight)} \times {{}}$ {label}:\quad ${formula}$"
            for weight, label, formula in rows
        )

    def document(self, parts: Iterable[str]) -> str:
        return "\n".join([r"\begin{flushleft}", *parts, r"\end{flushleft}", ""])


TEXT, LATEX = Style(), _Latex()

"""A lemma's formula as mathematics, in LaTeX that needs no package."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from exactipm.display import tex
from exactipm.logic.formulas import Case
from exactipm.logic.notation import Notation

_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi"
_LETTERS = {name: rf"\{name}" for name in f"{_GREEK} chi psi omega".split()}
_LETTERS |= {"eps": r"\varepsilon", "lam": r"\lambda", "dx": "{d_x}", "ds": "{d_s}"}
_NAME = re.compile(r"(.*?)([0-9]*)(?:\[(.*)\])?")


class _Latex(Notation):
    forms: ClassVar[dict[str, str]] = {
        "group": r"\left({}\right)",
        "divide": r"\frac{{{}}}{{{}}}",
        "power": "{{{}}}^{{{}}}",
        "sqrt": r"\sqrt{{{}}}",
        "abs": r"\left|{}\right|",
        "call": r"\{}\left({}\right)",
        "pi": r"\pi",
        "comma": r",\allowbreak ",
        "in": r"{} \in {}",
        "math": r"$\displaystyle {}$",
        "and": r" \;\land\; ",
        "or": r" \;\lor\; ",
        "true": r"\mathrm{{true}}",
        "false": r"\mathrm{{false}}",
        "<=": r"\le",
        ">=": r"\ge",
        "!=": r"\ne",
    }
    encloses = True

    def name(self, name: str) -> str:
        """A name's own digits are a subscript, unless that could mean an array's entry."""
        stem, digits, place = _NAME.fullmatch(name).groups("")  # type: ignore[union-attr]
        is_letter = len(stem) == 1 and stem.isascii() and stem.isalpha()
        symbol = stem if is_letter else _LETTERS.get(stem) or rf"\mbox{{{tex.name(stem)}}}"
        if digits and any(x.name == stem and x.shape for x in self.named):
            symbol = f"{symbol}^{{({digits})}}"
        elif digits:
            symbol = f"{{{symbol}_{{{digits}}}}}"
        return f"{symbol}_{{{place}}}" if place else symbol

    def label(self, words: str) -> str:
        return f"({tex.text(words)})"

    def number(self, value: Any) -> str:
        return tex.number(value)

    def product(self, texts: Sequence[str]) -> str:
        """Factors stand side by side, unless the next could be taken for more of a number."""
        rest = (
            (r" \cdot " if re.match(r"\{*([0-9]|\\frac)", text) else r"\,") + text
            for text in texts[1:]
        )
        return texts[0] + "".join(rest)


def formula_latex(cases: Sequence[Case]) -> Iterator[str]:
    for notation in map(_Latex, cases):
        yield notation.head()
        yield tex.lines(notation.lines())

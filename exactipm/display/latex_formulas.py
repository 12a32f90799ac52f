"""A lemma's formula as mathematics, in LaTeX that needs no package."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, ClassVar

from exactipm.display import tex
from exactipm.logic.formulas import Case
from exactipm.logic.notation import Notation

_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi"
_LETTERS = {name: rf"\{name}" for name in f"{_GREEK} chi psi omega".split()}
_LETTERS |= {"eps": r"\varepsilon", "lam": r"\lambda"}
_SUBSCRIPTED = re.compile(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z]))")


def _verbatim(name: str) -> str:
    return rf"\mbox{{{tex.text(name)}}}"


def _parts(name: str) -> tuple[str, str]:
    match = _SUBSCRIPTED.fullmatch(name)
    return (match[1], match[2] or match[3]) if match else (name, "")


@lru_cache(maxsize=1024)
def _symbol(name: str) -> str:
    stem, subscript = _parts({"dx": "d_x", "ds": "d_s"}.get(name, name))
    letter = stem if re.fullmatch("[A-Za-z]", stem) else _LETTERS.get(stem) or _verbatim(stem)
    return f"{{{letter}_{{{subscript}}}}}" if subscript else letter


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
        """No name may look like another, or like an array's entry."""
        own, _, place = name.removesuffix("]").partition("[")
        symbol, others = _symbol(own), {x.name: x.shape for x in self.named if x.name != own}
        stem, subscript = _parts(own)
        if symbol in map(_symbol, others):
            symbol = _verbatim(own)
        elif subscript and others.get(stem):
            symbol = f"{{{_symbol(stem)}^{{({subscript})}}}}"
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

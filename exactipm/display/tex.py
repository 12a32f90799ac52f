"""Text, numbers and arrays in plain LaTeX, which needs no package."""

import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction

from gmpy2 import mpq

from exactipm.display.text import printable
from exactipm.rationals import Rational

_SYMBOLS = {
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "‖": r"\|",
    "√": r"\surd",
    "∞": r"\infty",
    "→": r"\to",
    "∈": r"\in",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "·": r"\cdot",
    "×": r"\times",
    "±": r"\pm",
    "−": "-",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # the letters that TeX has a command for
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030b\u030c\u0327", "`'^~=\"rHvc"))
_SCRIPTS = {"<super>": "^", "<sub>": "_"}


def text(words: str) -> str:
    """Typewriter text in which no character is a command, in text or in math mode."""
    pieces: list[str] = []
    for character in "".join(map(_apart, printable(words))):
        if character in _ACCENTS and pieces:
            pieces[-1] = rf"\textrm{{\{_ACCENTS[character]}{{{pieces[-1]}}}}}"
        else:
            pieces.append(_character(character))
    return rf"\texttt{{{''.join(pieces)}}}"


def _apart(character: str) -> str:
    """A letter and its accents, if TeX has them all."""
    parts = unicodedata.normalize("NFD", character)
    return parts if set(parts[1:]) <= _ACCENTS.keys() else character


def _character(character: str) -> str:
    if character.isascii():
        if character.isalnum() or character in " .()+=/*":
            return character
        # By its code it is neither a command, nor a language's shorthand, nor part of a ligature.
        return rf"{{\char{ord(character)}}}"
    if character in _SYMBOLS:
        return f"${{{_SYMBOLS[character]}}}$"
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if character.islower() else name.title()}$"
    if script := _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        plain = "".join(map(_character, unicodedata.normalize("NFKC", character)))
        return rf"${{}}{script}{{\texttt{{{plain}}}}}$"
    return f"(U+{ord(character):04X})"


def number(value: Rational | Fraction | int) -> str:
    exact = mpq(value)
    if exact.denominator == 1:
        return str(exact)
    sign = "-" if exact < 0 else ""
    return rf"{sign}\frac{{{abs(exact.numerator)}}}{{{exact.denominator}}}"


def array(alignment: str, rows: Iterable[Sequence[str]]) -> str:
    body = " \\\\[2pt]\n".join("  " + " & ".join(row) for row in rows)
    return f"\\begin{{array}}{{{alignment}}}\n{body}\n\\end{{array}}"


def matrix(rows: Sequence[Sequence[Rational | Fraction]]) -> str:
    if not rows or not len(rows[0]):
        return "()"
    return rf"\left({array('r' * len(rows[0]), ([*map(number, row)] for row in rows))}\right)"


def displayed(formula: str) -> str:
    return f"\\[\n{formula}\n\\]"

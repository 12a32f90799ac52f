"""Text, numbers and matrices in plain LaTeX, which needs no package.

Formulas are set inline in ragged lines, and long names and numbers carry places to break. So TeX
itself keeps them to the margins and the pages.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from exactipm.rationals import Rational
from exactipm.text import printable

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
_NUMBERED = re.compile(r"([A-Za-z])([0-9]{1,9})")
_UNBROKEN = 20  # the most characters of a name, or digits of a number, without a place to break
_BREAK = "\\allowbreak\n"
# In widths of a digit: the standard article's line holds 69, of which indents take 6.
_WIDEST_MATRIX = 56
_COLUMN_GAP = 2
_TALLEST_MATRIX = 30  # rows; an array does not break over pages
# Characters of source. TeX reads lines of up to 200,000, and holds a whole paragraph in memory.
_PARAGRAPH = 60_000


def text(words: str) -> str:
    """Typewriter text in which no character is a command. In text mode it breaks at spaces too."""
    return _typewriter(words, breaks_at=" ")


def name(word: str) -> str:
    """A variable in math mode: x_0 for x0, and typewriter text for any other."""
    if numbered := _NUMBERED.fullmatch(word):
        return f"{numbered[1]}_{{{numbered[2]}}}"
    return _typewriter(word, breaks_at=None)


def _typewriter(words: str, breaks_at: str | None) -> str:
    chunks: list[list[str]] = [[]]
    unbroken = 0
    for character in "".join(map(_apart, printable(words))):
        if character in _ACCENTS and chunks[-1]:
            chunks[-1][-1] = rf"\textrm{{\{_ACCENTS[character]}{{{chunks[-1][-1]}}}}}"
            continue
        piece = _character(character)
        width = len(piece) if piece.startswith("(U+") else 1
        unbroken = 0 if character == breaks_at else unbroken + width
        if unbroken > _UNBROKEN:
            chunks.append([])
            unbroken = width
        chunks[-1].append(piece)
    return _BREAK.join(rf"\texttt{{{''.join(chunk)}}}" for chunk in chunks)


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
    if hasattr(value, "field"):
        return _irrational(value)
    exact = mpq(value)
    sign, top, bottom = "-" if exact < 0 else "", str(abs(exact.numerator)), str(exact.denominator)
    if bottom == "1":
        return sign + _digits(top)
    if max(len(top), len(bottom)) <= _UNBROKEN:
        return rf"{sign}\frac{{{top}}}{{{bottom}}}"
    return f"{sign}{_digits(top)}/{_BREAK}{_digits(bottom)}"


def _irrational(value: Any) -> str:
    """Fractions, roots and tall brackets do not break, so a wide one is written along the line."""
    from exactipm.algebraic.notation import LATEX, TEXT
    from exactipm.algebraic.surds import readable

    formula = readable(value)
    terms = formula.arguments if getattr(formula, "operation", None) == "+" else [formula]
    if all(len(re.sub("/[0-9]{1,50}$", "", TEXT.write(term))) <= _WIDEST_MATRIX for term in terms):
        return LATEX.write(formula)
    inline = replace(
        LATEX,
        integer=lambda integer: _digits(str(integer)),
        times=rf"\,{_BREAK}",
        quotient=f"{{}}/{_BREAK}{{}}",
        brackets="({})",
        power="({})^{{{}}}",
        roots=("({0})^{{1/{1}}}",) * 3,
        absolute="|{}|",
        zero=r"\mathrm{{root}}_{{{1}}}({0})",
    )
    return inline.write(formula)


def _digits(digits: str) -> str:
    return _BREAK.join(digits[k : k + _UNBROKEN] for k in range(0, len(digits), _UNBROKEN))


def lines(items: Iterable[str]) -> str:
    """Indented lines, each of which hangs further in where it runs on."""
    shape = r"\leftmargin=3em \itemindent=-1.5em \itemsep=0pt \parsep=3pt"
    shape += r" \lineskiplimit=2pt \lineskip=2pt"  # or fractions on adjacent lines touch
    body = "".join(f"\\item {item}\n" for item in items)
    return f"\\begin{{list}}{{}}{{{shape}}}\n{body}\\end{{list}}"


def series(formulas: Iterable[str]) -> str:
    """Short formulas are kept whole."""
    boxed = (f"${{{f}}}$" if len(f) <= 2 * _UNBROKEN else f"${f}$" for f in formulas)
    return _joined(boxed, ",\\quad\n", ",\\par\n")


def run_on(pieces: Iterable[str], separator: str = " ") -> str:
    """The pieces of one inline formula, however many."""
    return _joined(pieces, separator, separator + "$\\par\n${}")


def _joined(pieces: Iterable[str], separator: str, new_paragraph: str) -> str:
    paragraphs: list[list[str]] = [[]]
    length = 0
    for piece in pieces:
        if length > _PARAGRAPH:
            paragraphs.append([])
            length = 0
        paragraphs[-1].append(piece)
        length += len(piece) + len(separator)
    return new_paragraph.join(map(separator.join, paragraphs))


def vector(symbol: str, values: Sequence[Rational | Fraction]) -> str:
    return rf"${symbol} = {_tuple(values)}^\top$"


def matrix(symbol: str, rows: Sequence[Sequence[Rational | Fraction]]) -> Iterator[str]:
    """One line with an array, or a line for each row if that would be too large."""
    widths = [max(map(_width, column)) for column in zip(*rows)]
    if not widths:
        yield f"${symbol} = ()$"
    elif (
        len(rows) <= _TALLEST_MATRIX
        and max(widths) <= _UNBROKEN
        and sum(widths) + _COLUMN_GAP * len(widths) <= _WIDEST_MATRIX
    ):
        body = " \\\\[2pt]\n".join("  " + " & ".join(map(number, row)) for row in rows)
        array = f"\\begin{{array}}{{{'r' * len(widths)}}}\n{body}\n\\end{{array}}"
        yield rf"${symbol} = \left({array}\right)$"
    else:
        yield from (f"row {i} of ${symbol}$: ${_tuple(row)}$" for i, row in enumerate(rows))


def _tuple(values: Sequence[Rational | Fraction]) -> str:
    return "(" + run_on(map(number, values), f",{_BREAK}") + ")"


def _width(value: Rational | Fraction) -> int:
    """In digits, rounded up: a minus sign is wider than one."""
    exact = mpq(value)
    return (2 if exact < 0 else 0) + max(len(str(abs(part))) for part in exact.as_integer_ratio())

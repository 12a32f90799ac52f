"""A polynomial inequality, with the identity that proves it."""

from collections.abc import Iterator
from textwrap import fill

from exactipm.display import tex
from exactipm.display.styles import LATEX, Style
from exactipm.squares.identities import Identity
from exactipm.squares.writing import Writer

_WIDTH = 96
_LATEX = Writer(
    lambda name: name if name.isascii() and name.isalpha() and len(name) == 1 else tex.name(name),
    LATEX.factor,
    tex.run_on,
    times=r"\,",
    power="{}^{{{}}}",
)


def identity_proof(identity: Identity, style: Style) -> Iterator[str]:
    writer, (f, constraints) = _LATEX if style is LATEX else Writer(), identity.statement

    def display(*formulas: str) -> str:
        if style is not LATEX:
            formulas = tuple(
                fill(
                    text,
                    _WIDTH,
                    subsequent_indent="    ",
                    break_long_words=False,
                    break_on_hyphens=False,
                )
                for text in formulas
            )
        return style.lines(map(style.math, formulas))

    if constraints:
        yield "Theorem. At every real point where"
        relations = (style.relations["E" if is_equation else "G"] for _, is_equation in constraints)
        yield display(
            *(f"{writer.polynomial(g)} {r} 0" for (g, _), r in zip(constraints, relations))
        )
        yield "the following holds:"
    else:
        yield "Theorem. At every real point,"
    yield display(f"{writer.polynomial(f)} {style.relations['G']} {style.number(identity.bound)}")
    yield "Proof. Multiplying out shows that"
    yield display(writer.identity(identity))
    but = " but the first" * bool(identity.bound)
    yield f"and there no term on the right{but} can be negative."
    yield "Checked in exact arithmetic: signs, identity."

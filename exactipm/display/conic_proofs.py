"""The proof of a semidefinite program's verdict: what each of its points and rays shows."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from exactipm.algebraic.field import Exact
from exactipm.certificates.claims import Status
from exactipm.certificates.conic import ConicCertificate, Witness
from exactipm.display.styles import Style
from exactipm.display.verdicts import subject_of
from exactipm.problems.conic import Block, Cone, parts, spans
from exactipm.rationals import ZERO
from exactipm.solver.bounds import outward

_WIDTH = 100
_MOST_SHOWN = 400  # numbers of a model, or of a point; more are left to the certificate
_CONDITIONS = {
    Cone.ZERO: "is zero",
    Cone.ORTHANT: "has no negative entry",
    Cone.SECOND_ORDER: "has a first entry that is at least the length of the rest",
    Cone.SEMIDEFINITE: "is positive semidefinite",
}


def conic_proof(claim: ConicCertificate, style: Style) -> Iterator[str]:
    writer = _Writer(claim, style)
    yield from writer.program()
    if claim.status == Status.INFEASIBLE:
        yield from writer.infeasible()
    elif claim.status == Status.UNBOUNDED:
        yield from writer.unbounded()
    else:
        yield from writer.bounds()


class _Writer:
    def __init__(self, claim: ConicCertificate, style: Style) -> None:
        self.claim, self.problem, self.style = claim, claim.problem, style
        self.names = list(map(style.name, claim.problem.variables))

    def _say(self, words: str, *numbers: Exact) -> str:
        """Each {} is a number. Only our own words are filled into lines."""
        style = self.style
        return fill(style.prose(words), _WIDTH, break_on_hyphens=False).format(
            *(style.math(style.number(v)) for v in numbers)
        )

    def program(self) -> Iterator[str]:
        problem, style = self.problem, self.style
        yield f"{subject_of(problem)} is to {problem.sense}imise"
        terms = [*zip(problem.c, self.names), (problem.constant, "")]
        yield style.lines([style.math(style.sum(terms))])
        if len(problem.offset) + problem.A.nonzeros > _MOST_SHOWN:
            yield self._say("where each block of an affine function $S(x)$ lies in its cone.")
            return
        yield self._say(
            "where the blocks of $S(x)$ are as follows. Entries that are left out are 0."
        )
        for block, places in spans(problem.blocks):
            rows = ([(v, self.names[j]) for j, v in problem.A.row(k).items()] for k in places)
            entries = [style.sum([*row, (problem.offset[k], "")]) for k, row in zip(places, rows)]
            yield f"Block {style.math(style.name(block.name))} {_CONDITIONS[block.cone]}:"
            yield style.lines([self._entries("S", block, entries)])

    def _entries(self, symbol: str, block: Block, entries: Sequence[str]) -> str:
        """Of a symmetric matrix, the upper triangle."""
        places = block._replace(name=symbol).places
        stated = [f"{place} = {text}" for place, text in zip(places, entries) if text != "0"]
        return self.style.series(stated or [f"{symbol} = 0"])

    def _point(self, witness: Witness | None, *, is_dual: bool = False) -> str:
        assert witness is not None
        style, values = self.style, witness.values
        if len(values) > _MOST_SHOWN or not values:
            return style.lines([f"(its {len(values)} numbers are in the certificate)"])
        texts = list(map(style.number, values))
        if not is_dual:
            return style.lines([style.series(map("{} = {}".format, self.names, texts))])
        return style.lines(
            f"block {style.math(style.name(block.name))}: {self._entries('Y', block, part)}"
            for block, part in parts(self.problem.blocks, texts)
        )

    def _dual(self) -> Iterator[str]:
        free = any(block.cone == Cone.ZERO for block in self.problem.blocks)
        but = ", but for those of equations, which are free" * free
        yield self._say(f"The blocks of this $Y$ lie in the same cones{but}:")
        yield self._point(self.claim.Y, is_dual=True)
        yield self._say(
            r"So the sum $\langle Y, S(x)\rangle$ of the products of all their entries with those "
            "of $S(x)$ is not negative at any feasible $x$."
        )

    def infeasible(self) -> Iterator[str]:
        assert self.claim.Y is not None
        cells = (cell for block in self.problem.blocks for cell in block.cells)
        pairs = zip(cells, self.claim.Y.values, self.problem.offset)
        value = sum(((1 if i == j else 2) * y * b for (i, j), y, b in pairs), ZERO)
        yield "Theorem. This problem is infeasible."
        yield "Proof."
        yield from self._dual()
        yield self._say("But the variables cancel in that sum, which is {} at every $x$.", value)

    def unbounded(self) -> Iterator[str]:
        assert self.claim.ray is not None
        rate = sum((c * d for c, d in zip(self.problem.c, self.claim.ray.values)), ZERO)
        yield f"Theorem. This problem is unbounded {'below' if self.problem.sign > 0 else 'above'}."
        yield self._say("Proof. This point $p$ is feasible:")
        yield self._point(self.claim.x)
        yield self._say("For this direction $d$, the blocks of $S(d) - S(0)$ lie in their cones:")
        yield self._point(self.claim.ray)
        yield self._say(
            r"So $p + td$ is feasible for every $t \ge 0$, and the objective's slope is {}.",
            rate,
        )

    def bounds(self) -> Iterator[str]:
        claim, sign = self.claim, self.problem.sign
        bound, attained = (claim.lower, claim.upper)[::sign]
        beyond, within = ("at least", "at most")[::sign]
        yield from self._theorem()
        yield "Proof."
        if claim.x:
            yield self._say("This point is feasible, and its objective is {}:", attained)
            yield self._point(claim.x)
        if claim.Y:
            yield from self._dual()
            difference = "the objective less {}" if sign > 0 else "{} less the objective"
            yield self._say(f"Multiplied out, that sum is {difference}.", bound)
            yield f"So the objective is {beyond} that number at every feasible point."
        if not claim.x:
            yield "Nothing is claimed about whether a feasible point exists."
        elif not claim.Y:
            yield f"So the optimal value is {within} that. It is not claimed to be finite."
        elif claim.status != Status.OPTIMAL:
            yield "Nothing is claimed about whether the optimal value is attained."

    def _theorem(self) -> Iterator[str]:
        claim, style = self.claim, self.style
        if claim.status == Status.OPTIMAL:
            yield self._say(
                f"Theorem. This problem has the {self.problem.sense}imum {{}}.", claim.lower
            )
            return
        lower, upper = outward(claim.lower, claim.upper)
        ends = [
            f"{words} {style.math(end)}"
            for words, end in (("at least", lower), ("at most", upper))
            if end
        ]
        value = "infimum" if self.problem.sign > 0 else "supremum"
        yield f"Theorem. The {value} is {' and '.join(ends)}."

"""A lemma's proof as a person would write it: in numbered steps."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from exactipm.api.proofs import CheckedProof
from exactipm.display.latex_formulas import LatexNotation
from exactipm.display.outline import Line, Outline
from exactipm.display.styles import LATEX, Style
from exactipm.logic.formulas import Case, Clause
from exactipm.logic.notation import Notation
from exactipm.logic.propositions import SIGNS
from exactipm.logic.terms import BINDERS, NOUGHT, UNITY, Term, number, product, subterms, total
from exactipm.logic.work import budget


def lemma_steps(proof: CheckedProof, style: Style) -> list[str]:
    with budget(proof._limits.work):
        outline, parts = Outline(proof._steps), list[str]()
        for case in proof._cases:
            writer = _Writer(case, outline, LatexNotation if style is LATEX else Notation)
            parts += [writer.notation.head(), style.lines(writer.theorem)]
            parts += ["Proof.", style.lines(writer.steps())]
    return [*parts, f"The checker has followed all {len(proof._steps)} steps of the stored proof."]


class _Writer:
    def __init__(self, case: Case, outline: Outline, kind: type[Notation]) -> None:
        self._lines, self._guards = outline.lines(case), outline.guards
        shown = [Clause("let", (_tidied(line.claim),)) for line in self._lines]
        self.notation = kind(Case(case.variables, (*case.clauses, *shown)))
        self.theorem = list(self.notation.lines(case.clauses))
        self._pending: list[str] = []  # definitions that the next step needs

    def _math(self, term: Term) -> str:
        definitions, text = self.notation.formula(_tidied(term))
        self._pending += definitions
        return text

    def steps(self) -> Iterator[str]:
        for k, line in enumerate(self._lines, 1):
            guards = [self._math(c) for c in line.grounds.supposed if c in self._guards]
            where = f"where {' and '.join(sorted(guards))}: " if guards else ""
            words = where + self._sentence(line)  # which starts with a word, or with LaTeX
            text = f"{k}. {words[0].upper()}{words[1:]}."
            yield from self._pending
            self._pending.clear()
            yield text

    def _sentence(self, line: Line) -> str:
        claim, sources = self._math(line.claim), line.grounds.sources
        numbers = [f"({k})" for k, x in enumerate(self._lines, 1) if x in sources]
        names = sorted(self.notation.label(x) for x in sources if isinstance(x, str))
        cited = ", ".join([*numbers, *names])
        reason = f"by {line.grounds.method}{f' from {cited}' if cited else ''}"
        match line.kind:
            case "sum":
                return f"summing {cited}: {claim}"
            case "witness":
                return f"take an entry with {claim}{f', by {cited}' if cited else ''}"
            case "lemma":
                premises = [self._math(c) for c in line.premises if c.operation != "integer"]
                return f"A lemma: {' and '.join(premises) or 'nothing'} implies {claim}, {reason}"
            case "conclusion":
                return f"so {self.notation.label(line.name)} holds: {claim}, {reason}"
        return f"{claim}, {reason}"


def _tidied(term: Term) -> Term:
    """With no factor 1 or -1; and a sum that is compared with 0 has no minus signs."""
    image: dict[Term, Term] = {}
    for node in subterms([term], deep=True):
        operands = [image[t] for t in node.operands]
        if node.operation in BINDERS:
            image[node] = Term(node.operation, value=(node.value[0], image[node.value[1]]))
        elif node.operation in ("multiply", "add"):
            image[node] = _collected(
                operands if node.operation == "add" else [Term("multiply", *operands)]
            )
        elif node.operation in SIGNS and operands[1] is NOUGHT and operands[0].operation == "add":
            parts = operands[0].operands
            left = total(t for t in parts if t.operation != "negate")
            right = total(t.operands[0] for t in parts if t.operation == "negate")
            image[node] = Term(node.operation, left, right)
        else:
            image[node] = Term(node.operation, *operands, value=node.value)
    return image[term]


def _collected(summands: list[Term]) -> Term:
    """Those with the same factors become one. Each has one number, which is positive and first."""
    products: dict[Any, tuple[Term, list[Term]]] = {}
    for scale, factors in map(_factored, summands):
        before, written = products.get(
            key := frozenset(Counter(factors).items()), (NOUGHT, factors)
        )
        products[key] = number(before.value + scale.value), written
    return total(
        Term("negate", product([-c, *factors])) if c.value < 0 else product([c, *factors])
        for c, factors in products.values()
        if c.value
    )


def _factored(term: Term) -> tuple[Term, list[Term]]:
    scale, others, factors = UNITY, [], [term]
    while factors:
        factor, *factors = factors
        if factor.operation in ("multiply", "negate"):
            factors = [*factor.operands, *factors]
        scale *= factor if factor.is_number else -UNITY if factor.operation == "negate" else UNITY
        others += [factor] * (factor.operation not in ("number", "multiply", "negate"))
    return scale, others

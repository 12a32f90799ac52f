"""Asking Z3 for a point that meets some conditions. Its answers only guide a search."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from gmpy2 import mpq

from exactipm.logic.evidence import axioms, root_of
from exactipm.logic.propositions import PROPOSITIONS
from exactipm.logic.terms import Term, subterms
from exactipm.rationals import Rational

_DIGITS = 60  # to which an irrational coordinate is rounded
FUNCTIONS = ("log", "exp", "tan", "pi")  # of which Z3 knows nothing
_NAMES = {"add": "+", "multiply": "*", "negate": "-", "!=": "distinct", "integer": "is_int"}


class Answer(NamedTuple):
    status: Literal["sat", "unsat", "unknown"]
    point: dict[Term, Rational]  # at or near a solution
    is_faithful: bool = True  # no function was taken for a free number


def ask(conditions: Sequence[Term], seconds: float, seed: int = 0) -> Answer:
    """A `seed` shuffles the order of elimination, on which Z3's time depends by orders of
    magnitude."""
    import z3

    asserted = [*conditions, *(a for t in subterms(conditions) for a in axioms(t))]
    nodes = subterms(asserted)
    names, lines = {node: f"x{k}" for k, node in enumerate(nodes)}, []
    for node, name in names.items():
        operands = [names[operand] for operand in node.operands]
        is_free = node.operation in ("variable", *FUNCTIONS)
        if is_free or _equation(node, names) != "true":
            lines.append(f"(declare-const {name} Real)")
        else:
            sort = "Bool" if node.operation in PROPOSITIONS else "Real"
            lines.append(f"(define-fun {name} () {sort} {_text(node, operands)})")
    lines += [f"(assert {names[c]})" for c in asserted]
    lines += [f"(assert {_equation(node, names)})" for node in nodes]
    context = z3.Context()
    if any(node.operation == "integer" for node in nodes):
        solver = z3.Solver(ctx=context)
    else:
        tactic = z3.Tactic("qfnra-nlsat", context)
        solver = (z3.With(tactic, shuffle_vars=True, seed=seed) if seed else tactic).solver()
    solver.set(timeout=max(1, min(int(1000 * seconds), 2**31)))
    solver.from_string("\n".join(lines))
    if (status := solver.check()) != z3.sat:
        return Answer("unsat" if status == z3.unsat else "unknown", {})
    model, point = solver.model(), {}
    for x in (node for node in nodes if node.operation == "variable"):
        value = model.eval(z3.Real(names[x], context), True)
        value = value.approx(_DIGITS) if z3.is_algebraic_value(value) else value
        point[x] = mpq(value.as_string())
    return Answer("sat", point, not any(node.operation in FUNCTIONS for node in nodes))


def _power(name: str, exponent: Any) -> str:
    return f"(* 1.0 1.0{f' {name}' * int(exponent)})"


def _text(term: Term, operands: list[str]) -> str:
    match term.operation:
        case "number":
            size = f"(/ {abs(term.value.numerator)}.0 {term.value.denominator}.0)"
            return f"(- {size})" if term.value < 0 else size
        case "power":
            return _power(operands[0], term.value)
        case "and" | "or":
            neutral = "true" if term.operation == "and" else "false"
            return f"({term.operation} {neutral} {' '.join(operands)})"
        case "abs" | "max" | "min":
            text, *others = operands + [f"(- {operands[0]})"] * (term.operation == "abs")
            beats = "<" if term.operation == "min" else ">"
            for x in others:
                text = f"(let ((m {text})) (ite ({beats} m {x}) m {x}))"
            return text
    return f"({_NAMES.get(term.operation, term.operation)} {' '.join(operands)})"


def _equation(term: Term, names: dict[Term, str]) -> str:
    """What ties a quotient, or a power that is no product, to its operands."""
    if term.operation == "divide":
        top, bottom = (names[operand] for operand in term.operands)
        return f"(= (* {names[term]} {bottom}) {top})"
    if term.operation == "power" and (term.value < 0 or term.value.denominator > 1):
        base = names[root_of(term) if term.value.denominator > 1 else term.operands[0]]
        whole = _power(base, abs(term.value.numerator))
        if term.value < 0:
            return f"(= (* {names[term]} {whole}) 1.0)"
        return f"(and (>= {base} 0.0) (= {names[term]} {whole}))"
    return "true"

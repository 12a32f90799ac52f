"""What is evident at a point where some conditions are defined and hold."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

from gmpy2 import mpq

from exactipm.logic.balls import constant_ball
from exactipm.logic.propositions import SIGNS, TRUE, compare, domain, gap
from exactipm.logic.signs import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    Signs,
    product_signs,
    sign_of,
    sum_signs,
)
from exactipm.logic.terms import UNITY, Term, subterms


def root_of(power: Term) -> Term:
    """The root of which a fractional power is a whole one."""
    return Term("power", *power.operands, value=mpq(1, power.value.denominator))


def axioms(term: Term) -> Iterator[Term]:
    """What holds wherever the term is defined."""
    yield domain(term)
    match term.operation, term.operands:
        case "power", (base,) if term.value.denominator > 1:
            yield compare(root_of(term) ** term.value.denominator, ZERO, base)
        case "log", (x,):
            yield compare(term, NONPOSITIVE, x - UNITY)
            yield compare(x * term, NONNEGATIVE, x - UNITY)
        case "exp", (x,):
            yield compare(term, NONNEGATIVE, x + UNITY)


class Evidence:
    """The signs that terms have by their shape, from those that the conditions state."""

    def __init__(self, conditions: Iterable[Term]) -> None:
        self._true = set(conditions)
        self._true |= {axiom for term in subterms(self._true) for axiom in axioms(term)}
        self._stated: dict[Term, Signs] = {}
        self._signs: dict[Term, Signs] = {}
        self._balls: dict[Term, Any] = {}
        for condition in self._true:
            if signs := SIGNS.get(condition.operation):
                left, right = condition.operands
                self._state(gap(condition), signs)
                for side, other, way in ((left, right, POSITIVE), (right, left, NEGATIVE)):
                    if other.is_number:
                        self._state(side, sum_signs(product_signs(signs, way), _of_number(other)))

    def _state(self, term: Term, signs: Signs) -> None:
        self._stated[term] = self._stated.get(term, ANY) & signs

    def signs(self, term: Term) -> Signs:
        """For a term that is defined."""
        for node in subterms([term], skip=self._signs.__contains__):
            signs = _by_shape(node, [self._signs[operand] for operand in node.operands])
            is_open = node.is_constant and len(signs) > 1
            if is_open and (sign := sign_of(constant_ball(node, self._balls))):
                signs = frozenset({sign})
            self._signs[node] = signs & self._stated.get(node, ANY)
        return self._signs[term]

    def shows(self, proposition: Term) -> bool:
        """For a proposition whose terms are defined."""
        if proposition in self._true:
            return True
        if allowed := SIGNS.get(proposition.operation):
            return self.signs(gap(proposition)) <= allowed
        return proposition is TRUE

    def defines(self, terms: Iterable[Term]) -> bool:
        return all(self.shows(domain(term)) for term in subterms(terms))


def _of_number(term: Term) -> Signs:
    return frozenset({sign_of(term.value)})


def _by_shape(term: Term, operands: list[Signs]) -> Signs:
    match term.operation:
        case "number":
            return _of_number(term)
        case "pi" | "exp":
            return POSITIVE
        case "add":
            return reduce(sum_signs, operands)
        case "multiply":
            return reduce(product_signs, operands)
        case "divide":
            return product_signs(operands[0], operands[1] - ZERO)
        case "negate":
            return product_signs(operands[0], NEGATIVE)
        case "power" if not term.value:
            return POSITIVE
        case "power" if term.value.denominator == 1 and term.value % 2:
            return operands[0]
        case "power" | "abs":
            return frozenset(map(abs, operands[0]))
        case "max" | "min":
            pick = max if term.operation == "max" else min
            return reduce(lambda s, t: frozenset(pick(a, b) for a in s for b in t), operands)
    return ANY

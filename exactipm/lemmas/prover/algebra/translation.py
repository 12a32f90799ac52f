"""A system as facts about polynomials. A root is an unknown with its equation; a logarithm or an
exponential is one with its tangent bounds, so the facts may say less than the system."""

from collections.abc import Iterator

from gmpy2 import mpq

from exactipm.lemmas.numbers.enclosures import midpoint
from exactipm.lemmas.prover.algebra.facts import Fact, Knowledge
from exactipm.lemmas.prover.steps import defining
from exactipm.lemmas.prover.weakening import is_bound
from exactipm.logic.balls import BITS, constant_ball, precision
from exactipm.logic.evidence import Evidence, axioms
from exactipm.logic.propositions import SIGNS, compare, domain, gap
from exactipm.logic.signs import ANY, NEGATIVE, NONNEGATIVE, POSITIVE
from exactipm.logic.terms import Term, number, subterms

_CONSTANT_BITS = 40  # of the rational bounds on a constant such as π


def translated(known: Knowledge, evident: list[Fact]) -> Iterator[tuple[Fact, bool]]:
    """Each fact, and whether it is about a divisor; it must be added to `known` before the next is
    asked for. Sums of squares, which expanding would hide, go to `evident`."""
    ring, seen = known.ring, set[Term]()
    bounds = [c for c in ring.system if is_bound(c)]
    evidence, plain = Evidence(bounds), Evidence([])
    sums = [t for t in subterms(ring.system) if t.operation == "add"]
    sums = [t for t in sums if plain.signs(t) == NONNEGATIVE]
    sums_of_squares = set(sums).difference(*(t.operands for t in sums))

    def fact(comparison: Term, grounds: list[Term]) -> Fact:
        top, bottom = ring.value(difference := gap(comparison))
        nonzero, signs = known.about(bottom), SIGNS[comparison.operation]
        cleared = difference if bottom.is_one() else difference * nonzero.term**2
        return Fact(ring, top * bottom, signs, lambda: cleared, [*grounds, nonzero])

    for condition in ring.system:
        for term in subterms(condition.operands, skip=seen.__contains__):
            seen.add(term)
            owner = list(defining([], [term], ring.system))
            is_root = term.operation == "power" and term.value.denominator > 1
            if domain(term).operation in ("!=", ">") and term.operation != "log":
                yield fact(domain(term), owner), True
            if term in sums_of_squares and len(ring.value(term).top) > 1:
                evident.append(fact(compare(term, NONNEGATIVE), []))
            before = len(ring.unknowns)
            ring.value(term)
            if len(ring.unknowns) == before:
                continue
            x, inside = ring.unknowns[-1], set(subterms([term]))
            own = [c for c in bounds if inside.intersection(c.operands)]
            if (signs := evidence.signs(x)) and signs != ANY:
                yield fact(compare(x, signs), own), False
            bounding = _enclosure(x) if x.is_constant and not is_root else list(axioms(x))[1:]
            yield from ((fact(comparison, owner), False) for comparison in bounding)
        yield fact(condition, [condition]), False


def _enclosure(constant: Term) -> Iterator[Term]:
    with precision(BITS):
        ball = constant_ball(constant, {})
    if ball.is_finite() and abs(ball) < 2**BITS:
        for side, signs in ((-1, POSITIVE), (2, NEGATIVE)):
            end = midpoint(ball) * 2**_CONSTANT_BITS // 1 + side
            yield compare(constant, signs, number(end / mpq(2**_CONSTANT_BITS)))

"""The signs of polynomials, each with its reason, from which a step is made if it is needed."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

from gmpy2 import mpq

from exactipm.lemmas.prover import steps
from exactipm.lemmas.prover.effort import OutOfTimeError
from exactipm.lemmas.prover.steps import System
from exactipm.locks import cached_property
from exactipm.logic.polynomials import Polynomial, Ring, places
from exactipm.logic.propositions import RELATIONS, negation
from exactipm.logic.signs import (
    ANY,
    NONNEGATIVE,
    NONZERO,
    ZERO,
    Signs,
    product_signs,
    sign_of,
    sum_signs,
)
from exactipm.logic.steps import Step
from exactipm.logic.terms import NOUGHT, Term, number, product, total

_MOST_TERMS = 20_000  # one step on a longer polynomial outlasts any deadline, and leads nowhere

Identity = Callable[[], Term | tuple[Term, Term]]  # one term is equal to the polynomial


class Polynomials(Ring):
    """Those in the unknowns of one system."""

    def __init__(self, system: System, room: int = 0) -> None:
        super().__init__(system, room)
        self.system = system
        self._terms: dict[str, Term] = {}
        self._factors: dict[str, Any] = {}

    def term(self, polynomial: Polynomial) -> Term:
        if (key := str(polynomial)) not in self._terms:
            self._terms[key] = total(
                product([constant(c), *(x ** int(k) for x, k in zip(self.unknowns, powers) if k)])
                for powers, c in polynomial.terms()
            )
        return self._terms[key]

    def factors(self, polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
        if len(polynomial) > _MOST_TERMS:
            raise OutOfTimeError
        if (key := str(polynomial)) not in self._factors:
            self._factors[key] = polynomial.factor()
        return self._factors[key]  # type: ignore[no-any-return]

    def factored(self, polynomial: Polynomial) -> Term:
        content, factors = self.factors(polynomial)
        return product([constant(content), *(self.term(f) ** int(k) for f, k in factors)])


def constant(value: Any) -> Term:
    return number(mpq(int(value.p), int(value.q)))


class ContradictionError(Exception):
    def __init__(self, step: Step) -> None:
        self.step = step


class Fact:
    """The polynomial has one of these signs. That is supposed; or else the two sides of `identity`
    could share no sign, given the `grounds`. A ground may also be one of the system's conditions.
    A fact that allows no sign is raised as a contradiction."""

    def __init__(
        self,
        ring: Polynomials,
        polynomial: Polynomial,
        signs: Signs,
        identity: Identity | None = None,
        grounds: Sequence["Fact | Term"] = (),
    ) -> None:
        self.ring, self.polynomial, self.signs = ring, polynomial, signs
        self._identity, self._grounds = identity, grounds
        if not signs:
            raise ContradictionError(self._by_identity(grounds))

    def _by_identity(self, grounds: Sequence["Fact | Term"]) -> Step:
        sides = self._identity() if self._identity else self.term
        left, right = (self.term, sides) if isinstance(sides, Term) else sides
        return closed(self.ring, grounds, left, right)

    @cached_property
    def term(self) -> Term:
        return self.ring.term(self.polynomial)

    @cached_property
    def condition(self) -> Term:
        return Term(RELATIONS[self.signs], self.term, NOUGHT)

    @cached_property
    def proof(self) -> Step | None:
        """A refutation of its negation, with what is supposed."""
        return self._identity and self._by_identity([negation(self.condition), *self._grounds])

    def meets(self, other: "Fact") -> "Fact":
        """Of two facts about one polynomial."""
        if self.signs <= other.signs or other.signs <= self.signs:
            return min(self, other, key=lambda fact: len(fact.signs))
        signs = self.signs & other.signs
        return Fact(self.ring, self.polynomial, signs, lambda: self.term, (self, other))

    def times(self, sign: int) -> "Fact":
        signs, flipped = product_signs(self.signs, frozenset({sign})), self.polynomial * sign
        return Fact(self.ring, flipped, signs, lambda: number(sign) * self.term, [self])


def stated(grounds: Iterable[Fact | Term]) -> list[Term]:
    telling = (g for g in grounds if isinstance(g, Term) or g.signs != ANY)
    return [g if isinstance(g, Term) else g.condition for g in telling]


def closed(ring: Polynomials, grounds: Sequence[Fact | Term], left: Term, right: Term) -> Step:
    return discharged(steps.identity(stated(grounds), left, right, ring.system), grounds)


def discharged(step: Step, grounds: Iterable[Fact | Term]) -> Step:
    """The step, with what each derived fact rests on in its place."""
    for fact in (g for g in grounds if isinstance(g, Fact) and g.signs != ANY):
        if fact.condition in step.conditions and fact.proof:
            step = steps.split(fact.condition, step, fact.proof, fact.ring.system)
    return step


def coefficients(polynomial: Polynomial, place: int) -> list[Polynomial]:
    """Of the powers of one variable, from the 0th up."""
    parts: list[Polynomial] = []
    while not parts or not polynomial.is_zero():
        polynomial, part = divmod(polynomial, polynomial.context().gen(place))
        parts.append(part)
    return parts


def _power_signs(signs: Signs, order: int) -> Signs:
    return frozenset(sign**order for sign in signs)


class Knowledge:
    """Facts that hold together, each freed of the factors whose sign was known before it.
    The `evident` ones are used, but not listed."""

    def __init__(
        self, ring: Polynomials, facts: Iterable[Fact] = (), evident: Iterable[Fact] = ()
    ) -> None:
        self.ring = ring
        self._facts: dict[str, Fact] = {}
        self._evident: dict[str, Fact] = {}
        for fact in evident:
            self.add(fact)
        self._evident, self._facts = self._facts, {}
        for fact in facts:
            self.add(fact)

    @property
    def facts(self) -> list[Fact]:
        return list(self._facts.values())

    def about(self, polynomial: Polynomial) -> Fact:
        """The signs that the facts, and its terms or factors, leave possible."""
        ring = self.ring
        content, factors = ring.factors(polynomial)
        signs, grounds = frozenset({sign_of(content)}), []
        for factor, multiplicity in factors:
            grounds.append(self._by_terms(factor))
            signs = product_signs(signs, _power_signs(grounds[-1].signs, multiplicity))
        fact = Fact(ring, polynomial, signs, lambda: ring.factored(polynomial), grounds)
        return self._by_terms(polynomial).meets(fact)

    def _recorded(self, polynomial: Polynomial) -> Fact | None:
        return self._facts.get(key := str(polynomial)) or self._evident.get(key)

    def _of_unknowns(self, polynomial: Polynomial) -> dict[int, Fact]:
        found = ((k, self._recorded(self.ring.context.gen(k))) for k in sorted(places(polynomial)))
        return {k: fact for k, fact in found if fact}

    def _by_terms(self, polynomial: Polynomial) -> Fact:
        ring, known, signs = self.ring, self._of_unknowns(polynomial), ZERO
        for exponents, coefficient in polynomial.terms():
            bases = ((known[k].signs if k in known else ANY, e) for k, e in enumerate(exponents))
            powers = (_power_signs(base, int(e)) for base, e in bases if e)
            term = reduce(product_signs, powers, frozenset({sign_of(coefficient)}))
            if (signs := sum_signs(signs, term)) == ANY:
                break
        fact = Fact(ring, polynomial, signs, lambda: ring.term(polynomial), list(known.values()))
        return (self._recorded(polynomial) or fact).meets(fact)

    def _by_coefficients(self, polynomial: Polynomial) -> Fact:
        """As a polynomial in the nonnegative unknowns, whose coefficients may be squares."""
        ring, groups = self.ring, dict[tuple[int, ...], dict[Any, Any]]()
        signed = {k for k, x in self._of_unknowns(polynomial).items() if x.signs <= NONNEGATIVE}
        for exponents, c in polynomial.terms():
            outer = tuple(e * (k in signed) for k, e in enumerate(exponents))
            groups.setdefault(outer, {})[tuple(e - o for e, o in zip(exponents, outer))] = c
        signs, pairs = ZERO if len(groups) > 1 else ANY, list[tuple[Fact, Fact]]()
        for outer, inner in groups.items():
            if signs != ANY:
                a, b = (self.about(ring.context.from_dict(part)) for part in ({outer: 1}, inner))
                signs, pairs = sum_signs(signs, product_signs(a.signs, b.signs)), [*pairs, (a, b)]
        used = [fact for pair in pairs for fact in pair]
        return Fact(ring, polynomial, signs, lambda: total(a.term * b.term for a, b in pairs), used)

    def add(self, fact: Fact) -> None:
        ring, whole, possible = self.ring, fact.polynomial, self.about(fact.polynomial)
        fact.meets(possible)
        if possible.signs <= fact.signs:
            return
        if fact.signs == ZERO and all(
            c > 0 and not any(e % 2 for e in m) for m, c in whole.terms()
        ):
            alone = (m.index(sum(m)) for m in whole.monoms() if max(m) == sum(m) > 0)
            for x in map(ring.context.gen, alone):  # a vector whose norm is 0
                self.add(Fact(ring, x, ZERO, lambda: (fact.term, fact.term), [fact]))
        content, factors = ring.factors(whole)
        outer, rest, signed, others = frozenset({sign_of(content)}), ring.one, [], []

        def factoring() -> tuple[Term, Term]:
            return fact.term, ring.factored(whole)

        for factor, multiplicity in factors:
            if 0 not in fact.signs and (len(factors) > 1 or multiplicity > 1):
                self.add(Fact(ring, factor, NONZERO, factoring, [fact]))
            known = self.about(factor)
            if len(signs := _power_signs(known.signs, multiplicity)) == 1 and signs != ZERO:
                outer = product_signs(outer, signs)
                signed.append((known, int(multiplicity)))
            else:
                rest *= factor ** (2 - multiplicity % 2)
                others.append((known, int(multiplicity)))

        def identity() -> tuple[Term, Term]:
            """Squares make an odd power of the rest."""
            odd = max([1, *(k for _, k in others)]) | 1
            squares = (f.term**e for f, k in others if (e := odd * (2 - k % 2) - k) > 0)
            parts = [constant(content), *(f.term**k for f, k in signed), ring.term(rest) ** odd]
            return product([fact.term, *squares]), product(parts)

        grounds = [fact, *(known for known, _ in signed + others)]
        reduced = Fact(ring, rest, product_signs(fact.signs, outer), identity, grounds)
        reduced = (fact if rest == whole else reduced).meets(self._by_terms(rest))
        reduced.meets(self._by_coefficients(rest))
        if not rest.is_one():
            self._facts[str(rest)] = reduced

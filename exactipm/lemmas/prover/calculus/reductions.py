"""Which rule of the calculus to try on a goal, and with what.

Samples choose among the rules and discard hopeless ones; they never establish anything.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from math import floor
from typing import NamedTuple

from gmpy2 import mpq

from exactipm.errors import CertificateError
from exactipm.lemmas.prover.calculus.cuts import partitions
from exactipm.lemmas.prover.calculus.samples import seen_sign
from exactipm.logic.calculus.building import Builder
from exactipm.logic.calculus.cells import Goal
from exactipm.logic.calculus.cuts import Cut
from exactipm.logic.calculus.factoring import factored
from exactipm.logic.calculus.forms import (
    ONE,
    Atom,
    Exponent,
    Form,
    SingularError,
    atom,
    constant,
    derivative,
    essence,
    numerator,
    single,
)
from exactipm.logic.calculus.rules import RULES

_FUNCTIONS = ("log", "exp", "tan")


class Reduction(NamedTuple):
    """`forms` are a positive multiple of the goal's, and what else the rule takes."""

    rule: str
    forms: tuple[Form, ...]
    premises: list[Goal]


class _Slope(NamedTuple):
    name: str
    of: Form
    slope: Form


def reductions(goal: Goal, builder: Builder) -> Iterator[Reduction]:
    """The likeliest first."""
    ways, top = _Ways(goal, builder), numerator(goal.form)
    yield from ways.factors()
    has_functions = any(a.variables and a.kind in _FUNCTIONS for a in top.atoms)
    yield from () if has_functions else ways.squares()
    yield from ways.tangents()
    zeros = partitions(top, builder)
    yield from ways.cuts(islice(zeros, 1))
    yield from ways.at_one()
    yield from ways.taylor()
    yield from ways.logarithms()
    yield from ways.summands()
    slopes = _slopes(goal.form, builder)
    for slope in slopes:
        yield from ways.monotone(slope)
    yield from ways.squares() if has_functions else ()
    turning = [slope for slope in slopes if seen_sign(slope.slope, goal.cell) is None]
    for slope in turning:
        yield from ways.peaked(slope)
    yield from ways.cuts(islice(zeros, 1))
    for slope in turning:
        yield from ways.cuts(islice(partitions(numerator(slope.slope), builder), 1))


def cutting(goal: Goal, cut: Cut, builder: Builder) -> Reduction:
    for reduction in _Ways(goal, builder).cuts([cut]):
        return reduction
    raise SingularError


class _Ways(NamedTuple):
    goal: Goal
    builder: Builder

    def _by(self, rule: str, *hints: Form, of: Form | None = None) -> list[Reduction]:
        """None, if the rule does not apply."""
        goal = self.goal._replace(form=of or self.goal.form)
        with suppress(SingularError, CertificateError):
            premises = RULES[rule][0](goal, self.builder, *hints)
            return [Reduction(rule, (goal.form, *hints), premises)]
        return []

    def _sign(self, form: Form) -> int | None:
        return seen_sign(form, self.goal.cell)

    def cuts(self, cuts: Iterable[Cut]) -> Iterator[Reduction]:
        for name, position in cuts:
            yield from self._by("cut", single("variable", name), position)

    def at_one(self) -> Iterator[Reduction]:
        """On either side of x = 1, a power of x is monotone in its exponent."""
        form = self.goal.form
        powers = (a for a in form.atoms if a.kind == "exp" and len(a.variables) > 1)
        inside = {b for a in powers for b in a.inner.atoms}
        bases = (x for x in sorted(form.variables) if atom("log", single("variable", x)) in inside)
        return islice(self.cuts(Cut(name, ONE) for name in bases), 1)

    def tangents(self) -> list[Reduction]:
        top = numerator(self.goal.form)
        if not (len(top) == len(top.atoms) == 2 and all(a.kind == "tan" for a in top.atoms)):
            return []
        sides = (1 if top.terms.get(frozenset({(t, 1)}), 0) > 0 else -1 for t in top.atoms)
        a, b = (t.inner.scaled(side) for t, side in zip(top.atoms, sides))
        return self._by("tangents", a, -b)

    def taylor(self) -> Iterator[Reduction]:
        """The plain derivative, where the form vanishes on a face and that makes it no harder."""
        form = self.goal.form
        for name in sorted(form.variables):
            slope = _Slope(name, form, derivative(form, name))
            has_tan = any(a.kind == "tan" for a in form.atoms)
            if has_tan or _difficulty(slope.slope)[0] <= _difficulty(form)[0]:
                yield from (r for r in self.monotone(slope) if not numerator(r.premises[0].form))

    def factors(self) -> list[Reduction]:
        factors = factored(self.goal.form)[2]
        parts = [f.scaled(self._sign(f) or 1) for f, k in factors for _ in range(k)]
        found = self._by("factors", *parts) if len(parts) > 1 else []
        return [r for r in found if all(self._sign(premise.form) == 1 for premise in r.premises)]

    def squares(self) -> list[Reduction]:
        """Of p + q, one has a square root."""
        top = numerator(self.goal.form)
        for a in top.atoms:
            if a.kind == "base" and (groups := top.by_powers_of(a)).keys() == {0, mpq(1, 2)}:
                for p, q in ((groups[0], top - groups[0]), (top - groups[0], groups[0])):
                    if self._sign(p) == 1 and self._sign(q) == 1:
                        return self._by("summands", q)
                    if self._sign(p) == 1 and self._sign(p * p - q * q) in (0, 1):
                        return self._by("squares", p)
        return []

    def logarithms(self) -> list[Reduction]:
        """Of two products with exponentials in them."""
        top = numerator(self.goal.form)
        groups = top.grouped(lambda a, e: e * (a.kind == "exp" and bool(a.variables)))
        parts = {self._sign(c): c.times(monomial) for monomial, c in groups.items()}
        would_nest = not all(a.positive for c in groups.values() for a in c.atoms)
        fits = len(groups) == 2 and parts.keys() == {1, -1} and not would_nest
        return self._by("logarithms", parts[1]) if fits else []

    def summands(self) -> list[Reduction]:
        """The algebraic terms and the others may each be nonnegative."""
        top = numerator(self.goal.form)
        part = Form(term for term in top.terms.items() if is_algebraic(Form([term])))
        fits = len(top.variables) > 1 and self._sign(part) == 1 and self._sign(top - part) == 1
        return self._by("summands", part) if fits else []

    def monotone(self, slope: _Slope) -> Iterator[Reduction]:
        if (side := self._sign(slope.slope)) is None:
            return
        hints = single("variable", slope.name), constant(side or 1)
        for reduction in self._by("monotone", *hints, Form(), of=slope.of):
            start, rise = reduction.premises
            if (height := self._sign(start.form)) not in (0, 1):
                return
            if height and _difficulty(rise.form)[0] > _difficulty(self.goal.form)[0]:
                return  # with room to spare, halving is quicker than ever harder derivatives
            if self.goal.strict and height:
                yield from self._by("monotone", *hints, ONE, of=slope.of)
            yield reduction

    def peaked(self, slope: _Slope) -> list[Reduction]:
        for bend in _slopes(slope.slope, self.builder):
            if bend.name == slope.name and self._sign(bend.slope) == -1:
                found = self._by("peaked", single("variable", slope.name), bend.of, of=slope.of)
                return [r for r in found if all(self._sign(p.form) in (0, 1) for p in r.premises)]
        return []


def _slopes(form: Form, builder: Builder) -> list[_Slope]:
    """Derivatives of positive multiples of the form, the easiest first. Dividing by the coefficient
    of one transcendental term makes that term simpler or removes it."""
    top, found = numerator(form), []
    for name in sorted(top.variables):
        multiples = [form]
        for monomial, part in top.grouped(_transcendental_part(name)).items():
            is_plain = len(part) == 1 or is_algebraic(part)  # any other divisor does more harm
            if is_plain and (side := seen_sign(part, builder.cell)):
                with suppress(SingularError):
                    if builder.sign(part) == side:
                        divided = top.times((a, -e) for a, e in monomial if a.positive)
                        multiples.append(builder.quotient(divided, part.scaled(side)))
        alike = (f for f in dict.fromkeys(multiples) if essence(f) == essence(form))
        found += [_Slope(name, multiple, derivative(multiple, name)) for multiple in alike]
    return sorted(found, key=lambda slope: _difficulty(slope.slope))


def _difficulty(form: Form) -> tuple[int, int]:
    """How many kinds of transcendental terms the hardest factor has, and its length."""
    hardest = (0, 0)
    for factor, _ in factored(form)[2]:
        kinds = factor.grouped(lambda a, e: e if a.variables and a.kind != "variable" else 0)
        weight = sum(1 + sum(e for a, e in kind if not a.positive) for kind in kinds)
        hardest = max(hardest, (weight, len(factor)))
    return hardest


def is_algebraic(form: Form) -> bool:
    """Whether the variables occur only in sums, products, quotients and roots."""
    return all(
        not a.variables or a.kind == "variable" or (a.kind == "base" and is_algebraic(a.inner))
        for a in form.atoms
    )


def _transcendental_part(name: str) -> Callable[[Atom, Exponent], Exponent]:
    """A key for `Form.grouped` that leaves coefficients rational in the variable."""

    def key(a: Atom, exponent: Exponent) -> Exponent:
        if name not in a.variables:
            return 0
        return exponent - floor(exponent) if a.kind in ("variable", "base") else exponent

    return key

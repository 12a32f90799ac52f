"""A normal form for elementary functions of positive variables: sums of products of atoms' powers.

A form belongs to an open cell, on which all its atoms are analytic. There every atom but a
logarithm or a tangent is positive, and only positive atoms have negative or fractional exponents.
Equal forms are equal functions; the converse may fail, which can cost a proof but not make one.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from itertools import count
from math import floor
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from gmpy2 import mpq

from exactipm.logic import terms
from exactipm.logic.work import bit_length, charge, charge_for
from exactipm.rationals import Rational

Exponent: TypeAlias = Any  # an int, or a rational that is not whole
Monomial: TypeAlias = frozenset[tuple["Atom", Exponent]]

_serials = count()
UNIT: Monomial = frozenset()
_LARGEST_PRODUCT = 40_000  # pairs of terms
_LONGEST_POWER = 2**16  # bits
_TERM_WORK = 4
remembered = lru_cache(maxsize=2**14)


class SingularError(Exception):
    """No form can be had: the function is not defined on the cell, has no finite limit that the
    rules find, or is too large to write out."""

    def __init__(self, reason: str = "a function may be undefined, or has no limit") -> None:
        super().__init__(reason)


class Atom:
    """A "variable", "pi", a whole "number", a "base" (a positive sum), or "exp", "log" or "tan".
    `inner` is the name, the integer or the argument. Make one with `atom`. Only bounds use "xcot",
    which is x cot x on (0, π), and so has either sign."""

    def __init__(self, kind: str, inner: Any) -> None:
        self.kind, self.inner, self.serial = kind, inner, next(_serials)
        self.positive = kind in ("variable", "pi", "number", "base", "exp")
        self.variables: frozenset[str] = frozenset([inner] if kind == "variable" else [])
        self.key = kind, inner
        if isinstance(inner, Form):
            self.variables, self.key = inner.variables, (kind, inner.key)

    def __hash__(self) -> int:
        return self.serial  # so that sets of atoms have the same order in every run

    def __lt__(self, other: "Atom") -> bool:
        """An order that is the same in every process, as a stored proof needs."""
        return self.key < other.key


_atoms: "WeakValueDictionary[Any, Atom]" = WeakValueDictionary()


def atom(kind: str, inner: Any) -> Atom:
    return _atoms.get((kind, inner)) or _atoms.setdefault((kind, inner), Atom(kind, inner))


class Form:
    def __init__(self, parts: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        collected: dict[Monomial, Rational] = {}
        for monomial, coefficient in parts:
            collected[monomial] = collected.get(monomial, 0) + coefficient
        self.terms = {monomial: c for monomial, c in collected.items() if c}
        lengths = list(map(bit_length, collected.values()))
        charge(sum(_TERM_WORK + len(m) + length // 256 for m, length in zip(collected, lengths)))
        if max(lengths, default=0) > 4 * _LONGEST_POWER:
            raise SingularError("a coefficient is too long")

    @cached_property
    def atoms(self) -> list[Atom]:
        return sorted({a for monomial in self.terms for a, _ in monomial})

    @cached_property
    def key(self) -> tuple[tuple[Any, Rational], ...]:
        """The terms in order, each with its powers in order."""
        return tuple(sorted((tuple(sorted(monomial)), c) for monomial, c in self.terms.items()))

    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(a.variables for a in self.atoms))

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.terms.items()))

    @property
    def rational(self) -> Rational | None:
        return None if self.atoms else self.terms.get(UNIT, mpq(0))

    def as_single(self) -> Atom | None:
        """The atom that this form is, if it is one."""
        return next((a for a in self.atoms[:1] if self.terms == {frozenset({(a, 1)}): 1}), None)

    def by_powers_of(self, chosen: Atom) -> dict[Exponent, "Form"]:
        groups = self.grouped(lambda a, e: e * (a is chosen))
        return {dict(monomial).get(chosen, 0): part for monomial, part in groups.items()}

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __len__(self) -> int:
        return len(self.terms)

    def __add__(self, other: "Form") -> "Form":
        return total((self, other))

    def __neg__(self) -> "Form":
        return self.scaled(-1)

    def __sub__(self, other: "Form") -> "Form":
        return self + -other

    def __mul__(self, other: "Form") -> "Form":
        if len(self) * len(other) > _LARGEST_PRODUCT:
            raise SingularError("a product is too long")
        return Form(
            term
            for left, a in self.terms.items()
            for right, b in other.terms.items()
            for term in product([*left, *right], a * b).terms.items()
        )

    def __pow__(self, order: int) -> "Form":
        if order < 2:
            return self if order else ONE
        if order > _LONGEST_POWER:
            raise SingularError("a power is too long")
        half = self ** (order // 2)
        return half * half * self if order % 2 else half * half

    def scaled(self, factor: Any) -> "Form":
        return Form((monomial, c * factor) for monomial, c in self.terms.items())

    def times(self, powers: Iterable[tuple[Atom, Exponent]]) -> "Form":
        """The product with these powers, which cancel before any base is multiplied out."""
        more = list(powers)
        return total(product([*monomial, *more], c) for monomial, c in self.terms.items())

    def grouped(self, key: Callable[[Atom, Exponent], Exponent]) -> dict[Monomial, "Form"]:
        """The form as a sum of monomial * coefficient. `key` says how much of each exponent goes
        to the monomial."""
        groups: dict[Monomial, list[tuple[Monomial, Rational]]] = {}
        for monomial, c in self.terms.items():
            parts = [(a, _tidy(key(a, e)), e) for a, e in monomial]
            rest = frozenset((a, _tidy(e - taken)) for a, taken, e in parts if e != taken)
            groups.setdefault(frozenset((a, k) for a, k, _ in parts if k), []).append((rest, c))
        return {monomial: Form(found) for monomial, found in groups.items()}


def _tidy(exponent: Exponent) -> Exponent:
    return int(exponent) if exponent.denominator == 1 else exponent


def total(forms: Iterable[Form]) -> Form:
    return Form(term for form in forms for term in form.terms.items())


def constant(value: Any) -> Form:
    return Form([(UNIT, mpq(value))])


def product(powers: Iterable[tuple[Atom, Exponent]], coefficient: Any = 1) -> Form:
    """Whole powers of numbers, and positive whole powers of bases, are multiplied out."""
    exponents: dict[Atom, Exponent] = {}
    for a, e in powers:
        exponents[a] = exponents.get(a, 0) + e
    charge_for(*exponents.values())
    kept, sums = [], []
    for a, e in exponents.items():
        if a.kind == "number":
            if abs(e) * a.inner.bit_length() > _LONGEST_POWER:
                raise SingularError("a power is too long")
            coefficient, e = coefficient * mpq(a.inner) ** floor(e), e - floor(e)
        elif a.kind == "base" and e >= 1:
            sums.append(a.inner ** int(e // 1))
            e -= floor(e)
        if e:
            kept.append((a, _tidy(e)))
    result = Form([(frozenset(kept), mpq(coefficient))])
    for factor in sums:
        result *= factor
    return result


def single(kind: str, inner: Any) -> Form:
    return product([(atom(kind, inner), 1)])


ONE, PI = constant(1), single("pi", "pi")


def as_atom(positive: Form) -> Atom:
    """The atom whose value is this positive form."""
    if (value := positive.rational) is not None and value.denominator == 1:
        return atom("number", int(value))
    if (only := positive.as_single()) and only.positive:
        return only
    return atom("base", positive)


@remembered
def cleared(form: Form) -> tuple[Monomial, Form]:
    """A positive monomial, and the form divided by it, which has no negative exponent."""
    exponents = [dict(monomial) for monomial in form.terms]
    least = [(a, min(e.get(a, 0) for e in exponents)) for a in form.atoms if a.positive]
    common = frozenset((a, e) for a, e in least if e)
    return common, form.times((a, -e) for a, e in common) if common else form


def numerator(form: Form) -> Form:
    """A form of the same sign, with no denominator."""
    return cleared(form)[1]


@remembered
def essence(form: Form) -> Form:
    """The numerator, scaled so that its first coefficient is ±1."""
    top = numerator(form)
    return top.scaled(1 / abs(top.key[0][1])) if top else top


@remembered
def as_term(form: Form) -> terms.Term:
    return terms.total(
        terms.product([terms.number(c), *(_atom_term(a) ** e for a, e in powers)])
        for powers, c in form.key
    )


def _atom_term(a: Atom) -> terms.Term:
    if isinstance(a.inner, Form):
        return as_term(a.inner) if a.kind == "base" else terms.Term(a.kind, as_term(a.inner))
    return terms.PI if a.kind == "pi" else getattr(terms, a.kind)(a.inner)


@remembered
def derivative(form: Form, name: str) -> Form:
    return total(
        _atom_derivative(a, name).times([*monomial, (a, -1)]).scaled(c * e)
        for monomial, c in form.terms.items()
        for a, e in monomial
        if name in a.variables
    )


@remembered
def _atom_derivative(a: Atom, name: str) -> Form:
    if a.kind == "variable":
        return ONE
    inner = derivative(a.inner, name)
    if a.kind == "exp":
        return inner.times([(a, 1)])
    if a.kind == "log":
        return inner.times([(as_atom(a.inner), -1)])
    return inner + inner.times([(a, 2)]) if a.kind == "tan" else inner

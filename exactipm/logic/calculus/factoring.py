"""Factors and quotients of forms, by FLINT, with a root of each atom as an indeterminate."""

from math import comb, lcm
from typing import Any

from flint import fmpq_mpoly_ctx
from gmpy2 import mpq

from exactipm.logic.balls import flint_rational
from exactipm.logic.calculus.forms import Form, Monomial, cleared, product, remembered, total
from exactipm.logic.polynomials import charge_for_divisors
from exactipm.rationals import Rational

_MOST_TERMS = 10**6
_HIGHEST_DEGREE = 120  # beyond this, factoring may take longer than the proof is worth


class _Ring:
    def __init__(self, *forms: Form) -> None:
        self.atoms = sorted({a for form in forms for a in form.atoms})
        self.orders = dict.fromkeys(self.atoms, 1)
        powers = [power for form in forms for monomial in form.terms for power in monomial]
        for a, e in powers:
            self.orders[a] = lcm(self.orders[a], int(e.denominator))
        self.usable = bool(powers) and all(
            0 <= e * self.orders[a] <= _HIGHEST_DEGREE for a, e in powers
        )
        self.context = fmpq_mpoly_ctx.get(("a", len(self.atoms)), "lex")

    def polynomial(self, form: Form) -> Any:
        terms = {}
        for monomial, c in form.terms.items():
            exponents = dict(monomial)
            key = tuple(int(exponents.get(a, 0) * self.orders[a]) for a in self.atoms)
            terms[key] = flint_rational(c)
        charge_for_divisors(polynomial := self.context.from_dict(terms))
        return polynomial

    def form(self, polynomial: Any) -> Form:
        return total(
            product(
                ((a, mpq(int(k), self.orders[a])) for a, k in zip(self.atoms, exponents) if k),
                mpq(int(c.p), int(c.q)),
            )
            for exponents, c in polynomial.terms()
        )


@remembered
def factored(form: Form) -> tuple[Rational, Monomial, list[tuple[Form, int]]]:
    """A number, a positive monomial, and factors with their multiplicities."""
    common, rest = cleared(form)
    if (value := rest.rational) is not None:
        return value, common, []
    ring = _Ring(rest)
    if not ring.usable:
        return mpq(1), common, [(rest, 1)]
    content, factors = ring.polynomial(rest).factor()
    return mpq(int(content.p), int(content.q)), common, [(ring.form(f), int(k)) for f, k in factors]


@remembered
def proper(form: Form) -> Form:
    """The same function as a quotient plus a remainder over the denominator, so that equal
    arguments of exp and tan look alike, and have narrow enclosures."""
    common, rest = cleared(form)
    below = [(a, e) for a, e in common if a.kind == "base" and e < 0 and e.denominator == 1]
    top = rest.times(common.difference(below))
    bottom = product((a, -e) for a, e in below)
    ring = _Ring(top, bottom)
    if not below or not ring.usable:
        return form
    p, q = ring.polynomial(top), ring.polynomial(bottom)
    degree = int(p.total_degree() * q.total_degree())  # which the remainder may reach
    if comb(len(ring.atoms) + max(degree, 0), len(ring.atoms)) > _MOST_TERMS:
        return form
    quotient, remainder = divmod(p, q)
    return ring.form(quotient) + ring.form(remainder).times(below)

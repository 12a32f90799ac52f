"""Conditions on polynomials in one unknown, whose signs change only at their real roots."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpq_poly

from exactipm.logic.polynomials import Polynomial
from exactipm.logic.signs import sign_of
from exactipm.logic.work import charge


def sign_patterns(polynomials: Sequence[Polynomial]) -> Iterator[list[int]]:
    """Their signs at each root of any of them, and on both sides of it."""
    charge(sum(max(int(p.total_degree()), 0) for p in polynomials) ** 2)
    univariate = list(map(_univariate, polynomials))
    whole = fmpq_poly([0, 1])  # so that there is a root
    for polynomial in univariate:
        whole *= polynomial or 1
    charge(whole.degree() ** 2 * (1 + whole.numer().height_bits() // 64) ** 2 // 16)
    whole //= whole.gcd(whole.derivative())
    simple = [polynomial.gcd(whole) for polynomial in univariate]  # the same roots, each once
    for low, high in pairwise(_between_the_roots(whole)):
        charge(whole.degree() * len(simple))
        left, right = ([sign_of(p(x)) for p in univariate] for x in (low, high))
        yield left
        yield [0 if p(low) * p(high) < 0 else sign for p, sign in zip(simple, left)]
        yield right


def _univariate(polynomial: Polynomial) -> Any:
    terms = {int(sum(exponents)): c for exponents, c in polynomial.terms()}
    return fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])


def _between_the_roots(squarefree: Any) -> list[Any]:
    """Rationals with one real root between each two, and none beyond. Arb encloses the roots in
    disjoint balls, and gives a real one an imaginary part of exactly zero."""
    balls = [root.real for root, _ in squarefree.complex_roots() if root.imag.is_zero()]
    ends = sorted([_exact(x.mid()) + side * _exact(x.rad()) for side in (-1, 1)] for x in balls)
    middles = [(left[1] + right[0]) / 2 for left, right in pairwise(ends)]
    return [ends[0][0] - 1, *middles, ends[-1][1] + 1]


def _exact(binary: Any) -> Any:
    mantissa, exponent = binary.man_exp()
    return mantissa * fmpq(2) ** int(exponent)

"""Conditions on polynomials in one unknown, whose signs change only at their real roots."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from exactipm.logic.polynomials import Polynomial
from exactipm.logic.signs import sign_of
from exactipm.logic.work import charge


def sign_patterns(polynomials: Sequence[Polynomial]) -> Iterator[list[int]]:
    """Their signs at each root of any of them, and on both sides of it."""
    degree = sum(max(int(p.total_degree()), 1) for p in polynomials)
    words = sum(c.height_bits() for p in polynomials for c in p.coeffs()) // 64
    charge(degree * (degree + words))
    univariate = list(map(_univariate, polynomials))
    whole = fmpq_poly([1])
    for polynomial in univariate:
        whole *= polynomial or 1
    charge(whole.degree() ** 2 * (1 + whole.numer().height_bits() // 64) ** 2 // 16)
    whole //= whole.gcd(whole.derivative())
    simple = [polynomial.gcd(whole) for polynomial in univariate]  # the same roots, each once
    for low, high in pairwise(_between_the_roots(whole)):
        charge(1 + whole.degree() * len(simple))
        left, right = ([sign_of(p(x)) for p in univariate] for x in (low, high))
        yield left
        yield [0 if p(low) * p(high) < 0 else sign for p, sign in zip(simple, left)]
        yield right


def _univariate(polynomial: Polynomial) -> Any:
    terms = {int(sum(exponents)): c for exponents, c in polynomial.terms()}
    return fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])


def _between_the_roots(squarefree: Any) -> Iterator[Any]:
    """Rationals that are no roots, with at most one root between each two, and none beyond."""
    integers = squarefree.numer()
    bound = fmpq(2) ** (integers.height_bits() + 1)  # above Cauchy's
    low, waiting = -bound, [bound]
    yield low
    while waiting:
        high = waiting[-1]
        bits = integers.height_bits() + integers.degree() * (low.height_bits() + high.height_bits())
        charge((1 + integers.degree()) * (16 + bits // 64))
        if _most_roots(squarefree, low, high) <= 1:
            yield (low := waiting.pop())
            continue
        waiting.append((low + high) / 2)
        while not squarefree(waiting[-1]):
            waiting[-1] = (low + waiting[-1]) / 2


def _most_roots(polynomial: Any, low: Any, high: Any) -> int:
    """By Descartes' rule of signs, once the interval is mapped onto the positive numbers."""
    on_unit = polynomial(fmpq_poly([low, high - low])).numer()
    coefficients = fmpz_poly(on_unit.coeffs()[::-1])(fmpz_poly([1, 1])).coeffs()
    return sum(a != b for a, b in pairwise(filter(None, map(sign_of, coefficients))))

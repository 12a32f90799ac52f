"""Numbers in square roots, whichever field holds them: sqrt(17), not a polynomial in cos(pi/17).

The conjugates of a + b sqrt(2) + c sqrt(3) + ... differ in the signs of its terms, so adding half
of them and subtracting the rest leaves one term. Approximate conjugates only propose such terms;
each is squared exactly in the field.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, combinations
from operator import mul

from gmpy2 import gcd, is_square, isqrt, lcm, mpq, mpz, next_prime, remove

from exactipm.algebraic.field import Element, Exact, formula_of
from exactipm.algebraic.formulas import Formula, Node, add, atoms, multiply
from exactipm.algebraic.notation import TEXT
from exactipm.algebraic.roots import derivative, power_sums, value_at
from exactipm.errors import InputError
from exactipm.rationals import ONE, Integer, Rational

_DEGREES = (2, 4, 8)
_LONGEST = 256  # bits of the conjugates, for a degree above 2: a longer number is not simple
_GUARD_BITS = 64
_LARGEST_PRIME = 2**12  # that is tried, to take squares out of a root


def readable(value: Exact) -> Formula:
    """For people. Unlike `formula_of`, it may use roots that are not atoms of the field."""
    own = formula_of(value)
    if not _is_flat(own):
        with suppress(InputError):  # a certificate's polynomial may have factors
            found = _in_square_roots(value, max(_DEGREES))
            if found and (_is_flat(found) or len(TEXT.write(found)) < len(TEXT.write(own))):
                return found
    return own


def _is_flat(formula: Formula) -> bool:
    """Whether all that is irrational in it is square roots of rationals."""
    return all(
        atom.operation == "root" and atom.arguments[1] == 2 and not any(atoms(atom.arguments[0]))
        for atom in atoms(formula)
    )


def _in_square_roots(value: Element, highest_degree: int) -> Formula | None:
    mean = _mean(value)
    rest, terms = value - mean, [mean] if mean else []
    if (polynomial := _minimal_polynomial(rest, highest_degree)) is None:
        return None
    for radicand, root in sorted(map(_reduced, _roots_of_rationals(rest, polynomial))):
        if coefficient := _mean(rest * root) / radicand:
            terms.append(multiply(coefficient, Node("root", (mpq(radicand), 2))))
            rest -= coefficient * root
    if isinstance(rest, Element):
        if (inner := _in_square_roots(rest * rest, (len(polynomial) - 1) // 2)) is None:
            return None
        terms.append(multiply(ONE * rest.sign, Node("root", (inner, 2))))
    return add(*terms)


def _mean(value: Exact) -> Rational:
    """Of the conjugates."""
    if not isinstance(value, Element):
        return value
    field = value.field
    traces = power_sums(field.polynomial, field.degree)
    return mpq(sum(map(mul, value.integers, traces))) / (value.scale * field.degree)


def _minimal_polynomial(value: Exact, highest_degree: int) -> list[Rational] | None:
    """If it has one of the degrees. The coefficients follow from Newton's identities."""
    powers, means = [ONE], list[Rational]()
    for degree in _DEGREES if isinstance(value, Element) else ():
        if degree > highest_degree or value.field.degree % degree:
            break
        while len(means) < degree:
            powers.append(powers[-1] * value)
            means.append(_mean(powers[-1]))
        falling = [ONE]
        for k in range(1, degree + 1):
            falling.append(-degree * sum(map(mul, reversed(falling), means)) / k)
        total = sum(map(mul, reversed(falling), powers))
        if not isinstance(total, Element) and not total:
            return falling[::-1]
    return None


def _roots_of_rationals(value: Element, polynomial: list[Rational]) -> Iterator[Element]:
    """Multiples of the square roots among the terms of a number whose mean is zero."""
    degree = len(polynomial) - 1
    if degree == 2:
        yield value
        return
    unit = gcd(value.scale, lcm(*(c.denominator for c in polynomial)))  # clears its denominator
    whole = [mpz(c * unit ** (degree - k)) for k, c in enumerate(polynomial)]
    reach = isqrt(2 * abs(whole[-3])) + 1  # the sum of the roots' squares bounds real ones
    if reach.bit_length() > _LONGEST:
        return
    bits = 2 * degree * reach.bit_length() + 2 * _GUARD_BITS
    scaled = [c << bits * (degree - k) for k, c in enumerate(whole)]
    conjugates = list(_real_roots(scaled, reach << bits))
    for others in combinations(range(1, degree), degree // 2 - 1):
        signs = [1 if j == 0 or j in others else -1 for j in range(degree)]
        term = sum(map(mul, signs, conjugates))
        square = mpq(term * term, 4**bits)
        if round(square) and abs(square - round(square)) * 2**_GUARD_BITS < 1:
            # Lagrange's interpolation of the term's conjugates has whole coefficients over f'.
            columns = enumerate(zip(*(_deflated(scaled, root) for root in conjugates)))
            top = [
                round(mpq(term * sum(map(mul, signs, column)), 2 ** (bits * (degree - k))))
                for k, column in columns
            ]
            found = value_at(top, value * unit) / value_at(derivative(whole), value * unit)
            if isinstance(found, Element) and not isinstance(found * found, Element):
                yield found


def _real_roots(polynomial: list[Integer], above: Integer) -> Iterator[Integer]:
    """To the nearest few units, by Newton's method from above; nonsense unless all are real."""
    while len(polynomial) > 1:
        slopes = derivative(polynomial)
        while (
            (slope := value_at(slopes, above)) > 0 < (step := value_at(polynomial, above) // slope)
        ):
            above -= step
        yield above
        polynomial = _deflated(polynomial, above)


def _deflated(polynomial: list[Integer], root: Integer) -> list[Integer]:
    return list(accumulate(reversed(polynomial[1:]), lambda total, c: total * root + c))[::-1]


def _reduced(multiple: Element) -> tuple[Integer, Element]:
    """n and sqrt(n), from a rational multiple of it. n has no square factor that is easily seen."""
    root = abs(multiple) * mpq(multiple.scale, gcd(*multiple.integers))
    square = rest = mpz(root * root)
    radicand, prime = mpz(1), 2
    while prime < _LARGEST_PRIME and not is_square(rest):
        rest, count = remove(rest, prime)
        radicand, prime = radicand * prime ** (count % 2), next_prime(prime)
    radicand *= 1 if is_square(rest) else rest
    return radicand, root / isqrt(square // radicand)

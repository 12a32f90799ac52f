"""A real root of a polynomial, and the exact sign of any other polynomial there.

A polynomial is the sequence of its coefficients, from the constant up.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import mul
from typing import Any, TypeAlias

from gmpy2 import gcd, mpq, mpz

from exactipm.quotients import over_one_denominator
from exactipm.rationals import Integer, Rational, magnitude

Polynomial: TypeAlias = Sequence[Rational]

_FIRST_BITS = 64
_CANCELLATION = 4  # bits per bit of a coefficient, after which a value is suspected to be zero


def sign_of(value: Any) -> int:
    return 0 if not value else 1 if value > 0 else -1


def value_at(polynomial: Polynomial, point: Any) -> Any:
    value = mpq(0)
    for coefficient in reversed(polynomial):
        value = value * point + coefficient
    return value


def derivative(polynomial: Polynomial) -> Polynomial:
    return [k * coefficient for k, coefficient in enumerate(polynomial)][1:]


def trimmed(polynomial: Polynomial) -> list[Rational]:
    coefficients = list(polynomial)
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    return coefficients


def primitive(polynomial: Polynomial) -> list[Integer]:
    """The positive multiple whose coefficients are coprime integers."""
    integers, _ = over_one_denominator(trimmed(polynomial))
    content = gcd(0, *integers)
    return [integer // content for integer in integers]


def remainders(first: Polynomial, second: Polynomial) -> list[Polynomial]:
    """Euclid's sequence with Sturm's signs. It ends in a greatest common divisor."""
    sequence: list[Polynomial] = [primitive(first), primitive(second)]
    while divisor := sequence[-1]:
        rest = list(sequence[-2])
        while len(rest) >= len(divisor):
            factor = mpq(rest.pop(), divisor[-1])
            for k, coefficient in enumerate(divisor[:-1], len(rest) - len(divisor) + 1):
                rest[k] -= factor * coefficient
        sequence.append([-coefficient for coefficient in primitive(rest)])
    return sequence[:-1]


def root_counter(polynomial: Polynomial) -> Callable[[Any, Any], int]:
    """Counts the distinct real roots in (low, high] by Sturm's theorem. Neither end may be a
    multiple root."""
    chain = remainders(polynomial, derivative(polynomial))

    def sign_changes(point: Any) -> int:
        signs = filter(None, (sign_of(value_at(member, point)) for member in chain))
        return sum(a != b for a, b in pairwise(signs))

    return lambda low, high: sign_changes(low) - sign_changes(high)


def power_sums(monic: Polynomial, count: int, reduced: Callable[[Any], Any] = mpz) -> list[Any]:
    """The sums over all complex roots of their powers 0, 1, ..., by Newton's identities."""
    falling, sums = monic[-2::-1], [reduced(len(monic) - 1)]
    for k in range(1, count):
        own = k * falling[k - 1] if k <= len(falling) else 0
        sums.append(reduced(-own - sum(map(mul, falling, sums[:0:-1]))))
    return sums


def root_bound(polynomial: Polynomial) -> Integer:
    """Cauchy's: every root is smaller than this in magnitude."""
    return max(map(abs, polynomial)) // abs(polynomial[-1]) + 2


def isolates(polynomial: Polynomial, low: Rational, high: Rational) -> bool:
    """Whether the polynomial changes sign from low to high, and has only one root between them."""
    changes_sign = value_at(polynomial, low) * value_at(polynomial, high) < 0
    return bool(low < high and changes_sign and root_counter(polynomial)(low, high) == 1)


class RealRoot:
    """The root in an interval that `isolates` it. The polynomial may be reducible."""

    def __init__(self, polynomial: Polynomial, low: Rational, high: Rational) -> None:
        self._polynomial, self._interval = polynomial, (low, high)
        self._narrowest, self._rises = (low, high), value_at(polynomial, high) > 0
        self._powers: dict[int, list[Integer]] = {}

    def below(self, bits: int) -> Rational:
        """A number that falls short of the root by at most 2**-bits."""
        low, high = self._narrowest
        while (high - low) * 2**bits > 1:
            for cut in self._cuts(low, high, bits):
                if low < cut < high:
                    value = value_at(self._polynomial, cut) * (1 if self._rises else -1)
                    low, high = cut if value <= 0 else low, cut if value >= 0 else high
        self._narrowest = low, high
        return low

    def _cuts(self, low: Rational, high: Rational, bits: int) -> list[Rational]:
        """Around Newton's step, for speed; and the middle, for certainty."""
        middle = (low + high) / 2
        if not (slope := value_at(derivative(self._polynomial), middle)):
            return [middle]
        unit = mpq(1, 4) / 2 ** min(max(-magnitude(high - low), 0) * 3 // 2, bits)
        steps = (middle - value_at(self._polynomial, middle) / slope) // unit
        return [(steps - 1) * unit, (steps + 2) * unit, middle]

    def estimate(self, integers: Sequence[Integer], bits: int) -> tuple[Integer, Integer]:
        """2**bits times the value of a polynomial of lower degree, and a bound on the error."""
        if bits not in self._powers:  # each within 2: 1 by the mean value theorem, 1 by rounding
            degree, reach = len(self._polynomial) - 1, max(map(abs, self._interval)) // 1 + 1
            near = self.below(bits + (degree * reach**degree).bit_length())
            self._powers[bits] = [near**k * 2**bits // 1 for k in range(degree)]
        return sum(map(mul, integers, self._powers[bits])), 2 * sum(map(abs, integers))

    def sign(self, integers: Sequence[Integer]) -> int:
        """Of a polynomial of lower degree. Only a common divisor can show it to be zero."""
        bits, may_be_zero = _FIRST_BITS, True
        while any(integers):
            value, error = self.estimate(integers, bits)
            if abs(value) > error:
                return sign_of(value)
            if may_be_zero and bits > _CANCELLATION * error.bit_length():
                if root_counter(remainders(self._polynomial, integers)[-1])(*self._interval):
                    break
                may_be_zero = False
            bits *= 2
        return 0

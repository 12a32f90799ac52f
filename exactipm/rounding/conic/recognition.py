"""Guessing the algebraic numbers behind approximations, and the field that holds them all.

A relation is believed only if it is much shorter than the digits that it explains. Nothing rests on
the guess: a wrong one gives equations without a solution, or a point that the checker rejects.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from math import gcd, log2
from typing import NamedTuple

from gmpy2 import mpq, mpz, next_prime, remove

from exactipm.algebraic.field import RATIONALS, Exact, NumberField, approximate, raised
from exactipm.algebraic.formulas import MAX_DEGREE, Node
from exactipm.algebraic.roots import derivative, root_bound, root_counter, value_at
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.rationals import ONE, Integer, Rational, dot, simplest_near

_DEGREES = *range(2, 9), 10, 12, 15, 18, 22, 26, MAX_DEGREE  # one that is too high finds a multiple
_LEAST_MARGIN = 6  # bits that a relation must leave unexplained; with more digits, a tenth
_SMALL_PRIMES = 1000  # whose roots are tried as a field's name


class _Frame(NamedTuple):
    """A field, with a basis in which its usual numbers have short coordinates."""

    field: NumberField
    basis: Sequence[Exact]


class Recogniser:
    """For approximations within 2**-bits."""

    def __init__(self, bits: int, clock: Clock, *, rational: bool = False) -> None:
        self.bits, self._clock, self._rational = bits, clock, rational
        self._frame = _Frame(RATIONALS, [ONE])

    @property
    def field(self) -> NumberField:
        return self._frame.field

    def with_bits(self, bits: int) -> "Recogniser":
        other = copy(self)
        other.bits = bits
        return other

    def all_of(self, values: Sequence[Rational]) -> list[Exact] | None:
        """The field grows until it holds them, if it can."""
        while not isinstance(found := self._as_far_as(values), list):
            if not self.adjoin(found):
                return None
        return found

    def within_field(self, values: Sequence[Rational]) -> list[Exact] | None:
        return found if isinstance(found := self._as_far_as(values), list) else None

    def _as_far_as(self, values: Sequence[Rational]) -> list[Exact] | Rational:
        """Or the first that is not in the field."""
        known: dict[Integer, Exact | None] = {}  # symmetry repeats a few values many times
        found, unit = [], mpq(2) ** (self.bits - 4)
        for value in values:
            if (key := round(value * unit)) not in known:
                known[key] = self._fraction(value)
            if known[key] is None:
                known[key] = self._number(value, self._frame)
            if known[key] is None:
                return value
            found.append(known[key])
        return found

    def _is_short(self, bits: float) -> bool:
        return bits <= self.bits - max(_LEAST_MARGIN, self.bits / 10)

    def _fraction(self, value: Rational) -> Rational | None:
        near = simplest_near(value, mpq(2) ** -self.bits)
        return near if self._is_short(2 * log2(int(near.denominator))) else None

    def _relation(self, numbers: Sequence[Rational], error: int = 0) -> list[Integer] | None:
        """Short integer coefficients whose sum vanishes, by Lenstra, Lenstra and Lovász's method.
        The numbers are within 2**(error - bits)."""
        from flint import fmpz_mat

        self._clock.check()
        count, unit = len(numbers), mpq(2) ** (self.bits - error)
        rows = [
            [*(int(i == j) for j in range(count)), int(v * unit)] for i, v in enumerate(numbers)
        ]
        shortest = [mpz(int(entry)) for entry in fmpz_mat(rows).lll().tolist()[0]]
        length = log2(int(dot(shortest, shortest))) / 2
        chance = count * (length + max(2 - log2(count) / 2, 0)) + error
        return shortest[:-1] if self._is_short(chance) else None

    def _number(self, value: Rational, frame: _Frame) -> Exact | None:
        if len(frame.basis) == 1:
            return None
        basis = (approximate(member, 2 * self.bits) for member in frame.basis)
        relation = self._relation([-value, *basis])
        return dot(relation[1:], frame.basis) / relation[0] if relation and relation[0] else None

    def adjoin(self, value: Rational) -> bool:
        """Whether a larger field that holds the value was found."""
        from exactipm.algebraic.extension import containing  # loads FLINT

        if self._rational or self._fraction(value) is not None:
            return False
        if (polynomial := self._minimal_polynomial(value)) is None:
            return False
        with suppress(InputError):  # the degree is too high, or no real root is near
            own = self._named(polynomial, value)
            both = containing([atom for atom, _ in own.field.atoms], self.field)
            if both.degree > self.field.degree:
                self._frame = (
                    own if both.degree == own.field.degree else _Frame(both, both.basis.values)
                )
                return True
        return False

    def _minimal_polynomial(self, value: Rational) -> list[Integer] | None:
        from flint import fmpz_poly

        small = value if abs(value) <= 1 else 1 / value  # so that its powers are as accurate
        for degree in _DEGREES:
            if not self._is_short(2 * degree):
                break
            relation = self._relation([small**k for k in range(degree + 1)])
            if relation and any(relation[1:]):
                polynomial = fmpz_poly(list(map(int, relation[:: 1 if small is value else -1])))
                factors = ([mpz(int(c)) for c in f.coeffs()] for f, _ in polynomial.factor()[1])
                best = min(factors, key=lambda f: abs(value_at(f, value)), default=[])
                return best if len(best) > 2 else None
        return None

    def _named(self, polynomial: list[Integer], value: Rational) -> _Frame:
        """By a root of an integer or a cosine, if the value is in such a field."""
        from exactipm.algebraic.extension import containing

        for atom in _familiar_atoms(polynomial):
            frame = _frame_of(atom, containing([atom]))
            if frame.field.degree == len(polynomial) - 1:
                number = self._number(value, frame)
                if number is not None and not value_at(polynomial, number):
                    return frame
        below = value - abs(value) * mpq(2) ** (-self.bits // 2)
        place = root_counter(polynomial)(-root_bound(polynomial), below)
        atom = Node("zero", (tuple(polynomial), place))
        return _frame_of(atom, containing([atom]))


def _familiar_atoms(polynomial: list[Integer]) -> Iterator[Node]:
    """The discriminant of such a field divides that of the polynomial."""
    from flint import fmpz_poly

    degree = len(polynomial) - 1
    discriminant = mpz(int(fmpz_poly(list(map(int, polynomial))).discriminant()))
    primes, prime, free = [], 2, discriminant
    while prime < _SMALL_PRIMES:
        primes += [prime] * (discriminant % prime == 0)
        free, prime = free // prime ** (remove(free, prime)[1] & ~1), next_prime(prime)
    if degree == 2 and free > 0:
        yield Node("root", (mpq(free), 2))
        return
    for q in range(7, 4 * MAX_DEGREE + 1):
        ramified = pow(int(discriminant), q, q // gcd(q, 6)) == 0
        if ramified and sum(gcd(k, 2 * q) == 1 for k in range(q)) == degree:
            yield Node("cos", (1, q))
    yield from (
        Node("root", (mpq(p), degree)) for p in primes if not discriminant % p ** (degree - 1)
    )


def _frame_of(atom: Node, field: NumberField) -> _Frame:
    generator, powers = field.value(atom), range(field.degree)
    if atom.operation == "cos":
        return _Frame(
            field,
            [ONE, *(2 * field.value(Node("cos", (k, atom.arguments[1]))) for k in powers[1:])],
        )
    if atom.operation == "root":
        return _Frame(field, [raised(generator, k) for k in powers])
    # Every algebraic integer has whole coordinates in this basis, which is dual to the powers.
    polynomial = atom.arguments[0]
    slope = 1 / value_at(derivative(polynomial), generator)
    return _Frame(field, [value_at(polynomial[k + 1 :], generator) * slope for k in powers])

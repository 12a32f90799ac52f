"""The field Q(alpha) of a real algebraic number, and exact arithmetic in it."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import total_ordering
from itertools import pairwise
from math import prod
from typing import Any, TypeAlias

from gmpy2 import gcd, lcm, mpq, mpz

from exactipm.algebraic.basis import Basis
from exactipm.algebraic.formulas import Formula, Node, require_short_power
from exactipm.algebraic.notation import TEXT
from exactipm.algebraic.roots import (
    RealRoot,
    power_sums,
    root_bound,
    root_counter,
    sign_of,
    value_at,
)
from exactipm.errors import InputError
from exactipm.locks import cached_property
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ONE, ZERO, Integer, Rational, clip, magnitude

Exact: TypeAlias = Any  # an `Element`, or a GMP rational wherever only the constant term is left

_FIRST_BITS = 128


@dataclass(frozen=True, repr=False)
class NumberField:
    """alpha is the root, in the interval, of a monic polynomial with integer coefficients. Each
    atom is given as a polynomial in alpha. The checker verifies all of this."""

    polynomial: tuple[Integer, ...]
    interval: tuple[Rational, Rational]
    atoms: tuple[tuple[Node, tuple[Rational, ...]], ...] = dataclasses.field(
        default=(), compare=False
    )

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1

    @cached_property
    def alpha(self) -> RealRoot:
        return RealRoot(self.polynomial, *self.interval)

    @cached_property
    def basis(self) -> Basis:
        return Basis([(atom, self.number(value)) for atom, value in self.atoms], self.coefficients)

    def number(self, coefficients: Sequence[Rational]) -> Exact:
        """The value of a polynomial at alpha."""
        return self.quotient(*over_one_denominator(coefficients))

    def quotient(self, integers: list[Integer], denominator: Integer) -> Exact:
        """Likewise for integer coefficients, which are used up, over a positive denominator."""
        degree = self.degree
        while len(integers) > degree:
            if top := integers.pop():
                for k, coefficient in enumerate(self.polynomial[:-1], len(integers) - degree):
                    integers[k] -= top * coefficient
        if not any(integers[1:]):
            return mpq(sum(integers), denominator)
        common = gcd(denominator, *integers)
        padded = [integer // common for integer in integers] + [mpz(0)] * (degree - len(integers))
        return Element(self, tuple(padded), denominator // common)

    def coefficients(self, value: Exact) -> list[Rational]:
        if isinstance(value, Element):
            return [mpq(integer, value.scale) for integer in value.integers]
        return [mpq(value)] + [ZERO] * (self.degree - 1)

    def holds(self, value: object) -> bool:
        """Whether it is a GMP rational, or a well-formed element of this field."""
        if type(value) is not Element:
            return type(value) is Rational
        whole = {type(value.scale), *map(type, value.integers)} == {Integer}
        return (
            whole and value.scale > 0 and (value.field, len(value.integers)) == (self, self.degree)
        )

    @cached_property
    def _values(self) -> dict[Node, Exact]:
        return {atom: self.number(value) for atom, value in self.atoms}

    def has(self, atom: Node) -> bool:
        return atom in self._values

    def value(self, formula: Formula) -> Exact:
        """Of a formula in this field's atoms."""
        if not isinstance(formula, Node):
            return formula
        match formula.operation, formula.arguments:
            case "+", terms:
                return sum(map(self.value, terms), ZERO)
            case "*", factors:
                return prod(map(self.value, factors), start=ONE)
            case "^", (base, exponent):
                return self._power(self.value(base), exponent)
            case "abs", (inner,):
                return abs(self.value(inner))
            case "cos", (p, q) if p != 1:
                return _cosines(self.value(Node("cos", (1, q))), p)[p]
            case "symbol", (name,):
                raise InputError(f"{name} is not an algebraic number")
        if not self.has(formula):
            raise InputError(f"the field does not define {clip(TEXT.write(formula))}")
        return self._values[formula]

    def _power(self, base: Exact, exponent: int) -> Exact:
        if exponent < 0 and not base:
            raise InputError("the formula divides by zero")
        integers, scale = _parts(base)
        growth = max(magnitude(max(map(abs, self.interval))), 0) * len(integers[1:])
        require_short_power(max(k.bit_length() for k in (*integers, scale)) + growth, exponent)
        return raised(base, exponent)

    def denotes(self, atom: Node, value: Exact) -> bool:
        """Whether an atom is this number, given that the atoms inside it are what they are said."""
        subject, k = atom.arguments
        if atom.operation == "root":
            return bool(value >= 0 and raised(value, k) == self.value(subject))
        if atom.operation == "cos":  # at any other odd multiple of pi/k they would rise again
            cosines = _cosines(value, k)
            return bool(cosines[k] == -1 and all(a > b for a, b in pairwise(cosines)))
        up_to_it = root_counter(subject)(-root_bound(subject), value)
        return bool(not value_at(subject, value) and up_to_it == k + 1)

    def __repr__(self) -> str:
        names = ", ".join(TEXT.write(atom) for atom, _ in self.atoms)
        return f"Q({clip(names, 60)}), of degree {self.degree}"


RATIONALS = NumberField((mpz(0), mpz(1)), (-ONE, ONE))


def _cosines(first: Exact, last: int) -> list[Exact]:
    """cos(kt) for k = 0 to `last`, from cos(t)."""
    cosines = [ONE, first]
    while len(cosines) <= last:
        cosines.append(2 * first * cosines[-1] - cosines[-2])
    return cosines


def raised(base: Exact, exponent: int) -> Exact:
    result, square = ONE, base if exponent >= 0 else 1 / base
    for bit in range(abs(exponent).bit_length()):
        if bit:
            square = square * square
        if abs(exponent) >> bit & 1:
            result = result * square
    return result


def _parts(value: Exact) -> tuple[tuple[Integer, ...], Integer]:
    if isinstance(value, Element):
        return value.integers, value.scale
    return (mpz(value.numerator),), mpz(value.denominator)


@total_ordering
@dataclass(frozen=True, eq=False, repr=False)
class Element:
    """A polynomial in alpha with integer coefficients, over a positive scale. It mixes with
    rationals and with elements of its own field. Every comparison is by the real value."""

    field: NumberField
    integers: tuple[Integer, ...]
    scale: Integer

    is_number = True  # by which the readers of models know it, as they know SymPy's numbers

    def __add__(self, other: Exact) -> Exact:
        integers, scale = _parts(other)
        common = lcm(self.scale, scale)
        mine, theirs = common // self.scale, common // scale
        total = [integer * mine for integer in self.integers]
        for k, integer in enumerate(integers):
            total[k] += integer * theirs
        return self.field.quotient(total, common)

    def __mul__(self, other: Exact) -> Exact:
        integers, scale = _parts(other)
        product = [mpz(0)] * (len(self.integers) + len(integers) - 1)
        for i, a in enumerate(integers):
            for j, b in enumerate(self.integers if a else (), i):
                product[j] += a * b
        return self.field.quotient(product, self.scale * scale)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Element":
        return Element(self.field, tuple(-integer for integer in self.integers), self.scale)

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __truediv__(self, other: Exact) -> Exact:
        return self * (ONE / other)

    def __rtruediv__(self, other: Exact) -> Exact:
        """By Faddeev and LeVerrier's recurrence for the characteristic polynomial."""
        field, whole = self.field, self * self.scale
        traces, cofactor = power_sums(field.polynomial, field.degree), ONE
        for k in range(1, field.degree):
            product = whole * cofactor
            cofactor = product - sum(c * t for c, t in zip(field.coefficients(product), traces)) / k
        if isinstance(norm := whole * cofactor, Element) or not norm:
            raise InputError("the formula divides by a factor of the field's polynomial")
        return cofactor * (self.scale / norm) * other

    @cached_property
    def sign(self) -> int:
        return self.field.alpha.sign(self.integers)

    def __bool__(self) -> bool:
        return bool(self.sign)

    def __abs__(self) -> "Element":
        return -self if self.sign < 0 else self

    def _compared(self, other: Exact) -> int:
        difference = self if type(other) is int and not other else self - other
        return difference.sign if isinstance(difference, Element) else sign_of(difference)

    def __eq__(self, other: object) -> bool:
        mine = isinstance(other, Element) and other.field == self.field
        return (
            not self._compared(other) if mine or hasattr(other, "denominator") else NotImplemented
        )

    def __lt__(self, other: Exact) -> bool:
        return self._compared(other) < 0

    def __hash__(self) -> int:
        """Good where the polynomial is irreducible; nothing that the checker does hashes."""
        return hash((self.integers, self.scale))

    def __str__(self) -> str:
        return TEXT.write(formula_of(self))

    __repr__ = __str__


def formula_of(value: Exact) -> Formula:
    return value.field.basis.formula(value) if isinstance(value, Element) else value


def approximate(value: Exact, bits: int) -> Rational:
    """A rational whose relative error is below 2**-bits. A rational value stays as it is."""
    if not isinstance(value, Element) or not value:
        return value or ZERO
    precision = _FIRST_BITS
    while True:
        estimate, error = value.field.alpha.estimate(value.integers, precision)
        if abs(estimate) > error << (bits + 2):
            return mpq(estimate, value.scale << precision)
        precision *= 2

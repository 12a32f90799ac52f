"""Polynomials of degree at most two in a problem's columns, with exact coefficients."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from gmpy2 import lcm, mpq

from exactipm.errors import InputError
from exactipm.limits import DEFAULT_LIMITS
from exactipm.problems.floats import FloatReading
from exactipm.rationals import ONE, ZERO, Integer, Rational, abbreviate

Monomial: TypeAlias = tuple[int, ...]  # its columns, in order
Polynomial: TypeAlias = dict[Monomial, Rational]  # holds no zero, and is never changed once made


def constant(value: Rational) -> Polynomial:
    return {(): value} if value else {}


def degree(polynomial: Polynomial) -> int:
    return max(map(len, polynomial), default=0)


def value_of(polynomial: Polynomial, role: str) -> Rational:
    """The number that stands in a place, such as a divisor, where a variable is nonlinear."""
    if degree(polynomial):
        raise InputError(f"{role} holds a variable, which is nonlinear")
    return polynomial.get((), ZERO)


def negated(polynomial: Polynomial) -> Polynomial:
    return {monomial: -value for monomial, value in polynomial.items()}


class Arithmetic:
    """The operations that make new numbers, which are noted as no more precise than their parts."""

    def __init__(self, floats: FloatReading) -> None:
        self.floats, self._derive = floats, floats.derive

    def total(self, parts: Iterable[Polynomial]) -> Polynomial:
        terms: Polynomial = {}
        for part in parts:
            for monomial, value in part.items():
                self.add_term(terms, monomial, value)
        return terms

    def difference(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return self.total((left, negated(right)))

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if degree(left) + degree(right) > 2:
            raise InputError("a product of more than two variables is nonlinear")
        terms: Polynomial = {}
        for first, a in left.items():
            for second, b in right.items():
                value = a if b == 1 else self._derive(a * b, (a, b))
                self.add_term(terms, first + second if first < second else second + first, value)
        return terms

    def sum_of_squares(self, parts: Sequence[Polynomial]) -> Polynomial:
        """Summed in integers, since a least-squares fit has a product for each pair of entries."""
        if any(degree(part) > 1 for part in parts):
            raise InputError("the square of a quadratic is nonlinear")
        columns: dict[Monomial, list[Rational]] = defaultdict(list)
        for part in parts:
            for key, value in part.items():
                columns[key].append(value)
        scale = {key: lcm(*(v.denominator for v in column)) for key, column in columns.items()}
        sums: dict[Monomial, dict[Monomial, Integer]] = {key: defaultdict(int) for key in columns}
        for part in parts:
            whole = sorted((key, (value * scale[key]).numerator) for key, value in part.items())
            for k, (first, a) in enumerate(whole):
                row = sums[first]
                for second, b in whole[k:]:
                    row[second] += a * b
        coarsest = {
            key: max(column, key=lambda value: self.floats.epsilon((value,)))
            for key, column in columns.items()
        }
        return {
            first + second: self._derive(
                mpq(total * (1 if first == second else 2), scale[first] * scale[second]),
                (coarsest[first], coarsest[second]),
            )
            for first, row in sums.items()
            for second, total in row.items()
            if total
        }

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Polynomial:
        if not (divisor := value_of(bottom, "a divisor")):
            raise InputError("a divisor is zero")
        return {key: self._derive(value / divisor, (value, divisor)) for key, value in top.items()}

    def power(self, base: Polynomial, exponent: Rational) -> Polynomial:
        """A number to a whole power, or any polynomial to the power 0, 1 or 2."""
        if exponent in (0, 1, 2):
            return self.product(base, base) if exponent == 2 else base if exponent else {(): ONE}
        number = value_of(base, f"a power with exponent {abbreviate(exponent)}")
        if abs(exponent) > DEFAULT_LIMITS.exponent:
            raise InputError(f"a power passes the limit on exponents, {DEFAULT_LIMITS.exponent}")
        raised = constant(self._derive(number ** abs(int(exponent)), (number,)))
        return raised if exponent > 0 else self.quotient({(): ONE}, raised)

    def add_term(self, terms: Polynomial, monomial: Monomial, value: Rational) -> None:
        if (earlier := terms.get(monomial)) is None:
            terms[monomial] = value
        elif total := earlier + value:
            terms[monomial] = self._derive(total, (earlier, value))
        else:
            del terms[monomial]

"""Rigorous ranges of forms on cells, which may be unbounded or end at a singularity."""

from functools import reduce
from math import comb, floor
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from exactipm.logic.balls import ball
from exactipm.logic.calculus.cells import Cell
from exactipm.logic.calculus.forms import (
    Atom,
    Exponent,
    Form,
    atom,
    derivative,
    remembered,
    total,
)
from exactipm.logic.signs import sign_of
from exactipm.logic.work import bit_length, charge

_INFINITY, _ZERO = arb.pos_inf(), arb(0)
_BERNSTEIN_WORK = 5000  # coefficients times the square of the degree


class Interval(NamedTuple):
    """The ends are exact binary numbers, or infinite."""

    low: Any
    high: Any

    def plus(self, other: "Interval") -> "Interval":
        return Interval(_below(self.low + other.low), _above(self.high + other.high))

    def times(self, other: "Interval") -> "Interval":
        ends = [_product(a, b) for a in self for b in other]
        return Interval(min(low for low, _ in ends), max(high for _, high in ends))


def _product(a: Any, b: Any) -> tuple[Any, Any]:
    if a.is_finite() and b.is_finite():
        value = a * b
        return value.lower(), value.upper()
    # An infinite end is never attained, so its product with an end of 0 is 0.
    end = (_ZERO, _INFINITY, -_INFINITY)[sign_of(a) * sign_of(b)]
    return end, end


def _below(value: Any) -> Any:
    return value.lower() if value.is_finite() else -_INFINITY


def _above(value: Any) -> Any:
    return value.upper() if value.is_finite() else _INFINITY


def _between(low: Any, high: Any) -> Interval:
    return Interval(_below(low), _above(high))


def _nonnegative(interval: Interval) -> Interval:
    return Interval(max(interval.low, _ZERO), interval.high)


@remembered
def _power(a: Atom, exponent: Exponent, cell: Cell) -> Interval:
    if exponent == 1:
        return _nonnegative(_atom(a, cell)) if a.positive else _atom(a, cell)
    base = _power(a, 1, cell)
    if not a.positive:
        charge(8 * exponent)
        whole = reduce(Interval.times, [base] * exponent)
        return whole if exponent % 2 else _nonnegative(whole)
    low, high = base if exponent > 0 else base[::-1]
    low = low ** ball(exponent) if low.is_finite() and low > 0 else _ZERO
    high = high ** ball(exponent) if high.is_finite() and high > 0 else _INFINITY
    return _nonnegative(_between(low, high))


def _atom(a: Atom, cell: Cell) -> Interval:
    if a.kind in ("pi", "number"):
        value = arb.pi() if a.kind == "pi" else arb(a.inner)
        return _between(value, value)
    if a.kind == "variable":
        least, most = cell[a.inner]
        return _between(ball(least), _INFINITY if most is None else ball(most))
    low, high = inner = enclosure(a.inner, cell)
    if a.kind in ("exp", "log"):
        return _between(getattr(low, a.kind)(), getattr(high, a.kind)())
    if a.kind == "base":
        return inner
    # The argument of a tangent lies within ±π/2, though its enclosure may not.
    edge, nan = arb.pi() / 2, arb.nan()
    if a.kind == "tan":
        return _between(low.tan() if low > -edge else nan, high.tan() if high < edge else nan)
    least = high * high.cot() if high < 2 * edge else nan  # x cot x falls from 1, on (0, π)
    return _between(least, low * low.cot() if low > 0 else arb(1))


def enclosure(form: Form, cell: Cell) -> Interval:
    result = Interval(_ZERO, _ZERO)
    for monomial, coefficient in form.terms.items():
        charge(8 + 8 * len(monomial))
        value = ball(coefficient)
        term = _between(value, value)
        for a, exponent in monomial:
            term = term.times(_power(a, exponent, cell))
        result = result.plus(term)
    return result


def is_positive_on(form: Form, cell: Cell) -> bool:
    """Whether the form has a positive lower bound: by its enclosure, or by the mean value theorem,
    whose error falls with the square of the cell's width."""
    if enclosure(form, cell).low > 0:
        return True
    centre, spread = [], Interval(_ZERO, _ZERO)
    for name, (low, high) in cell.ranges:
        if high is None:
            return False
        centre.append((name, ((low + high) / 2,) * 2))
        slope, radius = enclosure(derivative(form, name), cell), ball((high - low) / 2)
        spread = spread.plus(slope.times(_between(-radius, radius)))
    return bool(enclosure(form, Cell(tuple(centre))).plus(spread).low > 0)


def bernstein_coefficients(form: Form, cell: Cell) -> list[Form]:
    """Forms of which this one is a combination with weights that are positive on the cell. Whole
    powers of the variables have gone into the weights, as far as the size allows."""
    coefficients = [form]
    for name, (low, high) in cell.ranges:
        x = atom("variable", name)
        expansions = [_by_degree(c, x) for c in coefficients]
        degree = max((k for expansion in expansions for k in expansion), default=0)
        if len(coefficients) * (degree + 1) ** 2 > _BERNSTEIN_WORK:
            continue
        sums = (
            total(part.scaled(_weight(k, j, degree, low, high)) for k, part in expansion.items())
            for expansion in expansions
            for j in range(degree + 1)
        )
        coefficients = list(filter(None, sums))
    return coefficients


def _by_degree(form: Form, x: Atom) -> dict[int, Form]:
    groups = form.grouped(lambda a, e: max(floor(e), 0) if a is x else 0)
    return {dict(monomial).get(x, 0): part for monomial, part in groups.items()}


@remembered
def _weight(k: int, j: int, degree: int, low: Any, high: Any) -> Any:
    """Of z^j in x^k for x = low + z; or in x^k (1 + z)^degree for x = (low + high z)/(1 + z)."""
    charge((1 + min(k, j)) * (1 + k * (bit_length(low) + bit_length(high or low)) // 256))
    if high is None:
        return comb(k, j) * low ** (k - j) if j <= k else mpq(0)
    return sum(
        comb(k, i) * high**i * low ** (k - i) * comb(degree - k, j - i)
        for i in range(min(k, j) + 1)
    )

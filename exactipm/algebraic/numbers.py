"""The irrational numbers in a result, as users compute with them."""

import math
import numbers
import operator
import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactipm.algebraic.field import Element, Exact, approximate, formula_of, raised
from exactipm.algebraic.formulas import Formula
from exactipm.algebraic.notation import LATEX, TEXT
from exactipm.algebraic.surds import readable
from exactipm.errors import InputError
from exactipm.rationals import (
    Rational,
    abbreviate,
    decimal_text,
    magnitude,
    rational_of,
    to_fraction,
)

Operator = Callable[[Any, Any], Any]

_GUARD_BITS = 128  # beyond what is shown
_FLOAT_FORMAT = re.compile(r"(?P<layout>.*?)(?:\.(?P<digits>[0-9]+))?(?P<style>[eEfFgG%]?)")
_DEFAULT_DIGITS = 6
_BRIEF = replace(TEXT, integer=abbreviate)
_LONGEST_BRIEF = 120  # characters


def for_users(value: Exact) -> Any:
    """A `Fraction`, or a `RealAlgebraic` if it is irrational."""
    return RealAlgebraic(value) if isinstance(value, Element) else to_fraction(value)


def brief(value: Exact) -> str:
    """The formula for people: long integers and long sums are cut short."""
    text = _BRIEF.write(readable(value))
    if len(text) <= _LONGEST_BRIEF:
        return text
    cut = max(text.rfind(sign, 0, _LONGEST_BRIEF) for sign in (" + ", " - "))
    return text[: cut + 3 if cut > 0 else _LONGEST_BRIEF] + "..."


def rounded_text(value: Exact, digits: int = 15) -> str:
    return decimal_text(approximate(value, 4 * digits + _GUARD_BITS), digits)


def _in_one_field(*formulas: Formula) -> list[Exact]:
    from exactipm.algebraic.extension import containing  # loads FLINT

    return list(map(containing(formulas).value, formulas))


def _arithmetic(operate: Operator) -> tuple[Operator, Operator]:
    """Exact with exact numbers, and in floats with floats. SymPy's expressions take over."""

    def apply(self: "RealAlgebraic", other: Any, step: int = 1) -> Any:
        if isinstance(other, float | complex):
            return operate(*(float(self), other)[::step])
        pair = None if hasattr(other, "free_symbols") else self._with(other)
        return NotImplemented if pair is None else for_users(operate(*pair[::step]))

    return apply, lambda self, other: apply(self, other, -1)


def _floor_quotient(top: Exact, bottom: Exact) -> Any:
    quotient = top / bottom
    return (
        Rational(math.floor(RealAlgebraic(quotient)))
        if isinstance(quotient, Element)
        else quotient // 1
    )


def _comparison(compare: Operator) -> Operator:
    def apply(self: "RealAlgebraic", other: Any) -> Any:
        if isinstance(other, float | Decimal):
            if other != other or abs(other) == math.inf:
                return compare(0.0, float(other))
            other = Fraction(other)
        if isinstance(other, RealAlgebraic):  # a field that holds both may be large
            mine, theirs = self._near(_GUARD_BITS), other._near(_GUARD_BITS)
            if abs(mine - theirs) * 2**_GUARD_BITS > 2:
                return compare(mine, theirs)
        return NotImplemented if (pair := self._with(other)) is None else compare(*pair)

    return apply


class RealAlgebraic:
    """An exact real algebraic number. It computes and compares exactly with integers, Fractions and
    its like, and `sympify`, `float` and `format` take it. A rational outcome is a `Fraction`."""

    is_number = True

    def __init__(self, element: Element) -> None:
        self.element = element

    @property
    def _formula(self) -> Formula:
        return formula_of(self.element)

    def _with(self, other: Any) -> list[Exact] | None:
        """Both numbers in one field."""
        mine = self.element
        if (rational := rational_of(other)) is not None:
            return [mine, rational]
        if isinstance(other, RealAlgebraic):
            if other.element.field == mine.field:
                return [mine, other.element]
            return _in_one_field(self._formula, other._formula)
        if isinstance(other, Element):
            return self._with(RealAlgebraic(other))
        if getattr(other, "is_number", False) is True:
            from exactipm.algebraic.sympy_numbers import from_sympy

            try:
                return _in_one_field(self._formula, from_sympy(other))
            except InputError:  # such as pi, which SymPy can compare
                return None
        return None

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _arithmetic(_floor_quotient)
    __mod__, __rmod__ = _arithmetic(lambda a, b: a - b * _floor_quotient(a, b))
    __eq__ = _comparison(operator.eq)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __pow__(self, exponent: Any) -> Any:
        if (whole := rational_of(exponent)) is not None and whole.denominator == 1:
            return for_users(raised(self.element, int(whole)))
        return float(self) ** exponent if isinstance(exponent, float | Fraction) else NotImplemented

    def __rpow__(self, base: Any) -> Any:
        return base ** float(self) if isinstance(base, float | numbers.Rational) else NotImplemented

    def __neg__(self) -> "RealAlgebraic":
        return RealAlgebraic(-self.element)

    def __pos__(self) -> "RealAlgebraic":
        return self

    def __abs__(self) -> "RealAlgebraic":
        return RealAlgebraic(abs(self.element))

    def __bool__(self) -> bool:
        return bool(self.element)

    def _near(self, bits: int) -> Rational:
        """Within 2**-bits, both absolutely and relatively."""
        return approximate(self.element, bits + max(magnitude(approximate(self.element, 1)), 0) + 2)

    def __floor__(self) -> int:
        nearest = round(self._near(2))
        return int(nearest - (self.element < nearest))

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __trunc__(self) -> int:
        return math.floor(self) if self.element > 0 else math.ceil(self)

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> Any:
        unit = Fraction(10) ** -(digits or 0)
        steps = math.floor(self / unit + Fraction(1, 2))
        return steps if digits is None else steps * unit

    def __float__(self) -> float:
        return float(to_fraction(approximate(self.element, _GUARD_BITS)))

    def __hash__(self) -> int:
        """The same in whichever field the number was found."""
        return hash(math.floor(self * 2**_GUARD_BITS))

    def __format__(self, specification: str) -> str:
        """As a float is formatted, but right to any number of digits."""
        parts = _FLOAT_FORMAT.fullmatch(specification)
        if parts is None or not (parts["digits"] or parts["style"]):
            return format(str(self), specification)
        digits = int(parts["digits"] or _DEFAULT_DIGITS)
        near = self._near(4 * digits + _GUARD_BITS)
        decimal = Decimal(decimal_text(near, digits + max(magnitude(near), 0) + _GUARD_BITS // 4))
        return format(decimal, f"{parts['layout']}.{digits}{parts['style'] or 'g'}")

    def __str__(self) -> str:
        return TEXT.write(readable(self.element))

    def __repr__(self) -> str:
        return str(self)

    def _sympy_(self) -> Any:
        from exactipm.algebraic.sympy_numbers import to_sympy

        return to_sympy(readable(self.element))

    def _latex(self, _printer: object = None) -> str:
        return LATEX.write(readable(self.element))

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"

"""The two exact number types of a statement, and Python's operators on them.

A `Ratio` is a rational that stays exact where gmpy2's would turn into a float, and that becomes a
`Real` when it grows long. So a run of a method costs balls, and not ever longer fractions.
"""

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from gmpy2 import iroot, mpq, mpz

from exactipm.lemmas.numbers.enclosures import (
    Computation,
    expression_sign,
    nearby_rational,
    require_finite,
    rough_text,
)
from exactipm.lemmas.numbers.inexact import Inexact, refuse_inexact
from exactipm.lemmas.numbers.radicals import rational_root
from exactipm.lemmas.numbers.stand_ins import Elementary, Function
from exactipm.lemmas.numbers.watch import check_time, made_a_float, running
from exactipm.rationals import ONE, ZERO, Rational

Number: TypeAlias = Any  # a rational or a Real

_LONGEST_DENOMINATOR = 8192  # bits; beyond it a gcd costs more than a ball
_LONGEST_NUMERATOR = 2**20  # bits; integers need no gcd, and may be wanted for their digits
_WHOLE_FLOATS = 2.0**53  # beyond it every float is whole, rounded or not
_NESTED_ROOTS = (2, 4, 8)  # algebra settles ties among square roots, and no others
_LARGEST_PLAIN_EXPONENT = 64


def is_whole(value: float) -> bool:
    return value.is_integer() and abs(value) < _WHOLE_FLOATS


def exact(value: Any) -> Number:
    """A gmpy2 rational or a Real. Of floats only whole ones pass, and none from a statement."""
    kind = type(value)
    if kind is Ratio:
        return value.plain
    if kind is mpq or kind is Real:
        return value
    if kind is int:
        return mpq(value)
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, float) and kind is not Inexact and is_whole(value) and not made_a_float():
        return mpq(int(value))
    return refuse_inexact(value)


def guarded(value: Any) -> Any:
    """A gmpy2 rational as a `Ratio`, while a statement runs; anything else as it is."""
    return Ratio(value) if type(value) is mpq and running() else value


def _is_long(value: Rational) -> bool:
    top, bottom = value.numerator.bit_length(), value.denominator.bit_length()
    return bool(bottom > _LONGEST_DENOMINATOR or top > _LONGEST_NUMERATOR)


def bounded(value: Number) -> Number:
    """As `guarded`, but a long rational becomes a Real."""
    long = type(value) is mpq and _is_long(value)
    return Real("add", value, ZERO) if long and running() else guarded(value)


def sign(value: Any) -> int:
    """-1, 0 or 1."""
    value = exact(value)
    return expression_sign(value) if type(value) is Real else int(value > 0) - int(value < 0)


def approximate(value: Number) -> Rational:
    """A nearby rational, for steering and display; never for a decision."""
    return nearby_rational(value) if isinstance(value, Real) else value


def function_value(function: Function, value: Number) -> Number:
    """Of an `exact` number; a rational if it plainly is one."""
    side = sign(value)
    if function == "log":
        if side <= 0:
            raise ValueError("the logarithm of a number that is not positive")
        if type(value) is Real and value.operation == "exp":
            return guarded(value.operands[0])
        return guarded(ZERO) if type(value) is mpq and value == 1 else Real("log", value)
    if not side:
        return guarded(ONE if function == "exp" else ZERO)
    if function == "sqrt":
        if side < 0:
            raise ValueError("the square root of a negative number")
        if type(value) is mpq and (root := rational_root(value)):
            return guarded(root)
    if function == "exp" and type(value) is Real and value.operation == "log":
        return guarded(value.operands[0])
    result = Real(function, value)
    if function == "tan" and type(value) is Real:  # no pole is rational
        require_finite(result, "a tangent is at a pole, or too near one to tell")
    return result


def exact_power(base: Number, exponent: Number) -> Number:
    """Of two `exact` numbers."""
    if type(exponent) is mpq and exponent.denominator == 1:
        return _whole_power(base, int(exponent))
    if (side := sign(base)) < 0:
        raise ValueError("a power of a negative number, with an exponent that is not whole")
    if not side:
        if sign(exponent) < 0:
            raise ZeroDivisionError("a negative power of zero")
        return guarded(ZERO if sign(exponent) else ONE)
    if type(base) is Real and base.operation == "power":
        return exact_power(base.operands[0], exact(guarded(base.operands[1]) * exponent))
    if type(base) is mpq and base == 1:
        return guarded(ONE)
    if type(exponent) is mpq and exponent.denominator <= _LARGEST_PLAIN_EXPONENT:
        degree = int(exponent.denominator)
        if type(base) is mpq:
            roots = [iroot(mpz(part), degree) for part in (base.numerator, base.denominator)]
            if all(perfect for _, perfect in roots):
                return _whole_power(mpq(roots[0][0], roots[1][0]), int(exponent.numerator))
        if degree in _NESTED_ROOTS:
            return exact_power(exact(function_value("sqrt", base)), 2 * exponent)
    return Real("power", base, exponent)


def _whole_power(base: Number, exponent: int) -> Number:
    if type(base) is mpq:
        length = max(base.numerator.bit_length(), base.denominator.bit_length()) - 1
        if length * abs(exponent) <= _LONGEST_NUMERATOR:
            return bounded(base**exponent)
        size = Real("power", abs(base), mpq(exponent))
        return -size if base < 0 and exponent % 2 else size
    if exponent <= 0:
        return 1 / _whole_power(base, -exponent) if exponent else guarded(ONE)
    if exponent == 1:
        return base
    if base.operation == "power":
        return exact_power(base.operands[0], exact(guarded(base.operands[1]) * exponent))
    if base.operation == "sqrt" and exponent % 2 == 0:
        return _whole_power(base.operands[0], exponent // 2)
    result = base
    for bit in bin(exponent)[3:]:
        result = result * result * base if bit == "1" else result * result
    return result


def _yields(other: Any) -> bool:
    """Whether it is no number of ours, and so should take over the operation."""
    return not isinstance(other, Real | numbers.Number)


class _Exact(Elementary):
    __slots__ = ()

    def apply(self, function: Function) -> Number:
        return function_value(function, exact(self))

    def __pow__(self, other: Any) -> Number:
        return NotImplemented if _yields(other) else exact_power(exact(self), exact(other))

    def __rpow__(self, other: Any) -> Number:
        return NotImplemented if _yields(other) else exact_power(exact(other), exact(self))

    def __pos__(self) -> Number:
        return self

    def conjugate(self) -> Number:
        return self


def _on_reals(operation: str, swapped: bool = False) -> Callable[[Any, Any], Number]:
    def method(self: Any, other: Any) -> Number:
        if _yields(other):
            return NotImplemented
        check_time()
        other = exact(other)
        a, b = (other, self) if swapped else (self, other)
        if operation == "divide" and not sign(b):
            raise ZeroDivisionError("division by zero")
        if type(other) is mpq and not other:
            if operation in ("multiply", "divide"):
                return guarded(ZERO)
            if operation == "add" or not swapped:
                return self
        return guarded(ZERO) if a is b and operation == "subtract" else Real(operation, a, b)

    return method


def _real_comparison(relation: Callable[[Any, Any], bool]) -> Callable[[Any, Any], Any]:
    def method(self: Any, other: Any) -> Any:
        if isinstance(other, float) and math.isinf(other):
            return relation(0, other)
        if not isinstance(other, Real | numbers.Number):
            return NotImplemented
        return relation(sign(self - other), 0)

    return method


class Real(_Exact, Computation):
    """An exact real number. Build it with `sqrt`, `log`, `exp`, `tan`, `pi` and the operators."""

    __slots__ = ()

    __add__, __radd__ = _on_reals("add"), _on_reals("add", True)
    __sub__, __rsub__ = _on_reals("subtract"), _on_reals("subtract", True)
    __mul__, __rmul__ = _on_reals("multiply"), _on_reals("multiply", True)
    __truediv__, __rtruediv__ = _on_reals("divide"), _on_reals("divide", True)
    __lt__, __le__ = _real_comparison(operator.lt), _real_comparison(operator.le)
    __gt__, __ge__ = _real_comparison(operator.gt), _real_comparison(operator.ge)
    __eq__, __ne__ = _real_comparison(operator.eq), _real_comparison(operator.ne)

    def __neg__(self) -> Number:
        return Real("subtract", ZERO, self)

    def __abs__(self) -> Number:
        return -self if sign(self) < 0 else self

    def __bool__(self) -> bool:
        return sign(self) != 0

    def __floor__(self) -> int:
        bits = 64
        while True:  # narrow the enclosure until its midpoint is a usable guess
            guess = int(nearby_rational(self, bits) // 1)
            for whole in (guess, guess - 1, guess + 1):
                if whole <= self < whole + 1:
                    return whole
            bits *= 4

    def __ceil__(self) -> int:
        return -int((-self).__floor__())

    def __int__(self) -> int:
        return math.ceil(self) if self < 0 else math.floor(self)

    __trunc__ = __int__

    def __round__(self) -> int:
        nearest = math.floor(raised := self + mpq(1, 2))
        return int(nearest - (nearest % 2 and raised == nearest))

    def __reduce__(self) -> tuple[Any, ...]:
        return Real, (self.operation, *self.operands)

    def __repr__(self) -> str:
        return rough_text(self)


def _on_ratios(operate: Callable[..., Any], swapped: bool = False) -> Callable[[Any, Any], Number]:
    def method(self: Any, other: Any) -> Number:
        if type(other) is Ratio:
            other = other.plain
        elif type(other) is not int:
            if not isinstance(other, numbers.Number):
                return NotImplemented
            other = exact(other)
        check_time()
        result = operate(other, self.plain) if swapped else operate(self.plain, other)
        return Real("add", result, ZERO) if _is_long(result) else Ratio(result)

    return method


def _ratio_comparison(relation: Callable[[Any, Any], bool]) -> Callable[[Any, Any], Any]:
    def method(self: Any, other: Any) -> Any:
        check_time()
        if type(other) is float and (math.isinf(other) or mpq(str(other)) == other):
            return relation(self.plain, other)  # such as 0.5: the number that was written
        if not isinstance(other, numbers.Number):
            return NotImplemented
        return relation(self.plain, exact(other))

    return method


def _as_plain(operate: Callable[..., Any], swapped: bool = False) -> Callable[..., Any]:
    """An operation that cannot leave the rationals, and is gmpy2's."""

    def method(self: Any, *others: Any) -> Any:
        if any(map(_yields, others)):
            return NotImplemented
        operands = [self.plain, *(v if type(v) is int else exact(v) for v in others)]
        return guarded(operate(*operands[:: -1 if swapped else 1]))

    return method


class Ratio(_Exact):
    """A rational, as a statement gets it. `mpq(ratio)` and `Fraction(ratio)` work."""

    __slots__ = ("plain",)

    def __init__(self, plain: Rational) -> None:
        self.plain = plain

    __add__, __radd__ = _on_ratios(operator.add), _on_ratios(operator.add, True)
    __sub__, __rsub__ = _on_ratios(operator.sub), _on_ratios(operator.sub, True)
    __mul__, __rmul__ = _on_ratios(operator.mul), _on_ratios(operator.mul, True)
    __truediv__, __rtruediv__ = _on_ratios(operator.truediv), _on_ratios(operator.truediv, True)
    __lt__, __le__ = _ratio_comparison(operator.lt), _ratio_comparison(operator.le)
    __gt__, __ge__ = _ratio_comparison(operator.gt), _ratio_comparison(operator.ge)
    __eq__, __ne__ = _ratio_comparison(operator.eq), _ratio_comparison(operator.ne)
    __floordiv__, __rfloordiv__ = _as_plain(operator.floordiv), _as_plain(operator.floordiv, True)
    __mod__, __rmod__ = _as_plain(operator.mod), _as_plain(operator.mod, True)
    __divmod__, __rdivmod__ = _as_plain(divmod), _as_plain(divmod, True)
    __neg__, __abs__, __round__ = _as_plain(operator.neg), _as_plain(abs), _as_plain(round)
    __floor__, __ceil__ = _as_plain(math.floor), _as_plain(math.ceil)
    __trunc__, __int__, __bool__ = _as_plain(math.trunc), _as_plain(int), _as_plain(bool)
    __hash__, __str__, __repr__ = _as_plain(hash), _as_plain(str), _as_plain(str)

    @property
    def numerator(self) -> Any:
        return self.plain.numerator

    @property
    def denominator(self) -> Any:
        return self.plain.denominator

    def as_integer_ratio(self) -> tuple[Any, Any]:
        return self.numerator, self.denominator

    def __format__(self, specification: str) -> str:
        return format(float(self.plain) if specification else self.plain, specification)

    def __mpq__(self) -> Rational:
        return self.plain

    def _sympy_(self) -> Any:
        """SymPy's protocol. Without it, SymPy would make a float."""
        import sympy

        return sympy.Rational(int(self.numerator), int(self.denominator))

    def __float__(self) -> float:
        if watch := running():
            watch.made_a_float = True
        return float(self.plain)


numbers.Rational.register(Ratio)

"""The exact number type, and its conversions to and from text and `Fraction`."""

import numbers
import re
from collections.abc import Iterable
from fractions import Fraction
from operator import index, mul
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq, mpz

from exactipm.errors import InputError
from exactipm.limits import DEFAULT_LIMITS, Limits

Rational: TypeAlias = mpq
Integer: TypeAlias = mpz
Vector: TypeAlias = tuple[Rational, ...]

ZERO = mpq(0)
ONE = mpq(1)

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")


def parse(text: str, limits: Limits = DEFAULT_LIMITS) -> Rational:
    """Read an integer, a decimal with an optional E or D exponent, or a quotient of two."""
    if len(text) > limits.digits:
        raise InputError(
            f"a number of {len(text)} characters passes the limit on digits, {limits.digits}"
        )
    if text.isascii() and text.removeprefix("-").isdigit():  # most numbers, and much quicker
        return mpq(mpz(text))
    top, slash, bottom = text.partition("/")
    value = _parse_decimal(top, text, limits)
    if not slash:
        return value
    divisor = _parse_decimal(bottom, text, limits)
    if not divisor:
        raise InputError(f"{clip(text)!r} divides by zero")
    return value / divisor


def _parse_decimal(part: str, text: str, limits: Limits) -> Rational:
    match = _DECIMAL.fullmatch(part)
    if match is None:
        raise InputError(f"{clip(text)!r} is not a number")
    sign, whole, fraction, exponent = match.groups("")
    power = mpz(exponent) if exponent else 0
    if abs(power) > limits.exponent:
        raise InputError(f"{clip(text)!r} passes the limit on exponents, {limits.exponent}")
    # GMP converts the digits: Python's int refuses more than 4,300 of them.
    digits = mpz(sign + whole + fraction)
    power -= len(fraction)
    return mpq(digits * mpz(10) ** power) if power >= 0 else mpq(digits, mpz(10) ** -power)


def rational_of(value: Any) -> Rational | None:
    """Any library's integer or fraction. Sage's numerator and denominator are methods, and FLINT's
    numbers are not registered as `numbers.Rational`."""
    if not hasattr(value, "denominator"):
        return mpq(int(value)) if isinstance(value, numbers.Integral) else None
    top: Any = getattr(value, "numerator", None)
    bottom = value.denominator
    if callable(top):
        top, bottom = top(), bottom()
    try:
        whole = int if isinstance(value, numbers.Rational) else index
        return mpq(whole(top), whole(bottom))
    except (TypeError, ZeroDivisionError):  # polynomials have these parts too
        return None


def clip(text: str, width: int = 40) -> str:
    """Shorten text from a file for a message."""
    return text if len(text) <= width else text[:width] + "..."


def abbreviate(value: Rational | Fraction, digits: int = 30) -> str:
    """Write `p/q` for people: a part longer than `digits` shows its ends and its length."""

    def part(integer: Integer) -> str:
        text = str(mpz(integer))
        return text if len(text) <= digits else f"{text[:8]}...{text[-8:]}[{len(text)} digits]"

    top = "-" * (value < 0) + part(abs(value.numerator))
    return top if value.denominator == 1 else f"{top}/{part(value.denominator)}"


def decimal_text(value: Rational | Fraction, digits: int = 15) -> str:
    """Round to `digits` significant decimal digits, at any magnitude."""
    size = abs(mpq(value))
    if not size:
        return "0"
    exponent = size.numerator.num_digits() - size.denominator.num_digits() - 2
    while len(text := str(round(size / mpq(10) ** (exponent - digits + 1)))) > digits:
        exponent += 1
    sign, plain = "-" * (value < 0), -5 < exponent < digits
    if plain and exponent < 0:
        text = "0" * -exponent + text
    point = max(exponent, 0) + 1 if plain else 1
    body = f"{text[:point]}.{text[point:]}".rstrip("0").rstrip(".")
    return sign + body + ("" if plain else f"e{exponent:+d}")


class _LowestTerms(NamedTuple):
    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def fraction_of_coprime(numerator: mpz, denominator: mpz) -> Fraction:
    """Without a second gcd."""
    return Fraction(_LowestTerms(int(numerator), int(denominator)))  # type: ignore[call-overload,no-any-return]


def to_fraction(value: Rational) -> Fraction:
    """Fraction's own gcd would take time quadratic in the number's length."""
    return fraction_of_coprime(value.numerator, value.denominator)


def dot(u: Iterable[Rational], v: Iterable[Rational]) -> Rational:
    return sum(map(mul, u, v), ZERO)


def magnitude(value: Rational) -> int:
    """The binary logarithm of the absolute value, to within 1."""
    return int(value.numerator.bit_length() - value.denominator.bit_length())


def same(value: Rational | None, other: Rational | None) -> bool:
    """Whether both are numbers, and equal. Comparing a GMP number with None is slow."""
    return value is not None and other is not None and bool(value == other)


def scattered(
    values: Iterable[Rational], places: Iterable[int], others: Iterable[Rational]
) -> list[Rational]:
    """A copy of `others` with the values in their places."""
    vector = list(others)
    for place, value in zip(places, values, strict=True):
        vector[place] = value
    return vector


def simplest_between(low: Rational, high: Rational) -> Rational:
    """The rational of least denominator, and then least magnitude, in [low, high]."""
    if low <= 0 <= high:
        return ZERO
    if high < 0:
        return -simplest_between(-high, -low)
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    p0, q0, p1, q1 = 0, 1, 1, 0
    while True:  # the continued fraction that the two ends share
        whole, rest = divmod(a, b)
        if not rest or (whole + 1) * d <= c:
            last = whole + bool(rest)
            return mpq(last * p1 + p0, last * q1 + q0)
        p0, q0, p1, q1 = p1, q1, whole * p1 + p0, whole * q1 + q0
        a, b, c, d = d, c - whole * d, b, rest


def simplest_near(value: Rational, distance: Rational) -> Rational:
    return simplest_between(value - distance, value + distance)

"""Floats of any length and range, on LLVM's long integers.

A number's words are its sign, its exponent, and a mantissa between 1/8 and 1/4 with its lowest word
first. Its value is sign * mantissa * 2**exponent. Results are cut off, not rounded.

A running sum is neither normalised nor signed apart: its words are an integer in two's complement,
one word longer than a mantissa, and then the exponent of its largest term.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz
from llvmlite import ir

from exactipm.fields.base import Array
from exactipm.fields.wide.arithmetic import Arithmetic, Number
from exactipm.fields.wide.jit import BIT, DOUBLE, INDEX, Code, Memory, Value
from exactipm.rationals import Rational, magnitude

_SIGN, _EXPONENT, _MANTISSA = range(3)
_WORD = INDEX.width
_HEADROOM = 2  # bits above the mantissa, for a sum's carry and sign
_UNSURE_BITS = 8  # the headroom, and what cutting off a product loses
_EXPONENT_OF_ZERO = -(2**40)
_LONGEST_UNROLLED = 8  # words; longer products are loops, since their code grows with the square


def _mantissa(number: Memory) -> Memory:
    kind = ir.IntType(_WORD * (number.kind.count - _MANTISSA))
    return number.at(0, INDEX).at(_MANTISSA, kind)


def _head(number: Memory) -> tuple[Value, Value]:
    return number.at(0, INDEX)[_SIGN], number.at(0, INDEX)[_EXPONENT]


def _write(out: Memory, sign: Value, exponent: Value, mantissa: Value) -> None:
    head = out.at(0, INDEX)
    head[_SIGN], head[_EXPONENT] = sign, sign.differs(0).choose(exponent, _EXPONENT_OF_ZERO)
    _mantissa(out)[0] = mantissa


def _leading_zeros(value: Value) -> Value:
    name = f"llvm.ctlz.i{value.raw.type.width}"
    return value.code.intrinsic(name, value, value.code.constant(BIT, 0)).cast("trunc", INDEX)


def _sum(code: Code, out: Memory, a: Memory, b: Memory, factor: Value) -> None:
    """a + factor * b, for a factor of 1 or -1."""
    (sign, exponent), (other_sign, other_exponent) = _head(a), _head(b)
    swap, kind, other_sign = exponent < other_exponent, _mantissa(a).kind, other_sign * factor
    large, small = (_mantissa(x.or_else(swap, y))[0] for x, y in ((a, b), (b, a)))
    top = swap.choose(other_exponent, exponent)
    gap = (top + top - exponent - other_exponent).least(kind.width - 1)
    small = small >> gap.cast("zext", kind)
    total = (sign * other_sign < 0).choose(large - small, large + small)
    sign, is_negative = swap.choose(other_sign, sign), total < 0
    total = is_negative.choose(-total, total)
    zeros = _leading_zeros(total)
    sign = (zeros < kind.width).choose(is_negative.choose(-sign, sign), 0)
    normal = (total << (zeros - 1).cast("zext", kind)) >> _HEADROOM - 1
    _write(out, sign, top - zeros + _HEADROOM, normal)


def _high_product(code: Code, a: Memory, b: Memory) -> Value:
    """Of the mantissas: column by column, leaving out those that lie below the last word."""
    count = a.kind.count - _MANTISSA
    double, triple = ir.IntType(2 * _WORD), ir.IntType(3 * _WORD)
    first, second = (number.at(0, INDEX).at(_MANTISSA) for number in (a, b))
    words, column = code.scratch(INDEX, count + 1), code.scratch(triple)
    loop: Any = range if count <= _LONGEST_UNROLLED else code.range
    column[0] = 0
    for k in loop(0, count + 1):
        for i in loop(k, count):
            u, v = first[i], second[code.index(count - 1) + k - i]
            column[0] += (u.cast("zext", double) * v.cast("zext", double)).cast("zext", triple)
        words[k] = column[0].cast("trunc", INDEX)
        column[0] >>= _WORD
    return words.at(1, _mantissa(a).kind)[0]


def _product(code: Code, out: Memory, a: Memory, b: Memory, _: Value) -> None:
    (sign, exponent), (other_sign, other_exponent) = _head(a), _head(b)
    high = _high_product(code, a, b)
    top = (high >> high.raw.type.width - _WORD).cast("trunc", INDEX)
    is_small = top < 2 ** (_WORD - 2 * _HEADROOM - 1)
    shift = is_small.choose(code.index(_HEADROOM + 1), _HEADROOM)
    normal = is_small.choose(high << _HEADROOM + 1, high << _HEADROOM)
    _write(out, sign * other_sign, exponent + other_exponent - shift, normal)


def _running(place: Memory) -> tuple[Memory, Memory]:
    """A running sum's integer and its exponent."""
    words, count = place.at(0, INDEX), place.kind.count - 1
    return words.at(0, ir.IntType(_WORD * count)), words.at(count)


def _open_sum(code: Code, out: Memory, a: Memory, _: Memory, __: Value) -> None:
    (total, scale), (sign, exponent) = _running(out), _head(a)
    size = _mantissa(a)[0].cast("zext", total.kind)
    total[0], scale[0] = (sign < 0).choose(-size, size), exponent


def _add_product(code: Code, out: Memory, a: Memory, b: Memory, factor: Value) -> None:
    (sign, exponent), (other_sign, other_exponent) = _head(a), _head(b)
    (total, scale), kind, own = _running(out), _mantissa(a).kind, exponent + other_exponent
    with code.when(scale[0] < own):
        rise = (own - scale[0]).least(total.kind.width - 1).cast("zext", total.kind)
        total[0], scale[0] = total[0].signed_shift(rise), own
    gap = scale[0] - own
    with code.when(gap < kind.width):
        term = (_high_product(code, a, b) >> gap.cast("zext", kind)).cast("zext", total.kind)
        is_negative = sign * other_sign * factor < 0
        total[0] = is_negative.choose(total[0] - term, total[0] + term)


def _close_sum(code: Code, out: Memory, a: Memory, _: Memory, __: Value) -> None:
    total, scale = _running(a)
    is_negative, width = total[0] < 0, total.kind.width
    size = is_negative.choose(-total[0], total[0])
    zeros = _leading_zeros(size)
    sign = (zeros < width).choose(is_negative.choose(code.index(-1), 1), 0)
    normal = (size << (zeros - 1).cast("zext", total.kind)) >> _WORD + _HEADROOM - 1
    exponent = scale[0] - zeros + (_WORD + _HEADROOM)
    _write(out, sign, exponent, normal.cast("trunc", _mantissa(out).kind))


def _rough_reciprocal(code: Code, out: Memory, a: Memory, _: Memory, __: Value) -> None:
    (sign, exponent), kind = _head(a), _mantissa(a).kind
    top = a.at(0, INDEX)[a.kind.count - 1].cast("sitofp", DOUBLE)
    # Kept a hair inside the mantissa's range, whatever the rounding. Zero gives zero.
    least = 2 ** (_WORD - _HEADROOM - 1)
    inverse = code.constant(DOUBLE, 2.0 * least * least) / top
    word = sign.differs(0).choose(inverse.cast("fptosi", INDEX).least(2 * least - 1), 0)
    normal = word.cast("zext", kind) << kind.width - _WORD
    _write(out, sign, -exponent + (2 * _HEADROOM + 1), normal)


def _call(routine: Callable[..., None], out: Memory, a: Memory, b: Memory, factor: int = 1) -> None:
    """Each operation is a call, so that its long code is written only once."""
    module = out.code.function.module
    if routine.__name__ not in module.globals:
        own = Code(module, routine.__name__, [out.kind, out.kind, out.kind, int])
        routine(own, *own.arguments)
        own.finish()
    arguments = [out.address, a.address, b.address, INDEX(factor)]
    out.code.builder.call(module.globals[routine.__name__], arguments)


@dataclass(frozen=True)
class _Long(Number):
    """Stays in memory."""

    place: Memory

    def _through(self, routine: Callable[..., None], other: "_Long", factor: int = 1) -> "_Long":
        out = self.place.code.scratch(self.place.kind)
        _call(routine, out, self.place, other.place, factor)
        return _Long(out)

    def __add__(self, other: "_Long") -> "_Long":
        return self._through(_sum, other)

    def __sub__(self, other: "_Long") -> "_Long":
        return self._through(_sum, other, -1)

    def __mul__(self, other: "_Long") -> "_Long":
        return self._through(_product, other)

    def negated_if(self, condition: Value) -> "_Long":
        out, (sign, _) = self.place.code.scratch(self.place.kind), _head(self.place)
        out.copy(self.place, self.place.kind.count)
        out.at(0, INDEX)[_SIGN] = condition.choose(-sign, sign)
        return _Long(out)

    def is_negative(self) -> Value:
        return _head(self.place)[0] < 0

    def is_nonzero(self) -> Value:
        return _head(self.place)[0].differs(0)

    def rough_reciprocal(self) -> "_Long":
        return self._through(_rough_reciprocal, self)


class LongFloats(Arithmetic):
    is_vectorised_by_loop = False

    def __init__(self, bits: int) -> None:
        """With at least these bits."""
        self._count = -(-(bits + _UNSURE_BITS) // _WORD)
        self.bits = _WORD * self._count - _UNSURE_BITS
        self.kind = ir.ArrayType(INDEX, _MANTISSA + self._count)
        self.zero, self.one = self.encode([mpq(0), mpq(1)])

    def load(self, place: Memory) -> Number:
        return _Long(place)

    def store(self, place: Memory, value: Any) -> None:
        place.copy(value.place, self.kind.count)

    def open_sum(self, place: Memory, value: Any) -> None:
        _call(_open_sum, place, value.place, value.place)

    def add_product(self, place: Memory, a: Any, b: Any, sign: int) -> None:
        _call(_add_product, place, a.place, b.place, sign)

    def close_sum(self, place: Memory) -> Number:
        out = place.code.scratch(place.kind)
        _call(_close_sum, out, place, place)
        return _Long(out)

    def encode(self, values: Sequence[Rational]) -> Array:
        width, chunks, size = _WORD * self._count, [], 8 * self.kind.count
        for value in values:
            shift = width - _HEADROOM - magnitude(value)
            whole = (abs(value.numerator) << max(shift, 0)) // (value.denominator << max(-shift, 0))
            excess = whole.bit_length() - (width - _HEADROOM)
            sign, exponent = (value > 0) - (value < 0), width - shift + excess
            if not sign:
                exponent, excess = _EXPONENT_OF_ZERO, 0
            head = (exponent % 2**_WORD << _WORD) + sign % 2**_WORD
            chunks.append(((whole >> excess << 2 * _WORD) + head).to_bytes(size, "little"))
        return np.frombuffer(bytearray().join(chunks), "<i8").reshape(-1, self.kind.count)

    def decode(self, words: Array) -> list[Rational]:
        values = []
        for (sign, exponent), row in zip(words[:, :_MANTISSA].tolist(), words[:, _MANTISSA:]):
            whole = sign * mpz.from_bytes(row.tobytes(), "little")
            shift = exponent - _WORD * self._count if sign else 0
            values.append(mpq(whole << max(shift, 0), mpz(1) << max(-shift, 0)))
        return values

    def leading(self, words: Array) -> Array:
        return words[:, _SIGN]

    def times_signs(self, words: Array, signs: Array) -> Array:
        signed = words.copy()
        signed[:, _SIGN] *= signs
        signed[signs == 0] = self.zero
        return signed

    def split(self, words: Array) -> tuple[Array, Array]:
        return words[:, _SIGN] * (words[:, -1] * 2.0**-_WORD), words[:, _EXPONENT]

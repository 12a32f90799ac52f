"""Many long numbers over one divisor, whose lowest terms can cost more than finding them did."""

import numbers
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter, mul
from typing import Any

from gmpy2 import gcd, lcm, mpq, mpz

from exactipm.locks import cached_property
from exactipm.rationals import fraction_of_coprime

_LONG_DIVISOR = 2000  # bits, from which a gcd costs several products
_QUOTIENTS_PER_GCD = 32
_ENORMOUS = 2**30  # bits of a vector's denominators, whose lowest terms take a quarter of a minute
_numerator, _denominator = attrgetter("numerator"), attrgetter("denominator")


def quotients(values: Sequence[mpq], divisor: mpz, check: Callable[[], None]) -> list[mpq]:
    """Each value over a positive divisor. `check` is called now and then, and may raise."""
    return _reduced(unreduced_quotients(values, divisor), check)


def unreduced_quotients(values: Sequence[mpq], divisor: mpz) -> list[mpq]:
    """The same, but `Unreduced` if the divisor is long: many are only compared, and dropped."""
    if divisor.bit_length() < _LONG_DIVISOR:
        return [value / divisor for value in values]
    bottoms = {short: divisor * short for short in {value.denominator for value in values}}
    results = []
    for start in range(0, len(values), _QUOTIENTS_PER_GCD):
        own = values[start : start + _QUOTIENTS_PER_GCD]
        group = _Group([mpz(value.numerator) for value in own], divisor)
        results += [Unreduced(t, bottoms[v.denominator], group) for t, v in zip(group.tops, own)]
    return results


def for_an_answer(values: Sequence[mpq], check: Callable[[], None]) -> list[mpq]:
    """In lowest terms, unless they are enormous: then each is reduced when it is read."""
    bits = sum(value.bottom.bit_length() for value in values if type(value) is Unreduced)
    return _reduced(values, check) if 0 < bits < _ENORMOUS else list(values)


def _reduced(values: Sequence[mpq], check: Callable[[], None]) -> list[mpq]:
    results = list(values)
    for k, value in enumerate(values):
        if type(value) is Unreduced:
            check()
            results[k] = value.reduced()
    return results


def over_one_denominator(values: Sequence[mpq]) -> tuple[list[mpz], mpz]:
    """Return integers and their common denominator, which is the least one unless some are
    `Unreduced`. Sums of them then need no gcd."""
    if Unreduced in map(type, values):
        return _over_one_bottom(values)
    denominators = list(map(_denominator, values))
    distinct = set(denominators)
    common = lcm(*distinct)
    if common == 1:
        return list(map(_numerator, values)), common
    factors = dict(zip(distinct, map(common.__floordiv__, distinct)))
    return list(map(mul, map(_numerator, values), map(factors.__getitem__, denominators))), common


def _over_one_bottom(values: Sequence[mpq]) -> tuple[list[mpz], mpz]:
    parts = [
        (v.top, v.bottom) if type(v) is Unreduced else (v.numerator, v.denominator) for v in values
    ]
    distinct = {bottom for _, bottom in parts}
    common = lcm(*distinct)
    factors = {bottom: common // bottom for bottom in distinct}
    # Even a product with 1 would be a copy, and these may fill the memory.
    return [top if bottom == common else top * factors[bottom] for top, bottom in parts], common


class _Group:
    def __init__(self, tops: list[mpz], divisor: mpz) -> None:
        self.tops, self._divisor = tops, divisor

    @cached_property
    def shared(self) -> mpz:
        """All that any of them but zero has in common with the divisor; usually short."""
        product = mpz(1)
        for top in filter(None, self.tops):
            product = product * top % self._divisor
        return gcd(product, self._divisor)


@dataclass(frozen=True, eq=False, repr=False)
class Unreduced:
    """The rational top / bottom, with a positive bottom. It computes as an `mpq` does, and is put
    into lowest terms only for that; signs, comparisons, the checker and JSON need none."""

    top: mpz
    bottom: mpz
    _group: _Group

    @cached_property
    def _common(self) -> mpz:
        """It divides both whatever the group says, so the value shown is the value checked."""
        return gcd(self.bottom, gcd(self.top, self._group.shared) if self.top else 0)

    @property
    def numerator(self) -> mpz:
        return self.top // self._common

    @property
    def denominator(self) -> mpz:
        return self.bottom // self._common

    def as_integer_ratio(self) -> tuple[mpz, mpz]:
        return self.numerator, self.denominator

    def reduced(self) -> mpq:
        return mpq(fraction_of_coprime(*self.as_integer_ratio()))

    __mpq__ = reduced

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> "Unreduced":
        return Unreduced(-self.top, self.bottom, self._group)


def _comparison(relation: Callable[[Any, Any], Any]) -> Callable[[Unreduced, Any], Any]:
    def compare(self: Unreduced, other: Any) -> Any:
        if isinstance(other, int | mpz | mpq):
            return relation(self.top * other.denominator, other.numerator * self.bottom)
        return relation(self.reduced(), other)

    return compare


def _forwarded(name: str) -> Callable[..., Any]:
    return lambda self, *others: getattr(self.reduced(), name)(*others)


_BINARY = "add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow"
_UNARY = "abs", "pos", "floor", "ceil", "trunc", "round"
_CONVERSIONS = "int", "float", "hash", "str", "repr", "format"

for _name in ("eq", "lt", "le", "gt", "ge"):
    setattr(Unreduced, f"__{_name}__", _comparison(getattr(operator, _name)))
for _name in (*_BINARY, *(f"r{name}" for name in _BINARY), *_UNARY, *_CONVERSIONS):
    setattr(Unreduced, f"__{_name}__", _forwarded(f"__{_name}__"))
numbers.Rational.register(Unreduced)

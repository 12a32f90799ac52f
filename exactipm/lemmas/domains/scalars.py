"""Domains of single numbers."""

import math
import sys
from dataclasses import KW_ONLY
from decimal import Decimal
from functools import partial
from typing import Any

from gmpy2 import mpq
from hypothesis import strategies as st

from exactipm.errors import InputError
from exactipm.lemmas.domains.base import (
    Address,
    Domain,
    Draw,
    Rejected,
    Strategy,
    domain_of,
    strategy_for,
)
from exactipm.lemmas.domains.floats import as_typed, is_rounded
from exactipm.lemmas.domains.parameters import POSITIVE, Interval, Parameters
from exactipm.lemmas.numbers.exact import Real, approximate
from exactipm.lemmas.numbers.stand_ins import StandIn
from exactipm.lemmas.reading.foreign import VERSIONS, Replaced
from exactipm.locks import cached_property
from exactipm.rationals import Rational, to_fraction

_SURE_DIGITS = 12  # of an end that is a rounded float
_ENUMERATED = 24  # in a formula, an integer with no more values than this takes each in turn
_DECIMAL_PLACES = 24  # where any number of them is allowed; Decimal computes with 28 digits
_REACH = 7  # of an integer with no end, in hexadecimal digits


def at_least(value: Any, name: str, least: int) -> Any:
    number = as_typed(value, name)
    if not isinstance(number, StandIn) and number < least:
        raise InputError(f"{name} must be at least {least}, not {number}")
    return number


def _end(value: Any, side: int) -> Any:
    """A rounded or irrational one is moved up or down, past any number that may have been meant."""
    if value is None or (isinstance(value, float | Decimal) and math.isinf(value)):
        return None
    if isinstance(value, Real):
        value = approximate(value)
    elif not is_rounded(value):
        return as_typed(value, "an end")
    unit = mpq(10) ** (math.floor(math.log10(abs(value) or 1)) + 1 - _SURE_DIGITS)
    return (round(mpq(value) / unit) + side) * unit


class _Range(Domain):
    """The numbers of an interval. Where an end was rounded, instances come from an interval that
    is a little narrower, and a formula is about one that is a little wider."""

    @cached_property
    def interval(self) -> Interval:
        low, high, *_ = interval = self._moved(1)
        if type(low) is type(high) is Rational and low >= high:
            low, high, *_ = interval = self._moved(0)
        if type(low) is type(high) is Rational and not (low < high or interval.has(low)):
            raise InputError(f"the interval from {low} to {high} is empty")
        return interval

    def _moved(self, inward: int) -> Interval:
        given = self._interval()
        return given._replace(low=_end(given.low, inward), high=_end(given.high, -inward))

    def _interval(self) -> Interval:
        """With its ends as they were given."""
        return Interval(self.min_value, self.max_value)  # type: ignore[attr-defined]

    def _nearest(self, value: Rational) -> Any:
        """A value of the domain's own type."""
        return value

    def _inside(self, value: Rational) -> Any:
        if not self.contains(as_typed(nearest := self._nearest(value))):
            raise Rejected
        return nearest

    def sample(self, draw: Draw) -> Any:
        """With the ends of the interval, or points very near the ends that are left out."""
        low, high, open_low, open_high, _ = self.interval
        if low is None or high is None:
            size = mpq(draw.integer(int(open_low or open_high), 20))
            size /= draw.pick(1, 1, 2, 3, 10, 100, 1000)
            size *= mpq(10) ** draw.integer(-6, 6) if draw.integer(0, 3) == 3 else 1
            if low is None and high is None:
                return self._inside(size * draw.pick(1, -1))
            return self._inside(high - size if low is None else low + size)
        parts = draw.pick(2, 4, 10, 20, 60, 1000, 10**6)
        first, last = int(open_low), parts - open_high
        anchor = int(max(first, min(last, -low / (high - low) * parts))) if low < high else 0
        step = draw.integer(first - anchor, last - anchor) + anchor
        step = draw.pick(step, step, step, step, last, first)
        return self._inside(low + (high - low) * step / parts)

    def parametrise(self, parameters: Parameters, at: Address) -> Any:
        return self._inside(parameters.number(at, self.interval))

    def describe(self, unknowns: Any, at: Address) -> Any:
        return unknowns.number(at, self._widest(unknowns))

    def describe_entries(self, unknowns: Any, at: Address, length: Any) -> Any:
        return unknowns.number(at, self._widest(unknowns), isinstance(self, Integers), (length,))

    def _widest(self, unknowns: Any) -> Interval:
        given = self._interval()[:2]
        unknowns.widened |= is_rounded(given)
        low, high = (e if isinstance(e, Real) else _end(e, way) for e, way in zip(given, (-1, 1)))
        return self.interval._replace(low=low, high=high)

    def contains(self, value: Any) -> bool:
        return type(value) is Rational and self.interval.has(value)

    def reaches(self, value: Any) -> bool:
        return self.interval._replace(low=None).has(value)


class Rationals(_Range):
    """The rationals of an interval. A proof is about all its real numbers."""

    low: Any = -10
    high: Any = 10
    _: KW_ONLY
    exclude_low: bool = False
    exclude_high: bool = False

    def _interval(self) -> Interval:
        given = (self.low, "low"), (self.high, "high")
        ends = [
            end if is_rounded(end) or isinstance(end, Real) else as_typed(end, name)
            for end, name in given
        ]
        return Interval(ends[0], ends[1], bool(self.exclude_low), bool(self.exclude_high))


class PositiveRationals(_Range):
    """Every rational above 0. Most draws lie between 1/1000 and 20."""

    def _interval(self) -> Interval:
        return POSITIVE


class Fractions(_Range, reads="fractions"):
    min_value: Any
    max_value: Any
    max_denominator: int | None

    def _interval(self) -> Interval:
        grain = self.max_denominator**-2 if self.max_denominator else 0
        return super()._interval()._replace(grain=grain)

    def _nearest(self, value: Rational) -> Any:
        return to_fraction(value).limit_denominator(self.max_denominator or value.denominator)

    def contains(self, value: Any) -> bool:
        return super().contains(value) and value.denominator <= (self.max_denominator or math.inf)


class Floats(_Range, reads="floats"):
    min_value: Any
    max_value: Any
    exclude_min: bool
    exclude_max: bool

    def _interval(self) -> Interval:
        low, high, *_ = super()._interval()
        return Interval(low, high, self.exclude_min, self.exclude_max, sys.float_info.epsilon)

    def _nearest(self, value: Rational) -> Any:
        return float(value)


class Decimals(_Range, reads="decimals"):
    min_value: Any
    max_value: Any
    places: int | None

    def _interval(self) -> Interval:
        places = _DECIMAL_PLACES if self.places is None else self.places
        return super()._interval()._replace(grain=10.0**-places)

    def _nearest(self, value: Rational) -> Any:
        places = round(-math.log10(self.interval.grain))
        return Decimal(f"{round(value * 10**places)}e-{places}")

    def contains(self, value: Any) -> bool:
        return super().contains(value) and (self.places is None or not value * 10**self.places % 1)


class Integers(_Range, reads="integers"):
    min_value: Any
    max_value: Any

    def _ends(self) -> list[int | None]:
        return [None if end is None else int(end) for end in self.interval[:2]]

    def sample(self, draw: Draw) -> Any:
        low, high = self._ends()
        if low is None or high is None:
            reach = 16 ** draw.integer(1, _REACH)
            low = min(high or 0, 0) - reach if low is None else low
            high = max(low, 0) + reach if high is None else high
        return draw.integer(low, high)

    def parametrise(self, parameters: Parameters, at: Address) -> Any:
        return parameters.integer(at, *self._ends())

    def describe(self, unknowns: Any, at: Address) -> Any:
        low, high = self.interval[:2]
        if type(low) is type(high) is Rational and high - low < _ENUMERATED:
            return unknowns.choice(at, int(low), int(high))
        return unknowns.number(at, self.interval, integer=True)

    def contains(self, value: Any) -> bool:
        return super().contains(value) and value.denominator == 1


def _with_exact_ends(make: Any, *given: Any, **options: Any) -> Strategy:
    """Hypothesis would refuse the ends that a strategy's function computes exactly."""
    return strategy_for(domain_of(make(*given, **options)))


VERSIONS |= {
    id(make): Replaced(make, partial(_with_exact_ends, make))
    for make in (st.decimals, st.floats, st.fractions, st.integers)
}

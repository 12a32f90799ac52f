"""The free parameters from which an instance is built.

Each has an address, made of the names and places that lead to it. Entries of a vector can share an
address: the extreme cases of large size mostly have few distinct entries, so a few parameters
reach them.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from math import log, sqrt
from random import Random
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpq

from exactipm.rationals import ONE, ZERO, Rational

Address: TypeAlias = tuple[Hashable, ...]

CHARTS = gmpy2.context(precision=256)
FINEST_STEP = 2.0**-80  # a second difference at this step keeps 96 of the charts' bits
_REACH = 240  # of a parameter: magnitudes from 1e-104 to 1e104
_REACH_OF_INTEGERS = 88  # 2^127, as far as Hypothesis goes
_MOST_READS = 20_000


class Rejected(Exception):
    """The parameters give no instance of the strategy."""


class Interval(NamedTuple):
    """An end of None is infinite. The values are `grain` apart, if it is not 0."""

    low: Rational | None = None
    high: Rational | None = None
    open_low: bool = False
    open_high: bool = False
    grain: float = 0

    def has(self, value: Rational) -> bool:
        low, high = self.low, self.high
        above = low is None or value > low or (value == low and not self.open_low)
        return above and (high is None or value < high or (value == high and not self.open_high))

    def at(self, z: Rational) -> Rational:
        """The chart: logarithmic toward each end, which it attains at the end of its reach."""
        low, high = self.low, self.high
        if low is None:
            if high is None:
                return mpq(CHARTS.sinh(z))
            return high - _exponential(-z, self.open_high)
        if high is None:
            return low + _exponential(z, self.open_low)
        odds = _exponential(-abs(z), self.open_low if z < 0 else self.open_high)
        part = (high - low) * mpq(CHARTS.div(odds, CHARTS.add(1, odds)))
        return low + part if z < 0 else high - part

    def place(self, value: Rational) -> Rational:
        """The inverse of the chart, strictly inside the interval."""
        if self.low is None and self.high is None:
            return mpq(CHARTS.asinh(value))
        above = ONE if self.low is None else value - self.low
        return mpq(CHARTS.log(above / (ONE if self.high is None else self.high - value)))

    def step(self, value: Rational) -> float:
        """A step of the parameter that is short, but passes many grains."""
        if not self.grain:
            return FINEST_STEP
        distances = [abs(value - end) for end in (self.low, self.high) if end is not None]
        slope = float(min(*distances or [abs(value) + 1], 1 / FINEST_STEP**2))
        return max(FINEST_STEP, sqrt(self.grain / max(slope, self.grain)))


def _exponential(z: Rational, is_open: bool) -> Rational:
    return ZERO if z <= -_REACH and not is_open else mpq(CHARTS.exp(z))


ANY, POSITIVE, NONNEGATIVE = Interval(), Interval(ZERO, open_low=True), Interval(ZERO)


@dataclass(frozen=True)
class Style:
    """How parameters that have no value yet get one."""

    size: int = 1  # taken wherever the strategy allows it
    only_size: bool = False  # no other size may be tried
    singles: int | None = None  # entries with addresses of their own; None for all
    pattern: tuple[int, ...] = (0,)  # the classes of the others, over and over
    spread: float = 1  # of the parameters; 0 gives the simplest instance
    oddity: float = 0  # the chance that one is at an end, or at or near a round value


class Slot(NamedTuple):
    """A parameter that was read: a choice if `step` is 0, or else a real one."""

    low: int
    high: int
    step: float = 0
    is_size: bool = False


class Coordinates(NamedTuple):
    """`pins` overrule the values that the parameters give to an instance's leaves. The leaves
    in `unknowns` are solved for, so that the hypotheses' `equations`, by number, hold."""

    style: Style
    values: Mapping[Address, Rational | int] = MappingProxyType({})
    pins: Mapping[Address, Rational] = MappingProxyType({})
    unknowns: tuple[Address, ...] = ()
    equations: tuple[int, ...] = ()
    branches: Mapping[int, int] = MappingProxyType({})  # see `Meter.restart`

    def moved(self, changes: Mapping[Address, Rational | int]) -> "Coordinates":
        return self._replace(values={**self.values, **changes})

    def pinned(self, pins: Mapping[Address, Rational]) -> "Coordinates":
        return self._replace(pins={**self.pins, **pins})


# The latest parameter at each address, with its chart and what came of it. Few change at a time.
Charted: TypeAlias = dict[Address, tuple[Rational, Interval, Rational, Slot]]


class Filtered(NamedTuple):
    """A value that was put to a strategy's filter. Unless it passed, there is no instance."""

    passed: bool
    test: Callable[[Any], Any]
    value: Any


class Parameters:
    """Reads a point's parameters, makes up those that it lacks, and records what was read."""

    def __init__(self, point: Coordinates, random: Random, charted: Charted) -> None:
        self._charted = charted
        self.style, self.pins, self._random = point.style, point.pins, random
        self._start, self.values = point, dict(point.values)
        self.slots: dict[Address, Slot] = {}
        self.leaves: dict[Address, Rational] = {}  # the numbers that a reader will see
        self.filters: list[Filtered] = []
        self.work = 0

    @property
    def point(self) -> Coordinates:
        return self._start._replace(values=self.values)

    def charge(self, reads: int) -> None:
        self.work += reads
        if self.work > _MOST_READS:
            raise Rejected

    def group(self, index: int) -> int:
        """The address of an entry among its fellows."""
        singles, pattern = self.style.singles, self.style.pattern
        if singles is None or index < singles:
            return index
        return singles + pattern[(index - singles) % len(pattern)]

    def choice(self, address: Address, low: int, high: int, *, likely: tuple[int, ...] = ()) -> int:
        """An integer of a short range; two times in three, one of those that are `likely`."""
        self.charge(1)
        if low > high:
            raise Rejected
        if low == high:
            return low
        if (value := self.values.get(address)) is None:
            random = self._random
            if not self.style.spread:
                value = 0
            elif likely and random.randrange(3):
                value = random.choice(likely)
            else:
                value = random.randint(low, high)
        value = self.values[address] = max(low, min(high, int(value)))
        self.slots[address] = Slot(low, high)
        return value

    def size(self, address: Address, low: int, high: int) -> int:
        """The style's size if it is in the range. Every second size of a kind is drawn below it."""
        if address not in self.values or self.style.only_size:
            free = any(s.is_size for s in self.slots.values()) and not self._random.randrange(3)
            wanted = self.style.size
            drawn = free and not self.style.only_size
            self.values[address] = self._random.randint(0, wanted) if drawn else wanted
        value = self.choice(address, low, high)
        if low < high and not self.style.only_size:
            self.slots[address] = Slot(low, high, is_size=True)
        return value

    def free(self, address: Address, interval: Interval = ANY) -> Rational:
        """A number of the interval that the instance does not show as it is."""
        self.charge(3)
        if interval.low is not None and interval.high is not None and interval.low == interval.high:
            return interval.low
        z, known = self.values.get(address), self._charted.get(address)
        if known is None or known[0] is not z or known[1] != interval:
            endless = interval.low is None or interval.high is None
            reach = _REACH_OF_INTEGERS if interval.grain == 1 and endless else _REACH
            z = self._first_value(interval, reach) if z is None else z
            if type(z) is not mpq or abs(z) > reach:
                z = mpq(max(-reach, min(reach, z)))
            self.values[address], value = z, interval.at(z)
            known = z, interval, value, Slot(-reach, reach, interval.step(value))
            self._charted[address] = known
        self.slots[address] = known[3]
        return known[2]

    def leaf(self, address: Address, value: Rational, interval: Interval = ANY) -> Rational:
        """The value, or the pin that overrules it."""
        if address in self.pins and not interval.has(value := self.pins[address]):
            raise Rejected
        self.leaves[address] = value
        return value

    def number(self, address: Address, interval: Interval) -> Rational:
        return self.leaf(address, self.free(address, interval), interval)

    def _first_value(self, interval: Interval, reach: int) -> Rational:
        random, spread = self._random, self.style.spread
        if not spread:
            return ZERO
        if random.random() < self.style.oddity:
            if random.randrange(2):
                return self._near_a_round_value(interval)
            closed = [
                side * reach
                for side, end, is_open in zip((-1, 1), interval[:2], interval[2:4], strict=True)
                if end is not None and not is_open
            ]
            if closed:
                return mpq(random.choice(closed))
        if interval.low is not None and interval.high is not None and random.randrange(2):
            share = random.uniform(1e-9, 1 - 1e-9)
            return mpq(log(share / (1 - share)))
        z = random.gauss(0, spread)
        if interval.grain == 1 and (interval.low is None) != (interval.high is None):
            z = abs(2 * z) if interval.high is None else -abs(2 * z)  # below 0 all round to the end
        return mpq(z)

    def _near_a_round_value(self, interval: Interval) -> Rational:
        random = self._random
        offset = random.choice((0, 1, -1)) * mpq(10.0 ** random.uniform(-8, 1))
        value = random.choice((ZERO, ONE)) + offset
        inside = interval._replace(open_low=True, open_high=True).has(value)
        return interval.place(value) if inside else ZERO

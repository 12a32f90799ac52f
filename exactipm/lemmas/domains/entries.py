"""Sizes, integers and the entries of arrays, read from a parameters."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactipm.fields.base import Array
from exactipm.lemmas.domains.parameters import (
    ANY,
    NONNEGATIVE,
    POSITIVE,
    Address,
    Interval,
    Parameters,
    Rejected,
)
from exactipm.lemmas.domains.vectors import (
    Size,
    Usual,
    UsualBound,
    exact_ends,
    size_range,
)
from exactipm.rationals import Rational

Draw: TypeAlias = Callable[[Any, str], Any]  # builds a strategy under a name

LARGEST_SIZE = 128
_SHORT_RANGE = 64  # integers of a longer range are treated as real numbers, and rounded
_INTEGER_UNITS = (2, 30, 10**12)  # the last is so large that integers vary as smoothly as reals
SIGNS = {"any": ANY, "nonnegative": NONNEGATIVE, "positive": POSITIVE}


def integer(parameters: Parameters, at: Address, low: int | None, high: int | None) -> int:
    if low is not None and high is not None:
        if at and at[-1] == "n" and parameters.style.only_size:
            return parameters.size(at, low, high)
        if high - low <= _SHORT_RANGE:  # it may well be a size
            return parameters.choice(
                at, low, high, likely=(parameters.style.size, parameters.style.size, low, high)
            )
    least, most = (None if end is None else mpq(end) for end in (low, high))
    interval = Interval(least, most, grain=1)
    return int(parameters.leaf(at, mpq(round(parameters.free(at, interval))), interval) // 1)


def read_size(parameters: Parameters, at: Address, size: Size, least: int = 1) -> int:
    low, high = size_range(size, least)
    return parameters.size(at, low, LARGEST_SIZE if isinstance(size, Usual) else high)


def shared(
    parameters: Parameters, keys: Iterable[Hashable], make: Callable[[Any], Rational]
) -> Array:
    """A vector with one value for each distinct key."""
    keys = list(keys)
    parameters.charge(len(keys) // 4)
    values = {key: make(key) for key in dict.fromkeys(keys)}
    return np.fromiter((values[key] for key in keys), dtype=object, count=len(keys))


def groups(parameters: Parameters, n: int) -> list[int]:
    return list(map(parameters.group, range(n)))


def cells(parameters: Parameters, m: int, n: int) -> list[tuple[int, int, bool]]:
    """The diagonal stands apart, so that shared entries do not force a low rank."""
    return [(parameters.group(i), parameters.group(j), i == j) for i in range(m) for j in range(n)]


def hidden(
    parameters: Parameters, at: Address, keys: Iterable[Hashable], interval: Interval = ANY
) -> Array:
    """Parameters from which the instance's own numbers are worked out."""
    return shared(parameters, keys, lambda key: parameters.free((*at, key), interval))


def shown(
    parameters: Parameters,
    at: Address,
    keys: Iterable[Hashable],
    values: Array,
    interval: Interval = ANY,
) -> Array:
    """Numbers that were worked out, as leaves that can be pinned."""
    keys = list(keys)
    by_key = dict(zip(keys, values, strict=True))
    return shared(parameters, keys, lambda key: parameters.leaf((*at, key), by_key[key], interval))


def numbers(
    parameters: Parameters, at: Address, keys: Iterable[Hashable], interval: Interval = ANY
) -> Array:
    """Entries with a common scale, which is a parameter too."""
    scale = parameters.free((*at, "scale"), POSITIVE)
    return shared(
        parameters,
        keys,
        lambda key: parameters.leaf(
            (*at, key), scale * parameters.free((*at, key), interval), interval
        ),
    )


def integers(
    parameters: Parameters, at: Address, keys: Iterable[Hashable], bound: int, sign: str = "any"
) -> Array:
    least = {"any": -bound, "nonnegative": 0, "positive": 1}[sign]
    if not isinstance(bound, UsualBound):
        return shared(
            parameters, keys, lambda key: mpq(integer(parameters, (*at, key), least, bound))
        )
    unit = _INTEGER_UNITS[parameters.choice((*at, "unit"), 0, len(_INTEGER_UNITS) - 1)]
    interval = SIGNS[sign]._replace(grain=1 / unit)

    def entry(key: Hashable) -> Rational:
        value = mpq(gmpy2.mpz(-(-unit * parameters.free((*at, key), interval) // 1)))
        if (value := parameters.leaf((*at, key), value, interval)).denominator != 1:
            raise Rejected
        return value

    return shared(parameters, keys, entry)


def exact_interval(low: Any, high: Any, exclude_low: bool, exclude_high: bool) -> Interval:
    return Interval(*exact_ends(low, high, exclude_low or exclude_high), exclude_low, exclude_high)

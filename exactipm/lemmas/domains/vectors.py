"""Numbers and vectors. They shrink toward short integers."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from exactipm.errors import InputError
from exactipm.fields.base import Array
from exactipm.lemmas.numbers.arrays import vector
from exactipm.problems.arrays import exact_number
from exactipm.rationals import ONE, Rational

Inputs: TypeAlias = dict[str, Any]
Size: TypeAlias = int | tuple[int, int]  # one size, or the least and the greatest
Sign: TypeAlias = Literal["any", "nonnegative", "positive"]

_LEAST = {"any": -1, "nonnegative": 0, "positive": 1}
_DENOMINATORS = st.sampled_from([1, 1, 2, 3, 4, 10])


class Usual(tuple[int, int]):
    """A default range of sizes. Random draws keep to it, but the domain has no greatest size."""


class UsualBound(int):
    """A default bound on integers. Random draws keep to it, but the domain has no bound."""


ONE_TO_3, ONE_TO_4, ONE_TO_5, TWO_TO_5 = map(Usual, [(1, 3), (1, 4), (1, 5), (2, 5)])
UP_TO_3, UP_TO_4, UP_TO_6 = map(UsualBound, (3, 4, 6))


def size_range(size: Size, least: int = 1) -> tuple[int, int]:
    low, high = (size, size) if isinstance(size, int) else size
    if not least <= low <= high:
        raise InputError(f"a size must be at least {least}, or such a range, not {size!r}")
    return low, high


@st.composite
def sizes(draw: DrawFn, size: Size, least: int = 1) -> int:
    return draw(st.integers(*size_range(size, least)))


@cache
def integer_vectors(n: int, low: int, high: int) -> SearchStrategy[Array]:
    return st.tuples(*[st.integers(low, high)] * n).map(vector)


def exact_ends(low: Any, high: Any, is_open: bool) -> tuple[Rational, Rational]:
    low, high = exact_number(low, "low"), exact_number(high, "high")
    if low > high or (low == high and is_open):
        raise InputError(f"the interval from {low} to {high} is empty")
    return low, high


def exact_at_least(value: Any, name: str, least: int) -> Rational:
    number = exact_number(value, name)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {number}")
    return number


@st.composite
def rationals(
    draw: DrawFn,
    low: Any = -10,
    high: Any = 10,
    *,
    exclude_low: bool = False,
    exclude_high: bool = False,
) -> Rational:
    """Rationals of an interval, with its ends, or points very near the ends that are left out."""
    low, high = exact_ends(low, high, exclude_low or exclude_high)
    parts = draw(st.sampled_from([2, 4, 10, 20, 60, 1000, 10**6]))
    first, last = int(exclude_low), parts - exclude_high
    anchor = int(max(first, min(last, -low / (high - low) * parts))) if low < high else 0
    step = draw(st.integers(first - anchor, last - anchor)) + anchor
    if end := draw(st.sampled_from([0, 0, 0, 0, 1, -1])):
        step = last if end > 0 else first
    return low + (high - low) * step / parts


@st.composite
def positive_rationals(draw: DrawFn) -> Rational:
    """Every rational above 0. Most draws lie between 1/1000 and 20."""
    short = mpq(draw(st.integers(1, 20)), draw(st.sampled_from([1, 1, 2, 3, 10, 100, 1000])))
    return short * mpq(10) ** draw(st.integers(-6, 6)) if draw(st.integers(0, 3)) == 3 else short


@st.composite
def vectors(
    draw: DrawFn,
    n: Size = ONE_TO_5,
    *,
    sign: Sign = "any",
    integer: bool = False,
    bound: int = UP_TO_6,
) -> Array:
    """Vectors of rationals, or of integers up to `bound`. Random draws have numerators up to
    `bound`; unless `integer`, some are badly scaled."""
    if sign not in _LEAST:
        raise InputError(f"sign must be 'any', 'nonnegative' or 'positive', not {sign!r}")
    length = n if isinstance(n, int) else draw(sizes(n))
    values = draw(integer_vectors(length, -bound if sign == "any" else _LEAST[sign], bound))
    if integer:
        return values
    if draw(st.integers(0, 3)) == 3:
        return vector(
            v * mpq(10) ** int(k) for v, k in zip(values, draw(integer_vectors(length, -2, 2)))
        )
    return vector(values / draw(_DENOMINATORS))


def on_the_sphere(t: Array) -> Array:
    """The inverse stereographic projection."""
    square = sum(t * t, mpq(0))
    return vector(vector([1 - square, *2 * t]) / (1 + square))


@st.composite
def unit_vectors(draw: DrawFn, n: Size = ONE_TO_4) -> Array:
    """Rational vectors of length exactly 1."""
    length = draw(sizes(n))
    t = draw(integer_vectors(length - 1, -4, 4)) / draw(st.integers(1, 4))
    return vector(on_the_sphere(t) * draw(st.sampled_from([1, -1])))


@st.composite
def simplex_points(draw: DrawFn, n: Size = ONE_TO_5, *, interior: bool = False) -> Array:
    """Weights that are nonnegative, or positive if `interior`, and sum to 1."""
    weights = draw(integer_vectors(draw(sizes(n)), int(interior), 5))
    if not any(weights):
        weights[-1] = ONE
    return vector(weights / sum(weights))


@st.composite
def orthogonal_pairs(
    draw: DrawFn, n: Size = ONE_TO_5, *, radius: SearchStrategy[Any] | None = None
) -> Inputs:
    """`u` and `v` with u'v = 0 and ‖u + v‖ = 2 `rho`, where `rho` is drawn from `radius`."""
    length = draw(sizes(n))
    rho = exact_number(draw(rationals(0, 4) if radius is None else radius), "the radius")
    p, q = draw(unit_vectors(length)), draw(unit_vectors(length))
    return {"u": (p + q) * rho, "v": (p - q) * rho, "rho": rho}


@st.composite
def extend(
    draw: DrawFn,
    base: SearchStrategy[Inputs],
    /,
    **more: SearchStrategy[Any] | Callable[[Inputs], SearchStrategy[Any]],
) -> Inputs:
    """Add named inputs to `base`; a function gets those drawn so far and returns a strategy."""
    inputs = dict(draw(base))
    for name, source in more.items():
        inputs[name] = draw(source if isinstance(source, SearchStrategy) else source(inputs))
    return inputs

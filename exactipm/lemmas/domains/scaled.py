"""The scaled space: v = √(xs/μ), and the scaled Newton directions d_x and d_s."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import gmpy2
from gmpy2 import mpq
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from exactipm.errors import InputError
from exactipm.fields.base import Array
from exactipm.lemmas.domains.pairs import squared_distances
from exactipm.lemmas.domains.vectors import (
    ONE_TO_5,
    Inputs,
    Size,
    exact_at_least,
    integer_vectors,
    sizes,
    vectors,
)
from exactipm.lemmas.numbers.arrays import ones, vector
from exactipm.rationals import ONE, Rational, magnitude, simplest_between

Direction = Literal["classical", "sqrt", "t-sqrt"]

_BITS = 256
SHORTFALL = 1 - mpq(1, 2**200)  # keeps δ below its bound, whichever way the roots are rounded
_LEAST_ROOT = mpq(1, 10**6)  # where v = e - p/2 would not be positive


class Transformation(NamedTuple):
    """The right-hand side p of d_x + d_s = p as a function of v > `least`, and its inverse."""

    side: Callable[[Any], Any]
    root: Callable[[Any], Any]
    least: Rational


TRANSFORMATIONS = {
    "classical": Transformation(
        lambda v: 1 / v - v, lambda p: (gmpy2.sqrt(p * p + 4) - p) / 2, mpq(0)
    ),
    "sqrt": Transformation(lambda v: 2 * (1 - v), lambda p: max(1 - p / 2, _LEAST_ROOT), mpq(0)),
    "t-sqrt": Transformation(
        lambda v: 2 * (v - v * v) / (2 * v - 1),
        lambda p: (1 - p + gmpy2.sqrt(1 + p * p)) / 2,
        mpq(1, 2),
    ),
}


def transformation(direction: str) -> Transformation:
    if direction not in TRANSFORMATIONS:
        known = ", ".join(TRANSFORMATIONS)
        raise InputError(f"direction must be one of {known}, not {direction!r}")
    return TRANSFORMATIONS[direction]


def roots_toward(heading: Array, squared: Rational, how: Transformation) -> Array:
    """The v whose p points along `heading`, with ‖p‖²/4 a hair below `squared`."""
    if not squared or not any(heading):
        return ones(len(heading))
    with gmpy2.context(precision=_BITS + 2 * abs(magnitude(squared))):
        stretch = 2 * SHORTFALL * gmpy2.sqrt(squared / (heading @ heading))
        roots = {h: mpq(how.root(h * stretch)) for h in set(heading)}
    return vector(roots[h] for h in heading)


def scaled_inputs(v: Array, line: Array, how: Transformation) -> Inputs:
    """d_x is the projection of p on the line."""
    side = how.side(v)
    dx = line * (line @ side / (line @ line or ONE))
    return {"v": v, "dx": dx, "ds": side - dx}


@st.composite
def scaled_steps(
    draw: DrawFn,
    n: Size = ONE_TO_5,
    *,
    delta_squared: SearchStrategy[Any] | None = None,
    direction: Direction = "classical",
) -> Inputs:
    """`v` > 0, and orthogonal `dx` and `ds` whose sum is p: 1/v - v for the "classical" direction,
    2(e - v) for "sqrt", and 2(v - v²)/(2v - e) with v > e/2 for "t-sqrt".

    The square of δ = ‖p‖/2 is at or just below a value drawn from `delta_squared` (by default from
    0 to 1).
    """
    length, how = draw(sizes(n)), transformation(direction)
    squared = exact_at_least(draw(squared_distances(delta_squared)), "delta_squared", 0)
    far = roots_toward(draw(integer_vectors(length, -4, 4)), squared, how)
    room = mpq(1, 10 ** draw(st.integers(1, 3)))
    v = vector(simplest_between(*sorted((t, t + (1 - t) * room))) for t in far)
    return scaled_inputs(v, draw(vectors(length)), how)

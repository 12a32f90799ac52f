"""Points at a given distance from a μ-centre, as smooth maps from a parameters's parameters."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactipm.fields.base import Array
from exactipm.lemmas.domains import scaled
from exactipm.lemmas.domains.entries import (
    Draw,
    exact_interval,
    groups,
    hidden,
    numbers,
    read_size,
    shared,
    shown,
)
from exactipm.lemmas.domains.pairs import (
    primal_dual_inputs,
    squared_distances,
)
from exactipm.lemmas.domains.parameters import (
    ANY,
    CHARTS,
    POSITIVE,
    Address,
    Interval,
    Parameters,
    Rejected,
)
from exactipm.lemmas.domains.recipes import recipe
from exactipm.lemmas.domains.vectors import (
    Inputs,
    Size,
    exact_at_least,
)
from exactipm.lemmas.numbers.arrays import eye, ones, vector
from exactipm.rationals import ONE, ZERO, Rational, magnitude

_JUST_BELOW = mpq(4, 5)  # of its bound, the least that a shortened δ² may be; as in random draws
_CLASSICAL = scaled.TRANSFORMATIONS["classical"]
_NEWTON_STEPS, _SOLVED = 60, mpq(1, 2**240)


class _Distance(NamedTuple):
    """The δ² that was drawn, and those that the instance may have once its numbers are short."""

    squared: Rational
    allowed: Interval

    def require(self, entries: Array, term: Callable[[Rational], Rational]) -> None:
        """Rounded roots and pins have made the entries, so δ² is checked exactly."""
        total = sum(count * term(entry) for entry, count in Counter(entries).items())
        if not self.allowed.has(total / 4):
            raise Rejected


def _distance(draw: Draw, given: Any) -> _Distance:
    strategy = squared_distances(given)
    squared = exact_at_least(draw(strategy, "delta"), "delta_squared", 0)
    name, arguments = recipe(strategy)
    if name == "rationals":
        return _Distance(squared, exact_interval(**arguments))
    return _Distance(squared, Interval(_JUST_BELOW * squared, squared))


def _heading(parameters: Parameters, at: Address, n: int, balanced: bool = False) -> Array:
    """Never 0 where another exists, for δ would then be far below its bound."""
    heading = hidden(parameters, at, groups(parameters, n))
    if len(set(heading)) == 1 and (balanced or not heading[0]):
        heading = vector(-ONE if parameters.group(i) else ONE for i in range(n))
    if balanced:
        heading = heading - sum(heading) / n
        if n > 1 and not any(heading):
            raise Rejected
    return heading


def _balanced_ratios(heading: Array, squared: Rational) -> Array:
    """e + t·heading with δ² a hair below `squared`, by Newton's method. It starts where the least
    entry alone reaches that δ², and so descends on a convex function."""
    if not squared or not any(heading):
        return ones(len(heading))
    with gmpy2.context(precision=CHARTS.precision + 2 * abs(magnitude(squared))):
        counts = [(gmpy2.mpfr(h), count) for h, count in Counter(heading).items()]
        target = 4 * squared * scaled.SHORTFALL
        t = (gmpy2.sqrt(target * (target + 4)) - target) / -(2 * min(heading))
        for _ in range(_NEWTON_STEPS):
            moves = [(t * h, 1 + t * h, count) for h, count in counts]
            excess = sum(count * u * u / w for u, w, count in moves) - target
            if excess < target * _SOLVED:
                return vector(1 + mpq(t) * heading)
            t -= t * excess / sum(count * u * u * (1 + w) / (w * w) for u, w, count in moves)
    raise Rejected


def _ratios(
    parameters: Parameters, at: Address, n: int, distance: _Distance, balanced: bool
) -> Array:
    keys, heading = groups(parameters, n), _heading(parameters, at, n, balanced)
    if balanced:
        last = np.array(keys) == keys[-1]
        ratios = _balanced_ratios(heading, distance.squared)
        ratios[~last] = shown(
            parameters, at, np.array(keys)[~last].tolist(), ratios[~last], POSITIVE
        )
        ratios[last] = (n - sum(ratios[~last], ZERO)) / int(last.sum())
        if ratios[-1] <= 0:
            raise Rejected
    else:
        v = scaled.roots_toward(heading, distance.squared, _CLASSICAL)
        ratios = shown(parameters, at, keys, v * v, POSITIVE)
    if any(heading):
        distance.require(ratios, lambda w: w + 1 / w - 2)
    return ratios


def primal_dual_points(
    parameters: Parameters, at: Address, draw: Draw, n: Size, delta_squared: Any, balanced: bool
) -> Inputs:
    """The parameters of A are those of A diag(x). So a statement about the scaled space does not
    depend on the parameters of x and μ, and they drop out of the search."""
    width = read_size(parameters, at, n)
    height = parameters.choice((*at, "m"), 1, max(1, width - 1), likely=(1, 1, 2, width // 2))
    mu = parameters.number((*at, "mu"), POSITIVE)
    x = numbers(parameters, (*at, "x"), groups(parameters, width), POSITIVE)
    y = numbers(parameters, (*at, "y"), [0] * height)
    distance = _distance(draw, delta_squared)
    ratios = _ratios(parameters, (*at, "ratios"), width, distance, balanced)
    places = [(i, j) for i in range(height) for j in range(height, width)]
    keys = [(parameters.group(i), parameters.group(j), j - height == i) for i, j in places]
    sample = dict(zip(keys, places, strict=True))

    def entry(key: Any) -> Rational:
        i, j = sample[key]
        value = CHARTS.mul(parameters.free((*at, "A", key)), CHARTS.div(x[i], x[j]))
        return parameters.leaf((*at, "A", key), mpq(value))

    A = np.hstack((eye(height), shared(parameters, keys, entry).reshape(height, width - height)))
    parameters.charge(A.size // 2)
    return primal_dual_inputs(A, x, y, ratios, mu)


def scaled_steps(
    parameters: Parameters, at: Address, draw: Draw, n: Size, delta_squared: Any, direction: str
) -> Inputs:
    length, how = read_size(parameters, at, n), scaled.transformation(direction)
    keys = groups(parameters, length)
    distance = _distance(draw, delta_squared)
    far = scaled.roots_toward(_heading(parameters, (*at, "v"), length), distance.squared, how)
    v = shown(parameters, (*at, "v"), keys, far, Interval(how.least, open_low=True))
    distance.require(v, lambda root: how.side(root) ** 2)
    line = shared(parameters, keys, lambda key: parameters.number((*at, "line", key), ANY))
    parameters.charge(2 * length)
    return scaled.scaled_inputs(v, line, how)

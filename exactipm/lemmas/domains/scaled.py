"""The scaled space: v = √(xs/μ), and the scaled Newton directions d_x and d_s."""

from collections import Counter
from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import Any, Literal, NamedTuple

import gmpy2
from gmpy2 import mpq

from exactipm.errors import InputError
from exactipm.fields.base import Array
from exactipm.lemmas.domains.base import (
    ONE_TO_5,
    Address,
    Domain,
    Draw,
    Inputs,
    Rejected,
    Size,
    Strategy,
    domain_of,
    has_shape,
)
from exactipm.lemmas.domains.parameters import ANY, Interval, Parameters
from exactipm.lemmas.domains.scalars import Rationals, at_least
from exactipm.lemmas.domains.vectors import Vectors
from exactipm.lemmas.numbers.arrays import ones, vector
from exactipm.lemmas.numbers.claims import eq, le
from exactipm.rationals import ONE, ZERO, Rational, magnitude, simplest_between

_BITS = 256
SHORTFALL = 1 - mpq(1, 2**200)  # keeps δ below its bound, whichever way the roots are rounded
_LEAST_ROOT = mpq(1, 10**6)  # where v = e - p/2 would not be positive
_JUST_BELOW = mpq(4, 5)  # of its bound, the least that a shortened δ² may be; as in random draws


class Transformation(NamedTuple):
    """The right-hand side p of d_x + d_s = p as a function of v > `least`, and its inverse."""

    side: Callable[[Any], Any]
    root: Callable[[Any], Any]
    least: Rational = ZERO

    def roots_toward(self, heading: Array, squared: Rational) -> Array:
        """The v whose p points along `heading`, with ‖p‖²/4 a hair below `squared`."""
        if not squared or not any(heading):
            return ones(len(heading))
        with gmpy2.context(precision=_BITS + 2 * abs(magnitude(squared))):
            stretch = 2 * SHORTFALL * gmpy2.sqrt(squared / (heading @ heading))
            roots = {h: mpq(self.root(h * stretch)) for h in set(heading)}
        return vector(roots[h] for h in heading)


TRANSFORMATIONS = {
    "classical": Transformation(lambda v: 1 / v - v, lambda p: (gmpy2.sqrt(p * p + 4) - p) / 2),
    "sqrt": Transformation(lambda v: 2 * (1 - v), lambda p: max(1 - p / 2, _LEAST_ROOT)),
    "t-sqrt": Transformation(
        lambda v: 2 * (v - v * v) / (2 * v - 1),
        lambda p: (1 - p + gmpy2.sqrt(1 + p * p)) / 2,
        mpq(1, 2),
    ),
}


class NearACentre(Domain):
    """Points whose δ² is at most a value of `delta_squared`. The search keeps just below it."""

    n: Size = ONE_TO_5
    _: KW_ONLY
    delta_squared: Strategy | None = None

    @property
    def _distances(self) -> Domain:
        return Rationals(0, 1) if self.delta_squared is None else domain_of(self.delta_squared)

    def _squared(self, source: Any, at: Address) -> Any:
        return at_least(source.ingredient(self._distances, (*at, "d2")), "delta_squared", 0)

    def _require_near(self, squared: Rational, entries: Array, term: Callable[[Any], Any]) -> None:
        """Rounded roots and pins have made the entries, so δ² is checked exactly."""
        allowed = Interval(_JUST_BELOW * squared, squared)
        allowed = self._distances.interval if isinstance(self._distances, Rationals) else allowed
        if not allowed.has(sum(k * term(entry) for entry, k in Counter(entries).items()) / 4):
            raise Rejected


def heading_of(parameters: Parameters, at: Address, n: int, balanced: bool = False) -> Array:
    """Never 0 where another exists, for δ would then be far below its bound."""
    heading = parameters.hidden(at, parameters.groups(n))
    if len(set(heading)) == 1 and (balanced or not heading[0]):
        heading = vector(-ONE if parameters.group(i) else ONE for i in range(n))
    if balanced:
        heading = heading - sum(heading) / n
        if n > 1 and not any(heading):
            raise Rejected
    return heading


class ScaledSteps(NearACentre):
    """`v` > 0, and orthogonal `dx` and `ds` whose sum is p: 1/v - v for the "classical" direction,
    2(e - v) for "sqrt", and 2(v - v²)/(2v - e) with v > e/2 for "t-sqrt".

    The square of δ = ‖p‖/2 is at most a value drawn from `delta_squared` (by default from 0 to 1),
    and mostly near it.
    """

    _: KW_ONLY
    direction: Literal["classical", "sqrt", "t-sqrt"] = "classical"

    @property
    def _how(self) -> Transformation:
        if self.direction not in TRANSFORMATIONS:
            known = ", ".join(TRANSFORMATIONS)
            raise InputError(f"direction must be one of {known}, not {self.direction!r}")
        return TRANSFORMATIONS[self.direction]

    @property
    def _roots(self) -> Interval:
        return Interval(self._how.least, open_low=True)

    def _inputs(self, v: Array, line: Array) -> Inputs:
        """d_x is the projection of p on the line."""
        side = self._how.side(v)
        dx = line * (line @ side / (line @ line or ONE))
        return {"v": v, "dx": dx, "ds": side - dx}

    def sample(self, draw: Draw) -> Inputs:
        n, squared = draw.size(self.n), self._squared(draw.source, draw.at)
        far = self._how.roots_toward(draw.integers(n, -4, 4), squared)
        room = mpq(1, 10 ** draw.integer(1, 3))
        v = vector(simplest_between(*sorted((t, t + (1 - t) * room))) for t in far)
        return self._inputs(v, draw(Vectors(n)))

    def parametrise(self, parameters: Parameters, at: Address) -> Inputs:
        n, how = parameters.size(at, self.n), self._how
        keys, squared = parameters.groups(n), self._squared(parameters, at)
        far = how.roots_toward(heading_of(parameters, (*at, "v"), n), squared)
        v = parameters.shown((*at, "v"), keys, far, self._roots)
        self._require_near(squared, v, lambda root: how.side(root) ** 2)
        parameters.charge(2 * n)
        line = parameters.each(keys, lambda key: parameters.number((*at, "line", key), ANY))
        return self._inputs(v, line)

    def describe(self, unknowns: Any, at: Address) -> Inputs:
        v = unknowns.number((*at, "v"), self._roots, False, (unknowns.size(at, self.n),))
        dx, side = unknowns.draw(Vectors(len(v)), (*at, "dx")), self._how.side(v)
        squared = self._squared(unknowns, at)
        unknowns.require("dx'ds = 0", eq(dx @ (side - dx), 0))
        unknowns.require("δ² ≤ d2", le(side @ side, 4 * squared))
        return {"v": v, "dx": dx, "ds": side - dx}

    def contains(self, value: Any) -> bool | None:
        if not isinstance(value, dict) or "v" not in value:
            return None
        if not (has_shape(v := value["v"], self.n) and all(map(self._roots.has, v))):
            return False
        side, steps = self._how.side(v), [value[name] for name in ("dx", "ds") if name in value]
        fit = all(has_shape(step, len(v)) and step @ (side - step) == 0 for step in steps)
        fit = fit and (len(steps) < 2 or not any(sum(steps) - side))
        return fit and self._distances.reaches(side @ side / 4)

"""A closer look at an LP whose optimum has coordinates too small for the search to have seen.

Rounded data does this: 0.3333333333 in place of 1/3 splits a degenerate vertex into several that
are 1e-10 apart. Seen from the approximate optimum, the bounds that are clearly slack do not matter.
Without them, and with the origin moved there, the small coordinates are the large ones of a new LP.
"""

from dataclasses import replace

import numpy as np

from exactipm.problems.boxed import BoxedProblem
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.boxed import Guess


class Zoom:
    """`y` must make the reduced costs of the guess's loose variables exactly zero."""

    def __init__(self, outer: BoxedProblem, guess: Guess, y: list[Rational]) -> None:
        self._guess, self._x, self._y = guess, list(guess.x), y
        lower: list[Rational | None] = [None] * outer.A.width
        upper = list(lower)
        for k in np.flatnonzero(guess.tight).tolist():
            j = outer.side_variables[k]
            self._x[j] = outer.side_bounds[k]
            (lower if outer.side_signs[k] > 0 else upper)[j] = ZERO
        b = tuple(side - used for side, used in zip(outer.b, outer.A.times(self._x)))
        c = tuple(cost - price for cost, price in zip(outer.c, outer.A.T.times(y)))
        self.problem = BoxedProblem(outer.A, b, c, None, tuple(lower), tuple(upper))

    def widen(self, inner: Guess) -> Guess:
        """What a guess about `problem` says about the outer LP."""
        outer, sides = self._guess, {}
        for name in ("slacks", "multipliers", "tight", "idle"):
            sides[name] = getattr(outer, name).copy()
            sides[name][outer.tight] = getattr(inner, name)
        x = [origin + change for origin, change in zip(self._x, inner.x)]
        y = [origin + change for origin, change in zip(self._y, inner.y)]
        return replace(outer, x=x, y=y, **sides)

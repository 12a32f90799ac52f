"""Guessing the partition from another solver's answer, which comes with no direction to read."""

from collections.abc import Iterator, Sequence

import numpy as np

from exactipm.linalg.magnitudes import log2
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.boxed import Guess

_NEGLIGIBLE = -33  # log2 of a scaled value that is taken for zero


def guesses(scaling: Scaling, x: Sequence[Rational], y: Sequence[Rational]) -> Iterator[Guess]:
    """The smaller member of each pair vanishes; or, tried first, both do at a degenerate vertex."""
    problem = scaling.problem
    costs = [cost - price for cost, price in zip(problem.c, problem.A.T.times(y))]
    if problem.Q is not None:
        costs = [cost + bend for cost, bend in zip(costs, problem.Q.times(x))]
    sides = list(zip(problem.side_signs, problem.side_variables, problem.side_bounds))
    slacks = log2([max(sign * (x[j] - bound), ZERO) for sign, j, bound in sides])
    multipliers = log2([max(sign * costs[j], ZERO) for sign, j, _ in sides])
    s, z = slacks - scaling.s_shifts, multipliers - scaling.z_shifts
    tight, idle = s <= np.maximum(z, _NEGLIGIBLE), z <= np.maximum(s, _NEGLIGIBLE)
    yield Guess(x, y, slacks, multipliers, tight, idle)
    if (tight & idle).any():
        yield Guess(x, y, slacks, multipliers, tight, ~tight)

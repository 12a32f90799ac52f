"""The checker of ranges. As an LP's costs or sides move with t, the pairs of t and a slope of the
optimal value form a staircase. Each step is checked on only the items that it changes.

The items are the variables and then the rows. Their values z have Ax - z = 0, and their multipliers
are d = c - A'y and then y, for the minimisation. A shift of the rows' sides stands on the right of
the first equation.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from exactipm.certificates.checker import check
from exactipm.certificates.claims import Optimal
from exactipm.certificates.conditions import require, require_rational
from exactipm.problems.program import reduced_costs
from exactipm.rationals import ZERO, Rational, same

Half = Literal["z", "d"]


class Step(NamedTuple):
    """One half of an optimum changes, and the other stays. A length of None is without end."""

    half: Half
    rates: Mapping[int, Rational]
    length: Rational | None


class Origin:
    """An optimum of an LP, checked, as the items' values and multipliers."""

    def __init__(self, claim: Optimal) -> None:
        check(claim)
        self.problem = problem = claim.problem
        costs = [*reduced_costs(problem, claim.x, claim.y), *claim.y]
        self.z, self.d = [*claim.x, *problem.A.times(claim.x)], [problem.sign * v for v in costs]
        self.lower, self.upper = (
            problem.lower + problem.row_lower,
            problem.upper + problem.row_upper,
        )


class Staircase:
    """For t from 0 up. `shifting` is "z" if `direction` shifts the rows' sides, and "d" if it is
    added to the costs of the minimisation. A step in that half raises t by its length."""

    def __init__(
        self,
        origin: Origin,
        shifting: Half,
        direction: Mapping[int, Rational],
        steps: Iterable[Step],
    ) -> None:
        self._origin, self._shifting, self._direction = origin, shifting, direction
        self._z, self._d, self._steps = origin.z.copy(), origin.d.copy(), iter(steps)
        self._t: Rational | None = ZERO

    def slope(self) -> Rational | None:
        """Of the value just after 0; None if there is no optimum there."""
        while (step := self._next()).half != self._shifting:
            if step.length is None:
                return None
        self._t = step.length
        held = self._d if self._shifting == "z" else self._z
        return sum((rate * held[j] for j, rate in self._direction.items()), ZERO)

    def reach(self) -> Rational | None:
        """After `slope`: the last t up to which that holds."""
        while self._t is not None and (step := self._next()).half == self._shifting:
            self._t = None if step.length is None else self._t + step.length
        return self._t

    def _next(self) -> Step:
        half, rates, length = step = next(self._steps)
        require_rational("a step", [*rates.values(), length or ZERO])
        require(length is None or length > 0, "range", "a step", "has no length")
        if half != self._shifting:  # the value is convex in the sides, and concave in the costs
            bend = sum((rate * rates.get(j, ZERO) for j, rate in self._direction.items()), ZERO)
            require(bend > 0 if half == "d" else bend < 0, "range", "a step", "leaves the slope")
        self._check_equations(half, rates)
        (self._move if half == "z" else self._turn)(rates, length)
        return step

    def _check_equations(self, half: Half, rates: Mapping[int, Rational]) -> None:
        A, excess = self._origin.problem.A, defaultdict[int, Rational](int)
        for j, rate in rates.items():
            if half == "z" and j < A.width:
                for i, entry in A.T.row(j).items():
                    excess[A.width + i] += entry * rate
            elif half == "d" and j >= A.width:
                for k, entry in A.row(j - A.width).items():
                    excess[k] += entry * rate
            else:
                excess[j] += rate if half == "d" else -rate
        shift = self._direction if half == self._shifting else {}
        holds = {j: value for j, value in excess.items() if value} == shift
        require(holds, "range", "a step", "breaks an equation")

    def _move(self, rates: Mapping[int, Rational], length: Rational | None) -> None:
        for j, rate in rates.items():
            require(not self._d[j], "range", "a step", "moves what has a multiplier")
            bound = (self._origin.upper if rate > 0 else self._origin.lower)[j]
            self._z[j] += rate * (length or 0)
            within = bound is None or (length is not None and rate * (bound - self._z[j]) >= 0)
            require(within, "range", "a step", "passes a bound")

    def _turn(self, rates: Mapping[int, Rational], length: Rational | None) -> None:
        for j, rate in rates.items():
            self._d[j] = cost = rate if length is None else self._d[j] + rate * length
            bound = (self._origin.lower if cost > 0 else self._origin.upper)[j]
            pressed = not cost or same(self._z[j], bound)
            require(pressed, "range", "a step", "gives a multiplier to what is off its bound")

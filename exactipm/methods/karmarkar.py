"""Karmarkar's projective method, with the sliding objective for an unknown optimum."""

from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.fields.base import UP, Array, Field, Scalar
from exactipm.fields.interval import Intervals
from exactipm.fields.rational import root_bound
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.ranks import rank_profile
from exactipm.methods.base import Inequality, Method, first_unmet
from exactipm.methods.equations import Equations
from exactipm.methods.formulas import value_of
from exactipm.methods.iterate import BreakdownError, Iterate
from exactipm.methods.parameters import FRACTION, one_of
from exactipm.methods.projection import Projection
from exactipm.problems import KarmarkarProblem
from exactipm.problems.conversions import as_program
from exactipm.rationals import ONE, ZERO, Rational, decimal_text, dot

_KNOWN_OPTIMUM = "a known optimum"


class Karmarkar(Method):
    """Each step assumes that the optimum is `level`: `optimum`, by default 0, or, when the
    objective slides, a third of the way from a lower bound to c'x. "auto" starts to slide once a
    step disproves the level.

    An iterate's gap is c'x less the lower bound; y and s are the projection's dual estimates.
    """

    name = "karmarkar"
    accepts = MappingProxyType(
        {"alpha": FRACTION, "objective": one_of("auto", "zero", "sliding"), "optimum": value_of}
    )

    def __init__(
        self,
        problem: KarmarkarProblem,
        field: Field,
        alpha: Rational = ONE / 4,
        objective: str | None = None,
        optimum: Rational | None = None,
    ) -> None:
        if optimum is not None and objective == "sliding":
            raise InputError("the sliding objective is for an unknown optimum; give one of them")
        self.field, self.alpha, self.optimum = field, alpha, optimum
        self.objective = objective or ("auto" if optimum is None else "zero")
        self._known = optimum or ZERO
        self.n = n = problem.A.width
        start, program = problem.x0 or [ONE / n] * n, as_program(problem)
        self._start, self._c = field.array(start), field.array(problem.c)
        self._rows = sorted(rank_profile(problem.A)[0])
        A = problem.A.select(self._rows, range(n))
        self._projection, self._AT = Projection(field, A), FieldMatrix.of(field, A.T)
        self._sides, self._system = field.array(program.row_lower), FieldMatrix.of(field, program.A)
        self._equations = Equations(program.A, field) if field.shortens else None
        self.initial = (dot(problem.c, start) - self._known) / (n * min(start))
        # Against a level that is not too low, a step lowers the potential by `_drop`.
        beta = alpha * root_bound(ONE * n / max(n - 1, 1), UP)
        self._drop = alpha - beta**2 / (2 * (1 - beta)) if beta < 1 else -ONE
        self.caveat = first_unmet(
            {_KNOWN_OPTIMUM: objective != "sliding", "a smaller alpha": self._drop > 0}
        )
        self.rate = None if self.caveat else self._drop / n

    def keep_to(self, clock: Clock) -> None:
        self._projection.clock = clock

    def steps(self) -> Iterator[Iterate]:
        field, n, c, x = self.field, self.n, self._c, self._start
        sliding, alpha = self.objective == "sliding", field.number(self.alpha)
        low, level, goal = self._thirds(c.min(), x) if sliding else field.array([self._known] * 3)
        kind, assumed = "start", None
        while True:
            y, p = self._projection.split(x, x * (c - level))
            d = -field.shorten(p, abs(p).max() or None)
            too_low, too_high = self._disproves(c @ x - level, d)
            if not sliding and (too_low or too_high):
                if self.objective == "zero":
                    yield replace(
                        self._iterate(x, y, level, c @ x - low, assumed, kind), error=None
                    )
                    side = "above" if too_low else "below"
                    known = decimal_text(self._known)
                    raise BreakdownError(f"the optimum appears to be {side} {known}")
                self.objective, self.rate = "sliding", None
                self.caveat = first_unmet({_KNOWN_OPTIMUM: False})
                sliding, (low, level, goal) = True, self._thirds(c.min(), x)
                continue
            yield self._iterate(x, y, level, c @ x - low, assumed, kind)
            if too_low:
                kind, assumed, (low, level, goal) = "bound", None, self._thirds(level, x)
                continue
            centre = d * (alpha / field.sqrt(d @ d * n * (n - 1), UP)) + field.number(ONE / n)
            x, kind, assumed = self._shortened(x * centre / (x @ centre)), "step", level
            if sliding and c @ x < goal:
                low, level, goal = self._thirds(low, x)

    def _thirds(self, low: Scalar, x: Array) -> tuple[Scalar, Scalar, Scalar]:
        third = self.field.short((self._c @ x - low) / 3)
        return low, low + third, low + 2 * third

    def _disproves(self, excess: Scalar, d: Array) -> tuple[bool, bool]:
        """Whether the objective stays above the level on the ball around the simplex, and whether
        it falls below on the ball within."""
        n, slope, square = self.n, d @ d, excess * excess
        margin = self.field.number(1 + self.field.tolerance)
        too_low = excess > 0 and n * (n - 1) * slope * margin < square
        return too_low, excess < 0 or n * slope > (n - 1) * square * margin

    def _shortened(self, x: Array) -> Array:
        if self._equations is None:
            return self.field.shorten(x)
        short = self.field.shorten(x, x.min() / self._equations.reach)
        return self._equations.restore(short, self._sides)

    def _iterate(
        self, x: Array, y: Array, level: Scalar, gap: Scalar, assumed: Scalar, kind: str
    ) -> Iterate:
        y = self.field.shorten(y, x.min())
        multipliers = self._sides * level
        multipliers[self._rows] = y
        s = self._c - level - self._AT @ y
        step = self.field.number(self.alpha) if kind == "step" else None
        return Iterate(
            x=x, s=s, y=multipliers, gap=gap, error=gap, step=step, level=assumed, kind=kind
        )

    def residuals(self, iterate: Iterate) -> tuple[Array, Array]:
        return self._system @ iterate.x - self._sides, iterate.x[:0]

    def claims(self, old: Iterate, new: Iterate, intervals: Intervals) -> Iterator[Inequality]:
        if new.level is None:
            return
        c = np.array([self.field.exact(value) for value in self._c], dtype=object)
        factor = (c @ new.x - new.level) / (c @ old.x - new.level)
        ratio = intervals.number(factor) ** self.n * intervals.array(old.x / new.x).prod()
        if factor > 0:  # else the level itself was passed
            yield "potential decrease", ratio, intervals.context.exp(intervals.number(-self._drop))

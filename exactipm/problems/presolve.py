"""Exact reductions whose undoing keeps certificates, and strict complementarity too.

Fixed variables go, and so do rows that can never be tight and rows that fix their variables.
Such rows leave a model without an interior, which costs the floating-point search accuracy.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import floor
from typing import NamedTuple

from exactipm.problems.program import Problem, gradient
from exactipm.rationals import ONE, ZERO, Rational, same, scattered


def first_crossed(problem: Problem) -> str | None:
    """The name of a variable or row whose lower bound exceeds its upper."""
    lower, upper = problem.lower + problem.row_lower, problem.upper + problem.row_upper
    items = zip(problem.variables + problem.rows, lower, upper)
    return next(
        (name for name, low, high in items if low is not None and high is not None and low > high),
        None,
    )


class _FixingRow(NamedTuple):
    row: int
    entries: list[tuple[int, Rational]]  # of the variables that it fixed
    sign: int  # of its multiplier if it forces them to bounds; 0 for one equation in one variable


class Presolved:
    """A problem with no crossed bounds, reduced. `conflict` holds Farkas multipliers for the
    original if the reductions ran into a contradiction."""

    def __init__(self, original: Problem) -> None:
        self.original = original
        self.conflict: list[Rational] | None = None
        self._fixed = {
            j: low
            for j, (low, high) in enumerate(zip(original.lower, original.upper))
            if same(low, high)
        }
        self._dropped: set[int] = set()
        self._fixing_rows: list[_FixingRow] = []
        waiting = set(range(len(original.rows)))
        while waiting and self.conflict is None:
            for j in self._reduce_row(waiting.pop()):
                waiting.update(i for i in original.A.T.indices[j] if i not in self._dropped)
        self.rows = [i for i in range(len(original.rows)) if i not in self._dropped]
        self.columns = [j for j in range(len(original.variables)) if j not in self._fixed]

    def _reduce_row(self, i: int) -> list[int]:
        """Drop row i if it can go, and return the variables that this fixed."""
        problem, fixed = self.original, self._fixed
        low, high = problem.row_lower[i], problem.row_upper[i]
        least, most = self._activity(i, 1), self._activity(i, -1)
        # How far the row can get inside each side; None is without end.
        room = {
            1: None if low is None or most is None else most - low,
            -1: None if high is None or least is None else high - least,
        }
        for sign, distance in room.items():
            if distance is not None and distance < 0:
                y = [ZERO] * len(problem.rows)
                y[i] = sign * ONE
                self.conflict = self._restore_multipliers(y, [ZERO] * len(problem.variables))
                return []
        above_low = low is None or (least is not None and least > low)
        if above_low and (high is None or (most is not None and most < high)):
            self._dropped.add(i)
            return []
        sign = next((sign for sign, distance in room.items() if distance == 0), 0)
        if not sign and not same(low, high):
            return []
        row = problem.A.row(i)
        entries = [(j, value) for j, value in row.items() if j not in fixed]
        if sign:
            for j, value in entries:
                fixed[j] = problem.upper[j] if sign * value > 0 else problem.lower[j]
        elif len(entries) == 1:
            ((j, value),) = entries
            fixed[j] = (low - sum((a * fixed[k] for k, a in row.items() if k != j), ZERO)) / value
        else:
            return []
        self._dropped.add(i)
        if entries or not same(low, high):
            self._fixing_rows.append(_FixingRow(i, entries, sign))
        return [j for j, _ in entries]

    def _activity(self, i: int, direction: int) -> Rational | None:
        """The least (direction 1) or greatest (-1) value of row i over the bounds."""
        problem, total = self.original, ZERO
        if_positive, if_negative = (problem.lower, problem.upper)[::direction]
        for j, value in zip(problem.A.indices[i], problem.A.values[i]):
            bound = self._fixed.get(j, (if_positive if value > ZERO else if_negative)[j])
            if bound is None:
                return None
            if bound:
                total += value * bound
        return total

    @cached_property
    def reduced(self) -> Problem:
        """What is left. Its objective lacks the part that the fixed variables settle."""
        problem, rows, columns = self.original, self.rows, self.columns
        if not self._dropped and not self._fixed:
            return problem
        settled = self.restore_x([ZERO] * len(columns))
        used, c = problem.A.dot(settled), gradient(problem, settled)

        def left(sides: Sequence[Rational | None]) -> tuple[Rational | None, ...]:
            return tuple(None if sides[i] is None else sides[i] - used[i] for i in rows)

        return replace(
            problem,
            variables=tuple(problem.variables[j] for j in columns),
            rows=tuple(problem.rows[i] for i in rows),
            c=tuple(c[j] for j in columns),
            A=problem.A.select(rows, columns),
            Q=problem.Q and problem.Q.select(columns, columns),
            row_lower=left(problem.row_lower),
            row_upper=left(problem.row_upper),
            lower=tuple(problem.lower[j] for j in columns),
            upper=tuple(problem.upper[j] for j in columns),
            x0=None,
        )

    def restore_ray(self, ray: Sequence[Rational]) -> list[Rational]:
        return scattered(ray, self.columns, [ZERO] * len(self.original.variables))

    def restore_x(self, x: Sequence[Rational]) -> list[Rational]:
        return [self._fixed.get(j, value) for j, value in enumerate(self.restore_ray(x))]

    def restore_y(self, y: Sequence[Rational], x: Sequence[Rational] | None) -> list[Rational]:
        """Multipliers for the original as a minimisation: optimal ones at its point x, or without
        x, Farkas's."""
        problem = self.original
        slopes = [ZERO] * len(problem.variables)
        if x is not None and self._fixing_rows:
            slopes = [problem.sign * value for value in gradient(problem, x)]
        return self._restore_multipliers(
            scattered(y, self.rows, [ZERO] * len(problem.rows)), slopes
        )

    def _restore_multipliers(self, y: list[Rational], slopes: list[Rational]) -> list[Rational]:
        A = self.original.A

        def reduced_cost(j: int) -> Rational:
            return slopes[j] - sum(a * y[i] for i, a in zip(A.T.indices[j], A.T.values[j]))

        for i, entries, sign in reversed(self._fixing_rows):
            zeroing = [reduced_cost(j) / value for j, value in entries]
            if sign:  # past all of them, so that each bound and the row press strictly
                y[i] = sign * (floor(max([ZERO, *(sign * value for value in zeroing)])) + ONE)
            else:
                (y[i],) = zeroing
        return y

"""The presolve that only removes rows and variables, and changes no entry.

Fixed variables go, and so do variables whose cost and rows all push them to one bound. Rows go if
they can never be tight, fix their variables, or only bound one. Many of these leave a model without
an interior, which costs the floating-point search accuracy.
"""

from collections.abc import Callable, Sequence
from itertools import compress, count
from math import floor
from typing import NamedTuple

from exactipm.locks import cached_property
from exactipm.problems.algebra import row_times
from exactipm.problems.program import Problem, gradient
from exactipm.problems.remainder import remainder
from exactipm.rationals import ONE, ZERO, Rational, same, scattered


class _FixingRow(NamedTuple):
    row: int
    entries: list[tuple[int, Rational]]  # of the variables that it fixed
    sign: int  # of its multiplier if it forces them to bounds; 0 for one equation in one variable

    def multiplier(self, reduced_cost: Callable[[int], Rational]) -> Rational:
        zeroing, sign = [reduced_cost(j) / value for j, value in self.entries], self.sign
        if not sign:
            return zeroing[0]
        # Past all of them, so that each bound and the row press strictly.
        return sign * (floor(max([ZERO, *(sign * value for value in zeroing)])) + ONE)


class _BoundingRow(NamedTuple):
    row: int
    variable: int
    entry: Rational
    shares: dict[int, Rational]  # of a positive (1) or negative (-1) reduced cost, that it takes

    def multiplier(self, reduced_cost: Callable[[int], Rational]) -> Rational:
        cost = reduced_cost(self.variable)
        return self.shares.get(1 if cost > 0 else -1, ZERO) * cost / self.entry


class Pruned:
    """A problem with no crossed bounds, reduced. `conflict` holds Farkas multipliers for the
    original if the reductions ran into a contradiction."""

    def __init__(self, original: Problem) -> None:
        self.original = original
        self.conflict: list[Rational] | None = None
        # A fixed variable has its value in both. Sides 1 and -1 are the lower and the upper.
        self._bounds = {1: list(original.lower), -1: list(original.upper)}
        self._fixed = set(compress(count(), map(same, original.lower, original.upper)))
        self._dropped: set[int] = set()
        self._to_undo: list[_FixingRow | _BoundingRow] = []
        self._reduce_rows(set(range(len(original.rows))))
        if self.conflict is None:
            self._reduce_rows(self._rows_of(self._fix_pushed_variables()))
        self.rows = [i for i in range(len(original.rows)) if i not in self._dropped]
        self.columns = [j for j in range(len(original.variables)) if j not in self._fixed]

    def _rows_of(self, variables: list[int]) -> set[int]:
        return {i for j in variables for i in self.original.A.T.indices[j]} - self._dropped

    def _fix(self, j: int, value: Rational) -> None:
        self._bounds[1][j] = self._bounds[-1][j] = value
        self._fixed.add(j)

    def _fix_pushed_variables(self) -> list[int]:
        """Their reduced costs are at least their costs, whatever the rows' multipliers."""
        problem, pushed = self.original, []
        sides, T = {1: problem.row_lower, -1: problem.row_upper}, problem.A.T
        for j in compress(count(), problem.c):
            side = problem.sign if problem.c[j] > 0 else -problem.sign
            if j in self._fixed or (problem.Q and problem.Q.indices[j]):
                continue
            for i, entry in zip(T.indices[j], T.values[j]):
                if sides[side if entry > 0 else -side][i] is not None and i not in self._dropped:
                    break
            else:
                if (bound := self._bounds[side][j]) is not None:
                    self._fix(j, bound)
                    pushed.append(j)
        return pushed

    def _reduce_rows(self, waiting: set[int]) -> None:
        while waiting and self.conflict is None:
            if changed := self._reduce_row(waiting.pop()):
                waiting |= self._rows_of(changed)

    def _reduce_row(self, i: int) -> list[int]:
        """Drop row i if it can go, and return the variables whose bounds this changed."""
        problem, fixed = self.original, self._fixed
        low, high, columns = problem.row_lower[i], problem.row_upper[i], problem.A.indices[i]
        least, most = self._activity(i, 1), self._activity(i, -1)
        sign = 0  # of the side that the row can only just reach
        for side, limit, reach in ((1, low, most), (-1, high, least)):
            if limit is not None and reach is not None and side * (reach - limit) <= 0:
                if reach != limit:
                    y = scattered([side * ONE], [i], [ZERO] * len(problem.rows))
                    self.conflict = self._restore_multipliers(y, None)
                    return []
                sign = sign or side
        above_low = low is None or (least is not None and least > low)
        if above_low and (high is None or (most is not None and most < high)):
            self._dropped.add(i)
            return []
        if not sign and len(columns) - len(fixed.intersection(columns)) != 1:
            return []
        row = problem.A.row(i)
        entries = [(j, value) for j, value in row.items() if j not in fixed]
        self._dropped.add(i)
        if sign:
            for j, value in entries:
                self._fix(j, self._bounds[-sign if value > 0 else sign][j])
            if entries or not same(low, high):
                self._to_undo.append(_FixingRow(i, entries, sign))
        else:
            used = sum((a * self._bounds[1][j] for j, a in row.items() if j in fixed), ZERO)
            self._bound_by_row(i, *entries[0], used)
        return [j for j, _ in entries]

    def _bound_by_row(self, i: int, j: int, entry: Rational, used: Rational) -> None:
        low, high, shares = self.original.row_lower[i], self.original.row_upper[i], {}
        if same(low, high):
            self._fix(j, (low - used) / entry)
            self._to_undo.append(_FixingRow(i, [(j, entry)], 0))
            return
        for side, limit in zip((1, -1) if entry > 0 else (-1, 1), (low, high)):
            if limit is not None:
                new, old = (limit - used) / entry, self._bounds[side][j]
                if old is None or side * (new - old) >= 0:
                    shares[side] = ONE / 2 if same(new, old) else ONE  # both then press strictly
                    self._bounds[side][j] = new
        if shares:
            self._to_undo.append(_BoundingRow(i, j, entry, shares))

    def _activity(self, i: int, side: int) -> Rational | None:
        """The least (side 1) or greatest (-1) value of row i over the bounds."""
        A, total = self.original.A, ZERO
        if_positive, if_negative = self._bounds[side], self._bounds[-side]
        for j, value in zip(A.indices[i], A.values[i]):
            bound = if_positive[j] if value > ZERO else if_negative[j]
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
        used = problem.A.dot(settled) if any(settled) else [ZERO] * len(problem.rows)
        A, c = problem.A.select(rows, columns), gradient(problem, settled)
        used = [used[i] for i in rows]
        return remainder(problem, rows, columns, A=A, c=c, used=used, bounds=self._bounds)

    def restore_ray(self, ray: Sequence[Rational]) -> list[Rational]:
        return scattered(ray, self.columns, [ZERO] * len(self.original.variables))

    def restore_x(self, x: Sequence[Rational]) -> list[Rational]:
        return scattered(x, self.columns, self._bounds[1])

    def restore_y(self, y: Sequence[Rational], x: Sequence[Rational] | None) -> list[Rational]:
        whole = scattered(y, self.rows, [ZERO] * len(self.original.rows))
        return self._restore_multipliers(whole, x)

    def _restore_multipliers(
        self, y: list[Rational], x: Sequence[Rational] | None
    ) -> list[Rational]:
        problem = self.original
        known: dict[int, Rational] = {}  # kept up to date: a long column may be in many reductions

        def reduced_cost(j: int) -> Rational:
            if j not in known:
                known[j] = -row_times(problem.A.T, j, y)
                if x is not None:
                    bend = row_times(problem.Q, j, x) if problem.Q else ZERO
                    known[j] += problem.sign * (problem.c[j] + bend)
            return known[j]

        for reduction in reversed(self._to_undo):
            y[reduction.row] = multiplier = reduction.multiplier(reduced_cost)
            for j, entry in problem.A.row(reduction.row).items() if multiplier else ():
                if j in known:
                    known[j] -= entry * multiplier
        return y

"""The presolve that merges variables which an equation in just two of them ties together."""

from collections.abc import Sequence
from typing import NamedTuple

from exactipm.locks import cached_property
from exactipm.problems.algebra import row_times
from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Problem
from exactipm.problems.remainder import remainder
from exactipm.quotients import over_one_denominator, quotients
from exactipm.rationals import ONE, ZERO, Rational, same, scattered

# Rebuilding a model costs a few steps of the search, so one row in so many must go, and this many.
_ROWS_PER_MERGE, _LEAST_MERGES = 5, 50
_LONGEST_SLOPE = 128  # bits; along a chain of ties they would grow without end


class _Tie(NamedTuple):
    """By this row, a variable is slope * root + offset."""

    row: int
    root: int
    slope: Rational
    offset: Rational


class Merged:
    """Each tree of ties becomes one variable, its root, with the tightest of their bounds."""

    def __init__(self, original: Problem, pairs: list[int]) -> None:
        self.original = original
        self._bounds = {1: list(original.lower), -1: list(original.upper)}
        self._ties: dict[int, _Tie] = {}  # parents come before their children
        rows_of: dict[int, list[int]] = {}
        for i in pairs:
            for j in original.A.indices[i]:
                rows_of.setdefault(j, []).append(i)
        while rows_of:
            self._grow_tree(rows_of)
        gone = {tie.row for tie in self._ties.values()}
        self.rows = [i for i in range(len(original.rows)) if i not in gone]
        self.columns = [j for j in range(len(original.variables)) if j not in self._ties]

    @staticmethod
    def if_worth_while(problem: Problem) -> "Merged | None":
        rows = zip(problem.A.indices, problem.row_lower, problem.row_upper)
        pairs = [i for i, (own, low, high) in enumerate(rows) if len(own) == 2 and same(low, high)]
        if Q := problem.Q:
            pairs = [i for i in pairs if not any(Q.indices[j] for j in problem.A.indices[i])]
        least = max(len(problem.rows) / _ROWS_PER_MERGE, _LEAST_MERGES)
        if len(pairs) < least:
            return None
        merged = Merged(problem, pairs)
        return merged if len(merged._ties) >= least else None

    def _grow_tree(self, rows_of: dict[int, list[int]]) -> None:
        """`rows_of` holds the variables that are in no tree yet."""
        root, rows = rows_of.popitem()
        members = [(root, rows, ONE, ZERO)]
        for parent, rows, slope, offset in members:  # the list grows as it is read
            for i in rows:
                row = self.original.A.row(i)
                known = row.pop(parent)
                ((child, entry),) = row.items()
                if child in rows_of:
                    side = self.original.row_lower[i] - known * offset
                    tie = _Tie(i, root, -known * slope / entry, side / entry)
                    if self._try_to_tie(child, tie):
                        members.append((child, rows_of.pop(child), tie.slope, tie.offset))

    def _try_to_tie(self, j: int, tie: _Tie) -> bool:
        """Not if the root's bounds would meet or cross: the search is left to prove that."""
        if max(abs(tie.slope.numerator), tie.slope.denominator).bit_length() > _LONGEST_SLOPE:
            return False
        low, high = self._tightened(j, 1, tie), self._tightened(j, -1, tie)
        if low is not None and high is not None and low >= high:
            return False
        self._bounds[1][tie.root], self._bounds[-1][tie.root], self._ties[j] = low, high, tie
        return True

    def _tightened(self, j: int, side: int, tie: _Tie) -> Rational | None:
        bounds = self._bounds[side][tie.root], self._implied(j, side, tie)
        finite = [bound for bound in bounds if bound is not None]
        return max(finite, key=lambda bound: side * bound, default=None)

    def _implied(self, j: int, side: int, tie: _Tie | None) -> Rational | None:
        """The root's lower (side 1) or upper (-1) bound by j's own bounds."""
        is_lower = (side > 0) == (tie is None or tie.slope > 0)
        bound = (self.original.lower if is_lower else self.original.upper)[j]
        return bound if bound is None or tie is None else (bound - tie.offset) / tie.slope

    def _substitute(self, row: dict[int, Rational]) -> Rational:
        """Rewrite the row in the roots, and return the constant that this leaves."""
        constant = ZERO
        for j in [j for j in row if j in self._ties]:
            entry, (_, root, slope, offset) = row.pop(j), self._ties[j]
            row[root] = row.get(root, ZERO) + entry * slope
            constant += entry * offset
        return constant

    @cached_property
    def reduced(self) -> Problem:
        problem, columns = self.original, self.columns
        rows, costs = list(map(problem.A.row, self.rows)), dict(enumerate(problem.c))
        used = list(map(self._substitute, rows))
        self._substitute(costs)
        place = {j: k for k, j in enumerate(columns)}
        renumbered = ({place[j]: entry for j, entry in row.items()} for row in rows)
        A = Matrix.from_rows(renumbered, len(columns))
        return remainder(problem, self.rows, columns, A=A, c=costs, used=used, bounds=self._bounds)

    def restore_ray(self, ray: Sequence[Rational]) -> list[Rational]:
        whole = scattered(ray, self.columns, [ZERO] * len(self.original.variables))
        for j, tie in self._ties.items():
            whole[j] = tie.slope * whole[tie.root]
        return whole

    def restore_x(self, x: Sequence[Rational]) -> list[Rational]:
        whole = self.restore_ray(x)
        for j, tie in self._ties.items():
            whole[j] += tie.offset
        return whole

    def restore_y(self, y: Sequence[Rational], x: Sequence[Rational] | None) -> list[Rational]:
        """A root's reduced cost is shared equally by those whose bounds it presses. The work is
        done on a multiple of y, which needs no long gcds."""
        problem, T = self.original, self.original.A.T
        integers, scale = over_one_denominator(y)
        multiple = scattered(integers, self.rows, [ZERO] * len(problem.rows))
        weight = ZERO if x is None else problem.sign * scale

        def reduced_cost(j: int) -> Rational:
            return problem.c[j] * weight - row_times(T, j, multiple)

        trees: dict[int, dict[int, _Tie]] = {}
        for j, tie in self._ties.items():
            trees.setdefault(tie.root, {})[j] = tie
        for root, ties in trees.items():
            cost = reduced_cost(root) + sum(t.slope * reduced_cost(j) for j, t in ties.items())
            side = 1 if cost > 0 else -1
            bound, members = self._bounds[side][root], [root, *ties] if cost else []
            pressed = {j for j in members if same(self._implied(j, side, ties.get(j)), bound)}
            for j, (i, _, slope, _) in reversed(ties.items()):
                share = cost / (slope * len(pressed)) if j in pressed else ZERO
                multiple[i] = (reduced_cost(j) - share) / problem.A.row(i)[j]
        gone = [tie.row for tie in self._ties.values()]
        found = quotients([multiple[i] for i in gone], scale, lambda: None)
        return scattered(found, gone, scattered(y, self.rows, multiple))

"""Exact reductions whose undoing keeps certificates, and strict complementarity too."""

from collections.abc import Sequence

from exactipm.problems.merging import Merged
from exactipm.problems.program import Problem
from exactipm.problems.pruning import Pruned
from exactipm.rationals import Rational


def first_crossed(problem: Problem) -> str | None:
    """The name of a variable or row whose lower bound exceeds its upper."""
    lower, upper = problem.lower + problem.row_lower, problem.upper + problem.row_upper
    items = zip(problem.variables + problem.rows, lower, upper)
    return next(
        (name for name, low, high in items if low is not None and high is not None and low > high),
        None,
    )


class Presolved:
    """A problem with no crossed bounds, `reduced` to some of its `rows` and `columns`. `conflict`
    holds Farkas multipliers for the original if the reductions ran into a contradiction."""

    def __init__(self, original: Problem) -> None:
        self.original, last = original, Pruned(original)
        self._stages: list[Pruned | Merged] = [last]
        while last.conflict is None and (merged := Merged.if_worth_while(last.reduced)):
            last = Pruned(merged.reduced)
            self._stages += [merged, last]
        self.conflict = last.conflict
        self.rows, self.columns = last.rows, last.columns
        for stage in reversed(self._stages[:-1]):
            self.conflict = self.conflict and stage.restore_y(self.conflict, None)
            self.rows = [stage.rows[i] for i in self.rows]
            self.columns = [stage.columns[j] for j in self.columns]

    @property
    def reduced(self) -> Problem:
        """Its objective lacks the part that the reductions settle."""
        return self._stages[-1].reduced

    def restore_ray(self, ray: Sequence[Rational]) -> list[Rational]:
        for stage in reversed(self._stages):
            ray = stage.restore_ray(ray)
        return list(ray)

    def restore_x(self, x: Sequence[Rational]) -> list[Rational]:
        for stage in reversed(self._stages):
            x = stage.restore_x(x)
        return list(x)

    def restore_y(self, y: Sequence[Rational], x: Sequence[Rational] | None) -> list[Rational]:
        """Multipliers for the original as a minimisation: optimal ones at its point x, or without
        x, Farkas's."""
        points = [x]
        for stage in self._stages[:-1]:
            points.append(x := None if x is None else [x[j] for j in stage.columns])
        for stage in reversed(self._stages):
            y = stage.restore_y(y, points.pop())
        return list(y)

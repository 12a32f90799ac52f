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


def _stages(problem: Problem) -> list[Pruned | Merged]:
    stages: list[Pruned | Merged] = [last := Pruned(problem)]
    while last.conflict is None and (merged := Merged.if_worth_while(last.reduced)):
        stages += [merged, last := Pruned(merged.reduced)]
    return stages


class Presolved:
    """A problem with no crossed bounds, `reduced` to some of its `rows` and `columns`. `conflict`
    holds Farkas multipliers for the original if the reductions ran into a contradiction."""

    def __init__(self, original: Problem, *, reducing: bool = True) -> None:
        self.original = original
        self._stages = _stages(original) if reducing else []
        self.rows, self.columns = (list(range(count)) for count in original.A.shape)
        for stage in self._stages:
            self.rows = [self.rows[i] for i in stage.rows]
            self.columns = [self.columns[j] for j in stage.columns]
        self.conflict = getattr(self._stages[-1], "conflict", None) if reducing else None
        for stage in reversed(self._stages[:-1]):
            self.conflict = self.conflict and stage.restore_y(self.conflict, None)

    @property
    def reduced(self) -> Problem:
        """Its objective lacks the part that the reductions settle."""
        return self._stages[-1].reduced if self._stages else self.original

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

"""The form that the engine and the rounding share: equations, and bounds on the variables."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactipm.locks import cached_property
from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Bounds, Problem
from exactipm.rationals import ONE, ZERO, Rational, Vector, same


@dataclass(frozen=True)
class BoxedProblem:
    """min c'x + x'Qx/2 with Ax = b and lower <= x <= upper, where lower < upper.

    A *side* is one finite bound. Sides are numbered with the lower bounds first.
    """

    A: Matrix
    b: Vector
    c: Vector
    Q: Matrix | None
    lower: Bounds
    upper: Bounds

    @staticmethod
    def of(problem: Problem) -> "BoxedProblem":
        """Give each inequality a variable for its activity, after the problem's own variables."""
        n = len(problem.variables)
        indices, values = list(problem.A.indices), list(problem.A.values)
        lower, upper, b = list(problem.lower), list(problem.upper), []
        for i, (low, high) in enumerate(zip(problem.row_lower, problem.row_upper)):
            if same(low, high):
                b.append(low)
                continue
            # Counting the activity from a side keeps a small slack from drowning in a large side.
            origin = min((side for side in (low, high) if side is not None), key=abs, default=ZERO)
            indices[i] += (len(lower),)
            values[i] += (-ONE,)
            lower.append(None if low is None else low - origin)
            upper.append(None if high is None else high - origin)
            b.append(origin)
        width, Q = len(lower), problem.Q
        if Q is not None:
            Q, empty = Q if problem.sense == "min" else -Q, ((),) * (width - n)
            Q = Matrix(width, Q.indices + empty, Q.values + empty)
        c = tuple(problem.sign * value for value in problem.c) + (ZERO,) * (width - n)
        A = Matrix(width, tuple(indices), tuple(values))
        return BoxedProblem(A, tuple(b), c, Q, tuple(lower), tuple(upper))

    def extended(self, x: Sequence[Rational]) -> list[Rational]:
        """A point of the problem that this was made of, with its rows' activities."""
        used = self.A.times([*x, *[ZERO] * (self.A.width - len(x))])
        return [*x, *(used[i] - self.b[i] for (i,) in self.A.T.indices[len(x) :])]

    @cached_property
    def with_lower(self) -> list[int]:
        return [j for j, bound in enumerate(self.lower) if bound is not None]

    @cached_property
    def with_upper(self) -> list[int]:
        return [j for j, bound in enumerate(self.upper) if bound is not None]

    @cached_property
    def side_variables(self) -> list[int]:
        return self.with_lower + self.with_upper

    @cached_property
    def side_signs(self) -> list[int]:
        return [1] * len(self.with_lower) + [-1] * len(self.with_upper)

    @cached_property
    def side_bounds(self) -> Sequence[Rational]:
        return [bound for bound in self.lower + self.upper if bound is not None]

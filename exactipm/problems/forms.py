"""A general LP or QP in the two forms that the papers use, with the way back."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactipm.problems.algebra import product
from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Problem
from exactipm.rationals import ONE, ZERO, Rational, Vector

__all__ = ["Form", "standard_form", "symmetric_form"]


@dataclass(frozen=True, kw_only=True)
class Form:
    """min c'x + x'Qx/2 over x >= 0, with Ax >= b, or with Ax = b if `equalities`.

    The problem's variables are shift + columns @ x, and its rows' multipliers are rows @ y.
    """

    problem: Problem
    A: Matrix
    b: Vector
    c: Vector
    Q: Matrix
    equalities: bool
    shift: Vector
    columns: Matrix
    rows: Matrix

    def point(self, x: Sequence[Rational]) -> Vector:
        return tuple(base + step for base, step in zip(self.shift, self.columns.dot(x)))

    def multipliers(self, y: Sequence[Rational]) -> Vector:
        """Optimal multipliers of the problem's rows, in the problem's own sense."""
        return tuple(self.problem.sign * value for value in self.rows.dot(y))


def symmetric_form(problem: Problem) -> Form:
    """The form Ax >= b, x >= 0. Free variables and equations are split, fixed variables leave."""
    return _form(problem, equalities=False)


def standard_form(problem: Problem) -> Form:
    """The form Ax = b, x >= 0. Slack variables follow the problem's own."""
    return _form(problem, equalities=True)


def _form(problem: Problem, equalities: bool) -> Form:
    shift, columns, widths = _substitution(problem)
    substituted, activities = product(problem.A, columns), problem.A.dot(shift)
    A: list[dict[int, Rational]] = []
    b: list[Rational] = []
    origins: list[dict[int, Rational]] = []
    n = columns.width

    def add(row: dict[int, Rational], side: Rational, sign: int, slack: bool) -> None:
        nonlocal n
        A.append({j: sign * value for j, value in row.items()} | ({n: -ONE} if slack else {}))
        b.append(sign * side)
        n += slack

    for i, (lower, upper) in enumerate(zip(problem.row_lower, problem.row_upper)):
        equation = equalities and lower == upper
        for side, sign in ((lower, 1), (None if equation else upper, -1)):
            if side is not None:
                add(substituted.row(i), side - activities[i], sign, equalities and not equation)
                origins.append({i: sign * ONE})
    for j, width in widths.items():
        add({j: ONE}, width, -1, equalities)
        origins.append({})

    columns = Matrix(n, columns.indices, columns.values)
    Q = problem.Q or Matrix.zeros(len(shift), len(shift))
    gradient = [problem.sign * (c + bend) for c, bend in zip(problem.c, Q.dot(shift))]
    return Form(
        problem=problem,
        A=Matrix.from_rows(A, n),
        b=tuple(b),
        c=tuple(columns.T.dot(gradient)),
        Q=product(columns.T, product(Q if problem.sign > 0 else -Q, columns)),
        equalities=equalities,
        shift=shift,
        columns=columns,
        rows=Matrix.from_rows(origins, len(problem.rows)).T,
    )


def _substitution(problem: Problem) -> tuple[Vector, Matrix, dict[int, Rational]]:
    """Each variable by nonnegative ones, and the upper bounds that those keep."""
    shift, rows, widths, n = [], [], {}, 0
    for lower, upper in zip(problem.lower, problem.upper):
        if lower is None:
            signs = [ONE, -ONE] if upper is None else [-ONE]
        else:
            signs = [] if lower == upper else [ONE]
            if signs and upper is not None:
                widths[n] = upper - lower
        shift.append(next((bound for bound in (lower, upper) if bound is not None), ZERO))
        rows.append(dict(enumerate(signs, n)))
        n += len(signs)
    return tuple(shift), Matrix.from_rows(rows, n), widths

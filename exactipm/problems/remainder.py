"""The problem that a step of presolve leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Bounds, Problem
from exactipm.rationals import Rational


def remainder(
    problem: Problem,
    rows: Sequence[int],
    columns: Sequence[int],
    *,
    A: Matrix,
    c: Sequence[Rational] | Mapping[int, Rational],
    used: Sequence[Rational],
    bounds: Mapping[int, Sequence[Rational | None]],
) -> Problem:
    """On these rows and columns. `A`, and what removed variables have `used` of the sides, cover
    only those; `c` and the lower (1) and upper (-1) `bounds` cover all the columns."""

    def left(sides: Bounds) -> Bounds:
        return tuple(None if sides[i] is None else sides[i] - k for i, k in zip(rows, used))

    return replace(
        problem,
        variables=tuple(problem.variables[j] for j in columns),
        rows=tuple(problem.rows[i] for i in rows),
        c=tuple(c[j] for j in columns),
        A=A,
        Q=problem.Q and problem.Q.select(columns, columns),
        row_lower=left(problem.row_lower),
        row_upper=left(problem.row_upper),
        lower=tuple(bounds[1][j] for j in columns),
        upper=tuple(bounds[-1][j] for j in columns),
        x0=None,
    )

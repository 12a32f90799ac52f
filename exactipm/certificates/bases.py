"""Optimal bases, and their checker."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from exactipm.certificates.claims import Optimal
from exactipm.certificates.conditions import integers, require
from exactipm.certificates.matrices import check_full_column_rank
from exactipm.problems import Problem


class Position(StrEnum):
    """Of a variable, or of a row's activity."""

    BASIC = "basic"
    LOWER = "lower"
    UPPER = "upper"
    ZERO = "zero"  # nonbasic, and without bounds


@dataclass(frozen=True)
class Basis:
    """The position of each, by name."""

    variables: dict[str, Position]
    rows: dict[str, Position]

    @staticmethod
    def of(problem: Problem, positions: Sequence[Position]) -> "Basis":
        rows = zip(problem.rows, positions[len(problem.variables) :])
        return Basis(dict(zip(problem.variables, positions)), dict(rows))


def check_basis(claim: Optimal, positions: Sequence[Position]) -> None:
    """That a checked optimum's x and y are this basis's solutions, which makes it an optimal one.
    The positions are the variables' and then the rows'."""
    problem, (m, n) = claim.problem, claim.problem.A.shape
    fits = len(positions) == n + m and positions.count(Position.BASIC) == m
    require(fits, "basis", "the basis", "does not have one member for each row")
    (x, x_scale), (y, y_scale) = integers("x", claim.x, n), integers("y", claim.y, m)
    costs = [c * y_scale - price for c, price in zip(problem.c, problem.A.T.dot(y))]
    for name, position, value, cost, lower, upper in zip(
        problem.variables + problem.rows,
        positions,
        x + problem.A.dot(x),
        costs + y,
        problem.lower + problem.row_lower,
        problem.upper + problem.row_upper,
    ):
        if position == Position.BASIC:
            require(not cost, "basis", repr(name), "is basic, but has a multiplier")
            continue
        origin = 0 if lower is None and upper is None else None
        bound = {Position.LOWER: lower, Position.UPPER: upper, Position.ZERO: origin}[position]
        there = bound is not None and value == bound * x_scale
        require(there, "basis", repr(name), "is not where the basis says")
    tight = [i for i in range(m) if positions[n + i] != Position.BASIC]
    basic = [j for j in range(n) if positions[j] == Position.BASIC]
    check_full_column_rank(problem.A.select(tight, basic), "basis")

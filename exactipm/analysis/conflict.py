"""An irreducible conflict among the rows and bounds of an infeasible problem.

The Farkas multipliers, normalised, form a polyhedron, and the supports of its vertices are the
irreducible conflicts (Gleeson and Ryan's theorem).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from exactipm.analysis.faces import all_bounds, with_bounds
from exactipm.analysis.vertex import solve_vertex
from exactipm.certificates.claims import Crossed, Infeasible, Optimal
from exactipm.clock import Clock
from exactipm.linalg.exact import SquareSystem
from exactipm.linalg.ranks import rank_profile
from exactipm.problems import Matrix, Problem
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, Vector, abbreviate, magnitude, to_fraction
from exactipm.rich_display import RichDisplay
from exactipm.solver.candidates import primitive
from exactipm.solver.result import Result


@dataclass(frozen=True, repr=False)
class Member:
    """One side of a variable or a row. `witness.x` meets all other members of the conflict."""

    kind: Literal["variable", "row"]
    name: str
    side: Literal["lower", "upper"]
    bound: Fraction
    witness: Result

    @property
    def relation(self) -> str:
        return ">=" if self.side == "lower" else "<="

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name} {self.relation} {abbreviate(self.bound)}>"


@dataclass(frozen=True, repr=False)
class Conflict(RichDisplay):
    """`result` proves that the members, which are all of `result.problem`, cannot hold together."""

    members: tuple[Member, ...]
    result: Result

    def __repr__(self) -> str:
        return f"<Conflict: {len(self.members)} members, irreducible, verified>"


class _Side(NamedTuple):
    item: int  # counts the variables, then the rows
    is_lower: bool
    bound: Rational


def find_conflict(problem: Problem, claim: Infeasible | Crossed, clock: Clock) -> Conflict:
    if isinstance(claim, Crossed):
        return _crossed_conflict(problem, clock)
    y = _extreme_multipliers(problem, claim.y, clock)
    system, sides = _subsystem(problem, _pressed_sides(problem, y))
    result = Result(Infeasible(system, tuple(filter(None, y))), clock)
    return _checked(result, system, sides, _points_without_each(system, sides, clock), clock)


def _crossed_conflict(problem: Problem, clock: Clock) -> Conflict:
    n = len(problem.variables)
    item, low, high = next(
        (k, low, high)
        for k, (low, high) in enumerate(all_bounds(problem))
        if low is not None and high is not None and low > high
    )
    sides = [_Side(item, True, low), _Side(item, False, high)]
    if item >= n and not problem.A.indices[item - n]:  # an empty row: one side excludes 0 alone
        y = [ZERO] * len(problem.rows)
        y[item - n] = ONE if low > 0 else -ONE
        system, sides = _subsystem(problem, _pressed_sides(problem, y))
        return _checked(
            Result(Infeasible(system, (y[item - n],))), system, sides, iter([()]), clock
        )
    system, sides = _subsystem(problem, sides)
    slope, rest = system.A.values[0][0] if system.rows else ONE, (ZERO,) * (len(system.c) - 1)
    points = ((bound / slope, *rest) for bound in (high, low))
    name = (problem.variables + problem.rows)[item]
    return _checked(Result(Crossed(system, name), clock), system, sides, points, clock)


def _multipliers(problem: Problem, y: Sequence[Rational]) -> list[Rational]:
    return [*(-price for price in problem.A.T.times(y)), *y]


def _pressed_sides(problem: Problem, y: Sequence[Rational]) -> list[_Side]:
    return [
        _Side(item, weight > 0, low if weight > 0 else high)
        for item, (weight, (low, high)) in enumerate(
            zip(_multipliers(problem, y), all_bounds(problem))
        )
        if weight
    ]


def _extreme_multipliers(problem: Problem, y: Vector, clock: Clock) -> Vector:
    """A vertex of the multipliers that press only sides which y presses."""
    clock.report("shrinking the conflict")
    n, m, given = len(problem.variables), len(problem.rows), _multipliers(problem, y)
    gains, costs = [ZERO] * (n + m), [ZERO] * (n + m)
    for item, is_lower, bound in _pressed_sides(problem, y):
        gains[item] = bound
        size = ONE if item < n else _unit(problem.A.values[item - n])
        costs[item] = size if is_lower else -size  # a small 1-norm tends to a small support

    def in_terms_of_y(weights: list[Rational]) -> Vector:
        return tuple(own - taken for own, taken in zip(weights[n:], problem.A.dot(weights[:n])))

    gain, signs = in_terms_of_y(gains), given[n:] + given[:n]
    prices = -problem.A.T
    polyhedron = Problem(
        variables=problem.rows,
        rows=numbered("column", n + 1),
        c=in_terms_of_y(costs),
        A=Matrix.from_rows([*prices.rows(), dict(enumerate(gain))], m),
        lower=tuple(ZERO if sign >= 0 else None for sign in signs[:m]),
        upper=tuple(ZERO if sign <= 0 else None for sign in signs[:m]),
        row_lower=(*(ZERO if sign >= 0 else None for sign in signs[m:]), ONE),
        row_upper=(*(ZERO if sign <= 0 else None for sign in signs[m:]), ONE),
    )
    vertex = solve_vertex(polyhedron, clock).certificate
    assert isinstance(vertex, Optimal)  # a multiple of y is feasible, and a norm is not negative
    return primitive(vertex.x)


def _subsystem(problem: Problem, sides: list[_Side]) -> tuple[Problem, list[_Side]]:
    """These sides alone, over the variables that they name; and the sides, numbered as in it."""
    n, items = len(problem.variables), {side.item for side in sides}
    rows = sorted(item - n for item in items if item >= n)
    columns = sorted({j for j in items if j < n}.union(*(problem.A.indices[i] for i in rows)))
    position = {item: k for k, item in enumerate(columns + [n + i for i in rows])}
    sides = [side._replace(item=position[side.item]) for side in sides]
    bare = Problem(
        variables=tuple(problem.variables[j] for j in columns),
        rows=tuple(problem.rows[i] for i in rows),
        c=(ZERO,) * len(columns),
        A=problem.A.select(rows, columns),
        lower=(None,) * len(columns),
        upper=(None,) * len(columns),
        row_lower=(None,) * len(rows),
        row_upper=(None,) * len(rows),
        name=problem.name,
    )
    return _bounded_by(bare, sides), sides


def _bounded_by(system: Problem, sides: list[_Side]) -> Problem:
    lower: list[Rational | None] = [None] * (len(system.variables) + len(system.rows))
    upper = lower.copy()
    for item, is_lower, bound in sides:
        (lower if is_lower else upper)[item] = bound
    return with_bounds(system, lower, upper)


def _points_without_each(system: Problem, sides: list[_Side], clock: Clock) -> Iterator[Vector]:
    """The sides' normals have one dependency, so all sides but any one can be met exactly."""
    n = len(system.variables)
    normals = [{item: ONE} if item < n else system.A.row(item - n) for item, _, _ in sides]
    # With the bounds as a last column the equations are independent: Nx - bt = e_k fixes t != 0.
    E = Matrix.from_rows((row | {n: -side.bound} for row, side in zip(normals, sides)), n + 1)
    rows, columns = rank_profile(E, clock)
    square = SquareSystem(E.select(rows, columns), clock)
    for k in range(len(sides)):
        clock.report(f"proving that member {k + 1} of {len(sides)} is needed")
        solution = dict(zip(columns, square.solve([ONE if i == k else ZERO for i in rows])))
        yield tuple(solution.get(j, ZERO) / solution[n] for j in range(n))


def _checked(
    result: Result, system: Problem, sides: list[_Side], points: Iterator[Vector], clock: Clock
) -> Conflict:
    names, members = system.variables + system.rows, []
    for k, (side, x) in enumerate(zip(sides, points, strict=True)):
        others = _bounded_by(system, sides[:k] + sides[k + 1 :])
        members.append(
            Member(
                kind="variable" if side.item < len(system.variables) else "row",
                name=names[side.item],
                side="lower" if side.is_lower else "upper",
                bound=to_fraction(side.bound),
                witness=Result(Optimal(others, ZERO, x, (ZERO,) * len(system.rows)), clock),
            )
        )
    return Conflict(tuple(members), result)


def _unit(row: Vector) -> Rational:
    """A power of two near its largest entry."""
    return (2 * ONE) ** magnitude(max(map(abs, row), default=ONE))

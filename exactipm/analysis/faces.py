"""The primal and the dual optimal face of an LP, read off a strictly complementary optimum."""

from collections.abc import Sequence
from dataclasses import replace

from exactipm.certificates.claims import Optimal, Partition, Place
from exactipm.clock import Clock
from exactipm.linalg.ranks import null_vector
from exactipm.problems import Matrix, Problem
from exactipm.rationals import ONE, ZERO, Rational, Vector, scattered, simplest_between


def with_bounds(
    problem: Problem, lower: Sequence[Rational | None], upper: Sequence[Rational | None]
) -> Problem:
    """The problem with other bounds: those of the variables, then those of the rows."""
    n, lower, upper = len(problem.variables), tuple(lower), tuple(upper)
    return replace(
        problem, lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:]
    )


def all_bounds(problem: Problem) -> list[tuple[Rational | None, Rational | None]]:
    return list(zip(problem.lower + problem.row_lower, problem.upper + problem.row_upper))


def all_values(problem: Problem, x: Sequence[Rational]) -> list[Rational]:
    return [*x, *problem.A.times(x)]


def places(claim: Optimal) -> tuple[Place, ...]:
    assert claim.partition is not None  # an LP's optimum is strictly complementary
    return claim.partition.variables + claim.partition.rows


def primal_face(claim: Optimal) -> Problem:
    """The problem whose feasible points are the optima."""
    return held_at(claim.problem, places(claim))


def held_at(problem: Problem, where: Sequence[Place]) -> Problem:
    """The problem with its variables and rows held at the bounds that `where` names."""
    pairs = list(zip(all_bounds(problem), where))
    return with_bounds(
        problem,
        tuple(high if place == Place.UPPER else low for (low, high), place in pairs),
        tuple(low if place == Place.LOWER else high for (low, high), place in pairs),
    )


def dual_face(claim: Optimal) -> Optimal:
    """The claim's y, inside a problem with no objective whose feasible points are the optimal y."""
    n, face = len(claim.x), multipliers_for(claim.problem, places(claim))
    dual = tuple(Place.FIXED if p == Place.BETWEEN else Place.BETWEEN for p in places(claim))
    return Optimal(face, ZERO, claim.y, (ZERO,) * n, Partition(dual[n:], dual[:n]))


def multipliers_for(problem: Problem, where: Sequence[Place]) -> Problem:
    """A problem with no objective, whose feasible points are the y that press only these bounds."""
    n, pressing = len(problem.variables), Place.LOWER if problem.sense == "min" else Place.UPPER

    def multipliers(place: Place) -> tuple[Rational | None, Rational | None]:
        if place in (Place.FIXED, Place.BETWEEN):
            return (None, None) if place == Place.FIXED else (ZERO, ZERO)
        return (ZERO, None) if place == pressing else (None, ZERO)

    ranges = list(map(multipliers, where))
    return Problem(
        variables=problem.rows,
        rows=problem.variables,
        c=(ZERO,) * len(problem.rows),
        A=problem.A.T,
        lower=tuple(low for low, _ in ranges[n:]),
        upper=tuple(high for _, high in ranges[n:]),
        row_lower=tuple(None if high is None else c for c, (_, high) in zip(problem.c, ranges)),
        row_upper=tuple(None if low is None else c for c, (low, _) in zip(problem.c, ranges)),
    )


def face_direction(claim: Optimal, clock: Clock) -> Vector | None:
    """A direction along the optimal face, or None if the face is one point."""
    n, where = len(claim.x), places(claim)
    tight_rows = [i for i, place in enumerate(where[n:]) if place != Place.BETWEEN]
    loose = [j for j in range(n) if where[j] == Place.BETWEEN]
    return null_direction(claim.problem.A, tight_rows, loose, clock)


def null_direction(A: Matrix, rows: list[int], columns: list[int], clock: Clock) -> Vector | None:
    """A nonzero vector on these columns that these rows send to zero, if there is one."""
    if (vector := null_vector(A.select(rows, columns), clock)) is None:
        return None
    return tuple(scattered(vector.values(), (columns[j] for j in vector), [ZERO] * A.width))


def moved(claim: Optimal, direction: Vector) -> Vector:
    """Another point of the face: a short step from the claim's x."""
    problem, longest = claim.problem, ONE
    motion = zip(all_bounds(problem), all_values(problem, claim.x), all_values(problem, direction))
    for (low, high), value, change in motion:
        if change and (bound := high if change > 0 else low) is not None:
            longest = min(longest, (bound - value) / change)
    step = simplest_between(longest / 2, longest)
    return tuple(value + step * change for value, change in zip(claim.x, direction))

"""The checker. It is exact, and shares nothing with the search but the problem types.

A problem is exact and well formed once built; nothing is assumed of the evidence.
To spare gcds, a vector is scaled to integers, and whatever it is compared with is scaled alike.
"""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

from exactipm.certificates.claims import (
    Certificate,
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Partition,
    Place,
    Solved,
    Unbounded,
)
from exactipm.certificates.conditions import integers, require, require_rational
from exactipm.certificates.enclosures import check_enclosed
from exactipm.certificates.matrices import check_full_column_rank, check_semidefinite
from exactipm.certificates.sufficiency import check_not_sufficient
from exactipm.errors import CertificateError
from exactipm.problems import LCP, Matrix, Problem
from exactipm.rationals import ONE, ZERO, Integer, Rational, abbreviate


class _Item(NamedTuple):
    """A variable or a row."""

    label: str
    lower: Rational | None
    upper: Rational | None


def check(certificate: Certificate) -> tuple[str, ...]:
    """Return the conditions that were proved, or raise `CertificateError` naming a false one."""
    match certificate:
        case Optimal(problem=Problem()):
            return _check_optimal(certificate)
        case Infeasible(problem=Problem() | LCP()):
            return _check_infeasible(certificate)
        case Crossed(problem=Problem()):
            return check_crossed(certificate)
        case Unbounded(problem=Problem()):
            return _check_unbounded(certificate)
        case NotConvex(problem=Problem() | LCP()):
            return _check_not_convex(certificate)
        case NotSufficient(problem=LCP()):
            return check_not_sufficient(certificate)
        case Solved(problem=LCP()):
            return _check_solved(certificate)
        case Enclosed(problem=LCP()):
            return check_enclosed(certificate)
    raise CertificateError("shape", "this is no claim about a problem of its kind")


def items_of(problem: Problem | LCP) -> list[_Item]:
    """The variables, then the rows."""
    labels = [f"variable {v!r}" for v in problem.variables] + [f"row {r!r}" for r in problem.rows]
    if isinstance(problem, LCP):
        lower = [ZERO] * len(problem.q) + [-value for value in problem.q]
        return [_Item(label, bound, None) for label, bound in zip(labels, lower)]
    return list(
        map(_Item, labels, problem.lower + problem.row_lower, problem.upper + problem.row_upper)
    )


def _inner(u: Iterable[Rational], v: Iterable[Rational]) -> Rational:
    return sum(map(mul, u, v), ZERO)


def places_of(items: list[_Item], values: Sequence[Rational], scale: Integer) -> list[Place]:
    """Where each value / scale lies within its bounds, which it must meet."""
    places = []
    for (label, lower, upper), value in zip(items, values, strict=True):
        above = 1 if lower is None else value - lower * scale
        below = 1 if upper is None else upper * scale - value
        require(above >= 0, "primal feasibility", label, "is below its lower bound")
        require(below >= 0, "primal feasibility", label, "is above its upper bound")
        if above:
            places.append(Place.BETWEEN if below else Place.UPPER)
        else:
            places.append(Place.LOWER if below else Place.FIXED)
    return places


def pressed_bound(item: _Item, multiplier: Rational, condition: str) -> Rational:
    """The bound at which multiplier * value is least, which must be finite."""
    if not multiplier:
        return ZERO
    bound, side = (item.lower, "lower") if multiplier > 0 else (item.upper, "upper")
    require(
        bound is not None, condition, item.label, f"has the multiplier of a missing {side} bound"
    )
    return bound


def check_slackness(items: list[_Item], places: list[Place], multipliers: list[Rational]) -> None:
    for item, place, multiplier in zip(items, places, multipliers):
        if multiplier:
            pressed_bound(item, multiplier, "dual feasibility")
            tight = place in (Place.FIXED, Place.LOWER if multiplier > 0 else Place.UPPER)
            require(tight, "complementary slackness", item.label, "has a multiplier off its bound")


def check_partition(
    partition: Partition,
    n: int,
    items: list[_Item],
    places: list[Place],
    multipliers: list[Rational],
) -> None:
    """Of an optimum with n variables."""
    stated = partition.variables + partition.rows
    sizes = len(partition.variables), len(stated)
    require(sizes == (n, len(items)), "shape", "the partition", "does not fit the problem")
    for item, said, place, multiplier in zip(items, stated, places, multipliers):
        require(said == place, "partition", item.label, "is not where the partition says")
        strict = bool(multiplier) or place in (Place.BETWEEN, Place.FIXED)
        require(strict, "strict complementarity", item.label, "is tight with a zero multiplier")


def _check_optimal(claim: Optimal) -> tuple[str, ...]:
    """For a convex objective, the Karush-Kuhn-Tucker conditions prove optimality."""
    problem, items = claim.problem, items_of(claim.problem)
    n = len(problem.variables)
    x, x_scale = integers("x", claim.x, n)
    y, y_scale = integers("y", claim.y, len(problem.rows))
    places = places_of(items, x + problem.A.dot(x), x_scale)
    proved = [
        "primal feasibility",
        "dual feasibility",
        "complementary slackness",
        "objective value",
    ]

    Qx = problem.Q.dot(x) if problem.Q else [ZERO] * n
    x_part, y_part = (x_scale / ONE / y_scale).as_integer_ratio() if problem.Q else (1, 1)
    reduced_costs = [  # c + Qx - A'y, times y_scale * x_part, which is x_scale * y_part
        (c * y_scale - price) * x_part + bend * y_part
        for c, price, bend in zip(problem.c, problem.A.T.dot(y), Qx)
    ]
    multipliers = [problem.sign * value for value in reduced_costs + y]
    check_slackness(items, places, multipliers)

    objective = problem.constant + (_inner(problem.c, x) + _inner(Qx, x) / (2 * x_scale)) / x_scale
    require_rational("the objective", [claim.objective])
    if objective != claim.objective:
        error = abbreviate(claim.objective - objective)
        raise CertificateError("objective value", f"the stated objective is off by {error} at x")

    if problem.Q or claim.convexity:
        Q = problem.Q or Matrix.zeros(n, n)
        check_semidefinite(Q if problem.sense == "min" else -Q, claim.convexity, problem.variables)
        proved.append("convexity")
    if claim.partition:
        check_partition(claim.partition, n, items, places, multipliers)
        proved.append("strict complementarity")
    if claim.vertex:
        loose = [j for j in range(n) if places[j] == Place.BETWEEN]
        tight_rows = [i for i, place in enumerate(places[n:]) if place != Place.BETWEEN]
        check_full_column_rank(problem.A.select(tight_rows, loose), "vertex")
        proved.append("vertex")
    return tuple(proved)


def _check_infeasible(claim: Infeasible) -> tuple[str, ...]:
    """A feasible x has y'r - y'Ax = 0 at r = Ax; so the least value must not be positive."""
    problem = claim.problem
    A = problem.M if isinstance(problem, LCP) else problem.A
    y, _ = integers("y", claim.y, A.height)
    multipliers = [-price for price in A.T.dot(y)] + y
    bounds = [pressed_bound(*pair, "Farkas signs") for pair in zip(items_of(problem), multipliers)]
    # The least value is taken only where every item with a multiplier is at its bound, and a
    # positive weight keeps its x and s off theirs.
    weights = 2 * (problem.w or ()) if isinstance(problem, LCP) else ()
    least, unattained = _inner(multipliers, bounds), any(map(mul, multipliers, weights))
    contradiction = least >= 0 if unattained else least > 0
    require(contradiction, "Farkas inequality", "y", "gives no contradiction")
    return "Farkas signs", "Farkas inequality"


def check_crossed(claim: Crossed) -> tuple[str, ...]:
    names = claim.problem.variables + claim.problem.rows
    crossed = any(
        name == claim.name and lower is not None and upper is not None and lower > upper
        for name, (_, lower, upper) in zip(names, items_of(claim.problem))
    )
    require(crossed, "crossed bounds", repr(claim.name), "has no lower bound above its upper")
    return ("crossed bounds",)


def _check_unbounded(claim: Unbounded) -> tuple[str, ...]:
    """x + t * ray is feasible for all t >= 0, and the objective improves linearly in t."""
    problem, items = claim.problem, items_of(claim.problem)
    x, scale = integers("x", claim.x, len(problem.variables))
    ray, _ = integers("ray", claim.ray, len(problem.variables))
    places_of(items, x + problem.A.dot(x), scale)
    for (label, lower, upper), change in zip(items, ray + problem.A.dot(ray)):
        free = not change or (upper if change > 0 else lower) is None
        require(free, "ray feasibility", label, "moves toward a finite bound")
    if problem.Q:
        require(not any(problem.Q.dot(ray)), "ray curvature", "Q times the ray", "is not zero")
    slope = problem.sign * _inner(problem.c, ray)
    require(slope < 0, "ray improvement", "the ray", "does not improve the objective")
    curvature = ("ray curvature",) if problem.Q else ()
    return "primal feasibility", "ray feasibility", *curvature, "ray improvement"


def _check_not_convex(claim: NotConvex) -> tuple[str, ...]:
    problem = claim.problem
    form, sign = (problem.M, 1) if isinstance(problem, LCP) else (problem.Q, problem.sign)
    d, _ = integers("direction", claim.direction, len(problem.variables))
    negative = form is not None and sign * _inner(form.dot(d), d) < 0
    require(negative, "negative curvature", "the direction", "has no negative curvature")
    return ("negative curvature",)


def _check_solved(claim: Solved) -> tuple[str, ...]:
    problem, items = claim.problem, items_of(claim.problem)
    x, scale = integers("x", claim.x, len(problem.q))
    Mx = problem.M.dot(x)
    places_of(items, x + Mx, scale)
    for item, xi, Mxi, q, w in zip(items, x, Mx, problem.q, problem.w or [ZERO] * len(x)):
        holds = xi * (Mxi + q * scale) == w * scale * scale
        require(holds, "complementarity", item.label, "times its slack is not its weight")
    return "primal feasibility", "complementarity"

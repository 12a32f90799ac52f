"""The checker for LPs over a number field.

The conditions are the rational checker's, which hold in every ordered field. What is new is the
order: a comparison means something only once `check_field` has passed.
"""

from collections.abc import Sequence
from operator import mul
from typing import Any

from exactipm.algebraic.field import Exact, NumberField
from exactipm.algebraic.notation import TEXT
from exactipm.algebraic.roots import isolates
from exactipm.certificates.checker import (
    check_crossed,
    check_partition,
    check_slackness,
    items_of,
    places_of,
    pressed_bound,
)
from exactipm.certificates.claims import Certificate, Crossed, Infeasible, Optimal, Place, Unbounded
from exactipm.certificates.conditions import require
from exactipm.errors import CertificateError
from exactipm.problems.algebraic import cleared, dot, reduced_costs
from exactipm.rationals import ZERO, Integer, Rational, clip


def check_algebraic(certificate: Certificate) -> tuple[str, ...]:
    """Return the conditions that were proved, or raise `CertificateError` naming a false one."""
    problem: Any = certificate.problem
    check_field(problem.field)
    match certificate:
        case Optimal(convexity=None, vertex=False):
            return "number field", *_check_optimal(certificate, problem)
        case Infeasible():
            return "number field", *_check_infeasible(certificate, problem)
        case Crossed():
            return "number field", *check_crossed(certificate)
        case Unbounded():
            return "number field", *_check_unbounded(certificate, problem)
    raise CertificateError("shape", "this is no claim about a problem of its kind")


def check_field(field: NumberField) -> None:
    """alpha is one real number, and each atom is the polynomial in it that it is said to be.
    Nothing relies on the polynomial's being irreducible."""
    polynomial, rationals = field.polynomial, [c for _, value in field.atoms for c in value]
    exact = {*map(type, polynomial)} == {Integer} and all(
        type(value) is Rational for value in (*field.interval, *rationals)
    )
    monic = exact and len(polynomial) > 1 and polynomial[-1] == 1
    require(monic, "number field", "the polynomial", "is not monic with integer coefficients")
    alone = isolates(polynomial, *field.interval)
    require(alone, "number field", "the interval", "does not isolate one root of the polynomial")
    for atom, value in field.atoms:
        named = field.denotes(atom, field.number(value))
        require(named, "number field", clip(TEXT.write(atom)), "is not the number given for it")


def field_vector(
    field: NumberField, name: str, vector: Sequence[Exact], length: int
) -> Sequence[Exact]:
    require(len(vector) == length, "shape", name, f"does not have {length} entries")
    require(all(map(field.holds, vector)), "shape", name, "holds a number outside the field")
    return vector


def _feasible(problem: Any, point: Sequence[Exact]) -> list[Place]:
    x, scale = cleared(field_vector(problem.field, "x", point, len(problem.variables)))
    return places_of(items_of(problem), x + dot(problem.A, x), scale)


def _check_optimal(claim: Optimal, problem: Any) -> tuple[str, ...]:
    items, places = items_of(problem), _feasible(problem, claim.x)
    y = field_vector(problem.field, "y", claim.y, len(problem.rows))
    multipliers = [problem.sign * value for value in (*reduced_costs(problem, y)[0], *y)]
    check_slackness(items, places, multipliers)
    (objective,) = field_vector(problem.field, "the objective", [claim.objective], 1)
    attained = objective == problem.objective_at(claim.x)
    require(attained, "objective value", "the stated objective", "is not the value at x")
    proved = "primal feasibility", "dual feasibility", "complementary slackness", "objective value"
    if not claim.partition:
        return proved
    check_partition(claim.partition, len(claim.x), items, places, multipliers)
    return *proved, "strict complementarity"


def _check_infeasible(claim: Infeasible, problem: Any) -> tuple[str, ...]:
    y, _ = cleared(field_vector(problem.field, "y", claim.y, len(problem.rows)))
    multipliers = [-price for price in dot(problem.A.T, y)] + y
    bounds = [pressed_bound(*pair, "Farkas signs") for pair in zip(items_of(problem), multipliers)]
    least = sum(map(mul, multipliers, bounds), ZERO)
    require(least > 0, "Farkas inequality", "y", "gives no contradiction")
    return "Farkas signs", "Farkas inequality"


def _check_unbounded(claim: Unbounded, problem: Any) -> tuple[str, ...]:
    _feasible(problem, claim.x)
    ray, _ = cleared(field_vector(problem.field, "ray", claim.ray, len(problem.variables)))
    for (label, lower, upper), change in zip(items_of(problem), ray + dot(problem.A, ray)):
        free = not change or (upper if change > 0 else lower) is None
        require(free, "ray feasibility", label, "moves toward a finite bound")
    slope = problem.sign * sum(map(mul, problem.c, ray), ZERO)
    require(slope < 0, "ray improvement", "the ray", "does not improve the objective")
    return "primal feasibility", "ray feasibility", "ray improvement"

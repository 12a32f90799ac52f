"""The checker for semidefinite programs.

Let S = Ax + offset lie in the cones, and Y in their duals with A*Y = c. Then c'x + <offset, Y> is
<S, Y>, which is not negative. So each such x bounds the minimum from above, and each Y from below.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any, TypeAlias

from exactipm.algebraic.field import RATIONALS, Exact, NumberField
from exactipm.certificates.algebraic import check_field, field_vector
from exactipm.certificates.claims import Status
from exactipm.certificates.conditions import require
from exactipm.certificates.definiteness import is_definite
from exactipm.problems.algebraic import cleared, dot
from exactipm.problems.conic import SDP, Cone, parts, unpacked, weights
from exactipm.rationals import ZERO
from exactipm.rich_display import RichDisplay

Kernel: TypeAlias = Mapping[int, Sequence[Exact]]  # null vectors, each by the row that it strikes


@dataclass(frozen=True)
class Witness:
    """A vector, with the kernel of each singular matrix that it gives, by the block's name."""

    values: tuple[Exact, ...]
    kernels: Mapping[str, Kernel]


@dataclass(frozen=True, repr=False)
class ConicCertificate(RichDisplay):
    """In a proof of infeasibility Y is a ray. `lower` and `upper` bound the optimal value."""

    problem: SDP
    status: Status
    x: Witness | None = None
    Y: Witness | None = None
    ray: Witness | None = None
    lower: Exact | None = None
    upper: Exact | None = None
    field: NumberField = RATIONALS

    @property
    def objective(self) -> Exact | None:
        return self.lower if self.status == Status.OPTIMAL else None

    def __repr__(self) -> str:
        return f"<certificate: {self.status}, {len(self.problem.variables)} variables>"


def check_conic(claim: ConicCertificate) -> tuple[str, ...]:
    """Return the conditions that were proved, or raise `CertificateError` naming a false one."""
    given = {name for name in ("x", "Y", "ray") if getattr(claim, name) is not None}
    kinds = [
        type(part) for part in (claim.problem, claim.field, *(getattr(claim, k) for k in given))
    ]
    is_shaped = kinds == [SDP, NumberField, *[Witness] * len(given)]
    require(is_shaped, "shape", "this", "is no claim about a semidefinite program")
    check_field(claim.field)
    problem, bounds = claim.problem, (claim.lower, claim.upper)
    proved = ["number field"] * (claim.field.degree > 1)
    require(
        given in _EVIDENCE.get(claim.status, ()), "evidence", "the points", "do not fit the status"
    )
    if claim.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        require(bounds == (None, None), "evidence", "a ray", "proves no bound")
    if claim.status == Status.INFEASIBLE:
        value = _dual(claim, [ZERO] * len(problem.c), "Farkas equations")
        require(value < 0, "Farkas inequality", "Y", "gives no contradiction")
        return *proved, "Farkas equations", "Farkas inequality"

    attained = bound = None
    if claim.x is not None:
        attained = problem.constant + _primal(claim, "x", problem.offset, "primal feasibility")
        proved.append("primal feasibility")
    if claim.status == Status.UNBOUNDED:
        slope = _primal(claim, "ray", [ZERO] * len(problem.offset), "ray feasibility")
        improves = problem.sign * slope < 0
        require(improves, "ray improvement", "the ray", "does not improve the objective")
        return *proved, "ray feasibility", "ray improvement"

    if claim.Y is not None:
        costs = [problem.sign * cost for cost in problem.c]
        bound = problem.constant - problem.sign * _dual(claim, costs, "dual feasibility")
        proved.append("dual feasibility")
    stated = [value for value in bounds if value is not None]
    field_vector(claim.field, "a bound", stated, len(stated))
    right = bounds == (bound, attained)[:: problem.sign]
    require(right, "objective value", "a stated bound", "is not the value of its point")
    if claim.status == Status.ENCLOSED:
        return *proved, "objective value"
    require(bound == attained, "no gap", "the values of x and Y", "differ")
    return *proved, "objective value", "no gap"


_EVIDENCE = {
    Status.OPTIMAL: [{"x", "Y"}],
    Status.ENCLOSED: [{"x", "Y"}, {"x"}, {"Y"}],
    Status.INFEASIBLE: [{"Y"}],
    Status.UNBOUNDED: [{"x", "ray"}],
}


def _inner(u: Sequence[Exact], v: Sequence[Exact]) -> Exact:
    return sum(map(mul, u, v), ZERO)


def _primal(claim: ConicCertificate, name: str, offset: Sequence[Exact], condition: str) -> Exact:
    """Ax + offset is in the cones. Returns c'x."""
    problem, witness = claim.problem, getattr(claim, name)
    x, scale = cleared(field_vector(claim.field, name, witness.values, len(problem.c)))
    slack = [value + shift * scale for value, shift in zip(dot(problem.A, x), offset)]
    for block, part in parts(problem.blocks, slack):
        met = block.cone != Cone.ZERO or not any(part)
        require(met, condition, f"block {block.name!r}", "is not zero")
    _check_cones(claim, slack, witness.kernels, condition)
    return _inner(problem.c, x) / scale


def _dual(claim: ConicCertificate, costs: Sequence[Exact], condition: str) -> Exact:
    """Y is in the dual cones, and A*Y has these values. Returns <offset, Y>."""
    problem, witness = claim.problem, claim.Y
    assert witness is not None
    Y, scale = cleared(field_vector(claim.field, "Y", witness.values, len(problem.offset)))
    weighted = list(map(mul, weights(problem.blocks), Y))
    for name, value, cost in zip(problem.variables, dot(problem.A.T, weighted), costs):
        require(value == cost * scale, condition, f"the equation of {name!r}", "does not hold")
    _check_cones(claim, Y, witness.kernels, condition)
    return _inner(problem.offset, weighted) / scale


def _check_cones(
    claim: ConicCertificate, vector: Sequence[Exact], kernels: Mapping[str, Any], condition: str
) -> None:
    """But for the zero cone, whose dual asks nothing, each is its own dual."""
    for block, part in parts(claim.problem.blocks, vector):
        subject = f"block {block.name!r}"
        if block.cone == Cone.SEMIDEFINITE:
            rows = unpacked(part, block.size)
            rest = _struck(rows, kernels.get(block.name, {}), claim.field, condition, subject)
            fault = "is not positive definite, apart from its stated kernel"
            require(is_definite(rest), condition, subject, fault)
        elif block.cone == Cone.SECOND_ORDER:
            require(is_in_second_order_cone(part), condition, subject, "is outside its cone")
        elif block.cone == Cone.ORTHANT:
            require(all(value >= 0 for value in part), condition, subject, "has a negative entry")


def is_in_second_order_cone(vector: Sequence[Exact]) -> bool:
    head, *tail = vector
    return bool(head >= 0 and head * head >= _inner(tail, tail))


def _struck(
    rows: list[list[Exact]], kernel: Kernel, field: NumberField, condition: str, subject: str
) -> list[list[Exact]]:
    """Without the pivots' rows and columns. Adding null vectors, one after another, makes any z
    zero at the pivots and leaves z'Sz as it was."""
    left, subject = set(range(len(rows))), f"a null vector of {subject}"
    for pivot, stated in kernel.items():
        vector, _ = cleared(field_vector(field, subject, stated, len(rows)))
        support = {j: value for j, value in enumerate(vector) if value}
        is_echelon = pivot in support and support.keys() <= left
        require(is_echelon, condition, subject, "is zero at its pivot, or not at an earlier one")
        image = (sum(row[j] * value for j, value in support.items()) for row in rows)
        require(not any(image), condition, subject, "is not in the null space")
        left.remove(pivot)
    kept = sorted(left)
    return [[rows[i][j] for j in kept] for i in kept]

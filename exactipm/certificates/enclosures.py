"""The checker's error bound for monotone weighted LCPs; docs/certificates.md derives it."""

from gmpy2 import isqrt

from exactipm.certificates.claims import Enclosed
from exactipm.certificates.conditions import integers, require, require_rational
from exactipm.certificates.matrices import check_semidefinite
from exactipm.problems import LCP
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ONE, ZERO, Rational


def check_enclosed(claim: Enclosed) -> tuple[str, ...]:
    check_error_bound(claim)
    M = claim.problem.M
    check_semidefinite(M + M.T, claim.convexity, claim.problem.variables)
    return "primal feasibility", "enclosure", "monotonicity"


def check_error_bound(claim: Enclosed) -> None:
    """If M is monotone, a feasible point with products near the weights is near a solution."""
    problem, n = claim.problem, len(claim.problem.q)
    w = problem.w or (ZERO,) * n
    point, scale = integers("the point", claim.point, n)
    require(len(claim.x) == n, "shape", "x", f"does not have {n} entries")
    require_rational("the box", [*claim.x, claim.radius])
    x = [ONE * value for value in claim.point]
    s = [value / scale + q for value, q in zip(problem.M.dot(point), problem.q)]
    for name, value in zip(problem.variables + problem.rows, x + s):
        require(value >= 0, "primal feasibility", repr(name), "is negative at the point")

    room = claim.radius - max((abs(mid - xi) for mid, xi in zip(claim.x, x)), default=ZERO)
    require(room >= 0, "enclosure", "the point", "is outside the box")
    rho = min(ONE / 4, room / amplification(problem, max([ZERO, *x, *s])))
    share = rho * rho * min([ONE, *filter(None, w)]) / max(n, 1)
    for name, xi, si, wi in zip(problem.variables, x, s, w):
        near = (xi * si - wi) ** 2 <= share * wi if wi else xi * si <= share
        require(near, "enclosure", repr(name), "times its slack is too far from its weight")


def amplification(problem: LCP, largest: Rational) -> Rational:
    """K such that a solution is within K * rho of a point with no x or s above `largest`."""
    M, q, n = problem.M, problem.q, len(problem.q)
    w = problem.w or (ZERO,) * n
    size = 2 + int(max([largest, *w, *map(abs, q), *(abs(v) for row in M.values for v in row)]))
    determinant, denominator = ONE, ONE
    for column, symmetric, qj, wj in zip(M.T.values, (M + M.T).values, q, w):
        if not wj:  # Hadamard's bound on the minors of these columns, once they are integers
            entries, scale = over_one_denominator([*column, *symmetric, qj])
            determinant *= isqrt(sum(entry * entry for entry in entries)) + 1
            denominator = max(denominator, scale)
    return 12 * (max(n, 1) * size) ** 2 * determinant * denominator

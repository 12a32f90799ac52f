"""Linear complementarity problems, with or without weights."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exactipm.certificates.checker import check
from exactipm.certificates.claims import (
    Certificate,
    Enclosed,
    Infeasible,
    NotSufficient,
    Optimal,
    Solved,
)
from exactipm.clock import Clock
from exactipm.errors import CertificateError, InputError, NotConvexError, NoVerdictError
from exactipm.problems import LCP, Problem
from exactipm.problems.arrays import exact_number
from exactipm.problems.conversions import gap_program, over_feasible_set
from exactipm.problems.floats import FloatReading, Floats
from exactipm.problems.lcp import read_affine_map
from exactipm.rationals import ZERO, Rational, abbreviate, decimal_text
from exactipm.solver.convexity import prove_convex, refusal
from exactipm.solver.fragility import warn_if_fragile
from exactipm.solver.repair import repaired_model
from exactipm.solver.result import Result

DEFAULT_WIDTH = Fraction(1, 10**30)
_POINTER = ". If M is sufficient (P*(kappa)), solve with sufficient=True or --sufficient"


class NoEnclosureError(NoVerdictError):
    """No box was proved. `x` is the best point met, and `residual` the exact largest of all
    |xs - w| and -s there, with s = Mx + q."""

    def __init__(self, reason: str, residual: Fraction, x: tuple[Fraction, ...]) -> None:
        super().__init__(reason, residual, x)  # all in args, so that it pickles
        self.residual = residual
        self.x = x

    def __str__(self) -> str:
        return (
            f"no enclosure was proved, as {self.args[0]}; the best point has the residual "
            f"{abbreviate(self.residual)} (about {decimal_text(self.residual, 3)})"
        )


def solve_lcp(
    M: Any,
    q: Any,
    w: Any = None,
    *,
    sufficient: bool = False,
    width: Any = DEFAULT_WIDTH,
    floats: Floats = "decimal",
    repair: bool = False,
    time_limit: float | None = None,
) -> Result:
    """Find x, s >= 0 with s = Mx + q and xs = w (zero by default), for a monotone M.

    The result is "solved" or "infeasible". Weights can make the solution irrational; then `x` is
    the midpoint of a box of this `width` that is proved to hold one, and `radius` is not zero.

    With `sufficient`, and no weights, M may be any sufficient (P*(kappa)) matrix. On another
    matrix the call also ends: in one of those results, or in `NotConvexError` with a witness.
    `repair` makes floats monotone or feasible, with a warning, if only rounding is in the way.
    """
    clock, reading = Clock(time_limit), FloatReading(floats)
    problem = reading.mark(LCP(**read_affine_map({"M": M, "q": q, "w": w}, reading)))
    if repair:
        problem = repaired_model(problem, clock)
    verdict = partial(solve_complementarity, clock=clock, width=width, sufficient=sufficient)
    return warn_if_fragile(verdict(problem), clock, verdict if repair else None)


def solve_complementarity(
    problem: LCP, clock: Clock, width: Any = DEFAULT_WIDTH, *, sufficient: bool = False
) -> Result:
    radius = positive_number(width, "width") / 2
    if sufficient not in (True, False):
        raise InputError(f"sufficient must be True or False, not {sufficient!r}")
    try:
        convexity = prove_convex(problem, clock)
    except NotConvexError as error:
        if sufficient:
            return _solve_sufficient(problem, clock)
        message = str(error) + _POINTER * (problem.w is None)
        raise NotConvexError(message, error.direction, error.certificate) from None
    if problem.w is None:
        verdict = _optimum_or_farkas(gap_program(problem), clock)
        return Result(as_lcp_claim(problem, verdict), clock)
    claim = _solve_weighted(problem, radius, clock)
    if isinstance(claim, Enclosed):
        claim = replace(claim, convexity=convexity)
    return Result(claim, clock)


def positive_number(value: Any, name: str) -> Rational:
    number = exact_number(value, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {abbreviate(number)}")
    return number


def as_lcp_claim(problem: LCP, claim: Certificate) -> Solved | Infeasible:
    """What the verdict on an LCP's `gap_program` says of the LCP."""
    if isinstance(claim, Optimal):
        return Solved(problem, claim.x)
    assert isinstance(claim, Infeasible), "the objective is bounded below by zero"
    return Infeasible(problem, claim.y)


def _optimum_or_farkas(program: Problem, clock: Clock) -> Optimal | Infeasible:
    from exactipm.solver.pipeline import solve_program  # loads NumPy

    claim = solve_program(program, clock).certificate
    assert isinstance(claim, Optimal | Infeasible), "the objective is bounded below by zero"
    return claim


def _solve_sufficient(problem: LCP, clock: Clock) -> Result:
    from exactipm.solver.lcp_sufficient import SufficientSearch  # loads NumPy

    if problem.w is not None:
        raise InputError(
            "sufficient is for an LCP without weights: the proof of a weighted one's box needs a "
            "monotone M, and this one is not"
        ) from None
    with clock.phase("search"):
        claim = SufficientSearch(problem, clock).run()
    if isinstance(claim, NotSufficient):
        image = "Md" if claim.side == "column" else "M'd"
        fault = f"no d_i ({image})_i is positive, and one is negative,"
        raise refusal(claim, f"M is not {claim.side} sufficient: {fault}") from None
    return Result(claim, clock)


def _solve_weighted(problem: LCP, radius: Rational, clock: Clock) -> Certificate:
    from exactipm.solver.lcp_weighted import MOST_BITS, WeightedSearch  # loads NumPy

    search = WeightedSearch(problem, radius, clock)
    try:
        with clock.phase("search"):
            claim = search.in_float64() or _refute(problem, clock) or search.in_mpfr()
    except NoVerdictError as stop:
        raise NoEnclosureError(str(stop), *search.nearest()) from None
    if claim is None:
        raise NoEnclosureError(f"{MOST_BITS} bits were not enough", *search.nearest())
    return claim


def _refute(problem: LCP, clock: Clock) -> Infeasible | None:
    """A solution exists unless the inequalities fail, or force a factor of a positive weight to
    zero. Strictly complementary multipliers for the objective 0 show the latter."""
    program = over_feasible_set(problem, (ZERO,) * len(problem.q))
    claim = Infeasible(problem, _optimum_or_farkas(program, clock).y)
    try:
        check(claim)
    except CertificateError:
        return None
    return claim

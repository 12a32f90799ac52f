"""What hangs on rounding, where, and what the user can do about it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from exactipm.certificates.claims import Crossed, Infeasible, Optimal, Unbounded
from exactipm.clock import Clock
from exactipm.errors import NoVerdictError
from exactipm.problems import LCP, Problem
from exactipm.problems.conversions import over_feasible_set
from exactipm.problems.floats import FloatReading
from exactipm.problems.program import reduced_costs
from exactipm.rationals import ONE, ZERO, Rational, Vector, clip, decimal_text
from exactipm.solver.fragility.duals import Dual
from exactipm.solver.fragility.feasibility import is_plainly_infeasible, nearly_feasible_point
from exactipm.solver.fragility.optimum import (
    guessed_sizes,
    has_huge_multipliers,
    has_huge_point,
    jump,
    row_sizes,
    steadied,
)
from exactipm.solver.fragility.slack import USUAL, Slack, sizes_of
from exactipm.solver.result import Result

_NAMED = 6
_BYSTANDER = ONE / 2**20  # of the heaviest row's weight: lighter ones are no part of the dependence
_SHOWN_DIGITS = 9
_BOUND_THEM = "Bound each at the size that you expect"


@dataclass(frozen=True)
class Diagnosis:
    finding: str
    remedy: str
    repaired: Problem | LCP | None = None

    def __str__(self) -> str:
        return (
            f"{self.finding}. {self.remedy}. Or give exact numbers, such as Fractions; if a float "
            "stands for one as simple as 1/3, floats='simple' reads it so"
        )


def diagnose(result: Result, reading: FloatReading, clock: Clock) -> Diagnosis | None:
    """The verdict is in hand, so the time limit costs only the diagnosis."""
    claim, model = result.certificate, result.problem
    with suppress(NoVerdictError), clock.phase("floats"):
        if isinstance(claim, Optimal):
            return _of_point(claim, reading, clock) or _of_multipliers(claim, reading, clock)
        if isinstance(claim, Unbounded):
            return _of_ray(claim, reading, clock)
        system = model if isinstance(model, Problem) else _inequalities(model)
        if isinstance(claim, Infeasible | Crossed):
            return _of_conflict(claim, system, reading, clock)
        if x := getattr(claim, "x", None):
            return _of_point(Optimal(system, ZERO, x, (ZERO,) * len(x)), reading, clock)
    return None


def _inequalities(problem: LCP) -> Problem:
    return over_feasible_set(problem, (ZERO,) * len(problem.q))


def _of_multipliers(claim: Optimal, reading: FloatReading, clock: Clock) -> Diagnosis | None:
    if not has_huge_multipliers(claim, reading):
        return None
    problem, sizes, verb, steady = claim.problem, guessed_sizes(claim.x), "may hang", None
    with suppress(NoVerdictError):  # such multipliers are worth a word, even unconfirmed
        if (found := jump(problem, claim.x, claim.y, reading, clock)) is None:
            return None
        sizes, verb = found, "hangs"
        steady = steadied(problem, sizes, reading, clock)
    finding = (
        f"the optimum {_about(claim.objective)} {verb} on the rounding of floats, which hides a "
        f"dependence in {_culprits('row', problem, claim.y, sizes, reading)}"
    )
    return _with_slack(finding, steady)


def _of_conflict(
    claim: Infeasible | Crossed, system: Problem, reading: FloatReading, clock: Clock
) -> Diagnosis | None:
    if isinstance(claim, Infeasible) and is_plainly_infeasible(system, claim.y, reading.coarsest):
        return None
    if (x := nearly_feasible_point(system, Slack(system, reading, USUAL), clock)) is None:
        return None
    sizes, steady = sizes_of(x), None
    place = (
        _culprits("row", system, claim.y, sizes, reading)
        if isinstance(claim, Infeasible)
        else f"the bounds of {clip(claim.name)}"
    )
    with suppress(NoVerdictError):
        steady = steadied(system, sizes, reading, clock)
    finding = f"the model is infeasible as read, but only by the rounding of floats in {place}"
    if steady and isinstance(claim.problem, LCP):
        lcp = replace(claim.problem, q=tuple(-(side or ZERO) for side in steady[0].row_lower))
        return Diagnosis(finding, "Solving with repair=True gives q that much slack", lcp)
    return _with_slack(finding, steady)


def _with_slack(finding: str, steady: tuple[Problem, Rational | None] | None) -> Diagnosis:
    if steady is None:
        return Diagnosis(finding, "Leave out a row that the others imply")
    repaired, optimum = steady
    outcome = "it is unbounded" if optimum is None else f"the optimum is {_about(optimum)}"
    finding += f"; with slack for that rounding, {outcome}"
    return Diagnosis(finding, "Solving with repair=True leaves that slack", repaired)


def _of_point(claim: Optimal, reading: FloatReading, clock: Clock) -> Diagnosis | None:
    if not has_huge_point(claim, reading):
        return None
    dual, x = Dual(claim.problem), claim.x
    prices = dual.optimum(x, claim.y, reduced_costs(claim.problem, x, claim.y))
    if jump(dual.problem, prices, x, reading, clock) is None:
        return None
    names = _culprits("variable", dual.problem, x, [ONE] * len(prices), reading)
    finding = (
        f"the answer hangs on the rounding of floats: it reaches {_about(max(map(abs, x)), 2)} "
        f"in {names}, whose terms cancel but for that rounding"
    )
    return Diagnosis(finding, _BOUND_THEM)


def _of_ray(claim: Unbounded, reading: FloatReading, clock: Clock) -> Diagnosis | None:
    """An unbounded model is one whose dual is infeasible."""
    dual, y = Dual(claim.problem).problem, tuple(-value for value in claim.ray)
    if is_plainly_infeasible(dual, y, reading.coarsest):
        return None
    if (prices := nearly_feasible_point(dual, Slack(dual, reading, USUAL), clock)) is None:
        return None
    names = _culprits("variable", dual, y, sizes_of(prices), reading)
    finding = f"the model is unbounded as read, but only by the rounding of floats, along {names}"
    return Diagnosis(finding, _BOUND_THEM)


def _culprits(
    kind: str, problem: Problem, y: Vector, sizes: Sequence[Rational], reading: FloatReading
) -> str:
    """The rows that y leans on, those first whose floats can explain the most."""
    prices = sizes_of(y)
    weights = [price * (size or ONE) for price, size in zip(prices, row_sizes(problem, sizes))]
    errors, least = Slack(problem, reading, USUAL).of_rows(sizes), _BYSTANDER * max(weights)
    rows = [i for i, weight in enumerate(weights) if weight > least]
    rows.sort(key=lambda i: prices[i] * errors[i], reverse=True)
    names = ", ".join(clip(problem.rows[i]) for i in rows[:_NAMED])
    others = f" and {len(rows) - _NAMED} more" * (len(rows) > _NAMED)
    return f"the {kind}{'s' * (len(rows) > 1)} {names}{others}"


def _about(value: Rational, digits: int = _SHOWN_DIGITS) -> str:
    return decimal_text(value, digits)

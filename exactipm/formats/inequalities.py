"""An LP as a list of one-sided constraints, and a certificate as multipliers on them.

This is the form in which people and outside checkers take a proof.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from exactipm.certificates.claims import Crossed, Infeasible, Optimal
from exactipm.errors import InputError
from exactipm.problems import Matrix, Model, Problem
from exactipm.problems.program import gradient
from exactipm.problems.validation import is_algebraic
from exactipm.rationals import ONE, ZERO, Rational


class Constraint(NamedTuple):
    item: int  # counts the variables, then the rows
    sense: str  # "G", "L" or "E"
    side: Rational
    terms: Mapping[int, Rational]


def require_rational_lp(model: Model, export: str) -> Problem:
    """Refuse, in the name of `export`, whatever is not an LP over the rationals."""
    if not isinstance(model, Problem) or model.kind != "lp":
        raise InputError(
            f"{export} holds only linear programs with rational data, "
            f"and this model's kind is {model.kind}"
        )
    return model


def constraints_of(problem: Problem) -> Iterator[Constraint]:
    """One constraint per finite side, the bounds first."""
    lowers, uppers = problem.lower + problem.row_lower, problem.upper + problem.row_upper
    n = len(problem.c)
    for item, (lower, upper) in enumerate(zip(lowers, uppers)):
        terms = {item: ONE} if item < n else problem.A.row(item - n)
        sides = {"E": lower} if lower == upper else {"G": lower, "L": upper}
        for sense, side in sides.items():
            if side is not None:
                yield Constraint(item, sense, side, terms)


def multipliers_of(
    claim: Optimal | Infeasible | Crossed, problem: Problem, constraints: Sequence[Constraint]
) -> dict[int, Rational]:
    """The nonzero weights, by position, under which the constraints sum to the objective's
    gradient at an optimum, or to 0 for an infeasible model."""
    if isinstance(claim, Crossed):
        return _crossing(problem, constraints, claim.name)
    cost, sign = target_of(claim, problem)
    weights = [c - price for c, price in zip(cost, times(problem, problem.A.T, claim.y))]
    weights += claim.y
    return {
        k: weight
        for k, constraint in enumerate(constraints)
        if (weight := weights[constraint.item])
        and constraint.sense in ("E", "G" if sign * weight > 0 else "L")
    }


def target_of(
    claim: Optimal | Infeasible | Crossed, problem: Problem
) -> tuple[Sequence[Rational], int]:
    """What the constraints' terms sum to, and the sign of the weight of a "G" constraint."""
    if isinstance(claim, Optimal):
        return gradient(problem, claim.x), problem.sign
    return [ZERO] * len(problem.c), 1


def times(problem: Problem, A: Matrix, x: Sequence[Rational]) -> list[Rational]:
    """The product in the problem's own numbers."""
    if not is_algebraic(problem):
        return A.times(x)
    from exactipm.problems.algebraic import dot

    return dot(A, x)


def _crossing(
    problem: Problem, constraints: Sequence[Constraint], name: str
) -> dict[int, Rational]:
    names = problem.variables + problem.rows
    return next(
        {k: ONE, k + 1: -ONE}
        for k, (lower, upper) in enumerate(pairwise(constraints))
        if lower.item == upper.item and names[lower.item] == name and lower.side > upper.side
    )

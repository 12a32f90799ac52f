"""From any optimum of an LP to a strictly complementary one.

Only the sides whose slack and multiplier are both zero are in doubt. They are settled in the cone
of optimal directions, which no longer has the scales of the costs and the right side.
"""

from collections.abc import Callable, Iterable, Sequence

from exactipm.certificates.claims import Optimal
from exactipm.problems import Matrix, Problem
from exactipm.problems.boxed import BoxedProblem
from exactipm.problems.program import Bounds
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, magnitude, same, scattered
from exactipm.solver.result import Result


def made_strict(
    problem: BoxedProblem,
    x: list[Rational],
    y: list[Rational],
    solve: Callable[[Problem], Result],
) -> tuple[list[Rational], list[Rational]]:
    """`solve` must answer an LP with a strictly complementary optimum."""
    A = problem.A
    reduced = [cost - price for cost, price in zip(problem.c, A.T.times(y))]
    movable = [j for j, cost in enumerate(reduced) if not cost]
    lower, upper = (
        tuple(ZERO if same(x[j], bounds[j]) else None for j in movable)
        for bounds in (problem.lower, problem.upper)
    )
    if all(bound is None for bound in lower + upper):
        return x, y
    cone = solve(_cone(A.select(range(A.height), movable), lower, upper)).certificate
    assert isinstance(cone, Optimal)  # zero is feasible, and nothing costs
    direction = scattered(cone.x, movable, [ZERO] * A.width)
    sides = zip(problem.side_variables, problem.side_bounds)
    length = _short_step((x[j] - bound, direction[j]) for j, bound in sides)
    dual_length = _short_step(zip(reduced, A.T.times(cone.y)))
    return _moved(x, direction, length), _moved(y, cone.y, dual_length)


def _cone(A: Matrix, lower: Bounds, upper: Bounds) -> Problem:
    return Problem(
        variables=numbered("d", A.width),
        rows=numbered("r", A.height),
        c=(ZERO,) * A.width,
        A=A,
        row_lower=(ZERO,) * A.height,
        row_upper=(ZERO,) * A.height,
        lower=lower,
        upper=upper,
    )


def _short_step(margins_and_rates: Iterable[tuple[Rational, Rational]]) -> Rational:
    """A power of two that uses up no margin."""
    powers = (magnitude(m) - magnitude(rate) - 2 for m, rate in margins_and_rates if m and rate)
    return (2 * ONE) ** min(powers, default=0)


def _moved(
    point: Sequence[Rational], direction: Sequence[Rational], length: Rational
) -> list[Rational]:
    return [value + length * change for value, change in zip(point, direction)]

"""Making another solver's approximate answer exact."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from exactipm.certificates.claims import Optimal
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.modelling.libraries import by_name
from exactipm.modelling.sources import Source, solvable
from exactipm.problems import Problem
from exactipm.problems.names import Names
from exactipm.rationals import ONE, ZERO, Rational, Vector, to_fraction
from exactipm.rounding.boxed import Rounding
from exactipm.rounding.completion import Attempt
from exactipm.rounding.foreign import guesses, pressed_sides, primal_guess
from exactipm.solver.candidates import first_accepted
from exactipm.solver.fragility import warn_if_fragile
from exactipm.solver.pipeline import Pipeline
from exactipm.solver.result import GuessReport, Result
from exactipm.solver.search import Hint

_CLOSENESS = 24  # bits of a free coordinate that are kept, so that the answer is the user's point
_BESIDE = ONE / 1000  # of the guess's largest coordinate, or of 1: further off is another point


def certify(problem: Source, x: Any, y: Any = None, *, time_limit: float | None = None) -> Result:
    """The exact answer to an LP or QP, from an approximate point x and row multipliers y.

    Each is a sequence, or a mapping by name. `y` has the signs of SciPy's marginals. If no exact
    optimum lies beside the guess, the answer is that of `solve`. `result.guess` tells which
    happened, and how far off the guess was.
    """
    clock, model = Clock(time_limit), solvable(problem)
    if not isinstance(model, Problem):
        raise InputError("certify takes an LP or a QP; solve an LCP with solve_lcp")
    point = Names("variable", model.variables).dense(by_name(x, "x"), "x")
    prices = Names("row", model.rows).dense({} if y is None else by_name(y, "y"), "y")
    pipeline = Pipeline(model, clock)
    result, rounded = pipeline.settled_by_presolve(), None
    if result is not None:
        rounded = _optimum_beside(pipeline, result, point, ())
    else:
        own = pipeline.candidates.boxed_point(point, prices)
        attempt = Attempt(clock, closeness=_CLOSENESS)
        if y is not None:
            near = guesses(pipeline.interior.scaling, *own)
            rounded = next(
                filter(None, (pipeline.interior.round_guess(g, attempt) for g in near)), None
            )
        result = rounded or pipeline.interior.search()
        rounded = rounded or _optimum_beside(
            pipeline, result, point, _on_optimal_face(pipeline, result, own, attempt)
        )
    result = rounded or result
    result.guess = _report(model, point, result, rounded is not None)
    return warn_if_fragile(result, clock)


def _optimum_beside(
    pipeline: Pipeline, solved: Result, point: Vector, nearby: Iterable[Sequence[Rational]]
) -> Result | None:
    """Any optimum's multipliers serve every optimal point."""
    claim, reach = solved.certificate, _BESIDE * max([ONE, *map(abs, point)])
    if not isinstance(claim, Optimal):
        return None
    partitions = [claim.partition, None] if claim.partition else [None]
    for x in chain([point], nearby, [claim.x]):
        if _distance(point, x) <= reach:
            if tuple(x) == claim.x:
                return solved
            claims = (replace(claim, x=tuple(x), partition=each) for each in partitions)
            if result := first_accepted(claims, pipeline.clock):
                return result
    return None


def _on_optimal_face(
    pipeline: Pipeline, solved: Result, own: Hint, attempt: Attempt
) -> Iterator[Sequence[Rational]]:
    """Points near the guess that meet the bounds which the optimum's multipliers press."""
    claim, candidates, scaling = solved.certificate, pipeline.candidates, pipeline.interior.scaling
    assert isinstance(claim, Optimal)
    guess, (optimum, prices) = primal_guess(scaling, *own), candidates.boxed_point(claim.x, claim.y)
    pressed = pressed_sides(scaling, optimum, prices)
    for tight in (pressed | guess.tight, pressed):  # a vertex stays a vertex if it can
        with pipeline.clock.phase("rounding"):
            on_face = replace(guess, tight=tight, idle=~tight)
            boxed = Rounding(scaling, on_face, attempt).point_like(optimum)
        if boxed:
            yield candidates.point(boxed)


def _distance(x: Sequence[Rational], other: Sequence[Rational]) -> Rational:
    return max((abs(mine - theirs) for mine, theirs in zip(x, other)), default=ZERO)


def _report(problem: Problem, x: Vector, result: Result, rounded: bool) -> GuessReport:
    values = [*x, *problem.A.times(x)]
    excesses: list[Rational] = [ZERO]
    for sign, bounds in (
        (1, problem.lower + problem.row_lower),
        (-1, problem.upper + problem.row_upper),
    ):
        excesses += [sign * (bound - v) for v, bound in zip(values, bounds) if bound is not None]
    violation, claim = to_fraction(max(excesses)), result.certificate
    if not isinstance(claim, Optimal):
        return GuessReport(rounded, violation, None, None)
    error = problem.objective_at(x) - claim.objective
    return GuessReport(rounded, violation, to_fraction(_distance(x, claim.x)), to_fraction(error))

"""Convexity and monotonicity are proved before a solve, or refuted."""

from exactipm.certificates.checker import check
from exactipm.certificates.claims import Convexity, NotConvex
from exactipm.clock import Clock
from exactipm.errors import NotConvexError
from exactipm.linalg.semidefinite.decision import decide_semidefinite
from exactipm.problems import LCP, Problem
from exactipm.rationals import Vector, abbreviate, clip, dot, to_fraction

_SHOWN = 6  # coordinates of a direction in a message


def prove_convex(problem: Problem | LCP, clock: Clock) -> Convexity | None:
    """Return the witness that the checker needs, if any, or raise `NotConvexError`."""
    if isinstance(problem, LCP):
        S = problem.M + problem.M.T
    elif problem.Q is None:
        return None
    else:
        S = problem.Q if problem.sense == "min" else -problem.Q
    with clock.phase("convexity"):
        outcome = decide_semidefinite(S, clock)
    if isinstance(outcome, tuple):
        raise _refusal(problem, outcome)
    return outcome


def _refusal(problem: Problem | LCP, d: Vector) -> NotConvexError:
    certificate = NotConvex(problem, d)
    check(certificate)
    if isinstance(problem, LCP):
        fault, form = "M is not monotone: d'Md", problem.M
    else:
        assert problem.Q is not None
        shape = "convex" if problem.sense == "min" else "concave, as a maximised one must be"
        fault, form = f"the objective is not {shape}: d'Qd", problem.Q
    value = dot(d, form.dot(d))
    direction = {name: to_fraction(di) for name, di in zip(problem.variables, d) if di}
    shown = [f"{clip(name)} = {abbreviate(di)}" for name, di in list(direction.items())[:_SHOWN]]
    if len(direction) > _SHOWN:
        shown.append(f"and {len(direction) - _SHOWN} more")
    message = f"{fault} = {abbreviate(value)} in the direction d with {', '.join(shown)}"
    return NotConvexError(message, direction, certificate)

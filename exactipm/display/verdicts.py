"""A verdict in one sentence, with the vectors that prove it."""

import re
from collections.abc import Iterator
from typing import assert_never

from exactipm.certificates.claims import (
    Certificate,
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Solved,
    Unbounded,
)
from exactipm.display.styles import Style
from exactipm.display.summaries import Evidence, evidence
from exactipm.problems import LCP
from exactipm.rationals import ZERO, dot
from exactipm.solver.result import Result

_SYMBOLS = {"x": "x", "y": "y", "ray": "d", "direction": "d"}


def subject_of(problem: object) -> str:
    relaxed = getattr(problem, "relaxed", False)
    return "The relaxation, with integrality dropped," if relaxed else "The problem"


def checked(result: Result) -> str:
    return f"Checked in exact arithmetic: {', '.join(result.verified)}."


def verdict_with_evidence(claim: Certificate, style: Style) -> Iterator[str]:
    """It goes on from `subject_of` the problem."""
    yield _verdict(claim, style)
    if vectors := [style.series(_entries(v, style)) for v in evidence(claim) if v.names]:
        yield style.lines(vectors)


def _entries(vector: Evidence, style: Style) -> Iterator[str]:
    """If the names are x0, x1, ... or an LCP's s0, s1, ..., their numbers are the subscripts."""
    symbol, letter = _SYMBOLS[vector.symbol], "s" if vector.symbol == "y" else "x"
    plain = all(re.fullmatch(f"{letter}[0-9]+", name) for name in vector.names)
    for name, value in zip(vector.names, vector.values):
        entry = style.name(symbol + name[1:]) if plain else f"{symbol}[{style.name(name)}]"
        yield f"{entry} = {style.number(value)}"


def _verdict(claim: Certificate, style: Style) -> str:
    say = style.prose
    match claim:
        case Optimal():
            return say(
                f"has the optimal value ${style.number(claim.objective)}$. The point $x$ attains "
                "it, and with the rows' multipliers $y$ it meets the optimality conditions:"
            )
        case Infeasible():
            return say(_contradiction(claim, style))
        case Crossed():
            name = style.math(style.name(claim.name))
            return f"is infeasible: the lower bound of {name} exceeds its upper."
        case Unbounded():
            return say(
                r"is unbounded: $x + td$ is feasible for every $t \ge 0$, and its objective "
                "improves without end as $t$ grows, where"
            )
        case NotConvex() if isinstance(claim.problem, LCP):
            return say(r"is not monotone: $d^\top M d < 0$ for")
        case NotConvex():
            return "is not convex: its objective curves the wrong way along the direction"
        case NotSufficient():
            image = "Md" if claim.side == "column" else r"M^\top d"
            return say(
                f"has a matrix that is not {claim.side} sufficient: no product $d_i ({image})_i$ "
                "is positive, and one is negative, for"
            )
        case Enclosed():
            radius = style.math(style.number(claim.radius))
            return f"has a solution within {radius}, in each coordinate, of"
        case Solved():
            return "has the solution"
    assert_never(claim)


def _contradiction(claim: Infeasible, style: Style) -> str:
    problem, y = claim.problem, claim.y
    if isinstance(problem, LCP):
        constant = style.number(dot(y, problem.q))
        return (
            rf"has no solution: a solution would make $y^\top s - (M^\top y)^\top x$ "
            rf"{'positive' if constant == '0' else 'nonnegative'}, since $y \ge 0$ and "
            rf"$M^\top y \le 0$, but it equals $q^\top y = {constant}$ for"
        )
    sides = zip(y, problem.row_lower, problem.row_upper)
    least = sum((v * (low if v > 0 else high) for v, low, high in sides if v), ZERO)
    prices = (dot(column.values(), (y[i] for i in column)) for column in problem.A.T.rows())
    bounds = zip(prices, problem.lower, problem.upper)
    most = sum((v * (high if v > 0 else low) for v, low, high in bounds if v), ZERO)
    return (
        f"is infeasible: the sum of its rows with the weights $y$ must be at least "
        f"${style.number(least)}$, but within the variables' bounds it is at most "
        f"${style.number(most)}$, where"
    )

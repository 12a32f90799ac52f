"""Writes the CPLEX LP format."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from exactipm.formats.aliases import LP_FREE_ROW, Aliases, relaxation_comments, title
from exactipm.formats.lp_tokens import is_keyword
from exactipm.formats.numerals import LONGEST_TOKEN, bound_numeral, numeral
from exactipm.problems import Matrix, Problem
from exactipm.rationals import Rational

# Readers built on C's strtod take a name that starts with "inf" or "nan" for a number.
_NAME = re.compile(r"(?!(?i:inf|nan))[A-Za-z_](?:[\w!#$%&,.?@{}~]|\([\w,.]*\))*", re.ASCII)
_RESERVED = ("free", "subject", "such", "lazy", "user", "problem")
_LINE_WIDTH = 100


def _legal(name: str) -> bool:
    plain = len(name) <= LONGEST_TOKEN and _NAME.fullmatch(name)
    return bool(plain) and name.lower() not in _RESERVED and not is_keyword(name)


def lp_text(problem: Problem) -> str:
    rows, columns = (
        Aliases("row", problem.rows, _legal),
        Aliases("column", problem.variables, _legal),
    )
    names, signed = columns.names, cache(_signed)
    # Zero costs are written too: the objective then fixes the order of the variables.
    objective = [f"{signed(value)} {name}" for value, name in zip(problem.c, names)]
    if problem.Q:
        objective += ["+ [", *_quadratic_terms(problem.Q, names), "] / 2"]
    if problem.constant:
        objective.append(_signed(problem.constant))
    lines = ["Minimize" if problem.sense == "min" else "Maximize"]
    lines += [*_wrapped(rows.spare("obj"), objective), "Subject To"]
    for i, entries in enumerate(problem.A.rows()):
        terms = [f"{signed(value)} {names[j]}" for j, value in entries.items()]
        terms = terms or [f"0 {names[0]}" if names else "0"]
        relations = _relations(problem.row_lower[i], problem.row_upper[i])
        if not relations:  # GLPK and QSopt_ex refuse -inf here, and take -1e30 at its word
            lines += [LP_FREE_ROW + line for line in _wrapped(rows.names[i], [*terms, ">= -inf"])]
            continue
        first, *second = relations
        lines += _wrapped(rows.names[i], [*terms, first])
        if second:  # few solvers read `1 <= x + y <= 2`
            lines += _wrapped(rows.add(problem.rows[i]), terms + second)
    bounds = [line for line in map(_bound, names, problem.lower, problem.upper) if line]
    head = [f"\\ Problem name: {title(problem.name)}"] if problem.name else []
    head += relaxation_comments(problem, "\\") + rows.comments("\\") + columns.comments("\\")
    return "\n".join(head + lines + (["Bounds", *bounds] if bounds else []) + ["End", ""])


def _signed(value: Rational) -> str:
    return f"{'-' if value < 0 else '+'} {numeral(abs(value))}"


def _quadratic_terms(Q: Matrix, names: list[str]) -> Iterator[str]:
    for i, row in enumerate(Q.rows()):
        for j, value in row.items():
            if j == i:
                yield f"{_signed(value)} {names[i]} ^ 2"
            elif j > i:
                yield f"{_signed(2 * value)} {names[i]} * {names[j]}"


def _wrapped(label: str, pieces: Iterable[str]) -> list[str]:
    lines = [f" {label}:"]
    for k, piece in enumerate(pieces):
        if k and len(lines[-1]) + len(piece) >= _LINE_WIDTH:
            lines.append("  ")
        lines[-1] += " " + (piece if k else piece.removeprefix("+ "))
    return lines


def _relations(lower: Rational | None, upper: Rational | None) -> list[str]:
    if lower is not None and lower == upper:
        return [f"= {bound_numeral(lower)}"]
    sides = ((">=", lower), ("<=", upper))
    return [f"{sign} {bound_numeral(v)}" for sign, v in sides if v is not None]


def _bound(name: str, lower: Rational | None, upper: Rational | None) -> str:
    if upper is None:
        if lower is None:
            return f" {name} free"
        return f" {bound_numeral(lower)} <= {name} <= +inf" if lower else ""  # QSopt_ex has no >=
    if lower == upper:
        return f" {name} = {bound_numeral(upper)}"
    return (
        f" {'-inf' if lower is None else bound_numeral(lower)} <= {name} <= {bound_numeral(upper)}"
    )

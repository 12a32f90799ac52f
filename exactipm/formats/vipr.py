"""Exports the certificate of an optimal or infeasible LP in VIPR 1.0."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from exactipm.certificates.checker import check
from exactipm.certificates.claims import Certificate, Crossed, Infeasible, Optimal
from exactipm.errors import InputError
from exactipm.formats.aliases import Aliases
from exactipm.formats.certificate_writer import require_certificate
from exactipm.formats.files import PathLike, write_text
from exactipm.problems import Model, Problem
from exactipm.rationals import ONE, ZERO, Rational

_PLAIN_NAME = re.compile(r"(?!%)[!-~]+")


class _Constraint(NamedTuple):
    item: int  # counts the variables, then the rows
    name: str
    sense: str
    side: Rational
    terms: Mapping[int, Rational]


def write_vipr(certificate: Certificate, path: PathLike) -> None:
    """Check the certificate of an optimal or infeasible LP, and write it for VIPR's checker."""
    write_text(path, vipr_text(certificate))


def require_linear(model: Model) -> Problem:
    if not isinstance(model, Problem) or model.Q:
        raise InputError(f"VIPR holds only linear programs, and this model's kind is {model.kind}")
    return model


def vipr_text(certificate: Certificate) -> str:
    require_certificate(certificate)
    problem = require_linear(certificate.problem)
    if not isinstance(certificate, Optimal | Infeasible | Crossed):
        raise InputError(f"VIPR cannot state that a problem is {certificate.status}")
    check(certificate)
    columns = Aliases("column", problem.variables, _PLAIN_NAME.fullmatch)
    rows = Aliases("row", problem.rows, _PLAIN_NAME.fullmatch)
    constraints = list(_constraints(problem, columns.names + rows.names))
    # VIPR's checker warns unless a derivation's label holds its index.
    *labels, conclusion = _distinct([*(c.name for c in constraints), f"derived{len(constraints)}"])
    lines = columns.comments("%") + rows.comments("%")
    if problem.constant:
        lines.append(f"% The objective's constant, {problem.constant}, is left out.")
    lines += ["VER 1.0", f"VAR {len(columns.names)}", *columns.names, "INT 0"]
    lines += [f"OBJ {problem.sense}", _sparse(enumerate(problem.c))]
    lines.append(f"CON {len(constraints)} {sum(c.item < len(problem.c) for c in constraints)}")
    for label, (_, _, sense, side, terms) in zip(labels, constraints):
        lines.append(f"{label} {sense} {side} {_sparse(terms.items())}")
    if isinstance(certificate, Optimal):
        value = certificate.objective - problem.constant
        lines += [f"RTP range {value} {value}", "SOL 1", f"x {_sparse(enumerate(certificate.x))}"]
        derived = f"{'G' if problem.sense == 'min' else 'L'} {value} OBJ"
        multipliers = _multipliers(problem, constraints, problem.c, certificate.y, problem.sign)
    else:
        lines += ["RTP infeas", "SOL 0"]
        if isinstance(certificate, Crossed):
            multipliers = _crossing(problem, constraints, certificate.name)
        else:
            no_cost = [ZERO] * len(problem.c)
            multipliers = _multipliers(problem, constraints, no_cost, certificate.y, 1)
        derived = f"G {sum(constraints[k].side * m for k, m in multipliers.items())} 0"
    reason = f"{{ lin {_sparse(multipliers.items())} }}"
    return "\n".join([*lines, "DER 1", f"{conclusion} {derived} {reason} -1", ""])


def _constraints(problem: Problem, names: list[str]) -> Iterator[_Constraint]:
    """One constraint per finite side, the bounds first."""
    lowers, uppers = problem.lower + problem.row_lower, problem.upper + problem.row_upper
    n = len(problem.c)
    for item, (name, lower, upper) in enumerate(zip(names, lowers, uppers)):
        terms = {item: ONE} if item < n else problem.A.row(item - n)
        sides = {"E": lower} if lower == upper else {"G": lower, "L": upper}
        sides = {sense: side for sense, side in sides.items() if side is not None}
        for sense, side in sides.items():
            suffix = {"G": "_lower", "L": "_upper", "E": "_fixed"}[sense] * (
                item < n or len(sides) > 1
            )
            yield _Constraint(item, name + suffix, sense, side, terms)
    if all(side is None for side in lowers + uppers):  # some checkers refuse an empty section
        yield _Constraint(len(names), "always", "G", ZERO, {})


def _distinct(names: list[str]) -> list[str]:
    seen: dict[str, None] = {}
    for name in names:
        while name in seen:
            name += "_"
        seen[name] = None
    return list(seen)


def _sparse(entries: Iterable[tuple[int, Rational]]) -> str:
    pairs = [f"{index} {value}" for index, value in entries if value]
    return " ".join([str(len(pairs)), *pairs])


def _multipliers(
    problem: Problem,
    constraints: list[_Constraint],
    cost: Sequence[Rational],
    y: Sequence[Rational],
    sign: int,
) -> dict[int, Rational]:
    """The rows weighted by y and the bounds by cost - A'y, each on the side that it presses."""
    weights = [c - price for c, price in zip(cost, problem.A.T.times(y))] + [*y, ZERO]
    return {
        k: weight
        for k, constraint in enumerate(constraints)
        if (weight := weights[constraint.item])
        and constraint.sense in ("E", "G" if sign * weight > 0 else "L")
    }


def _crossing(problem: Problem, constraints: list[_Constraint], name: str) -> dict[int, Rational]:
    names = problem.variables + problem.rows
    return next(
        {k: ONE, k + 1: -ONE}
        for k, (lower, upper) in enumerate(pairwise(constraints))
        if lower.item == upper.item and names[lower.item] == name and lower.side > upper.side
    )

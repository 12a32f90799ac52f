"""Exports the certificate of an optimal or infeasible LP in VIPR 1.0."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from exactipm.certificates.checker import check
from exactipm.certificates.claims import Certificate, Crossed, Infeasible, Optimal
from exactipm.errors import InputError
from exactipm.formats.aliases import Aliases, relaxation_comments
from exactipm.formats.certificate_writer import require_certificate
from exactipm.formats.files import PathLike, write_text
from exactipm.formats.inequalities import (
    Constraint,
    constraints_of,
    multipliers_of,
    require_rational_lp,
)
from exactipm.problems import Model, Problem
from exactipm.rationals import ZERO, Rational

_PLAIN_NAME = re.compile(r"(?!%)[!-~]+")


def write_vipr(certificate: Certificate, path: PathLike) -> None:
    """Check the certificate of an optimal or infeasible LP, and write it for VIPR's checker."""
    write_text(path, vipr_text(certificate))


def vipr_text(certificate: Certificate) -> str:
    require_certificate(certificate)
    problem = require_linear(certificate.problem)
    if not isinstance(certificate, Optimal | Infeasible | Crossed):
        raise InputError(f"VIPR cannot state that a problem is {certificate.status}")
    check(certificate)
    columns = Aliases("column", problem.variables, _PLAIN_NAME.fullmatch)
    rows = Aliases("row", problem.rows, _PLAIN_NAME.fullmatch)
    constraints = list(constraints_of(problem))
    multipliers = multipliers_of(certificate, problem, constraints)
    names = list(_labels(constraints, columns.names, rows.names))
    if not constraints:  # some checkers refuse an empty section
        names, constraints = ["always"], [Constraint(len(problem.c), "G", ZERO, {})]
    # VIPR's checker warns unless a derivation's label holds its index.
    *labels, conclusion = _distinct([*names, f"derived{len(constraints)}"])
    lines = relaxation_comments(problem, "%") + columns.comments("%") + rows.comments("%")
    if problem.constant:
        lines.append(f"% The objective's constant, {problem.constant}, is left out.")
    lines += ["VER 1.0", f"VAR {len(columns.names)}", *columns.names, "INT 0"]
    lines += [f"OBJ {problem.sense}", _sparse(enumerate(problem.c))]
    lines.append(f"CON {len(constraints)} {sum(c.item < len(problem.c) for c in constraints)}")
    for label, (_, sense, side, terms) in zip(labels, constraints):
        lines.append(f"{label} {sense} {side} {_sparse(terms.items())}")
    if isinstance(certificate, Optimal):
        value = certificate.objective - problem.constant
        lines += [f"RTP range {value} {value}", "SOL 1", f"x {_sparse(enumerate(certificate.x))}"]
        derived = f"{'G' if problem.sense == 'min' else 'L'} {value} OBJ"
    else:
        lines += ["RTP infeas", "SOL 0"]
        derived = f"G {sum(constraints[k].side * m for k, m in multipliers.items())} 0"
    reason = f"{{ lin {_sparse(multipliers.items())} }}"
    return "\n".join([*lines, "DER 1", f"{conclusion} {derived} {reason} -1", ""])


def _labels(constraints: list[Constraint], columns: list[str], rows: list[str]) -> Iterator[str]:
    """Bounds, and the two sides of a range, say which side they are."""
    names, sides = columns + rows, Counter(constraint.item for constraint in constraints)
    for item, sense, _, _ in constraints:
        suffix = {"G": "_lower", "L": "_upper", "E": "_fixed"}[sense]
        yield names[item] + suffix * (item < len(columns) or sides[item] > 1)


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


def require_linear(model: Model) -> Problem:
    return require_rational_lp(model, "VIPR")

"""Writes MPS and QPS, free and fixed."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from exactipm.errors import InputError
from exactipm.formats.aliases import Aliases, free_row_comment, relaxation_comments, title
from exactipm.formats.faults import quoted
from exactipm.formats.numerals import LONGEST_TOKEN, bound_numeral, numeral
from exactipm.problems import Problem
from exactipm.rationals import Rational

_NAME = re.compile(r"""(?![*$'"]|(?i:marker)$)[!-~]+""")
# HiGHS takes a line that starts with one of these, in any case, for the start of a section.
_KEYWORD = re.compile(
    "NAME|OBJSENSE?|OBJNAME|MAX|MIN|ROWS|COLUMNS|RHS|RANGES|BOUNDS|QSECTION|QMATRIX|QUADOBJ|"
    "QCMATRIX|CSECTION|DELAYEDROWS|MODELCUTS|USERCUTS|INDICATORS|SETS|SOS|GENCONS|PWLOBJ|PWLNAM|"
    "PWLCON|ENDATA",
    re.IGNORECASE,
)
# Readers tell a set's name from a row's or a column's by looking it up, so none may share one.
_SETS = ("RHS", "RNG", "BND")

_Fields = tuple[str, str, str, str]  # type, two names, number


def spellings(
    rows: Iterable[str], columns: Iterable[str], fixed: bool = False
) -> tuple[Aliases, Aliases]:
    def legal(name: str) -> bool:
        fits = len(name) <= (8 if fixed else LONGEST_TOKEN) and bool(_NAME.fullmatch(name))
        return fits and name not in _SETS and not _KEYWORD.fullmatch(name)

    return Aliases("row", rows, legal), Aliases("column", columns, legal)


def mps_text(problem: Problem, fixed: bool = False) -> str:
    rows, columns = spellings(problem.rows, problem.variables, fixed)
    lines = [f"NAME          {title(problem.name) or 'MODEL'}"]
    lines += relaxation_comments(problem, "*") + rows.comments("*") + columns.comments("*")
    sides = zip(rows.names, problem.row_lower, problem.row_upper)
    lines += [free_row_comment(row) for row, low, high in sides if low is None and high is None]
    if problem.sense == "max":
        lines += ["OBJSENSE", "    MAX"]
    for keyword, records in _sections(
        problem, rows.spare("OBJ"), rows.names, columns.names
    ).items():
        if records or keyword in ("COLUMNS", "RHS"):
            lines.append(keyword)
        for kind, first, second, number in records:
            if fixed and len(number) > 12:
                raise InputError(
                    f"the number {quoted(number)} at ({first}, {second}) does not fit the "
                    "12 characters of fixed MPS; free MPS holds it"
                )
            lines.append(f" {kind:2} {first:8}  {second:8}  {number:>12}".rstrip())
    return "\n".join([*lines, "ENDATA", ""])


def _sections(
    problem: Problem, objective: str, rows: list[str], columns: list[str]
) -> dict[str, list[_Fields]]:
    spell = cache(numeral)
    parts: dict[str, list[_Fields]] = {"ROWS": [("N", objective, "", "")]}
    parts |= {keyword: [] for keyword in ("COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ")}
    if problem.constant:
        parts["RHS"].append(("", "RHS", objective, spell(-problem.constant)))
    for name, row, lower, upper in zip(problem.rows, rows, problem.row_lower, problem.row_upper):
        side = upper if lower is None else lower
        kind = "N" if side is None else "L" if lower is None else "E" if lower == upper else "G"
        parts["ROWS"].append((kind, row, "", ""))
        if side:
            parts["RHS"].append(("", "RHS", row, bound_numeral(side)))
        if lower is not None and upper is not None and lower != upper:
            if lower > upper:
                raise InputError(
                    f"the sides of row {quoted(name)} cross, which an MPS range cannot state; "
                    "the LP and JSON formats can"
                )
            parts["RANGES"].append(("", "RNG", row, bound_numeral(upper - lower)))
    for j, (column, entries) in enumerate(zip(columns, problem.A.T.rows())):
        if problem.c[j] or not entries:
            parts["COLUMNS"].append(("", column, objective, spell(problem.c[j])))
        parts["COLUMNS"] += [("", column, rows[i], spell(value)) for i, value in entries.items()]
        bounds = _bounds(problem.lower[j], problem.upper[j])
        parts["BOUNDS"] += [(kind, "BND", column, number) for kind, number in bounds]
        if problem.Q:
            triangle = ((i, value) for i, value in problem.Q.row(j).items() if i >= j)
            parts["QUADOBJ"] += [("", column, columns[i], spell(value)) for i, value in triangle]
    return parts


def _bounds(lower: Rational | None, upper: Rational | None) -> Iterator[tuple[str, str]]:
    if lower is not None and lower == upper:
        yield "FX", bound_numeral(lower)
        return
    if lower is None:
        yield "FR" if upper is None else "MI", ""
    elif lower or (upper is not None and upper < 0):
        yield "LO", bound_numeral(lower)
    if upper is not None:
        yield "UP", bound_numeral(upper)

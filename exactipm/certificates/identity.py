"""Whether a certificate's problem is a given model: the same mathematics under the same names."""

from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from exactipm.certificates.conditions import shown
from exactipm.errors import CertificateError
from exactipm.problems import LCP, Matrix, Problem
from exactipm.problems.validation import is_conic
from exactipm.rationals import ZERO, Rational

_Key = tuple[str, ...]
_Table = dict[_Key, Rational | None]


def check_same_problem(certified: Problem | LCP, model: Problem | LCP) -> None:
    """Raise `CertificateError` naming the first difference; order and title do not count."""
    if certified == model:
        return
    if _family(certified) != _family(model):
        _differs("the kind", certified.kind, model.kind)
    if len(set(senses := [getattr(each, "sense", "") for each in (certified, model)])) > 1:
        _differs("the sense", *senses)
    _check_same_names("variable", certified.variables, model.variables)
    _check_same_names("block" if is_conic(model) else "row", _parts(certified), _parts(model))
    for (subject, ours), (_, theirs) in zip(_tables(certified), _tables(model), strict=True):
        for key in ours | theirs:
            here, there = ours.get(key, ZERO), theirs.get(key, ZERO)
            if here != there and not _agree_across_fields(here, there):
                both = ("infinite" if v is None else shown(v) for v in (here, there))
                _differs(subject.format(*map(repr, key)), *both)


def _family(problem: Any) -> tuple[bool, bool]:
    return isinstance(problem, LCP), is_conic(problem)


def _parts(problem: Any) -> Sequence[str]:
    if is_conic(problem):
        return [f"{name} ({cone}, size {size})" for name, cone, size in problem.blocks]
    rows: Sequence[str] = problem.rows
    return rows


def _agree_across_fields(here: Any, there: Any) -> bool:
    """One irrational number may be written in different atoms."""
    if not all(hasattr(value, "field") for value in (here, there)):
        return False
    from exactipm.algebraic.numbers import RealAlgebraic

    return bool(RealAlgebraic(here) == RealAlgebraic(there))


def _differs(subject: str, here: str, there: str) -> NoReturn:
    detail = f"{subject} is {here} in the certificate, but {there} in the model"
    raise CertificateError("same problem", detail)


def _check_same_names(kind: str, ours: Sequence[str], theirs: Sequence[str]) -> None:
    for name in sorted(set(ours) ^ set(theirs))[:1]:
        _differs(
            f"{kind} {name!r}", *("present" if name in s else "absent" for s in (ours, theirs))
        )


def _tables(problem: Problem | LCP) -> Iterator[tuple[str, _Table]]:
    """Every number of the problem, keyed by names."""
    if is_conic(problem):
        yield from _conic_tables(problem)
        return
    variables, rows = problem.variables, problem.rows
    if isinstance(problem, LCP):
        yield "the entry of M in row {} for {}", _entries(problem.M, rows, variables)
        yield "q in row {}", _values(problem.q, rows)
        yield "the weight of {}", _values(problem.w or (), variables)
        return
    yield "the objective's constant", {(): problem.constant}
    yield "the cost of {}", _values(problem.c, variables)
    yield "the lower bound of {}", _values(problem.lower, variables)
    yield "the upper bound of {}", _values(problem.upper, variables)
    yield "the lower side of row {}", _values(problem.row_lower, rows)
    yield "the upper side of row {}", _values(problem.row_upper, rows)
    yield "the coefficient in row {} of {}", _entries(problem.A, rows, variables)
    Q = problem.Q or Matrix.zeros(0, 0)
    yield "the quadratic entry of {} and {}", _entries(Q, variables, variables)


def _conic_tables(problem: Any) -> Iterator[tuple[str, _Table]]:
    places = [place for block in problem.blocks for place in block.places]
    yield "the objective's constant", {(): problem.constant}
    yield "the cost of {}", _values(problem.c, problem.variables)
    yield "the constant term in {}", _values(problem.offset, places)
    yield "the coefficient in {} of {}", _entries(problem.A, places, problem.variables)


def _values(values: Sequence[Rational | None], names: Sequence[str]) -> _Table:
    return {(name,): value for name, value in zip(names, values)}


def _entries(matrix: Matrix, rows: Sequence[str], columns: Sequence[str]) -> _Table:
    return {(name, columns[j]): v for name, row in zip(rows, matrix.rows()) for j, v in row.items()}

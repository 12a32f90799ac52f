"""The drop-ins' data: where SciPy and qpsolvers read or refuse them otherwise than we do."""

import math
from typing import Any

import numpy as np

from exactipm.errors import InputError
from exactipm.problems import Problem
from exactipm.problems.arrays import entries, exact_vector, is_sequence, listed
from exactipm.problems.builders import linprog_problem
from exactipm.problems.floats import Floats
from exactipm.problems.validation import require_length, require_rational_data


class _NotNumbersError(InputError, TypeError):
    """SciPy raises a TypeError for text in the place of an array."""


def scipy_problem(given: dict[str, Any], x0: Any, floats: Floats) -> Problem:
    for name, value in (given | {"x0": x0}).items():
        if isinstance(value, str | bytes) and name != "bounds":
            raise _NotNumbersError(f"{name} must be an array of numbers, not text")
    problem = linprog_problem(**given | {"bounds": _plain_bounds(given["bounds"])}, floats=floats)
    require_rational_data(problem, "exactipm.compat.linprog, unlike exactipm.linprog,")
    if not (width := len(problem.c)):
        raise InputError("c is empty, but SciPy's linprog needs a variable")
    for name in ("A_ub", "A_eq"):
        if given[name] is not None and not _is_table(given[name], width):
            raise InputError(f"{name} must have two dimensions, and a column for each entry of c")
    for k, side in enumerate(problem.row_upper):
        if side is None:
            raise InputError(f"b_ub[{k}] is infinite, which SciPy refuses; leave its row out")
    if x0 is not None:
        require_length(width, x0=exact_vector(x0, "x0"))
    return problem


def _is_table(matrix: Any, width: int) -> bool:
    if hasattr(matrix, "shape"):
        return bool(matrix.shape[1:] == (width,))
    rows = listed(matrix, "a matrix")
    return bool(rows) and all(map(is_sequence, rows))


def _plain_bounds(bounds: Any, name: str = "bounds") -> Any:
    """To SciPy a bound of NaN is none, and the wrong infinity is one that nothing meets."""
    if not is_sequence(bounds):
        return None if _is_float(bounds) and np.isnan(bounds) else bounds
    items = [_plain_bounds(item, f"{name}[{k}]") for k, item in enumerate(listed(bounds, name))]
    if len(items) == 2 and not any(map(is_sequence, items)):
        ends = zip(items, (math.inf, -math.inf))
        return (1, 0) if any(_is_float(end) and end == wrong for end, wrong in ends) else items
    return items


def _is_float(value: Any) -> bool:
    return isinstance(value, float | np.floating)


def require_qpsolvers_arrays(given: dict[str, Any]) -> None:
    for matrix, sides in ("Gh", "Ab"):
        if (given[matrix] is None) != (given[sides] is None):
            raise InputError(f"{matrix} and {sides} must be given together")
    for name in ("lb", "ub"):
        for k, bound in enumerate(() if given[name] is None else entries(given[name], name)):
            if bound is None:
                raise InputError(f"{name}[{k}] is None, but qpsolvers needs a number or infinity")

"""Checks shared by the model types.

The checker relies on them: a model holds only tuples, GMP rationals and well-formed matrices.
Fields that are so already are only scanned; others are converted as `linprog`'s arguments are.
"""

from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from itertools import chain
from numbers import Integral
from operator import lt
from types import NoneType
from typing import Any

from exactipm.errors import InputError
from exactipm.problems.arrays import (
    Reading,
    entries,
    exact_bound,
    exact_matrix,
    exact_number,
    exact_vector,
)
from exactipm.problems.matrix import Matrix
from exactipm.rationals import Rational, Vector, clip

ALGEBRAIC_KIND, CONIC_KIND = "algebraic lp", "sdp"


def _is_of_kind(model: object, wanted: str) -> bool:
    kind = getattr(type(model), "kind", None)
    return isinstance(kind, str) and kind == wanted


def is_algebraic(model: object) -> bool:
    """Whether it is an LP with irrational data. Asking loads none of the code for those."""
    return _is_of_kind(model, ALGEBRAIC_KIND)


def is_conic(model: object) -> bool:
    """Likewise for a semidefinite program."""
    return _is_of_kind(model, CONIC_KIND)


def require_rational_data(model: object, subject: str = "this operation") -> None:
    if is_algebraic(model):
        raise InputError(
            f"{subject} needs rational data, and the model holds irrational numbers; "
            "it can be solved, verified and written as JSON"
        )


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Default names, which count from 0 as positions in Python do."""
    return tuple(f"{prefix}{k}" for k in range(count))


def require_length(count: int, **vectors: Sized | None) -> None:
    for name, vector in vectors.items():
        if vector is not None and len(vector) != count:
            raise InputError(f"{name} has {len(vector)} entries, but {count} are needed")


def require_shape(name: str, matrix: Matrix, height: int, width: int) -> None:
    if matrix.shape != (height, width):
        raise InputError(
            f"{name} is {matrix.height} x {matrix.width}, but {height} x {width} is needed"
        )


def require_distinct(kind: str, names: Sequence[str]) -> None:
    if len(set(names)) != len(names):
        raise InputError(f"two {kind}s are named {Counter(names).most_common(1)[0][0]!r}")


def store(model: object, **fields: object) -> None:
    """Set fields of a frozen model while it is being built."""
    for name, value in fields.items():
        object.__setattr__(model, name, value)


def store_title_and_start(model: Any, count: int) -> None:
    if not isinstance(model.name, str):
        raise InputError(f"name must be a string, not {clip(repr(model.name))}")
    if model.x0 is not None:
        store(model, x0=as_vector(model.x0, "x0"))
        require_length(count, x0=model.x0)


def _only(values: Iterable[object], *types: type) -> bool:
    return set(map(type, values)).issubset(types)


def as_names(names: Any, where: str) -> tuple[str, ...]:
    if type(names) is tuple and _only(names, str):
        return names
    if isinstance(names, str):
        raise InputError(f"{where} must be a list of names, not the string {clip(names)!r}")
    names = entries(names, where)
    for k, name in enumerate(names):
        if not isinstance(name, str):
            raise InputError(f"{where}[{k}] must be a string, not {clip(repr(name))}")
    return tuple(map(str, names))


def as_vector(values: Any, where: str, floats: Reading = "decimal") -> Vector:
    if type(values) is tuple and _only(values, Rational):
        return values
    return exact_vector(values, where, floats)


def as_bounds(
    values: Any, side: int, where: str, floats: Reading = "decimal"
) -> tuple[Rational | None, ...]:
    if type(values) is tuple and _only(values, Rational, NoneType):
        return values
    items = enumerate(entries(values, where))
    return tuple(exact_bound(item, side, f"{where}[{k}]", floats) for k, item in items)


def as_matrix(
    values: Any, where: str, width: int | None = None, floats: Reading = "decimal"
) -> Matrix:
    """`width` is asked of lists and arrays, since a list without rows has none of its own."""
    if not isinstance(values, Matrix):
        return exact_matrix(values, where, floats, width)
    if _is_well_formed(values):
        return values
    if list(map(len, values.indices)) != list(map(len, values.values)):
        raise InputError(f"{where} does not have one value for each index")
    rows = []
    for i, (columns, numbers) in enumerate(zip(values.indices, values.values)):
        row: dict[int, Rational] = {}
        for j, number in zip(columns, numbers):
            place = f"{where}[{i}][{j}]"
            if not (isinstance(j, Integral) and 0 <= int(j) < values.width):
                raise InputError(f"{place} lies outside the matrix")
            if j in row:
                raise InputError(f"{place} is given twice")
            row[int(j)] = exact_number(number, place, floats)
        rows.append(row)
    return Matrix.from_rows(rows, int(values.width))


def _is_well_formed(A: Matrix) -> bool:
    """Whether each row is a tuple of nonzero rationals, in distinct columns and in their order."""
    return (
        type(A.width) is int
        and _only(chain((A.indices, A.values), A.indices, A.values), tuple)
        and list(map(len, A.indices)) == list(map(len, A.values))
        and _only(chain.from_iterable(A.indices), int)
        and _only(chain.from_iterable(A.values), Rational)
        and all(chain.from_iterable(A.values))
        and all(all(map(lt, (-1, *row), (*row, A.width))) for row in filter(None, A.indices))
    )

"""Users' numbers, vectors and matrices, made exact. None of their libraries is imported."""

import numbers
import re
from collections.abc import Mapping, Set
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactipm.errors import InputError
from exactipm.problems.floats import FloatReading, StandIn
from exactipm.problems.floats import Floats as Floats
from exactipm.problems.matrix import Matrix
from exactipm.rationals import ZERO, Rational, Vector, clip, parse, rational_of

Reading: TypeAlias = Floats | FloatReading  # the latter also notes which numbers were floats

_INFINITIES = {"inf", "infinity", "oo"}
_FORMULA = re.compile(r"[(^]|\*\*|GoldenRatio|TribonacciConstant|\bpi\b")
_MASKED = "the entry is masked, so its value is missing"


class IrrationalError(InputError):
    """A reader of rationals met what may be a real algebraic number."""


def is_formula(text: str) -> bool:
    return bool(_FORMULA.search(text))


def irrational(value: Any, stand_in: StandIn | None) -> Rational:
    if stand_in is None:
        raise IrrationalError(
            f"{_described(value)} is not a rational number; real algebraic numbers are taken only "
            "as an LP's data, by linprog, minimize, maximize and JSON models"
        )
    return stand_in(value)


def exact_number(value: Any, where: str = "the value", floats: Reading = "decimal") -> Rational:
    """Convert one number. A float is its shortest decimal, its binary value, or the simplest
    fraction that rounds to it."""
    try:
        return _convert(value, floats)
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def _convert(value: Any, floats: Reading) -> Rational:
    if type(value) is int or type(value) is mpq:
        return mpq(value)
    if type(value) is float:
        return FloatReading.of(floats).exact(value)
    if (rational := rational_of(value)) is not None:
        return rational
    if isinstance(value, str) and is_formula(value):
        return irrational(value, FloatReading.of(floats).stand_in)
    if isinstance(value, str | Decimal):
        return parse(str(value).strip())
    if _is_masked(value):
        raise InputError(_MASKED)
    if getattr(value, "shape", None) == () and not isinstance(value, numbers.Real):
        narrow = hasattr(value, "dtype") and value.dtype.kind == "f"  # item() would widen it
        return _convert(value.__array__()[()] if narrow else value.item(), floats)
    if isinstance(value, numbers.Real) or hasattr(value, "_mpf_"):
        return FloatReading.of(floats).exact(value)
    if getattr(value, "is_number", False) is True:  # SymPy's, and our own
        return irrational(value, FloatReading.of(floats).stand_in)
    raise InputError(f"{_described(value)} is not a rational number")


def _is_masked(values: Any) -> bool:
    return hasattr(type(values), "filled") and bool(values.mask.any())


def is_labelled(values: Any) -> bool:
    """Whether it is a Series or a DataFrame."""
    return hasattr(type(values), "iloc")


def _described(value: Any) -> str:
    try:
        return clip(repr(value))
    except ValueError:  # it holds an integer too long for Python to print
        return f"a value of type {type(value).__name__}"


def exact_bound(value: Any, side: int, where: str, floats: Reading = "decimal") -> Rational | None:
    """Convert a lower (side -1) or upper (side 1) bound; None and that side's infinity are None."""
    if value is None:
        return None
    finite = type(value) is int or (type(value) is float and isfinite(value))
    if not finite and not hasattr(value, "denominator"):
        text = str(value).strip().lower()
        if text.lstrip("+-") in _INFINITIES:
            if text.startswith("-") == (side < 0):
                return None
            raise InputError(f"{where}: {'a lower' if side < 0 else 'an upper'} bound of {text}")
    return exact_number(value, where, floats)


def is_sequence(value: Any) -> bool:
    if type(value) in (list, tuple, int, float):  # the usual cases, without the slow tests below
        return type(value) in (list, tuple)
    if hasattr(value, "tocoo"):  # before Mapping, since a sparse dictionary of keys is one
        return True
    if (
        isinstance(value, str | bytes | Mapping | Set | numbers.Number)
        or getattr(value, "shape", None) == ()
    ):
        return False
    return hasattr(value, "__len__") or hasattr(value, "nrows")  # FLINT's matrices have no length


def listed(values: Any, name: str) -> list[Any]:
    if not is_sequence(values):
        raise InputError(f"{name} must be a list or an array, not {_described(values)}")
    if type(values) in (list, tuple):
        return list(values)
    if _is_masked(values):
        place = "".join(f"[{indices[0]}]" for indices in values.mask.nonzero())
        raise InputError(f"{name}{place}: {_MASKED}")
    if is_labelled(values) and values.ndim == 2:  # one array would force one type on all columns
        columns = [listed(column, name) for _, column in values.items()]
        return [list(row) for row in zip(*columns)] or [[]] * len(values)
    if is_labelled(values) and values.hasnans:  # and a missing value would make floats of integers
        return list(values.array)
    if hasattr(values, "toarray"):
        values = values.toarray()
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    dtype = getattr(values, "dtype", None)
    if dtype is not None and dtype.kind in "mM":  # tolist would count their nanoseconds
        raise InputError(f"{name} holds dates or durations, not numbers")
    if dtype is not None and dtype.kind == "f" and dtype.itemsize < 8:
        return list(values.__array__())  # tolist would widen, and so change the shortest decimal
    return list(values.tolist() if hasattr(values, "tolist") else values)


def entries(values: Any, name: str) -> list[Any]:
    """The items of a vector, which may be given as a scalar, one row or one column."""
    if not is_sequence(values) and not isinstance(values, Mapping | Set) and values is not None:
        return [values]
    items = listed(values, name)
    if items and is_sequence(items[0]):
        rows = [listed(item, f"{name}[{i}]") for i, item in enumerate(items)]
        if len(rows) > 1 and any(len(row) != 1 for row in rows):
            raise InputError(f"{name} must be a vector, not a matrix")
        return [item for row in rows for item in row]
    return items


_whole = lru_cache(1024)(mpq)  # a number that recurs as one object is converted to a float once


def _exact_items(items: list[Any], name: str, floats: Reading) -> Vector:
    if all(type(item) is int for item in items):
        return tuple(map(_whole, items))
    if all(type(item) is float for item in items) and all(map(isfinite, items)):
        return tuple(map(FloatReading.of(floats).exact, items))
    return tuple(exact_number(item, f"{name}[{k}]", floats) for k, item in enumerate(items))


def exact_vector(values: Any, name: str, floats: Reading = "decimal") -> Vector:
    return _exact_items(entries(values, name), name, floats)


def exact_matrix(
    values: Any, name: str, floats: Reading = "decimal", width: int | None = None
) -> Matrix:
    """Convert rows of numbers, an array or a sparse matrix; `width` is checked when given."""
    if isinstance(values, Matrix):
        matrix = values
    elif hasattr(values, "tocoo"):
        matrix = _exact_sparse(values.tocoo(), name, floats)
    else:
        rows = [listed(row, f"{name}[{i}]") for i, row in enumerate(listed(values, name))]
        for i, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise InputError(
                    f"{name}[{i}] has {len(row)} entries, but {name}[0] has {len(rows[0])}"
                )
        exact = [_exact_items(row, f"{name}[{i}]", floats) for i, row in enumerate(rows)]
        matrix = Matrix.from_dense(exact, None if rows else width)
    if width is not None and matrix.width != width:
        raise InputError(f"{name} has {matrix.width} columns, but {width} are needed")
    return matrix


def _exact_sparse(coo: Any, name: str, floats: Reading) -> Matrix:
    if len(coo.shape) != 2:
        raise InputError(f"{name} must be a matrix, not a vector")
    rows: list[dict[int, Rational]] = [{} for _ in range(coo.shape[0])]
    for i, j, value in zip(coo.row.tolist(), coo.col.tolist(), listed(coo.data, name)):
        rows[i][j] = rows[i].get(j, ZERO) + exact_number(value, f"{name}[{i}][{j}]", floats)
    return Matrix.from_rows(rows, coo.shape[1])

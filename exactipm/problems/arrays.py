"""Users' numbers, vectors and matrices, made exact. NumPy, SciPy and SymPy are not imported."""

import math
import numbers
import sys
from bisect import bisect_left
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq

from exactipm.errors import InputError
from exactipm.problems.matrix import Matrix
from exactipm.rationals import ZERO, Rational, Vector, clip, decimal_text, parse, simplest_between

Floats: TypeAlias = Literal["decimal", "binary", "simple"]

_INFINITIES = {"inf", "infinity", "oo"}


def exact_number(value: Any, where: str = "the value", floats: Floats = "decimal") -> Rational:
    """Convert one number. A float is its shortest decimal, its binary value, or the simplest
    fraction that rounds to it."""
    try:
        return _convert(value, floats)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _convert(value: Any, floats: Floats) -> Rational:
    if type(value) is int or type(value) is mpq:
        return mpq(value)
    if isinstance(value, str | Decimal):
        return parse(str(value).strip())
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if getattr(value, "shape", None) == () and not isinstance(value, numbers.Real):
        narrow = hasattr(value, "dtype") and value.dtype.kind == "f"  # item() would widen it
        return _convert(value.__array__()[()] if narrow else value.item(), floats)
    if isinstance(value, numbers.Real) or hasattr(value, "_mpf_"):
        return _convert_float(value, floats)
    raise InputError(f"{_described(value)} is not a rational number")


def _described(value: Any) -> str:
    try:
        return clip(repr(value))
    except ValueError:  # it holds an integer too long for Python to print
        return f"a value of type {type(value).__name__}"


def _convert_float(value: Any, floats: Floats) -> Rational:
    if floats not in ("decimal", "binary", "simple"):
        raise InputError(f"floats must be 'decimal', 'binary' or 'simple', not {floats!r}")
    shown = parse(str(value))  # also refuses NaN, infinities and enormous exponents
    if hasattr(value, "as_integer_ratio"):
        binary = mpq(*value.as_integer_ratio())
    else:
        negative, mantissa, exponent, _ = value._mpf_
        binary = (-1) ** negative * mpq(int(mantissa)) * mpq(2) ** exponent
    if floats == "binary" or shown == binary == int(binary):
        return binary
    if not isinstance(value, float) and not hasattr(value, "dtype"):
        # These libraries print by a global setting, or more digits than identify the value.
        bits = _precision(value, binary)
        if bits >= sys.float_info.mant_dig and _is_double(binary):
            return _convert_float(float(binary), floats)
        shown = _shortest_decimal(binary, bits)
    if floats == "decimal":
        return shown
    if isinstance(value, float):
        radius = mpq(math.ulp(value)) / 2
    else:
        radius = _half_ulp(binary, _precision(value, binary))
    return simplest_between(binary - radius, binary + radius)


def _is_double(value: Rational) -> bool:
    return bool(mpq(1, 2**1000) < abs(value) < 2**1000 and mpq(float(value)) == value)


def _precision(value: Any, binary: Rational) -> int:
    """The bits of a NumPy, gmpy2, SymPy or mpmath float. The last kind does not record them."""
    if hasattr(value, "dtype"):
        return int(sys.modules["numpy"].finfo(value.dtype).nmant) + 1
    stated = getattr(value, "precision", None) or getattr(value, "_prec", None)
    used = binary.numerator.bit_length() - (binary.numerator.bit_scan1() or 0)
    return max(int(stated or getattr(getattr(value, "context", None), "prec", 0)), used)


def _half_ulp(binary: Rational, bits: int) -> Rational:
    """Half the distance to the nearer neighbour, which for a power of two is the one below."""
    top = abs(binary.numerator)
    exponent = (top - 1).bit_length() - binary.denominator.bit_length()
    return mpq(2) ** (exponent - bits)


def _shortest_decimal(binary: Rational, bits: int) -> Rational:
    radius = _half_ulp(binary, bits)

    def rounded(digits: int) -> Rational:
        return parse(decimal_text(binary, digits))

    lengths = range(1, bits // 3 + 3)
    return rounded(
        lengths[bisect_left(lengths, True, key=lambda d: abs(rounded(d) - binary) < radius)]
    )


def exact_bound(value: Any, side: int, where: str, floats: Floats = "decimal") -> Rational | None:
    """Convert a lower (side -1) or upper (side 1) bound; None and that side's infinity are None."""
    if value is None:
        return None
    if not isinstance(value, numbers.Rational):
        text = str(value).strip().lower()
        if text.lstrip("+-") in _INFINITIES:
            if text.startswith("-") == (side < 0):
                return None
            raise InputError(f"{where}: {'a lower' if side < 0 else 'an upper'} bound of {text}")
    return exact_number(value, where, floats)


def is_sequence(value: Any) -> bool:
    if hasattr(value, "tocoo"):  # before Mapping, since a sparse dictionary of keys is one
        return True
    if (
        isinstance(value, str | bytes | Mapping | Set | numbers.Number)
        or getattr(value, "shape", None) == ()
    ):
        return False
    return hasattr(value, "__len__")


def listed(values: Any, name: str) -> list[Any]:
    if not is_sequence(values):
        raise InputError(f"{name} must be a list or an array, not {_described(values)}")
    if hasattr(values, "toarray"):
        values = values.toarray()
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    dtype = getattr(values, "dtype", None)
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


def _exact_items(items: list[Any], name: str, floats: Floats) -> Vector:
    if all(type(item) is int for item in items):
        return tuple(map(mpq, items))
    return tuple(exact_number(item, f"{name}[{k}]", floats) for k, item in enumerate(items))


def exact_vector(values: Any, name: str, floats: Floats = "decimal") -> Vector:
    return _exact_items(entries(values, name), name, floats)


def exact_matrix(
    values: Any, name: str, floats: Floats = "decimal", width: int | None = None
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


def _exact_sparse(coo: Any, name: str, floats: Floats) -> Matrix:
    if len(coo.shape) != 2:
        raise InputError(f"{name} must be a matrix, not a vector")
    rows: list[dict[int, Rational]] = [{} for _ in range(coo.shape[0])]
    for i, j, value in zip(coo.row.tolist(), coo.col.tolist(), listed(coo.data, name)):
        rows[i][j] = rows[i].get(j, ZERO) + exact_number(value, f"{name}[{i}][{j}]", floats)
    return Matrix.from_rows(rows, coo.shape[1])

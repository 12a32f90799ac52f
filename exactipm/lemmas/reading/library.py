"""The functions of Python, `math` and NumPy that are understood, and what each is read as."""

import builtins
import collections
import functools
import itertools
import math
import operator
import statistics
from collections.abc import Callable, Iterable, Iterator, Set, ValuesView
from decimal import Decimal
from fractions import Fraction
from typing import Any, get_args

import hypothesis
import numpy as np
from gmpy2 import mpq
from hypothesis.errors import UnsatisfiedAssumption

from exactipm.lemmas.numbers import arrays, functions
from exactipm.lemmas.numbers.exact import Number, Real, approximate, exact, guarded
from exactipm.lemmas.numbers.inexact import InexactError
from exactipm.lemmas.numbers.stand_ins import Elementary, stand_in_among
from exactipm.lemmas.reading.operators import OPERATORS, index, is_mask, rational, whole
from exactipm.lemmas.reading.runs import not_understood
from exactipm.rationals import parse, to_fraction

Function = Callable[..., Any]

_BILLIONTH = mpq(1, 10**9)
_divide, _power = OPERATORS["TRUE_DIVIDE"], OPERATORS["POWER"]


def _named(module: Any, names: str) -> list[Any]:
    return [getattr(module, name) for name in names.split()]


def _number(value: Any = 0) -> Number:
    """What `float(value)` stands for."""
    if isinstance(value, str):
        return float(value) if "n" in value.lower() else guarded(parse(value.strip()))
    keeps = isinstance(value, Elementary | float)
    return value if keeps else rational(value) if hasattr(value, "denominator") else float(value)


def _fraction(kind: Function) -> Function:
    def make(*parts: Any) -> Number:
        if stand_in_among(parts) is not None or Real in map(type, parts):
            return functools.reduce(_divide, parts)
        return guarded(
            kind(*(v if isinstance(v, str | int) else to_fraction(exact(v)) for v in parts))
        )

    return make


def _extremum(pick: Function) -> Function:
    def extremum(*given: Any, **options: Any) -> Any:
        values = given if given[1:] else list(*given)
        stand_in = None if options.get("key") else stand_in_among(values)
        return pick(values, **options) if stand_in is None else stand_in.extremum(pick, values)

    return extremum


def _log(x: Number, base: Number = None) -> Number:
    if base is None:
        return functions.log(x)
    ratio = functions.log(x) / functions.log(base)
    if isinstance(ratio, Real) and _power(base, order := round(approximate(ratio))) == x:
        return guarded(mpq(order))  # a tie that no ball settles, as in ceil(log2(8))
    return ratio


def _objects(value: Any) -> Any:
    """NumPy would take an iterator, a set or a dict's values for one entry, which is true."""
    is_loose = isinstance(value, Iterator | Set | ValuesView)
    return np.asarray(list(value) if is_loose else value, dtype=object)


def _selecting(function: Function) -> Function:
    """Left to itself, NumPy would compare floats."""
    return lambda first, *others, **options: function(
        first if isinstance(first, np.ndarray) else _objects(first), *others, **options
    )


def _keeping_masks(function: Function, otherwise: Function) -> Function:
    def call(*given: Any, **options: Any) -> Any:
        are_masks = not options and all(map(is_mask, given))
        return (
            function(*(v.astype(bool) for v in given))
            if are_masks
            else otherwise(*given, **options)
        )

    return call


def _of_two(function: Function) -> Function:
    def call(*given: Any, **options: Any) -> Any:
        if given[2:]:
            raise InexactError("NumPy would only write into a third argument: nest two calls")
        return function(*given, **options)

    return call


def _is_close(a: Any, b: Any, rel_tol: Any = _BILLIONTH, abs_tol: Any = 0) -> bool:
    return bool(abs(a - b) <= abs_tol or any(abs(a - b) <= rel_tol * abs(v) for v in (a, b)))


def _are_close(a: Any, b: Any, rtol: Any = _BILLIONTH * 10**4, atol: Any = _BILLIONTH * 10) -> Any:
    return abs(_objects(a) - _objects(b)) <= atol + rtol * abs(_objects(b))


def _is_instance(value: Any, kind: Any) -> bool:
    """An exact number passes for a float and a Fraction, and a user's class for its twin."""
    not_understood("isinstance")
    if parts := kind if isinstance(kind, tuple) else get_args(kind):
        return any(_is_instance(value, part) for part in parts)
    kind = getattr(kind, "original", kind)
    is_number = isinstance(value, Elementary) and any(
        issubclass(k, kind) for k in (float, Fraction)
    )
    return is_number or isinstance(value, kind)


def vectorized(function: Function, signature: Any = None, excluded: Any = None, **_: Any) -> Any:
    return np.vectorize(function, otypes=[object], signature=signature, excluded=excluded)


class _SingularError(np.linalg.LinAlgError, ZeroDivisionError):
    """Either may be what a statement catches."""


def _on_objects(function: Function, convert: Function = _objects) -> Function:
    """Left to itself, NumPy would compute with machine integers."""

    def call(first: Any, *others: Any, **options: Any) -> Any:
        more = (convert(v) if isinstance(v, list | range | np.ndarray) else v for v in others)
        kind = options.pop("dtype", object)
        return as_kind(function(convert(first), *more, **options), kind)

    return call


def _dividing(function: Function) -> Function:
    return _on_objects(function, lambda value: rational(_objects(value)))


def as_kind(values: Any, dtype: Any, **_: Any) -> Any:
    """`astype`, but no number is rounded or wraps around."""
    kind = np.dtype(getattr(dtype, "original", dtype)).kind
    if kind in "iu":
        if any(v != int(v) for v in np.ravel(values)):
            raise InexactError("an integer array would cut fractions off: use math.floor for that")
        return np.frompyfunc(int, 1, 1)(values)
    if not isinstance(values, np.ndarray):
        return values
    counts = is_mask(values) and kind == "f"
    return (values.astype(int) if counts else values).astype(bool if kind == "b" else object)


def _creating(function: Function, place: int) -> Function:
    """`place` is that of the dtype among its arguments."""

    def call(*given: Any, dtype: Any = None, **options: Any) -> Any:
        made = function(*given[:place], dtype=object, **options)
        if made.size and all(isinstance(v, bool | np.bool_) for v in made.flat):
            made = made.astype(bool)
        kind = given[place] if given[place:] else dtype
        return made if kind is None else as_kind(made, kind)

    return call


def _arange(*given: Any, dtype: Any = None) -> Any:
    start, stop, step = (0, *given, 1) if len(given) == 1 else (*given, 1)[:3]
    return _objects([start + k * step for k in range(math.ceil(_divide(stop - start, step)))])


def _linspace(start: Number, stop: Number, num: int = 50, endpoint: bool = True) -> Any:
    step = _divide(_objects(stop) - _objects(start), max(num - endpoint, 1))
    return _objects([_objects(start)[()] + k * step for k in range(num)])


def _norm(x: Any, ord: Any = None, axis: int | None = None) -> Any:
    if axis is not None:
        return _objects([_norm(line, ord) for line in np.moveaxis(_objects(x), axis, -1)])
    if np.ndim(x) > 1 and ord not in (None, "fro"):
        raise InexactError("of a matrix, only the Frobenius norm is exact: write this one out")
    return functions.norm(_objects(x), 2 if ord in (None, "fro") else ord)


def _solve(A: Any, B: Any) -> Any:
    if np.ndim(B) > 1:
        return np.column_stack([_solve(A, column) for column in _objects(B).T])
    try:
        return arrays.solve_linear(A, _objects(B))
    except ZeroDivisionError as error:
        raise _SingularError(error) from None


def _assume(condition: Any) -> bool:
    if not condition:
        raise UnsatisfiedAssumption
    return True


def _entrywise(operate: Function) -> Function:
    return lambda *values: operate(*(_objects(v) if np.ndim(v) else v for v in values))


def _mean(values: Iterable[Any]) -> Number:
    entries = list(values)
    return _divide(sum(entries), len(entries))


_ELEMENTARY: dict[str, Function] = {
    **{name: getattr(functions, name) for name in ("sqrt", "exp", "tan")},
    "log2": lambda x: _log(x, 2),
    "log10": lambda x: _log(x, 10),
    "log1p": lambda x: functions.log(1 + x),
    "expm1": lambda x: functions.exp(x) - 1,
    "sinh": lambda x: (functions.exp(x) - functions.exp(-x)) / rational(2),
    "cosh": lambda x: (functions.exp(x) + functions.exp(-x)) / rational(2),
    "tanh": lambda x: 1 - rational(2) / (functions.exp(2 * x) + 1),
    "cbrt": lambda x: _power(x, mpq(1, 3)) if x >= 0 else -_power(-x, mpq(1, 3)),
    "hypot": lambda *sides: functions.norm(_objects(sides)),
    "fabs": abs,
}
_NUMPY_OPERATORS = {
    "add": "ADD", "subtract": "SUBTRACT", "multiply": "MULTIPLY", "matmul": "MATRIX_MULTIPLY",
    "divide": "TRUE_DIVIDE", "power": "POWER", "float_power": "POWER",
}  # fmt: skip

EXACT_VERSIONS: dict[Any, Function] = {
    **dict.fromkeys((float, Decimal, np.float64, np.float32), _number),
    **dict.fromkeys((np.int64, np.int32, np.int16, np.int8, np.uint64, np.uint32, np.uint8), int),
    **{kind: _fraction(kind) for kind in (Fraction, mpq)},
    **{pick: _extremum(pick) for pick in (max, min)},
    **dict.fromkeys((math.pow, operator.pow), _power),
    pow: lambda *given: pow(*given) if given[2:] else _power(*given),
    operator.truediv: _divide,
    range: lambda *ends: range(*map(whole, ends)),
    math.fsum: sum,
    statistics.median: lambda values: _dividing(np.median)(list(values)),
    math.log: _log,
    **dict.fromkeys((statistics.mean, statistics.fmean), _mean),
    **{getattr(math, name): function for name, function in _ELEMENTARY.items()},
    **{getattr(np, name): np.vectorize(f, otypes=[object]) for name, f in _ELEMENTARY.items()},
    np.log: functions.log,
    **{getattr(np, name): _entrywise(OPERATORS[key]) for name, key in _NUMPY_OPERATORS.items()},
    np.reciprocal: _entrywise(lambda x: _divide(1, x)),
    **{f: _on_objects(f) for f in _named(np, "sum prod cumsum cumprod diff polyval convolve")},
    **{f: _on_objects(f) for f in _named(np, "dot inner vdot outer kron trace cross square abs")},
    **{f: _on_objects(f) for f in _named(np, "negative sign maximum minimum clip floor ceil")},
    **{f: _dividing(f) for f in _named(np, "mean average var median")},
    np.std: lambda *given, **options: functions.sqrt(_dividing(np.var)(*given, **options)),
    **{f: _creating(f, 1) for f in _named(np, "array asarray zeros ones empty identity")},
    **{f: _creating(f, 1) for f in _named(np, "zeros_like ones_like")},
    np.vander: lambda x, N=None, increasing=False: np.vander(_objects(x), N, increasing),
    **{f: _creating(f, 2) for f in _named(np, "full full_like")},
    **{f: _creating(f, 3) for f in _named(np, "eye tri")},
    np.fromiter: lambda values, dtype, count=-1: as_kind(np.fromiter(values, object, count), dtype),
    np.vectorize: vectorized,
    **{
        f: _selecting(f) for f in _named(np, "all any argmax argmin argsort max min amax amin sort")
    },
    **{f: _selecting(f) for f in _named(np, "count_nonzero flatnonzero nonzero array_equal")},
    isinstance: _is_instance,
    np.isscalar: lambda value: isinstance(value, Elementary) or np.isscalar(value),
    math.isclose: _is_close,
    np.isclose: _are_close,
    np.allclose: lambda *given, **options: np.all(_are_close(*given, **options)),
    **{
        f: lambda a, at, *more, f=f, **options: f(_objects(a), index(at), *more, **options)
        for f in _named(np, "take delete insert repeat")
    },
    np.arange: _arange,
    np.linspace: _linspace,
    np.linalg.norm: _norm,
    np.linalg.det: arrays.determinant,
    np.linalg.matrix_rank: arrays.rank,
    np.linalg.solve: _solve,
    np.linalg.inv: lambda A: _solve(A, arrays.eye(len(A))),
    np.linalg.matrix_power: _on_objects(np.linalg.matrix_power),
    hypothesis.assume: _assume,
    hypothesis.reject: lambda: _assume(False),
    **dict.fromkeys((hypothesis.note, hypothesis.event, hypothesis.target), lambda *_, **__: None),
}

EXACT_VERSIONS |= {
    f: _keeping_masks(f, EXACT_VERSIONS[f])
    for f in _named(np, "outer kron diff maximum minimum zeros_like ones_like")
}
EXACT_VERSIONS |= {
    f: _of_two(EXACT_VERSIONS.get(f, f))
    for f in _named(np, "maximum minimum logical_and logical_or")
}

# These need no other version: they only move values about, or use their operators.
EXACT_AS_THEY_ARE = {
    *_named(builtins, "abs all any bool dict divmod enumerate filter frozenset int iter len list"),
    *_named(builtins, "map next object print reversed round set slice sorted str sum tuple"),
    *_named(math, "ceil floor trunc prod factorial comb perm gcd lcm isqrt"),
    *_named(operator, "add sub mul matmul neg abs lt le gt ge eq ne and_ or_ not_ itemgetter"),
    *_named(itertools, "accumulate chain combinations combinations_with_replacement count cycle"),
    *_named(itertools, "islice pairwise permutations product repeat starmap zip_longest"),
    *(zip, functools.partial, functools.reduce, collections.defaultdict, collections.deque),
    *_named(np, "append block column_stack concatenate copy diag diagonal fill_diagonal flip ix_"),
    *_named(np, "frompyfunc ndim ravel reshape roll shape size stack tile hstack vstack where"),
    *_named(np, "transpose tril triu tril_indices triu_indices logical_not"),
}

ARRAY_ATTRIBUTES = {
    *("T", "all", "any", "argmax", "argmin", "argsort", "clip", "copy", "cumprod", "cumsum"),
    *("diagonal", "fill", "flat", "flatten", "item", "max", "min", "ndim", "nonzero", "prod"),
    *("ravel", "reshape", "shape", "size", "sort", "squeeze", "sum", "swapaxes", "tolist"),
    *("trace", "transpose"),
}
ARRAY_METHODS: dict[str, Function] = {
    name: EXACT_VERSIONS[getattr(np, name)]
    for name in ("dot", "mean", "var", "std", "take", "repeat")
} | {"astype": as_kind}
CONSTANTS = {"pi": functions.pi, "tau": 2 * functions.pi, "e": functions.exp(1)}

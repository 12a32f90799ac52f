"""Data that a statement takes from outside was computed by Python, perhaps in floats or machine
integers. Where the lines that made it can be repeated, it is computed again, exactly."""

from collections.abc import Callable
from dis import get_instructions
from numbers import Number, Rational
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from exactipm.lemmas.numbers.inexact import InexactError
from exactipm.lemmas.reading.foreign import is_users
from exactipm.lemmas.reading.sources import makers, shipped

_MOST_KEPT = 4096
_LARGEST_TRUSTED = 2**40


class Origin(NamedTuple):
    """What some lines give when Python runs them, and when they are read exactly. Of lines that
    cannot be repeated it is known only whether they seem to cut fractions off."""

    rounded: Any = None
    exact: Any = None
    rounds: bool = False


# By file, line, scope and name: the value for which they were sought, and its possible origins.
found: dict[tuple[str, int, str, str], tuple[Any, list[Origin]]] = {}


def retyped(
    code: CodeType,
    name: str,
    scope: str,
    value: Any,
    namespace: dict[str, Any],
    run_exactly: Callable[[FunctionType], Any],
) -> Any:
    """The value as it was typed, or else as it is. `run_exactly` fails on lines with effects."""
    key = code.co_filename, code.co_firstlineno * (scope in ("free", "default")), scope, name
    if key not in found or (found[key][0] is not value and code.co_filename not in shipped):
        if len(found) > _MOST_KEPT:
            found.clear()
        found[key] = value, []  # a line may use the name that it assigns
        made = makers(code, name, scope, _is_machine(value))  # a helper's stores are cut unseen
        lines = [FunctionType(maker, namespace) for maker in made]
        found[key] = value, [_origin(line, run_exactly) for line in lines]
    origins = found[key][1]
    readings = [origin.exact for origin in origins if _same(origin.rounded, value)]
    is_whole = type(value) is int or _is_machine(value)
    if is_whole and not readings and any(origin.rounds for origin in origins):
        raise InexactError(f"{name} may have been cut to whole numbers: make it of Fractions")
    if not all(_same(reading, readings[0], exactly=True) for reading in readings):
        raise InexactError(f"{name} may have been rounded as it was changed: make it of Fractions")
    return readings[0] if readings and differs(Origin(value, readings[0])) else value


def _origin(line: FunctionType, run_exactly: Callable[[FunctionType], Any]) -> Origin:
    try:
        exact = run_exactly(line)
        with np.errstate(all="ignore"):
            return Origin(line(), exact)
    except Exception:  # such lines cannot be repeated
        steps = list(get_instructions(line))
        has_fractions = any(type(step.argval) is float or step.argrepr == "/" for step in steps)
        cuts = any(step.opname == "STORE_SUBSCR" or step.argval == "int" for step in steps)
        return Origin(rounds=has_fractions and cuts)


def _is_machine(value: Any) -> bool:
    return isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "iu"


def may_have_overflowed(value: Any) -> bool:
    """Machine integers that wrapped around are nearly always huge, and data seldom is."""
    return _is_machine(value) and bool(np.any(np.abs(value.astype(float)) > _LARGEST_TRUSTED))


def differs(origin: Origin) -> bool:
    return origin.rounds or not _is_exact_already(origin.rounded, origin.exact)


def _parts(value: Any) -> list[Any] | None:
    if isinstance(value, np.ndarray):
        return [value.shape, *value.ravel().tolist()]
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, list | tuple):
        return list(value)
    is_record = isinstance(value, SimpleNamespace) or is_users(type(value))
    return _parts(vars(value)) if is_record and hasattr(value, "__dict__") else None


def _same(a: Any, b: Any, exactly: bool = False) -> bool:
    left, right = _parts(a), _parts(b)
    if left is None or right is None:
        alike = isinstance(b, Number) if exactly else type(a) is type(b)
        comparable = alike and isinstance(a, Number | str)
        return a is b or (comparable and bool(a == b))
    return len(left) == len(right) and all(_same(p, q, exactly) for p, q in zip(left, right))


def _is_exact_already(value: Any, reading: Any) -> bool:
    """Then it stays the object that it is, for a list may be there to collect things."""
    if may_have_overflowed(value):
        return False
    if (parts := _parts(value)) is None:
        is_rational = isinstance(value, Rational) and isinstance(reading, Rational)
        return bool(value == reading) if is_rational else not isinstance(value, Number)
    return all(map(_is_exact_already, parts, _parts(reading) or ()))

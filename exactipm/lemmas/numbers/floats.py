"""Which floats are the numbers that were written.

A float does not show whether it was rounded: Python compiles `1 + 1e-20` to 1.0. The source does.
"""

import dis
import linecache
import math
import sys
from fractions import Fraction
from functools import lru_cache
from types import CodeType, FrameType
from typing import NamedTuple

from exactipm.errors import InputError
from exactipm.lemmas.numbers.watch import running

_CALLER = "exactipm.lemmas.statement.definition"  # the frames above it are no part of a statement


class FloatConstants(NamedTuple):
    """The finite floats in a function's code."""

    written: frozenset[float]  # exactly what the source says, as 0.5 and 1/2 are
    rounded: tuple[str, ...]  # the source of the others; those without a source are in neither


@lru_cache(maxsize=1024)
def _constants(code: CodeType, file: str) -> FloatConstants:
    written, rounded = set(), []
    for instruction in dis.get_instructions(code):
        value = instruction.argval
        if is_finite_float(value) and (text := _source(file, instruction.positions)):
            if _says(text, value):
                written.add(value)
            else:
                rounded.append(text)
    return FloatConstants(frozenset(written), tuple(rounded))


def float_constants(code: CodeType) -> FloatConstants:
    return _constants(code, code.co_filename)  # code of two files can be equal


def is_finite_float(value: object) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _source(file: str, place: dis.Positions | None) -> str:
    if place is None or place.lineno is None or place.end_lineno is None:
        return ""
    lines = [
        line.encode() for line in linecache.getlines(file)[place.lineno - 1 : place.end_lineno]
    ]
    if not lines:
        return ""
    lines[-1] = lines[-1][: place.end_col_offset]
    return " ".join(b"".join(lines)[place.col_offset :].decode(errors="replace").split())


def _says(text: str, value: float) -> bool:
    top, slash, bottom = text.replace(" ", "").partition("/")
    try:
        return Fraction(top) / Fraction(bottom if slash else 1) == value
    except (ValueError, ZeroDivisionError):
        return False


def admit(value: float) -> None:
    """Note that a float is about to count as exact, unless a rounded constant may have made it."""
    if (watch := running()) is None:
        return
    watch.floats.add(value)
    frame: FrameType | None = sys._getframe(1)
    while frame and (module := frame.f_globals.get("__name__") or "") != _CALLER:
        is_library = module.partition(".")[0] in ("exactipm", "numpy", "hypothesis", "fractions")
        if not is_library and (rounded := float_constants(frame.f_code).rounded):
            raise InputError(
                f"{value!r} may not be exact, since Python computes {rounded[0]} in floats: "
                "write it with Fraction"
            )
        frame = frame.f_back

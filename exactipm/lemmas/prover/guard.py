"""Refusing code that could act otherwise on a symbol than on a number, without the symbol's seeing
it: by asking for its type, by catching exceptions, or by chance. And refusing floats that
may have been rounded before a symbol met them."""

import builtins
import dis
import math
import random
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from types import BuiltinMethodType, CodeType, FrameType, MethodType, ModuleType
from typing import Any

import numpy as np

from exactipm.lemmas.numbers.floats import float_constants, is_finite_float

_INQUISITIVE = frozenset(
    "isinstance issubclass type id hasattr getattr callable dir vars eval exec".split()  # noqa: SIM905
)
_ATTRIBUTES = frozenset(
    "__class__ __dict__ __slots__ isscalar isreal isrealobj random getsizeof".split()  # noqa: SIM905
)
_INSTRUCTIONS = {
    "PUSH_EXC_INFO": "try or with",
    "MATCH_CLASS": "a class pattern",
    "STORE_GLOBAL": "a global variable that it changes",
}
_WHOLE_ARRAYS = {id(maker) for maker in (np.eye, np.identity, np.ones, np.zeros)}  # of floats
_ROUNDING = frozenset(
    map(id, (math.sqrt, math.exp, math.log, math.pow, math.sin, math.cos, math.tan, math.hypot))
)
_BY_IDENTITY = {id(getattr(builtins, name)): name for name in _INQUISITIVE}
_LIBRARIES = ("exactipm", "numpy", "hypothesis")  # their use of types is meant for stand-ins too
_STATEMENTS = "exactipm.lemmas.papers"
_CHANCE = ("random", "secrets")
_DISPATCHERS = (*_CHANCE, "statistics")
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
_STANDARD = sysconfig.get_path("stdlib")


@dataclass
class FloatSources:
    """Where the functions of one run can have got their floats."""

    written: set[float] = field(default_factory=set)
    has_arrays: bool = False
    doubt: str = ""

    def read(self, frame: FrameType) -> None:
        code = frame.f_code
        written, rounded = float_constants(code)
        self.written |= written
        values = _named_values(frame)
        self.has_arrays |= any(id(value) in _WHOLE_ARRAYS for value in values.values())
        for name, value in values.items():
            if is_finite_float(value) and value not in self.written:
                self.doubt = f"{name} is a float"
            elif id(value) in _ROUNDING:
                self.doubt = f"{name} computes in floats"
            elif isinstance(value, np.ndarray) and value.dtype.kind == "f" and not self.has_arrays:
                self.doubt = f"{name} is an array of floats"
        if rounded:
            self.doubt = f"Python computes {rounded[0]} in floats"

    def objection(self, taken: set[float]) -> str:
        """Against the floats that the run took as exact, or that may have steered it."""
        if not self.doubt and not self.has_arrays and (unexplained := taken - self.written):
            return f"the float {min(unexplained)!r} may have been rounded"
        return self.doubt


@contextmanager
def objections(floats: FloatSources) -> Iterator[list[str]]:
    """What the functions that run inside the block are refused for."""
    found: list[str] = []

    def on_call(frame: FrameType, event: str, argument: Any) -> None:
        if found or _is_library(frame):
            return
        floats.read(frame)
        if objection := _objection(frame):
            found.append(f"{frame.f_code.co_name} uses {objection}")

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield found
    finally:
        sys.settrace(before)


def _named_values(frame: FrameType) -> dict[str, Any]:
    """The variables that a function starts with, and what it reads from modules."""
    values = {name: frame.f_globals.get(name) for name in _scanned(frame.f_code)[1]}
    values |= frame.f_locals
    for owner, attribute in _dotted_names(frame.f_code):
        if isinstance(module := values.get(owner), ModuleType):
            values[f"{owner}.{attribute}"] = vars(module).get(attribute)
    return values


@cache
def _dotted_names(code: CodeType) -> list[tuple[str, str]]:
    return [
        (owner.argval, attribute.argval)
        for owner, attribute in pairwise(dis.get_instructions(code))
        if isinstance(owner.argval, str) and attribute.opname in ("LOAD_ATTR", "LOAD_METHOD")
    ]


def _is_library(frame: FrameType) -> bool:
    module = frame.f_globals.get("__name__") or ""
    by_type = module == "functools" and "singledispatch" in frame.f_code.co_qualname
    return not by_type and _is_library_module(module, frame.f_code.co_filename)


@cache
def _is_library_module(module: str, file: str) -> bool:
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names:
        return package not in _DISPATCHERS and file.startswith((_STANDARD, "<"))
    generated = package.startswith("namedtuple_")
    return generated or (package in _LIBRARIES and not module.startswith(_STATEMENTS))


def _objection(frame: FrameType) -> str | None:
    objection, names = _scanned(frame.f_code)
    reachable = [*(frame.f_globals.get(name) for name in names), *frame.f_locals.values()]
    owners = (v.__self__ if isinstance(v, MethodType | BuiltinMethodType) else v for v in reachable)
    by_chance = any(issubclass(type(owner), _GENERATORS) for owner in owners)
    if by_chance or frame.f_globals.get("__name__") in _CHANCE:
        return "chance"
    return objection or next(filter(None, (_BY_IDENTITY.get(id(v)) for v in reachable)), None)


@cache
def _scanned(code: CodeType) -> tuple[str | None, list[str]]:
    """An objection, and the global names that the code reads."""
    names = []
    for instruction in dis.get_instructions(code):
        if instruction.opname in _INSTRUCTIONS:
            return _INSTRUCTIONS[instruction.opname], []
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            names.append(instruction.argval)
    return min((_INQUISITIVE | _ATTRIBUTES).intersection(code.co_names), default=None), names

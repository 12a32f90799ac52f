"""Knowing other libraries' objects by their base classes' names, so that none is imported."""

import weakref
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from exactipm.errors import InputError
from exactipm.problems.names import UnknownNameError

_MODELS = {
    "pulp": ("LpProblem",),
    "pyomo": ("BlockData", "IBlock"),
    "cvxpy": ("Problem",),
    "optlang": ("Model",),
    "cobra": ("Model",),
}
_PARTS = {  # those that name a column or a row
    "pulp": ("LpVariable", "LpConstraint", "LpAffineExpression"),
    "pyomo": ("VarData", "IndexedVar", "ConstraintData", "IndexedConstraint"),
    "cvxpy": ("Variable",),
    "optlang": ("Variable", "Constraint"),
    "cobra": ("Reaction", "Metabolite"),
}
# PuLP's model alone knows what it calls an unnamed row. So the names are noted as rows are read,
# by id, for as long as each row lives.
_unnamed_rows: dict[int, tuple[weakref.ref[Any], set[str]]] = {}


def _library(thing: object, classes: Mapping[str, tuple[str, ...]]) -> str | None:
    for base in type(thing).__mro__:
        library = base.__module__.partition(".")[0]
        if base.__name__ in classes.get(library, ()):
            return library
    return None


def library_of_model(model: object) -> str | None:
    return _library(model, _MODELS)


def is_library_part(key: object) -> bool:
    return _library(key, _PARTS) is not None


def require_known(part: object, modules: tuple[str, ...]) -> None:
    """Refuse a part unless its library's classes are from these modules or packages, and its
    other classes redefine none of their public methods and properties."""
    kind: type = type(part)
    if stranger := _unknown_class(kind, modules):
        raise InputError(f"the class {stranger} is not known to be part of an LP or QP")


@lru_cache(maxsize=256)
def _unknown_class(kind: type, modules: tuple[str, ...]) -> str | None:
    library = modules[0].partition(".")[0]
    theirs = [base for base in kind.__mro__ if base.__module__.partition(".")[0] == library]
    for base in kind.__mro__:
        if base in theirs:
            if not base.__module__.startswith(modules):
                return base.__name__
        elif not any(base in own.__mro__ for own in theirs):
            for member, value in vars(base).items():
                acts = callable(value) or isinstance(value, property)
                if acts and member[0] != "_" and any(hasattr(own, member) for own in theirs):
                    return f"{base.__name__}, which redefines {member},"
    return None


def note_unnamed(row: object, name: str) -> None:
    if (key := id(row)) not in _unnamed_rows:
        forget = _unnamed_rows.pop  # still at hand when Python shuts down
        _unnamed_rows[key] = weakref.ref(row, lambda _: forget(key, None)), set()
    _unnamed_rows[key][1].add(name)


def _pulp_name(part: Any) -> str:
    if part.name:
        return str(part.name)
    if id(part) in _unnamed_rows:
        name, *others = sorted(_unnamed_rows[id(part)][1])
        if others:
            raise UnknownNameError(
                f"this unnamed row has been both {name} and {others[0]}: give it a name"
            )
        return name
    if type(part).__name__ == "LpAffineExpression":
        raise UnknownNameError(
            "an unnamed expression is no key, and PuLP 4 keeps only a copy of a row: "
            "give it a name, or take the row from model.constraints()"
        )
    return str(part)  # of no model that was read, and so the name of no row


def subscripted(name: str, index: tuple[int, ...]) -> str:
    """The name of an array's entry."""
    return f"{name}[{','.join(map(str, index))}]" if index else name


def pyomo_name(member: Any) -> str:
    """Pyomo itself cannot name a row of a MatrixConstraint."""
    if type(member).__name__ == "_MatrixConstraintData":
        return subscripted(member.parent_component().name, (member.index(),))
    return str(member.name)


def values_for(part: Any, value_of: Callable[[str], Any]) -> Any:
    """A variable's or a constraint's value: an array or a dict, if it has a shape or an index."""
    library = _library(part, _PARTS)
    if library == "cvxpy":
        import numpy as np

        names = (subscripted(part.name(), index) for index in np.ndindex(part.shape))
        return np.fromiter(map(value_of, names), object).reshape(part.shape)[()]
    if library == "pyomo" and part.is_indexed():
        return {index: value_of(pyomo_name(member)) for index, member in part.items()}
    if library == "pyomo":
        return value_of(pyomo_name(part))
    if library == "pulp":
        return value_of(_pulp_name(part))
    return value_of(str(part.id if library == "cobra" else part.name))


def by_name(values: Any, label: str) -> Any:
    """A mapping's keys that are a library's variables or constraints, replaced by their names."""
    if not isinstance(values, Mapping):
        return values
    named = {}
    for key, value in values.items():
        name = values_for(key, str) if is_library_part(key) else key
        if name is not key and not isinstance(name, str):
            raise InputError(f"{label}: {key} has several entries; give each by its own name")
        if name in named:
            raise InputError(f"{label} has {name!r} twice")
        named[name] = value
    return named

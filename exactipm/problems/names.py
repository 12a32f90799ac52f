"""Numbers that users give by the names of a model's variables or rows."""

from collections.abc import Mapping, Sequence
from itertools import filterfalse
from typing import Any

from exactipm.errors import InputError
from exactipm.problems.arrays import (
    Reading,
    entries,
    exact_number,
    exact_vector,
    is_labelled,
    is_sequence,
)
from exactipm.problems.labels import own_labels
from exactipm.problems.matrix import Matrix
from exactipm.problems.validation import require_distinct, require_length
from exactipm.rationals import ZERO, Rational, Vector, clip, rational_of, scattered


class UnknownNameError(InputError, KeyError):
    """It is a `KeyError` too, so that a mapping may raise it."""

    def __str__(self) -> str:
        return str(self.args[0])


def name_of(key: Any, kind: str) -> str:
    """A string, or the name of a SymPy symbol."""
    if not isinstance(key, str) and not getattr(key, "is_symbol", False):
        raise UnknownNameError(f"a {kind}'s name must be a string, not {clip(repr(key))}")
    return str(key)


class Names:
    """The names of one kind: "variable" or "row"."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self.positions = kind, {name: k for k, name in enumerate(names)}

    def position(self, key: Any) -> int:
        name = name_of(key, self.kind)
        if name not in self.positions:
            from difflib import get_close_matches

            near = get_close_matches(name, self.positions, n=1)
            hint = f"; the nearest is {clip(near[0])!r}" if near else ""
            raise UnknownNameError(f"the model has no {self.kind} named {clip(name)!r}{hint}")
        return self.positions[name]

    def sparse(self, values: Any, label: str, floats: Reading = "decimal") -> dict[int, Rational]:
        """By position, from numbers by name or from one number for each name."""
        if labels := own_labels(values):
            pairs = zip(labels, entries(values, label))
        elif hasattr(values, "items") and not is_labelled(values) and not hasattr(values, "tocoo"):
            pairs = values.items()
        else:
            vector = exact_vector(values, label, floats)
            require_length(len(self.positions), **{label: vector})
            return dict(enumerate(vector))
        found: dict[int, Rational] = {}
        for key, value in pairs:
            try:
                k = self.position(key)
            except UnknownNameError as error:
                raise UnknownNameError(f"{label}: {error}") from None
            if k in found:
                raise InputError(f"{label} has the {self.kind} {clip(str(key))!r} twice")
            found[k] = exact_number(value, f"{label}[{clip(str(key))!r}]", floats)
        return found

    def dense(self, values: Any, label: str) -> Vector:
        found = self.sparse(values, label)
        return tuple(scattered(found.values(), found, [ZERO] * len(self.positions)))


class _Columns(Names):
    """Variables, by name or by number."""

    def position(self, key: Any) -> int:
        if isinstance(key, bool) or (number := rational_of(key)) is None:
            return super().position(key)
        if number.denominator != 1 or not 0 <= number < len(self.positions):
            raise UnknownNameError(
                f"there is no column {clip(str(number))}: the {len(self.positions)} columns "
                "count from 0"
            )
        return int(number)


def keyed_rows(rows: Any, label: str, variables: Sequence[str], floats: Reading) -> Any:
    """The matrix of a list in which a row is a mapping by variable; anything else as it is."""
    if not isinstance(rows, list | tuple) or not any(
        isinstance(row, Mapping) for row in filterfalse(is_sequence, rows)
    ):
        return rows
    require_distinct("variable", variables)
    columns = _Columns("variable", variables)
    exact = (columns.sparse(row, f"{label}[{i}]", floats) for i, row in enumerate(rows))
    return Matrix.from_rows(exact, len(variables))

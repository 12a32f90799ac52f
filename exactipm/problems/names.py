"""Numbers that users give by the names of a model's variables or rows."""

from collections.abc import Sequence
from typing import Any

from exactipm.errors import InputError
from exactipm.problems.arrays import Reading, exact_number, exact_vector
from exactipm.problems.validation import require_length
from exactipm.rationals import ZERO, Rational, Vector, clip, scattered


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
        if not hasattr(values, "items"):
            vector = exact_vector(values, label, floats)
            require_length(len(self.positions), **{label: vector})
            return dict(enumerate(vector))
        found: dict[int, Rational] = {}
        for key, value in values.items():
            if (k := self.position(key)) in found:
                raise InputError(f"{label} has the {self.kind} {clip(str(key))!r} twice")
            found[k] = exact_number(value, f"{label}[{clip(str(key))!r}]", floats)
        return found

    def dense(self, values: Any, label: str) -> Vector:
        found = self.sparse(values, label)
        return tuple(scattered(found.values(), found, [ZERO] * len(self.positions)))

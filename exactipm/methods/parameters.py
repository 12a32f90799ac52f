"""The values that a method's parameters may take."""

from collections.abc import Callable
from typing import Any, TypeAlias

from exactipm.errors import InputError
from exactipm.problems.arrays import exact_number
from exactipm.rationals import Rational, clip, decimal_text

Reader: TypeAlias = Callable[[str, Any], Any]  # checks and converts the value given for a name


def between(low: int, high: int | None = None, *, closed: bool = False) -> Reader:
    """A number above `low` and below `high`; `closed` admits `high` itself."""

    def read(name: str, given: Any) -> Rational:
        value = exact_number(given, name)
        if value > low and (high is None or value < high or (closed and value == high)):
            return value
        top = "" if high is None else f" and {'at most' if closed else 'below'} {high}"
        raise InputError(f"{name} must be above {low}{top}, not {decimal_text(value)}")

    return read


def one_of(*choices: str) -> Reader:
    def read(name: str, given: Any) -> str:
        if str(given) not in choices:
            raise InputError(f"{name} must be {' or '.join(choices)}, not {clip(repr(given))}")
        return str(given)

    return read


POSITIVE = between(0)
FRACTION = between(0, 1)

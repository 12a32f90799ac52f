"""What a method may ask of its numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from exactipm.rationals import Rational

Scalar: TypeAlias = Any  # a number of some field
Array: TypeAlias = NDArray[Any]  # float64, or objects that are numbers of some field

T = TypeVar("T")


class Field(ABC):
    """A number system that owns its precision. Arithmetic uses Python's and NumPy's operators,
    and is done inside `active()`."""

    name: str
    epsilon: Rational  # the relative error of one operation; 0 where arithmetic is exact

    @abstractmethod
    def number(self, value: Rational | int) -> Scalar:
        """The field's number for an exact value."""

    @abstractmethod
    def exact(self, value: Scalar) -> Rational:
        """The exact value of one of the field's numbers."""

    def array(self, values: Iterable[Rational | int]) -> Array:
        return np.fromiter(map(self.number, values), dtype=object)

    def shorten(self, values: Array) -> Array:
        """Bring numbers back to the field's length; only fields whose numbers grow need to."""
        return values

    def active(self) -> AbstractContextManager[Any]:
        """Set this thread's arithmetic for the field, until the block ends."""
        return nullcontext()

    def run(self, steps: Iterator[T]) -> Iterator[T]:
        """Advance a generator inside `active()`, without leaking it to the caller between steps."""
        while True:
            with self.active():
                try:
                    step = next(steps)
                except StopIteration:
                    return
            yield step

    def __repr__(self) -> str:
        return f"<field {self.name}>"

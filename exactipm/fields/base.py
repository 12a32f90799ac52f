"""What a method may ask of its numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Final, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from exactipm.rationals import Rational, decimal_text

Scalar: TypeAlias = Any  # a number of some field
Array: TypeAlias = NDArray[Any]  # float64, or objects that are numbers of some field
Side: TypeAlias = Literal[-1, 0, 1]

DOWN: Final = -1
NEAR: Final = 0
UP: Final = 1

T = TypeVar("T")


class Field(ABC):
    """A number system that owns its precision. Arithmetic uses Python's and NumPy's operators,
    and is done inside `active()`."""

    name: str
    bits: int  # of a number; where arithmetic is exact, of a square root
    epsilon: Rational  # the relative error of one operation; 0 where arithmetic is exact
    shortens = False  # arithmetic is exact but `shorten` rounds, so equations must be restored

    @abstractmethod
    def number(self, value: Rational | int) -> Scalar:
        """The field's number for an exact value."""

    @abstractmethod
    def exact(self, value: Scalar) -> Rational:
        """The exact value of one of the field's numbers."""

    def array(self, values: Iterable[Rational | int]) -> Array:
        return np.fromiter(map(self.number, values), dtype=object)

    def shorten(self, values: Array, scale: Scalar | None = None) -> Array:
        """Bring numbers back to the field's length; only fields whose numbers grow need to.
        Each moves by a tiny part of `scale`, or else of itself."""
        return values

    def short(self, value: Scalar) -> Scalar:
        """`shorten` for one number."""
        return self.shorten(np.array([value], dtype=object))[0]

    def sqrt(self, value: Scalar, side: Side = NEAR) -> Scalar:
        """The square root, or a bound on it from the given side."""
        root = self._nearest_root(value)
        if side and side * (self.exact(root) ** 2 - self.exact(value)) < 0:
            root *= self.number(1 + side * self.epsilon)
        return root

    @abstractmethod
    def _nearest_root(self, value: Scalar) -> Scalar: ...

    def roots(self, values: Array) -> Array:
        return np.fromiter(map(self.sqrt, values), dtype=values.dtype)

    def norm(self, values: Array, side: Side = NEAR) -> Scalar:
        return self.sqrt(values @ values if len(values) else self.number(0), side)

    def size(self, values: Array) -> int:
        """The bits of the longest of these numbers."""
        return self.bits

    def text(self, value: Rational) -> str:
        """Write a value with the digits that the field holds."""
        return decimal_text(value, self.bits * 30103 // 100000 + 2)

    @property
    def tolerance(self) -> Rational:
        """A relative difference below this may be the field's own doing."""
        return Rational(1, 2 ** (self.bits // 2)) if self.epsilon else self.epsilon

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

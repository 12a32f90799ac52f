"""The points and directions of the toolkit. Their arrays are of one field's numbers."""

from dataclasses import dataclass

from exactipm.fields.base import Array, Scalar
from exactipm.locks import cached_property


@dataclass(frozen=True, eq=False)
class Point:
    """An interior point: `path.start`, or what `path.move` returns."""

    x: Array
    s: Array
    y: Array  # the variables without a sign; empty for most problems
    kappa: Scalar | None = None  # the part of the starting residual that is left, if there was one
    step: Scalar | None = None  # the length of the step that led here

    @cached_property
    def xs(self) -> Array:
        products: Array = self.x * self.s
        products.flags.writeable = False
        return products

    @cached_property
    def gap(self) -> Scalar:
        return self.xs.sum()

    @property
    def mu(self) -> Scalar:
        """The mean of the products xs."""
        return self.gap / len(self.x)


@dataclass(frozen=True, slots=True, eq=False)
class Direction:
    """What `path.direction` returns. Directions at one point may be added and scaled."""

    x: Array
    s: Array
    y: Array
    removed: Scalar = 0  # the part of the point's residual that a full step removes

    __array_ufunc__ = None  # so that a NumPy number on the left defers to `__rmul__`

    def __add__(self, other: "Direction") -> "Direction":
        if not isinstance(other, Direction):
            return NotImplemented
        removed = self.removed + other.removed
        return Direction(self.x + other.x, self.s + other.s, self.y + other.y, removed)

    def __sub__(self, other: "Direction") -> "Direction":
        return self + -other

    def __neg__(self) -> "Direction":
        return self * -1

    def __mul__(self, factor: Scalar) -> "Direction":
        if getattr(factor, "ndim", 0):
            raise TypeError("a direction is scaled by one number, or it would leave the equations")
        return Direction(self.x * factor, self.s * factor, self.y * factor, self.removed * factor)

    __rmul__ = __mul__

"""The protocol. All three cones are those of the squares in a Jordan algebra."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Floats
from exactipm.linalg.stacks.base import Schur, Stacks


class Frame(NamedTuple):
    """What an interior point gives. `spectrum` takes a direction to its eigenvalues relative to the
    point, so that the step t stays inside while each 1 + t * eigenvalue is positive."""

    inverse: Callable[[], Array]
    spectrum: Callable[[Array], Floats]


class Cones(ABC):
    """So many copies of one cone. A matrix is laid out whole, so inner products are plain."""

    def __init__(self, stacks: Stacks, count: int, size: int) -> None:
        self.stacks, self.count, self.size = stacks, count, size

    @abstractmethod
    def identity(self) -> Floats: ...

    @abstractmethod
    def frame(self, point: Array) -> Frame:
        """Raises `NotDefiniteError` unless the point is inside."""

    @abstractmethod
    def triple(self, a: Array, b: Array, c: Array) -> Array:
        """Jordan's triple product: for matrices, the symmetric part of abc."""

    @abstractmethod
    def schur(self, A: FieldMatrix) -> Schur:
        """It adds A' triple(Y, A, Z) to the lower triangle of M."""


def require_finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise OverflowError("a direction has left the range of the floats")
    return values

"""What the cones ask of dense matrices. A stack is one flat array: matrix by matrix, row by row."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.linalg.field_matrix import FieldMatrix

Schur: TypeAlias = Callable[[Array, Array, Array], None]


class NotDefiniteError(ArithmeticError):
    """A matrix is not positive definite, as far as the field can tell."""


class Factor(ABC):
    """Of a stack of positive definite matrices. Making one may raise `NotDefiniteError`."""

    @abstractmethod
    def inverse_root(self) -> Array:
        """The lower triangular T for which TAT' is the identity."""

    @abstractmethod
    def solve(self, b: Array) -> Array:
        """For a stack of one."""


class Stacks(ABC):
    def __init__(self, field: Field, clock: Clock) -> None:
        self.field, self.clock = field, clock

    @abstractmethod
    def product(self, a: Array, b: Array, count: int, height: int, width: int) -> Array:
        """Of so many pairs of matrices, with results of this shape. Zeros in `a` may cost less."""

    @abstractmethod
    def factor(self, a: Array, count: int, order: int) -> Factor:
        """Only the lower triangles are read."""

    @abstractmethod
    def schur(self, A: FieldMatrix, order: int) -> Schur:
        """Each column of A is a stack F of symmetric matrices. The function takes M, Y and Z, and
        adds the trace of F_i Y F_j Z to each entry of M's lower triangle."""

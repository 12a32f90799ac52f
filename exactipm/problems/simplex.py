"""Problems on the unit simplex e'x = 1, x >= 0."""

from dataclasses import dataclass, field
from typing import ClassVar

from exactipm.problems.labels import align
from exactipm.problems.matrix import Matrix
from exactipm.problems.names import keyed_rows
from exactipm.problems.validation import (
    as_matrix,
    as_vector,
    numbered,
    require_length,
    store,
    store_title_and_start,
)
from exactipm.rationals import Vector


@dataclass(frozen=True, kw_only=True)
class GravityProblem:
    """Von Neumann's centre-of-gravity problem: find x on the simplex with Px = 0."""

    kind: ClassVar[str] = "gravity"
    P: Matrix
    name: str = field(default="", compare=False)
    x0: Vector | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        align(vars(self), "P.columns x0")
        store(self, P=as_matrix(self.P, "P"))
        store_title_and_start(self, self.P.width)


@dataclass(frozen=True, kw_only=True)
class KarmarkarProblem:
    """Karmarkar's form: min c'x on the simplex with Ax = 0."""

    kind: ClassVar[str] = "karmarkar"
    A: Matrix
    c: Vector
    name: str = field(default="", compare=False)
    x0: Vector | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        align(vars(self), "c A.columns x0")
        c = as_vector(self.c, "c")
        A = keyed_rows(self.A, "A", numbered("x", len(c)), "decimal")
        store(self, A=as_matrix(A, "A", len(c)), c=c)
        require_length(self.A.width, c=c)
        store_title_and_start(self, len(c))

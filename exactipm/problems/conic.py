"""Semidefinite programs: an affine function of the variables must lie in a product of cones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import accumulate, pairwise
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

from exactipm.errors import InputError
from exactipm.problems.arrays import exact_number
from exactipm.problems.matrix import Matrix
from exactipm.problems.validation import (
    CONIC_KIND,
    as_matrix,
    as_names,
    as_vector,
    require_distinct,
    require_length,
    require_shape,
    store,
)
from exactipm.rationals import ZERO, Rational, Vector, clip
from exactipm.rich_display import RichDisplay

T = TypeVar("T")


class Cone(StrEnum):
    ZERO = "zero"  # equations
    ORTHANT = "orthant"  # inequalities, or a diagonal matrix
    SECOND_ORDER = "second-order"  # the first entry is at least the length of the others
    SEMIDEFINITE = "semidefinite"


class Block(NamedTuple):
    """A matrix's coordinates are the entries of its lower triangle, row by row."""

    name: str
    cone: Cone
    size: int

    @property
    def length(self) -> int:
        return packed(self.size, 0) if self.cone == Cone.SEMIDEFINITE else self.size

    @property
    def cells(self) -> list[tuple[int, int]]:
        """The row and column of each coordinate. A vector is a diagonal."""
        if self.cone == Cone.SEMIDEFINITE:
            return [(i, j) for i in range(self.size) for j in range(i + 1)]
        return [(i, i) for i in range(self.size)]

    @property
    def places(self) -> list[str]:
        """The coordinates' names for people. They count from 1, as SDPA files do."""
        is_matrix = self.cone == Cone.SEMIDEFINITE
        return [f"{self.name}[{f'{j + 1},' * is_matrix}{i + 1}]" for i, j in self.cells]


def packed(i: int, j: int) -> int:
    """The coordinate of a symmetric matrix's entry."""
    return i * (i + 1) // 2 + j if j <= i else packed(j, i)


def unpacked(coordinates: Sequence[T], size: int) -> list[list[T]]:
    return [[coordinates[packed(i, j)] for j in range(size)] for i in range(size)]


def spans(blocks: Sequence[Block]) -> Iterator[tuple[Block, range]]:
    """Each block with the places of its coordinates."""
    ends = pairwise(accumulate((block.length for block in blocks), initial=0))
    return ((block, range(*pair)) for block, pair in zip(blocks, ends))


def parts(blocks: Sequence[Block], vector: Sequence[T]) -> Iterator[tuple[Block, Sequence[T]]]:
    return ((block, vector[places.start : places.stop]) for block, places in spans(blocks))


def as_blocks(blocks: Sequence[Block], vector: Sequence[Any]) -> list[list[Any]]:
    """A matrix as the list of its rows, and any other block as that of its entries."""
    return [
        unpacked(part, block.size) if block.cone == Cone.SEMIDEFINITE else list(part)
        for block, part in parts(blocks, vector)
    ]


def weights(blocks: Sequence[Block]) -> list[int]:
    """Of the coordinates in an inner product, where an entry off a diagonal counts twice."""
    return [1 if i == j else 2 for block in blocks for i, j in block.cells]


@dataclass(frozen=True, kw_only=True, repr=False)
class SDP(RichDisplay):
    """min or max of constant + c'x, with each block of Ax + offset in its cone. The variables are
    free. `sdp_problem` builds one from matrices. As in a `Problem`, `relaxed` records that
    integrality was dropped, and neither it nor the title counts in comparisons."""

    variables: tuple[str, ...]
    blocks: tuple[Block, ...]
    c: Vector
    A: Matrix
    offset: Vector
    constant: Rational = ZERO
    sense: Literal["min", "max"] = "min"
    name: str = field(default="", compare=False)
    relaxed: bool = field(default=False, compare=False)

    kind: ClassVar[str] = CONIC_KIND

    def __post_init__(self) -> None:
        variables, blocks = as_names(self.variables, "variables"), tuple(map(_block, self.blocks))
        store(
            self,
            variables=variables,
            blocks=blocks,
            c=as_vector(self.c, "c"),
            A=as_matrix(self.A, "A", len(variables)),
            offset=as_vector(self.offset, "offset"),
            constant=exact_number(self.constant, "constant"),
        )
        if self.sense not in ("min", "max"):
            raise InputError(f"the sense must be 'min' or 'max', not {self.sense!r}")
        if not isinstance(self.name, str):
            raise InputError(f"name must be a string, not {clip(repr(self.name))}")
        require_distinct("variable", variables)
        require_distinct("block", [block.name for block in blocks])
        length = sum(block.length for block in blocks)
        require_length(len(variables), c=self.c)
        require_length(length, offset=self.offset)
        require_shape("A", self.A, length, len(variables))

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return 1 if self.sense == "min" else -1

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return (
            f"<SDP{title}: {self.sense}, {len(self.variables)} variables, "
            f"{len(self.blocks)} blocks, {self.A.nonzeros} nonzeros>"
        )


def _block(block: Any) -> Block:
    match block:
        case (str(name), str(cone), int(size)) if cone in tuple(Cone) and size > 0:
            return Block(str(name), Cone(cone), int(size))
    raise InputError(
        f"a block is a name, a cone ({', '.join(Cone)}) and a positive size, "
        f"not {clip(repr(block), 80)}"
    )

"""A program over cones and its dual, as two sides that can be treated alike:

    min constant + c'x  with  Ax + offset in the cones,
    max constant - <offset, Y>  with  A*Y = c and Y in the cones.

A side's *point* is its unknown, x or Y, and its *vector* is what must be in the cones. A
*direction* is a point of the side whose offset or c is zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from operator import add, mul
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactipm.algebraic.field import RATIONALS, Exact, NumberField
from exactipm.clock import Clock
from exactipm.linalg.exact_entries import ExactEntries, exacts
from exactipm.linalg.magnitudes import Floats
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.problems.algebra import product
from exactipm.problems.algebraic import cleared, dot
from exactipm.problems.conic import Block, weights
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.completion import Attempt, Completion
from exactipm.rounding.conic.faces import Face
from exactipm.rounding.guess import Coordinates
from exactipm.rounding.shortening import Approximation


class Side(IntEnum):
    PRIMAL = 0
    DUAL = 1

    @property
    def other(self) -> "Side":
        return Side(1 - self)


class Point(NamedTuple):
    """It meets its side's equations, but may be outside the cones."""

    side: Side
    values: Sequence[Exact]
    field: NumberField = RATIONALS
    is_direction: bool = False

    def plus(self, other: "Point", factor: Rational) -> "Point":
        return self._replace(values=[a + b * factor for a, b in zip(self.values, other.values)])


class Target(NamedTuple):
    """Where to put what equations leave free, and log2 of how far each may be rounded."""

    near: Sequence[Rational]
    room: Floats | None = None


@dataclass(frozen=True, eq=False)
class Pair:
    blocks: Sequence[Block]
    A: Matrix
    offset: Sequence[Rational]
    c: Sequence[Rational]
    constant: Rational

    @cached_property
    def adjoint(self) -> Matrix:
        own, A = weights(self.blocks), self.A.T
        rows = zip(A.indices, A.values)
        values = (tuple(v if own[i] == 1 else 2 * v for i, v in zip(*row)) for row in rows)
        return Matrix(A.width, A.indices, tuple(values))

    def costs(self, side: Side) -> Sequence[Rational]:
        """What the side minimises."""
        return self.c if side == Side.PRIMAL else list(map(mul, weights(self.blocks), self.offset))

    def cost(self, point: Point) -> Exact:
        return sum((c * v for c, v in zip(self.costs(point.side), point.values) if c), ZERO)

    def value(self, point: Point) -> Exact:
        return self.constant + self.cost(point) * (1 if point.side == Side.PRIMAL else -1)

    def vector(self, point: Point) -> Sequence[Exact]:
        if point.side == Side.DUAL:
            return point.values
        whole, scale = cleared(point.values)
        image = [value / scale for value in dot(self.A, whole)]
        return image if point.is_direction else list(map(add, image, self.offset))

    def origin(self, side: Side) -> Point | None:
        """Zero, if its vector is zero too. Then the other side's objective is constant."""
        return None if any(self.costs(side.other)) else Point(side, [ZERO] * len(self.costs(side)))

    def point_on(
        self, face: Face, like: Point, target: Target, clock: Clock, cost: Rational | None = None
    ) -> Point | None:
        """A point of the same side, field and kind whose vector is in the face's span."""
        costs, extra = Matrix.from_dense([self.costs(like.side)] * (cost is not None)), [cost]
        if like.side == Side.PRIMAL:
            E, sides = product(face.equations, self.A), dot(-face.equations, self.offset)
        else:
            E, sides, costs = (
                product(self.adjoint, face.span),
                list(self.c),
                product(costs, face.span),
            )
            room = None if target.room is None else target.room[face.kept]
            target = Target([target.near[k] for k in face.kept], room)
        sides = ([ZERO] * len(sides) if like.is_direction else sides) + extra[: costs.height]
        if (values := solution(E.above(costs), sides, clock, like.field, target)) is None:
            return None
        return like._replace(values=values if like.side == Side.PRIMAL else dot(face.span, values))


def solution(
    E: Matrix,
    sides: Sequence[Exact],
    clock: Clock,
    field: NumberField = RATIONALS,
    target: Target | None = None,
) -> list[Exact] | None:
    """Of Ex = sides, near the target or else with many zeros; None if there is none."""
    if not E.width:
        return None if any(sides) else []
    near, room = target or Target([ZERO] * E.width)
    wanted = Approximation(
        Coordinates.of(near), np.full(E.width, -np.inf) if room is None else room
    )
    if field.degree > 1:
        from exactipm.rounding.algebraic import completed

        return completed(field, E, sides, wanted, Attempt(clock))
    found = Completion(ExactEntries.of(E), exacts(sides), lambda: wanted, Attempt(clock)).solution()
    return None if found is None else list(map(mpq, found))

"""General LPs whose verdict, objective and optimal partition are known by construction."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn

from exactipm.certificates.claims import Place, Status
from exactipm.errors import InputError
from exactipm.fields.base import Array
from exactipm.lemmas.domains.matrices import matrices
from exactipm.lemmas.domains.vectors import Size, integer_vectors, sizes, vectors
from exactipm.lemmas.numbers.arrays import ones, sparse, vector, zeros
from exactipm.problems import Problem
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, to_fraction

_VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
_DISTANCES = st.sampled_from([None, None, ONE, mpq(3), mpq(1, 2), ZERO])


@dataclass(frozen=True, kw_only=True)
class PlantedLP:
    """A problem and the truth about it, in the shapes that a `Result` has.

    An optimal one has a strictly complementary `x` and `y`; an infeasible one Farkas's `y`; an
    unbounded one a feasible `x` and a `ray`. They need not be the only ones.
    """

    problem: Problem
    status: Status
    objective: Fraction | None = None
    partition: dict[str, dict[str, Place]] | None = None
    x: tuple[Fraction, ...] | None = None
    y: tuple[Fraction, ...] | None = None
    ray: tuple[Fraction, ...] | None = None


class _Room(NamedTuple):
    """How far a variable or a row may move from the planted point; None is without end."""

    down: Rational | None
    up: Rational | None

    @property
    def place(self) -> Place:
        if self.down == 0:
            return Place.FIXED if self.up == 0 else Place.LOWER
        return Place.UPPER if self.up == 0 else Place.BETWEEN


def _room(draw: DrawFn, multiplier: Rational = ZERO, direction: Rational = ZERO) -> _Room:
    """Tight on the side that `multiplier` presses on, and open toward `direction`."""
    down = ZERO if multiplier > 0 else None if direction < 0 else draw(_DISTANCES)
    up = ZERO if multiplier < 0 else None if direction > 0 else draw(_DISTANCES)
    return _Room(down, up)


def _strict_room(draw: DrawFn, multiplier: Rational) -> _Room:
    room = _room(draw, multiplier)
    if multiplier or room.place is Place.FIXED:
        return room
    return _Room(room.down or None, room.up or None)


def _nonzero(draw: DrawFn, n: int) -> Array:
    values = draw(integer_vectors(n, -2, 2))
    values[0] = values[0] or ONE
    return values


def _scales(draw: DrawFn, n: int, decades: int) -> Array:
    return vector(mpq(10) ** int(k) for k in draw(integer_vectors(n, -decades, decades)))


def _sides(values: Array, rooms: list[_Room], scale: Array) -> tuple[tuple[Rational, ...], ...]:
    triples = list(zip(values, rooms, scale))
    return (
        tuple(None if r.down is None else (v - r.down) * k for v, r, k in triples),
        tuple(None if r.up is None else (v + r.up) * k for v, r, k in triples),
    )


def _fractions(values: Array) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, values))


@st.composite
def planted_lps(
    draw: DrawFn,
    status: str | None = None,
    *,
    m: Size = (0, 5),
    n: Size = (1, 6),
    decades: int = 6,
) -> PlantedLP:
    """LPs with this verdict, or any: min and max, with free, fixed and boxed variables, ranges,
    dependent rows and degenerate optima. Some have rows and columns scaled by up to
    10 ** ±`decades`. An infeasible one has at least one row."""
    if status is not None and status not in _VERDICTS:
        raise InputError(f"status must be 'optimal', 'infeasible' or 'unbounded', not {status!r}")
    verdict = Status(status) if status else draw(st.sampled_from(_VERDICTS))
    height, width = max(draw(sizes(m, 0)), int(verdict is Status.INFEASIBLE)), draw(sizes(n))
    A, x = draw(matrices(height, width, bound=5)), draw(vectors(width))
    activity, y, ray = zeros(height) + A @ x, zeros(height), zeros(width)
    c = draw(integer_vectors(width, -3, 3))
    if verdict is Status.OPTIMAL:
        y = draw(integer_vectors(height, -2, 2))
        rooms = [_strict_room(draw, multiplier) for multiplier in (*c, *y)]
        c = c + A.T @ y
    elif verdict is Status.INFEASIBLE:
        y = _nonzero(draw, height)
        rooms = [_room(draw, multiplier) for multiplier in (*-(A.T @ y), *y)]
        activity[0] += y[0] * draw(st.sampled_from([ONE, mpq(1, 7), mpq(1, 10**decades)]))
    else:
        ray = _nonzero(draw, width)
        rooms = [_room(draw, direction=move) for move in (*ray, *(A @ ray))]
        c[0] -= max(ZERO, c @ ray + 1) / ray[0]

    by_row, by_column = ones(height), ones(width)
    if draw(st.integers(0, 2)) == 2:
        by_row, by_column = _scales(draw, height, decades), _scales(draw, width, decades)
    sign, constant = draw(st.sampled_from([1, -1])), mpq(draw(st.integers(-3, 3)))
    lower, upper = _sides(x, rooms[:width], 1 / by_column)
    row_lower, row_upper = _sides(activity, rooms[width:], by_row)
    problem = Problem(
        variables=numbered("x", width),
        rows=numbered("r", height),
        c=tuple(sign * c * by_column),
        A=sparse(by_row[:, None] * A * by_column),
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        constant=constant,
        sense="min" if sign > 0 else "max",
    )
    if verdict is Status.INFEASIBLE:
        return PlantedLP(problem=problem, status=verdict, y=_fractions(y / by_row))
    point = _fractions(x / by_column)
    if verdict is Status.UNBOUNDED:
        return PlantedLP(problem=problem, status=verdict, x=point, ray=_fractions(ray / by_column))
    places = [room.place for room in rooms]
    return PlantedLP(
        problem=problem,
        status=verdict,
        objective=to_fraction(constant + sign * (c @ x)),
        partition={
            "variables": dict(zip(problem.variables, places)),
            "rows": dict(zip(problem.rows, places[width:])),
        },
        x=point,
        y=_fractions(sign * y / by_row),
    )

"""General LPs whose verdict, objective and optimal partition are known by construction."""

from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactipm.certificates.checker import check
from exactipm.certificates.claims import (
    Certificate,
    Infeasible,
    Optimal,
    Partition,
    Place,
    Status,
    Unbounded,
)
from exactipm.errors import CertificateError, InputError
from exactipm.fields.base import Array
from exactipm.lemmas.domains.base import Domain, Draw, Size, size_range
from exactipm.lemmas.domains.matrices import Matrices
from exactipm.lemmas.domains.vectors import Vectors
from exactipm.lemmas.numbers.arrays import ones, sparse, vector, zeros
from exactipm.problems import Problem
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, to_fraction

_VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
_DISTANCES = (None, None, ONE, mpq(3), mpq(1, 2), ZERO)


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


def _room(draw: Draw, multiplier: Rational = ZERO, direction: Rational = ZERO) -> _Room:
    """Tight on the side that `multiplier` presses on, and open toward `direction`."""
    down = ZERO if multiplier > 0 else None if direction < 0 else draw.pick(*_DISTANCES)
    up = ZERO if multiplier < 0 else None if direction > 0 else draw.pick(*_DISTANCES)
    return _Room(down, up)


def _strict_room(draw: Draw, multiplier: Rational) -> _Room:
    room = _room(draw, multiplier)
    if multiplier or room.place is Place.FIXED:
        return room
    return _Room(room.down or None, room.up or None)


def _nonzero(draw: Draw, n: int) -> Array:
    values = draw.integers(n, -2, 2)
    values[0] = values[0] or ONE
    return values


def _scales(draw: Draw, n: int, decades: int) -> Array:
    return vector(mpq(10) ** int(k) for k in draw.integers(n, -decades, decades))


def _sides(values: Array, rooms: list[_Room], scale: Array) -> tuple[tuple[Rational, ...], ...]:
    triples = list(zip(values, rooms, scale))
    return (
        tuple(None if r.down is None else (v - r.down) * k for v, r, k in triples),
        tuple(None if r.up is None else (v + r.up) * k for v, r, k in triples),
    )


def _fractions(values: Array) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, values))


class PlantedLPs(Domain):
    """LPs with this verdict, or any: min and max, with free, fixed and boxed variables, ranges,
    dependent rows and degenerate optima. Some have rows and columns scaled by up to
    10 ** ±`decades`. An infeasible one has at least one row."""

    status: str | None = None
    _: KW_ONLY
    m: Size = (0, 5)
    n: Size = (1, 6)
    decades: int = 6

    def sample(self, draw: Draw) -> PlantedLP:
        return _planted(draw, self.status, self.m, self.n, self.decades)

    def contains(self, value: Any) -> bool:
        """What is planted must be true: the solver's checker says so."""
        if not isinstance(value, PlantedLP) or self.status not in (None, value.status):
            return False
        (least, most), (fewest, widest) = size_range(self.m, 0), size_range(self.n)
        height, width = value.problem.A.shape
        fits = (
            least <= height <= max(most, value.status is Status.INFEASIBLE)
            and fewest <= width <= widest
        )
        with suppress(CertificateError, TypeError, KeyError):
            return fits and bool(check(_certificate(value)))
        return False


def _certificate(lp: Any) -> Certificate:
    x, y, ray = (tuple(map(mpq, values or ())) for values in (lp.x, lp.y, lp.ray))
    if lp.status is not Status.OPTIMAL:
        return (
            Infeasible(lp.problem, y)
            if lp.status is Status.INFEASIBLE
            else Unbounded(lp.problem, x, ray)
        )
    places = (
        tuple(lp.partition[kind][name] for name in getattr(lp.problem, kind))
        for kind in ("variables", "rows")
    )
    return Optimal(lp.problem, mpq(lp.objective), x, y, Partition(*places))


def _planted(draw: Draw, status: str | None, m: Size, n: Size, decades: int) -> PlantedLP:
    if status is not None and status not in _VERDICTS:
        raise InputError(f"status must be 'optimal', 'infeasible' or 'unbounded', not {status!r}")
    verdict = Status(status) if status else draw.pick(*_VERDICTS)
    height, width = max(draw.size(m, 0), int(verdict is Status.INFEASIBLE)), draw.size(n)
    A, x = draw(Matrices(height, width, bound=5)), draw(Vectors(width))
    activity, y, ray = zeros(height) + A @ x, zeros(height), zeros(width)
    c = draw.integers(width, -3, 3)
    if verdict is Status.OPTIMAL:
        y = draw.integers(height, -2, 2)
        rooms = [_strict_room(draw, multiplier) for multiplier in (*c, *y)]
        c = c + A.T @ y
    elif verdict is Status.INFEASIBLE:
        y = _nonzero(draw, height)
        rooms = [_room(draw, multiplier) for multiplier in (*-(A.T @ y), *y)]
        activity[0] += y[0] * draw.pick(ONE, mpq(1, 7), mpq(1, 10**decades))
    else:
        ray = _nonzero(draw, width)
        rooms = [_room(draw, direction=move) for move in (*ray, *(A @ ray))]
        c[0] -= max(ZERO, c @ ray + 1) / ray[0]

    by_row, by_column = ones(height), ones(width)
    if draw.integer(0, 2) == 2:
        by_row, by_column = _scales(draw, height, decades), _scales(draw, width, decades)
    sign, constant = draw.pick(1, -1), mpq(draw.integer(-3, 3))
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

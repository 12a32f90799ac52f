"""An earlier result or a basis as the start for a model that has since been changed."""

import os
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import mpfr, mpq

from exactipm.certificates.bases import Basis, Position
from exactipm.certificates.claims import Optimal, Place
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.pivoting.budget import Budget
from exactipm.pivoting.crossover import pushed_in_floats
from exactipm.problems import LCP, Problem
from exactipm.problems.validation import is_algebraic
from exactipm.rationals import ZERO, Rational, Vector, clip
from exactipm.solver.result import Result

Earlier: TypeAlias = Result | Basis | str | os.PathLike[str]

_GUIDING_BITS = 64  # more than the search's first stage holds
_POSITIONS = {Place.BETWEEN: Position.BASIC, Place.UPPER: Position.UPPER}


@dataclass(frozen=True)
class Start:
    """Variables and rows are matched by name."""

    model: Problem
    source: Basis | Optimal
    point: tuple[Vector, Vector] | None = None  # x and y; for an LP, only if they may still hold

    def positions(self, clock: Clock, budget: Budget) -> list[Position] | None:
        """A new variable is nonbasic, and a new row basic."""
        source = self.source
        if (basis := source if isinstance(source, Basis) else _near(source, clock, budget)) is None:
            return None
        variables = [basis.variables.get(name, Position.LOWER) for name in self.model.variables]
        return variables + [basis.rows.get(name, Position.BASIC) for name in self.model.rows]


def _near(claim: Optimal, clock: Clock, budget: Budget) -> Basis | None:
    if claim.problem.Q:
        return None
    places = claim.partition.variables + claim.partition.rows if claim.partition else ()
    if places and places.count(Place.BETWEEN) == len(claim.y):
        return Basis.of(claim.problem, [_POSITIONS.get(p, Position.LOWER) for p in places])
    with suppress(ArithmeticError):
        return Basis.of(claim.problem, pushed_in_floats(claim, clock, budget).positions())
    return None


def start_from(earlier: object, model: Problem | LCP) -> Start | None:
    """A result without an optimum gives no start, and is no error: a loop's first rounds are often
    unbounded or infeasible."""
    if earlier is None:
        return None
    if not isinstance(earlier, Result | Basis | str | os.PathLike):
        raise InputError(
            "start must be the Result of an earlier solve, a basis or the path of a basis file, "
            f"not a {type(earlier).__name__}; to start from a point, use certify"
        )
    if isinstance(model, LCP):
        raise InputError("a start can be given for an LP or a QP, but this model is an LCP")
    if isinstance(earlier, Result):
        return _from_result(earlier, model)
    if model.Q:
        raise InputError("a basis can start an LP, but this model is a QP; start it from a Result")
    if not isinstance(earlier, Basis):
        from exactipm.formats.bases import read_basis

        earlier = read_basis(earlier)
    return Start(model, earlier)


def _from_result(earlier: Result, model: Problem) -> Start | None:
    old, claim = earlier.problem, earlier.certificate
    if isinstance(old, LCP):
        raise InputError("start must be the result of an LP or a QP, but it is an LCP's")
    if is_algebraic(old) or is_algebraic(model):
        return None  # such numbers are of no use to the rational search
    if old.variables and model.variables and set(old.variables).isdisjoint(model.variables):
        raise InputError(
            "start is matched by name, but shares no variable with the model: it has "
            f"{clip(old.variables[0])!r} where the model has {clip(model.variables[0])!r}"
        )
    if not isinstance(claim, Optimal):
        return None
    return Start(model, earlier.basis or claim, _point(claim, model))


def _point(claim: Optimal, model: Problem) -> tuple[Vector, Vector] | None:
    old = claim.problem
    values, prices = dict(zip(old.variables, claim.x)), dict(zip(old.rows, claim.y))
    old_x = (values.get(name, ZERO) for name in model.variables)
    x = tuple(map(_within, old_x, model.lower, model.upper))
    flip = old.sign * model.sign  # so that a multiplier presses the side that it did
    y = tuple(prices.get(name, ZERO) for name in model.rows)
    y = y if flip > 0 else tuple(-value for value in y)
    for i in (i for i, name in enumerate(model.rows) if name not in prices):
        activity = sum((entry * x[j] for j, entry in model.A.row(i).items()), ZERO)
        if activity != _within(activity, model.row_lower[i], model.row_upper[i]):
            return (_shortened(x), _shortened(y)) if model.Q else None
    return x, y


def _shortened(values: Vector) -> Vector:
    """A point that is cut off only guides the search, and its long numbers would slow that down."""
    return tuple(mpq(mpfr(value, _GUIDING_BITS)) for value in values)


def _within(value: Rational, lower: Rational | None, upper: Rational | None) -> Rational:
    if lower is not None and value < lower:
        return lower
    return upper if upper is not None and value > upper else value

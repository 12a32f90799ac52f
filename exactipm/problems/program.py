"""Linear and quadratic programs as users state them."""

import sys
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from exactipm.errors import InputError
from exactipm.problems.arrays import exact_bound, exact_number
from exactipm.problems.floats import FloatReading, Floats
from exactipm.problems.labels import align
from exactipm.problems.matrix import Matrix
from exactipm.problems.names import Names, keyed_rows, name_of
from exactipm.problems.rounding_error import is_nearly_symmetric
from exactipm.problems.validation import (
    as_bounds,
    as_matrix,
    as_names,
    as_vector,
    require_distinct,
    require_length,
    require_shape,
    store,
    store_title_and_start,
)
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Rational, Vector, abbreviate, dot
from exactipm.rich_display import RichDisplay

Bounds: TypeAlias = tuple[Rational | None, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem(RichDisplay):
    """min or max of constant + c'x + x'Qx/2 with row_lower <= Ax <= row_upper, lower <= x <= upper.

    A bound of None is infinite, and Q is None in an LP. Two problems are equal when they are the
    same mathematics in the same names and order: the title and the start `x0` do not count.
    Fields may be given as `linprog`'s arguments are, and are stored exactly. `relaxed` records that
    integrality was dropped, so that exports say so; it does not count either.
    """

    variables: tuple[str, ...]
    rows: tuple[str, ...]
    c: Vector
    A: Matrix
    row_lower: Bounds
    row_upper: Bounds
    lower: Bounds
    upper: Bounds
    Q: Matrix | None = None
    constant: Rational = ZERO
    sense: Literal["min", "max"] = "min"
    name: str = field(default="", compare=False)
    x0: Vector | None = field(default=None, compare=False)
    relaxed: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        variables, rows = as_names(self.variables, "variables"), as_names(self.rows, "rows")
        m, n, floats = len(rows), len(variables), FloatReading()
        align(vars(self), "c A.columns lower upper Q.index Q.columns x0", variables=variables)
        align(vars(self), "A.index row_lower row_upper", rows=rows)
        A = keyed_rows(self.A, "A", variables, floats)
        Q = keyed_rows(self.Q, "Q", variables, floats)
        store(
            self,
            variables=variables,
            rows=rows,
            c=as_vector(self.c, "c", floats),
            A=as_matrix(A, "A", n, floats),
            row_lower=as_bounds(self.row_lower, -1, "row_lower", floats),
            row_upper=as_bounds(self.row_upper, 1, "row_upper", floats),
            lower=as_bounds(self.lower, -1, "lower", floats),
            upper=as_bounds(self.upper, 1, "upper", floats),
            Q=None if Q is None else as_matrix(Q, "Q", n, floats),
            constant=exact_number(self.constant, "constant"),
            relaxed=bool(self.relaxed),
        )
        if self.sense not in ("min", "max"):
            raise InputError(f"the sense must be 'min' or 'max', not {self.sense!r}")
        require_distinct("variable", self.variables)
        require_distinct("row", self.rows)
        require_length(n, c=self.c, lower=self.lower, upper=self.upper)
        store_title_and_start(self, n)
        require_length(m, row_lower=self.row_lower, row_upper=self.row_upper)
        require_shape("A", self.A, m, n)
        if self.Q is not None:
            require_shape("Q", self.Q, n, n)
            require_symmetric(self.Q, self.variables, floats)
            if not self.Q.nonzeros:
                store(self, Q=None)
        floats.mark(self)

    @property
    def kind(self) -> str:
        return "lp" if self.Q is None else "qp"

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return 1 if self.sense == "min" else -1

    def objective_at(self, x: Sequence[Rational]) -> Rational:
        integers, scale = over_one_denominator(x)
        value = dot(self.c, integers)
        if self.Q is not None:
            value += dot(self.Q.dot(integers), integers) / (2 * scale)
        return self.constant + value / scale

    def with_row(
        self,
        name: str,
        coefficients: Any,
        *,
        lower: Any = None,
        upper: Any = None,
        floats: Floats = "decimal",
    ) -> "Problem":
        """A copy with the further row lower <= coefficients'x <= upper. The coefficients are a
        mapping by variable, or a sequence with one for each."""
        name, reading = name_of(name, "row"), _continued_reading(self, floats)
        row = Names("variable", self.variables).sparse(coefficients, "coefficients", reading)
        extended = replace(
            self,
            rows=(*self.rows, name),
            A=self.A.above(Matrix.from_rows([row], self.A.width)),
            row_lower=(*self.row_lower, exact_bound(lower, -1, "lower", reading)),
            row_upper=(*self.row_upper, exact_bound(upper, 1, "upper", reading)),
        )
        return with_symbols(reading.mark(extended), symbols_of(self))

    def with_column(
        self,
        name: Any,
        coefficients: Any,
        *,
        cost: Any = 0,
        lower: Any = 0,
        upper: Any = None,
        floats: Floats = "decimal",
    ) -> "Problem":
        """A copy with a further variable. Its coefficients are a mapping by row, or a sequence
        with one for each."""
        reading, n = _continued_reading(self, floats), len(self.variables)
        column = Names("row", self.rows).sparse(coefficients, "coefficients", reading)
        extended = replace(
            self,
            variables=(*self.variables, name_of(name, "variable")),
            c=(*self.c, exact_number(cost, "cost", reading)),
            A=self.A.T.above(Matrix.from_rows([column], self.A.height)).T,
            lower=(*self.lower, exact_bound(lower, -1, "lower", reading)),
            upper=(*self.upper, exact_bound(upper, 1, "upper", reading)),
            Q=self.Q and self.Q.above(Matrix.zeros(1, n + 1)),
            x0=None,
        )
        if symbols := symbols_of(self):
            symbol = sys.modules["sympy"].Symbol(name) if isinstance(name, str) else name
            with_symbols(extended, (*symbols, symbol))
        return reading.mark(extended)

    def without(self, *, rows: Iterable[str] = (), columns: Iterable[Any] = ()) -> "Problem":
        """A copy that lacks the rows and the variables of these names."""
        kept_rows = _others(Names("row", self.rows), rows)
        kept = _others(Names("variable", self.variables), columns)

        def part(values: Sequence[Any], places: list[int]) -> tuple[Any, ...]:
            return tuple(values[k] for k in places)

        reduced = replace(
            self,
            variables=part(self.variables, kept),
            rows=part(self.rows, kept_rows),
            c=part(self.c, kept),
            A=self.A.select(kept_rows, kept),
            row_lower=part(self.row_lower, kept_rows),
            row_upper=part(self.row_upper, kept_rows),
            lower=part(self.lower, kept),
            upper=part(self.upper, kept),
            Q=self.Q and self.Q.select(kept, kept),
            x0=self.x0 if len(kept) == len(self.c) else None,
        )
        if symbols := symbols_of(self):
            with_symbols(reduced, part(symbols, kept))
        return _continued_reading(self, "decimal").mark(reduced)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return (
            f"<{self.kind.upper()}{title}: {self.sense}, {len(self.variables)} variables, "
            f"{len(self.rows)} rows, {self.A.nonzeros} nonzeros>"
        )


def _continued_reading(problem: Problem, floats: Floats) -> FloatReading:
    """A reading that knows which of the problem's numbers were floats, and leaves its own be."""
    reading = FloatReading(floats)
    if earlier := FloatReading.behind(problem):
        vars(reading).update({key: copy(v) for key, v in vars(earlier).items()}, mode=floats)
    return reading


def _others(names: Names, dropped: Any) -> list[int]:
    alone = isinstance(dropped, str) or not isinstance(dropped, Iterable)
    positions = set(map(names.position, [dropped] if alone else dropped))
    return [k for k in names.positions.values() if k not in positions]


def require_symmetric(Q: Matrix, names: Sequence[str], floats: FloatReading) -> None:
    if place := Q.first_difference(Q.T):
        i, j = place
        here, there = (abbreviate(Q.row(a).get(b, ZERO)) for a, b in ((i, j), (j, i)))
        hint = (
            ". The difference is within the rounding of its floats: pass (P + P.T) / 2, or "
            "repair=True to solve_qp"
        )
        raise InputError(
            f"the quadratic matrix is not symmetric: entry ({names[i]}, {names[j]}) is {here}, "
            f"but entry ({names[j]}, {names[i]}) is {there}{hint * is_nearly_symmetric(Q, floats)}"
        )


def symbols_of(model: object) -> tuple[Any, ...]:
    """The SymPy symbols that a model was stated in, if it was. They are no field of it."""
    return getattr(model, "_symbols", ())


def with_symbols(problem: Problem, symbols: Sequence[Any]) -> Problem:
    store(problem, _symbols=tuple(symbols))
    return problem


def gradient(problem: Problem, x: Sequence[Rational]) -> Sequence[Rational]:
    """c + Qx."""
    if problem.Q is None:
        return problem.c
    return [cost + bend for cost, bend in zip(problem.c, problem.Q.times(x))]


def reduced_costs(problem: Problem, x: Sequence[Rational], y: Sequence[Rational]) -> list[Rational]:
    """c + Qx - A'y."""
    return [slope - price for slope, price in zip(gradient(problem, x), problem.A.T.times(y))]

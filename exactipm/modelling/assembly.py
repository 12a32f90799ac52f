"""A problem, put together column by column and row by row from another library's model."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from gmpy2 import mpq

from exactipm.errors import InputError, warn
from exactipm.modelling.polynomials import Arithmetic, Polynomial, constant, degree
from exactipm.problems import Matrix, Problem
from exactipm.problems.arrays import exact_bound, exact_number
from exactipm.problems.floats import FloatReading, Floats
from exactipm.rationals import ONE, ZERO, Rational, clip, simplest_near

# A float that looks like a rounded fraction: its decimal is long, and the fraction's terms are so
# small that fewer than one arbitrary double in a million has one within its rounding error.
_LONG_DENOMINATOR = 10**13
_SMALL_TERMS = 10**8  # the numerator times the denominator


class Assembly(Arithmetic):
    def __init__(self, floats: Floats, relax: bool) -> None:
        super().__init__(FloatReading(floats))
        self.relax = relax
        self.relaxed = False
        self.variables: list[str] = []
        self.lower: list[Rational | None] = []
        self.upper: list[Rational | None] = []
        self._rows: list[str] = []
        self._entries: list[dict[int, Rational]] = []
        self._row_lower: list[Rational | None] = []
        self._row_upper: list[Rational | None] = []
        self._place = "the model"
        self._doubles: dict[float, Rational] = {}
        self._warnings: dict[str, str] = {}  # the first of each kind

    @contextmanager
    def at(self, kind: str, name: str = "") -> Iterator[None]:
        """Errors and warnings from within name this part of the model."""
        outer, self._place = self._place, f"{kind} {clip(name, 60)}".rstrip()
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._place}: {error}") from None
        finally:
            self._place = outer

    def caution(self, kind: str, message: str) -> None:
        self._warnings.setdefault(kind, f"{self._place}: {message}")

    def number(self, value: Any) -> Rational:
        if not isinstance(value, float):
            return exact_number(value, "a value", self.floats)
        if (number := self._doubles.get(value := float(value))) is None:
            number = self._doubles[value] = exact_number(value, "a value", self.floats)
            self._notice_fraction(value, number)
        return number

    def _notice_fraction(self, value: float, number: Rational) -> None:
        if self.floats.mode != "decimal" or number.denominator < _LONG_DENOMINATOR:
            return
        simple = simplest_near(mpq(value), mpq(math.ulp(value)) / 2)
        if simple != number and 0 < abs(simple.numerator) * simple.denominator < _SMALL_TERMS:
            self.caution(
                "fraction",
                f"the model holds the float {abs(value)!r}, which is read as that decimal. If it "
                f"is {abs(simple)}, rounded by Python or the modelling library, read the model "
                "with problem_from(model, floats='simple')",
            )

    def constant(self, value: Any) -> Polynomial:
        return constant(self.number(value))

    def approximation(self, function: str, value: Any) -> Polynomial:
        """The library's own value for a function of constants that we cannot work out."""
        polynomial = self.constant(value)
        self.caution("function", f"{function} of constants is taken as the float {float(value)!r}")
        return polynomial

    def bound(self, value: Any, side: int) -> Rational | None:
        """A lower (side -1) or an upper (side 1) bound."""
        if isinstance(value, float) and math.isfinite(value):
            return self.number(value)
        return exact_bound(value, side, "a bound", self.floats)

    def variable(
        self,
        name: str,
        lower: Rational | None = None,
        upper: Rational | None = None,
        *,
        integer: bool = False,
    ) -> Polynomial:
        settled = lower is not None and lower == upper and lower.denominator == 1
        if integer and not (self.relax or settled):
            raise InputError(
                "it is integer, but variables must be continuous; "
                "problem_from(model, relax=True) drops integrality"
            )
        self.relaxed |= integer and not settled
        self.variables.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        return {(len(self.variables) - 1,): ONE}

    def row(
        self, name: str, body: Polynomial, lower: Rational | None, upper: Rational | None
    ) -> None:
        """lower <= body <= upper. The body's constant moves to the sides."""
        if degree(body) > 1:
            term = "*".join(self.variables[j] for j in max(body, key=len))
            raise InputError(f"it has the quadratic term {clip(term)}, but rows must be linear")
        if shift := body.get(()):
            lower, upper = (
                None if side is None else self.floats.derive(side - shift, (side, shift))
                for side in (lower, upper)
            )
        self._rows.append(name)
        self._entries.append({key[0]: value for key, value in body.items() if key})
        self._row_lower.append(lower)
        self._row_upper.append(upper)

    def problem(self, objective: Polynomial, sense: Literal["min", "max"], name: str) -> Problem:
        n = len(self.variables)
        Q: list[dict[int, Rational]] = [{} for _ in range(n)]
        for monomial, value in objective.items():
            if len(monomial) == 2:
                i, j = monomial
                Q[i][j] = Q[j][i] = self.floats.derive(2 * value, (value,)) if i == j else value
        problem = Problem(
            variables=tuple(self.variables),
            rows=tuple(self._rows),
            c=tuple(objective.get((j,), ZERO) for j in range(n)),
            constant=objective.get((), ZERO),
            Q=Matrix.from_rows(Q, n),
            A=Matrix.from_rows(self._entries, n),
            row_lower=tuple(self._row_lower),
            row_upper=tuple(self._row_upper),
            lower=tuple(self.lower),
            upper=tuple(self.upper),
            sense=sense,
            name=name,
            relaxed=self.relaxed,
        )
        for message in self._warnings.values():
            warn(message)
        return self.floats.mark(problem)

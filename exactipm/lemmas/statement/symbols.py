"""The numbers on which a statement runs for the prover. Each operation that may be undefined puts
an obligation on the path, each truth value forks it, and what cannot be followed is refused."""

import math
import operator
from collections.abc import Callable, Sequence, Set
from functools import cache, reduce
from itertools import combinations
from typing import Any, NoReturn

import numpy as np
from gmpy2 import mpq

from exactipm.lemmas.numbers.claims import as_claim
from exactipm.lemmas.numbers.exact import Real, exact
from exactipm.lemmas.numbers.floats import admit
from exactipm.lemmas.numbers.stand_ins import Function, Relation, StandIn, StandInClaim
from exactipm.lemmas.prover import terms
from exactipm.lemmas.prover.formulas import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    has_sign,
    negation,
)
from exactipm.lemmas.prover.terms import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Signs,
    Term,
    number,
)
from exactipm.lemmas.statement.paths import Path, refuse

_SIGNS = {"<=": NONNEGATIVE, "<": POSITIVE, "=": ZERO}  # of the right side less the left
_HIGHEST_POWER = 1000  # a greater numerator or denominator of an exponent goes through exp and log


def _refusing(what: str) -> Callable[..., NoReturn]:
    return lambda *_: refuse(f"it {what}")


class Proposition(StandInClaim):
    __slots__ = ("_formula", "_path")

    def __init__(self, path: Path, formula: Formula) -> None:
        self._path, self._formula = path, formula

    def __bool__(self) -> bool:
        return self._path.decide(self._formula)

    def __and__(self, other: Any) -> "Proposition":
        return Proposition(self._path, all_of([self._formula, as_formula(other)]))

    def __or__(self, other: Any) -> "Proposition":
        return Proposition(self._path, any_of([self._formula, as_formula(other)]))

    def __invert__(self) -> "Proposition":
        return Proposition(self._path, negation(self._formula))

    @property
    def truth(self) -> bool:
        return bool(self)

    __eq__ = __ne__ = __hash__ = __repr__ = _refusing("compares or prints a claim")


def as_formula(claim: Any) -> Formula:
    if isinstance(claim, Proposition):
        return claim._formula
    if (truth := as_claim(claim).truth) is None:
        refuse("a comparison of its constants is undecided")
    return TRUE if truth else FALSE


def _is_int(value: Any) -> bool:
    return value._is_int if isinstance(value, Symbol) else isinstance(value, int | np.integer)


def _arithmetic(operate: Callable[[Term, Term], Term], swapped: bool = False) -> Any:
    def method(self: "Symbol", other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if self._is_int and isinstance(other, float):
            refuse("it mixes an int with a float")
        operands = (self._term, self._lift(other))[:: -1 if swapped else 1]
        return Symbol(self._path, operate(*operands), self._is_int and _is_int(other))

    return method


def _comparison(signs: Signs) -> Any:
    """Python's own operators give a plain truth value, as they do for numbers."""

    def method(self: "Symbol", other: Any) -> Any:
        if isinstance(other, np.ndarray) or other is None or isinstance(other, str):
            return NotImplemented
        if isinstance(other, float) and math.isinf(other):
            return (-1 if other > 0 else 1) in signs
        if isinstance(other, float) and mpq(str(other)) == other:
            admit(other)
            other = mpq(other)
        return self._path.decide(has_sign(self._term - self._lift(other), signs))

    return method


class Symbol(StandIn):
    """`is_int` says that the statement would have a Python int here, which divides into a float."""

    __slots__ = ("_is_int", "_path", "_term")

    def __init__(self, path: Path, term: Term, is_int: bool = False) -> None:
        self._path, self._term, self._is_int = path, term, is_int

    def as_rational(self) -> "Symbol":
        return Symbol(self._path, self._term)

    def as_int(self) -> "Symbol":
        return Symbol(self._path, self._term, True)

    def is_whole(self, integers: Set[str]) -> bool:
        return self._is_int or (
            self._term.operation == "variable" and self._term.detail in integers
        )

    def _lift(self, value: Any) -> Term:
        if isinstance(value, Symbol):
            if value._path is not self._path:
                refuse("it keeps numbers from one run for the next")
            return value._term
        value = exact(value)
        if not isinstance(value, Real):
            return number(value)
        if value.operation == "pi":
            return terms.PI
        first, *others = (Symbol(self._path, self._lift(operand)) for operand in value.operands)
        if not others:
            return first.apply(value.operation)._term  # type: ignore[arg-type]
        result: Symbol = _OF_REALS[value.operation](first, *others)
        return result._term

    def _demand(self, words: str, signs: Signs) -> None:
        self._path.demand(words, has_sign(self._term, signs))

    def _inverse(self) -> "Symbol":
        self._demand("no divisor is zero", NONZERO)
        return Symbol(self._path, terms.inverse(self._term))

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __lt__, __le__ = _comparison(NEGATIVE), _comparison(NONPOSITIVE)
    __gt__, __ge__ = _comparison(POSITIVE), _comparison(NONNEGATIVE)
    __eq__, __ne__ = _comparison(ZERO), _comparison(NONZERO)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if self._is_int and (_is_int(other) or isinstance(other, float)):
            refuse("it divides an int by an int, of which Python makes a float")
        return self * Symbol(self._path, self._lift(other))._inverse()

    def __rtruediv__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        like_an_int = _is_int(other) or isinstance(other, float)
        return Symbol(self._path, self._lift(other), like_an_int) / self

    def __pow__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        exponent = self._lift(other)
        if not exponent.is_number:
            return self._real_power(exponent)
        top, bottom = int(exponent.detail.numerator), int(exponent.detail.denominator)
        if max(abs(top), bottom) > _HIGHEST_POWER:
            return self._real_power(exponent)
        if bottom > 1:
            self._demand("no root is taken of a negative number", NONNEGATIVE)
        stays_int = self._is_int and _is_int(other) and top >= 0
        result = Symbol(self._path, terms.root(self._term, bottom) ** abs(top), stays_int)
        return result if top >= 0 else result._inverse()

    def __rpow__(self, other: Any) -> Any:
        if isinstance(other, float):  # also what Fraction makes of itself before it asks
            refuse("it raises a float or a Fraction to a power: write power(base, exponent)")
        if isinstance(other, np.ndarray):
            return NotImplemented
        return Symbol(self._path, self._lift(other)) ** self

    def _real_power(self, exponent: Term) -> "Symbol":
        if self == 0:
            self._path.demand("zero has no negative power", has_sign(exponent, NONNEGATIVE))
            return Symbol(self._path, number(int(self._path.decide(has_sign(exponent, ZERO)))))
        self._demand("the base of a power is not negative", POSITIVE)
        logarithm = terms.function("log", self._term)
        return Symbol(self._path, terms.function("exp", exponent * logarithm))

    def apply(self, function: Function) -> "Symbol":
        if function == "sqrt":
            self._demand("no root is taken of a negative number", NONNEGATIVE)
            return Symbol(self._path, terms.root(self._term, 2))
        if function == "log":
            self._demand("every logarithm is of a positive number", POSITIVE)
        if function == "tan":
            half = terms.PI * number(mpq(1, 2))
            branches = (
                all_of(has_sign(half + side, POSITIVE) for side in (angle, -angle))
                for angle in (self._term, self._term - terms.PI, self._term + terms.PI)
            )
            self._path.demand("no tangent is at a pole or beyond ±3π/2", any_of(branches))
        return Symbol(self._path, terms.function(function, self._term))

    def __neg__(self) -> "Symbol":
        return Symbol(self._path, -self._term, self._is_int)

    def __pos__(self) -> "Symbol":
        return self

    def __abs__(self) -> "Symbol":
        return Symbol(self._path, abs(self._term), self._is_int)

    def conjugate(self) -> "Symbol":
        return self

    def __bool__(self) -> bool:
        return bool(self != 0)

    __float__ = __complex__ = _refusing("makes a float of an input")
    __int__ = __index__ = __trunc__ = _refusing("makes an int of an input")
    __floor__ = __ceil__ = __round__ = _refusing("rounds an input")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refusing("divides with a remainder")
    __hash__ = None  # type: ignore[assignment]  # no set, dict or cache can hold a symbol
    __repr__ = __str__ = __format__ = _refusing("needs the digits of an input")
    numerator = denominator = property(_refusing("takes an input apart as a fraction"))

    def compare(self, relation: Relation, pairs: Sequence[tuple[Any, Any]]) -> Proposition:
        gaps = (self._lift(right) - self._lift(left) for left, right in pairs)
        return Proposition(self._path, all_of(has_sign(gap, _SIGNS[relation]) for gap in gaps))

    def maximum(self, values: Sequence[Any]) -> Any:
        return reduce(max, values)

    def determinant(self, rows: Sequence[Sequence[Any]]) -> "Symbol":
        entries = [[self._lift(value) for value in row] for row in rows]

        @cache
        def minor(columns: tuple[int, ...]) -> Term:
            row = entries[len(entries) - len(columns)] if columns else []
            parts = (
                number((-1) ** k) * row[column] * minor(columns[:k] + columns[k + 1 :])
                for k, column in enumerate(columns)
            )
            return sum(parts, number(0 if columns else 1))

        return Symbol(self._path, minor(tuple(range(len(rows)))))

    def solve(self, rows: Sequence[Sequence[Any]], side: Sequence[Any]) -> list[Any]:
        """Cramer's rule."""
        inverse = self.determinant(rows)._inverse()
        return [
            self.determinant([[*row[:k], b, *row[k + 1 :]] for row, b in zip(rows, side)]) * inverse
            for k in range(len(side))
        ]

    def rank(self, rows: Sequence[Sequence[Any]]) -> int:
        for order in range(min(len(rows), len(rows[0])), 0, -1):
            minors = (
                self.determinant([[row[k] for k in columns] for row in chosen])._term ** 2
                for chosen in combinations(rows, order)
                for columns in combinations(range(len(rows[0])), order)
            )
            if Symbol(self._path, sum(minors, number(0))):
                return order
        return 0


_OF_REALS = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
}

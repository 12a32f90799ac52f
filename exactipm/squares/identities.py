"""An identity f = sum of weight * q**2 * g. Making one multiplies it out."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from sympy import QQ
from sympy.polys.rings import PolyElement, PolyRing

from exactipm.certificates.conditions import require
from exactipm.rationals import Rational
from exactipm.squares.statements import Constraint, Statement, coefficients, from_coefficients


class Square(NamedTuple):
    weight: Rational
    root: PolyElement
    factor: PolyElement  # 1, or a constraint's polynomial


class Multiple(NamedTuple):
    multiplier: PolyElement
    equation: PolyElement


class Identity:
    """It proves that the statement's polynomial is at least `bound` where the constraints hold."""

    def __init__(
        self,
        statement: Statement,
        bound: Rational,
        squares: Sequence[Square],
        multiples: Sequence[Multiple],
    ) -> None:
        self.statement, self.bound = statement, bound
        self.squares, self.multiples = tuple(squares), tuple(multiples)
        ring, stated = statement.polynomial.ring, statement.constraints
        for weight, _, factor in self.squares:
            require(weight > 0, "signs", "a weight", "is not positive")
            is_given = factor == 1 or Constraint(factor, False) in stated
            require(is_given, "signs", "a factor", "is not among the inequalities")
        for _, equation in self.multiples:
            require(Constraint(equation, True) in stated, "signs", "an equation", "is not given")
        total = sum((weight * root**2 * factor for weight, root, factor in self.terms()), ring.zero)
        holds = total + statement.constant(bound) == statement.polynomial
        require(holds, "identity", "the sum", "is not the polynomial less the bound")

    def about(self, statement: Statement, bound: Rational) -> "Identity":
        """The same sum, with a constant moved between the polynomial and the bound."""
        return Identity(statement, bound, self.squares, self.multiples)

    def __reduce__(self) -> tuple[Any, ...]:
        """Not every version of SymPy can pickle its rings."""
        f, constraints = self.statement
        rows = [[(f,)], constraints, self.squares, self.multiples]
        return _restored, (f.ring.symbols, self.bound, _converted(rows, PolyElement, coefficients))

    def terms(self) -> Iterator[tuple[Any, PolyElement, PolyElement]]:
        """A multiple p h of an equation is ((p + 1)**2 h + (p - 1)**2 (-h)) / 4."""
        constant = self.statement.constant
        yield from ((constant(weight), root, factor) for weight, root, factor in self.squares)
        quarter = constant(Rational(1, 4))
        for p, h in self.multiples:
            yield from ((quarter, p + sign, h * sign) for sign in (1, -1) if p + sign)


def _converted(tables: Sequence[Any], kind: type, convert: Callable[[Any], Any]) -> list[Any]:
    return [[[convert(v) if isinstance(v, kind) else v for v in row] for row in t] for t in tables]


def _restored(symbols: Sequence[Any], bound: Rational, tables: Sequence[Any]) -> Identity:
    polynomial = partial(from_coefficients, PolyRing(symbols, QQ))
    ((f,),), constraints, squares, multiples = _converted(tables, dict, polynomial)
    statement = Statement(f, tuple(map(Constraint._make, constraints)))
    return Identity(
        statement, bound, list(map(Square._make, squares)), list(map(Multiple._make, multiples))
    )

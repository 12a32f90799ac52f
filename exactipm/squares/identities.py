"""An identity f = sum of weight * q**2 * g. Making one multiplies it out."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sympy.polys.rings import PolyElement

from exactipm.certificates.conditions import require
from exactipm.rationals import Rational
from exactipm.squares.statements import Constraint, Statement, from_coefficients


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
        holds = total + self.constant(bound) == statement.polynomial
        require(holds, "identity", "the sum", "is not the polynomial less the bound")

    def constant(self, value: Rational) -> PolyElement:
        ring = self.statement.polynomial.ring
        return from_coefficients(ring, {ring.zero_monom: value})

    def terms(self) -> Iterator[tuple[Any, PolyElement, PolyElement]]:
        """A multiple p h of an equation is ((p + 1)**2 h + (p - 1)**2 (-h)) / 4."""
        yield from ((self.constant(weight), root, factor) for weight, root, factor in self.squares)
        quarter = self.constant(Rational(1, 4))
        for p, h in self.multiples:
            yield from ((quarter, p + sign, h * sign) for sign in (1, -1) if p + sign)

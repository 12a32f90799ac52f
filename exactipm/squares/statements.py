"""A polynomial and its constraints, read exactly from SymPy."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sympy
from sympy.logic.boolalg import Boolean
from sympy.polys.rings import PolyElement, PolyRing

from exactipm.errors import InputError, warn
from exactipm.modelling.symbolic import named_constraints, natural_order
from exactipm.problems.arrays import exact_number
from exactipm.problems.floats import Floats
from exactipm.rationals import Rational, clip, decimal_text, parse

Exponents = tuple[int, ...]

HIGHEST_DEGREE = 1000  # expanding more could take all memory, and no program would be solved
_TYPED_DIGITS, _FLOAT_DIGITS = 14, 17  # a float with more than the first was hardly typed so


class Constraint(NamedTuple):
    polynomial: PolyElement  # which is not negative, or else zero
    is_equation: bool


class Statement(NamedTuple):
    polynomial: PolyElement
    constraints: tuple[Constraint, ...]

    def constant(self, value: Rational) -> PolyElement:
        ring = self.polynomial.ring
        return from_coefficients(ring, {ring.zero_monom: value})

    def less(self, bound: Rational) -> "Statement":
        return self._replace(polynomial=self.polynomial - self.constant(bound))


def coefficients(polynomial: PolyElement) -> dict[Exponents, Rational]:
    return {key: Rational(int(c.numerator), int(c.denominator)) for key, c in polynomial.items()}


def from_coefficients(ring: PolyRing, terms: Mapping[Exponents, Rational]) -> PolyElement:
    return ring({key: ring.domain(*map(int, c.as_integer_ratio())) for key, c in terms.items()})


def degree_of(polynomial: PolyElement) -> int:
    return max(map(sum, polynomial), default=0)


def claimed_nonnegative(claim: Any, floats: Floats) -> Any:
    """The larger side of an inequality less the other; anything else as it is."""
    if isinstance(claim, sympy.Gt | sympy.Lt):
        raise InputError("a strict inequality cannot be claimed; lower_bound may prove a margin")
    if isinstance(claim, sympy.Ge | sympy.Le):
        return _read_relation(claim, "the inequality", floats)[0]
    return claim


def read_statement(polynomial: Any, where: Iterable[Any] | None, floats: Floats) -> Statement:
    places = [("the polynomial", _expression(polynomial, "the polynomial", floats), False)]
    for name, relation in named_constraints(where):
        place = f"constraint {clip(name)}"
        places.append((place, *_read_relation(relation, place, floats)))
    leaves = set().union(*(_leaves(expression, place) for place, expression, _ in places))
    if len(set(map(str, leaves))) < len(leaves):
        raise InputError("two different symbols have the same name")
    ring = PolyRing(sorted(leaves, key=natural_order) or [sympy.Dummy("x")], sympy.QQ)
    first, *rest = (Constraint(ring.from_expr(e), is_equation) for _, e, is_equation in places)
    return Statement(first.polynomial, tuple(own for own in rest if own.polynomial))


def _read_relation(relation: Any, place: str, floats: Floats) -> tuple[Any, bool]:
    """One side less the other, and whether they are equal. Each is made exact first, since SymPy
    would round the difference of floats."""
    sides, is_equation = _sides(relation, place)
    larger, smaller = (_expression(side, place, floats) for side in sides)
    return larger - smaller, is_equation


def _sides(relation: Any, place: str) -> tuple[tuple[Any, Any], bool]:
    """A strict inequality is weakened, so what is proved holds on its set too."""
    if isinstance(relation, bool) or relation is sympy.true or relation is sympy.false:
        raise InputError(
            f"{place} is {relation} already: write Eq(a, b) in place of a == b, and where a "
            "symbol's assumptions decide g >= 0, give g itself"
        )
    if isinstance(relation, sympy.Eq):
        return (relation.lhs, relation.rhs), True
    if isinstance(relation, sympy.Ge | sympy.Gt | sympy.Le | sympy.Lt):
        return (relation.gts, relation.lts), False
    if isinstance(relation, Boolean) and not isinstance(relation, sympy.Expr):
        raise InputError(
            f"{place}, {clip(str(relation), 60)}, is not a polynomial or an inequality"
        )
    return (relation, 0), False


def _expression(value: Any, place: str, floats: Floats) -> Any:
    if isinstance(value, str):  # text is never evaluated
        raise InputError(f"{place} must be a SymPy expression, not text")
    if isinstance(value, sympy.Poly | PolyElement):
        value = value.as_expr()
    if not isinstance(value, sympy.Basic):
        return _number(value, place, floats)
    if not isinstance(value, sympy.Expr) or value.is_Matrix:
        raise InputError(f"{place}, {clip(str(value), 60)}, is not a polynomial")
    value = value.doit() if value.has(sympy.Sum, sympy.Product) else value
    return value.xreplace({own: _number(own, place, floats) for own in value.atoms(sympy.Float)})


def _number(value: Any, place: str, floats: Floats) -> Any:
    number = exact_number(value, place, floats)
    is_float = isinstance(value, float | sympy.Float) and floats == "decimal"
    if is_float and number.denominator > 1 and parse(decimal_text(number, _TYPED_DIGITS)) != number:
        warn(
            f"{place} holds the float {decimal_text(number, _FLOAT_DIGITS)}, which is read as that "
            "decimal. If it was rounded, write it with Rational, or pass floats='simple'"
        )
    return sympy.Rational(*map(int, number.as_integer_ratio()))


def _leaves(expression: Any, place: str) -> set[Any]:
    """The variables of what must be a polynomial with rational coefficients."""
    found = set()

    def degree(node: Any) -> int:
        if node.is_Rational:
            return 0
        if node.is_Add or node.is_Mul:
            degrees = list(map(degree, node.args))
            return max(degrees) if node.is_Add else sum(degrees)
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return int(node.exp) * max(degree(node.base), 1)
        if not node.is_symbol or not node.is_commutative or node.is_real is False:
            raise InputError(
                f"{place} is not a polynomial in real variables with rational coefficients: "
                f"it has {clip(str(node), 60)}"
            )
        found.add(node)
        return 1

    if degree(expression) > HIGHEST_DEGREE:
        raise InputError(f"{place} passes the limit on degree, {HIGHEST_DEGREE}")
    return found

"""The semidefinite program of a sum of squares, after Parrilo and Lasserre. Its variables are the
moments, one for each monomial, and its dual point holds the Gram matrices."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import le
from typing import NamedTuple

from gmpy2 import gcd
from sympy.polys.rings import PolyElement

from exactipm.clock import Clock
from exactipm.linalg.semidefinite.squares import eliminate
from exactipm.problems import Matrix
from exactipm.problems.conic import SDP, Block, Cone, as_blocks
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Rational
from exactipm.squares.identities import Identity, Multiple, Square
from exactipm.squares.monomials import SignSymmetry, graded, monomials_within, newton_basis, times
from exactipm.squares.statements import (
    Exponents,
    Statement,
    coefficients,
    degree_of,
    from_coefficients,
)


class Part(NamedTuple):
    """A sum of squares of combinations of `basis`, or for an equation one combination; and what
    that multiplies."""

    cone: Cone
    basis: list[Exponents]
    factor: PolyElement


def all_parts(statement: Statement, degree: int, seeks_bound: bool, clock: Clock) -> Iterator[Part]:
    """They lose no identity of at most this degree."""
    constraints, ring = statement.constraints, statement.polynomial.ring
    support = [*statement.polynomial, *[ring.zero_monom] * seeks_bound]
    symmetry = SignSymmetry(chain(support, *(own.polynomial for own in constraints)))
    leading = [max(h, key=graded) for h, is_equation in constraints if is_equation]

    def up_to(most: int) -> list[Exponents]:
        return monomials_within(ring.zero_monom, [most] * ring.ngens, 0, most)

    def squared(basis: list[Exponents], factor: PolyElement) -> Iterator[Part]:
        """Dividing what is squared by the equations only changes their multipliers."""
        kept = (m for m in basis if not any(all(map(le, head, m)) for head in leading))
        return (Part(Cone.SEMIDEFINITE, own, factor) for own in symmetry.classes(kept))

    free = up_to(degree // 2) if constraints else newton_basis(support, clock)
    yield from squared(free, ring.one)
    for g, is_equation in constraints:
        spare = degree - degree_of(g)
        if is_equation:
            yield Part(Cone.ZERO, [m for m in up_to(spare) if not symmetry.character(m)], g)
        else:
            yield from squared(up_to(spare // 2), g)


def sparse_parts(polynomial: PolyElement) -> list[Part]:
    """With only the monomials whose squares are in the polynomial, so failure shows nothing."""
    roots = [tuple(k // 2 for k in m) for m in polynomial if not any(k % 2 for k in m)]
    classes = SignSymmetry(polynomial).classes(roots)
    return [Part(Cone.SEMIDEFINITE, own, polynomial.ring.one) for own in classes]


class Relaxation:
    """With `seeks_bound`, its value is the greatest constant that the polynomial can spare."""

    def __init__(
        self, statement: Statement, parts: Iterable[Part], seeks_bound: bool, clock: Clock
    ) -> None:
        self._statement, self._clock = statement, clock
        self._ring, costs = statement.polynomial.ring, coefficients(statement.polynomial)
        one, self.parts = self._ring.zero_monom, [part for part in parts if part.basis]
        self.blocks = [Block(str(k), p.cone, len(p.basis)) for k, p in enumerate(self.parts, 1)]
        rows = [row for part, block in zip(self.parts, self.blocks) for row in _rows(part, block)]
        fixed = [one] * seeks_bound  # a moment that is 1, and no variable
        moments = sorted(set(chain(costs, *rows)).difference(fixed), key=graded)
        column = {monomial: j for j, monomial in enumerate(moments)}
        A = ({column[m]: value for m, value in row.items() if m in column} for row in rows)
        self.program = SDP(
            variables=tuple(str(self._ring({monomial: 1})) for monomial in moments),
            blocks=tuple(self.blocks),
            c=tuple(costs.get(monomial, ZERO) for monomial in moments),
            A=Matrix.from_rows(A, len(moments)),
            offset=tuple(row.get(one, ZERO) * seeks_bound for row in rows),
            constant=costs.get(one, ZERO) * seeks_bound,
        )

    def identity(self, Y: Sequence[Rational], bound: Rational, excess: Rational = ZERO) -> Identity:
        """From a dual point that proves the bound plus `excess`."""
        squares: list[Square] = []
        multiples = []
        for k, (part, values) in enumerate(zip(self.parts, as_blocks(self.blocks, Y))):
            if part.cone == Cone.SEMIDEFINITE:
                values[0][0] += excess * (k == 0)  # whose first monomial is 1
                squares += self._squares(part, values)
            elif multiplier := from_coefficients(self._ring, dict(zip(part.basis, values))):
                multiples.append(Multiple(multiplier, part.factor))
        return Identity(self._statement, bound, squares, multiples)

    def _squares(self, part: Part, gram: list[list[Rational]]) -> Iterator[Square]:
        """Each root has coprime whole coefficients."""
        rest = {i: {j: v for j, v in enumerate(row) if v} for i, row in enumerate(gram)}
        for k, row in eliminate(rest, lambda _: True, self._clock):
            integers, scale = over_one_denominator(list(row.values()))
            unit = Rational(gcd(0, *integers), scale)
            root = from_coefficients(self._ring, {part.basis[j]: v / unit for j, v in row.items()})
            yield Square(unit * unit / row[k], root if root.LC > 0 else -root, part.factor)


def _rows(part: Part, block: Block) -> Iterator[dict[Exponents, Rational]]:
    """The polynomial that each of the block's entries multiplies."""
    factor = coefficients(part.factor)
    for i, j in block.cells:
        own = part.basis[i] if part.cone == Cone.ZERO else times(part.basis[i], part.basis[j])
        yield {times(own, monomial): value for monomial, value in factor.items()}

"""A model's conic constraints, which make it a semidefinite program."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from exactipm.certificates.matrices import Rows, subtract_squares
from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.epigraphs import Epigraphs
from exactipm.modelling.polynomials import Polynomial, constant, degree, negated
from exactipm.problems import Matrix, Problem
from exactipm.problems.conic import SDP, Block, Cone
from exactipm.rationals import ONE, ZERO, Rational

Square = Sequence[Sequence[Polynomial]]

_SLIGHT = ONE / 10**6  # a difference of this share is put down to rounding, even of float32
_SUBSCRIPT = re.compile(r"\[[0-9,]+\]$")


class _Constraint(NamedTuple):
    block: Block
    entries: Sequence[Polynomial]


class Cones:
    def __init__(self, assembly: Assembly, epigraphs: Epigraphs) -> None:
        self._assembly, self._epigraphs = assembly, epigraphs
        self.constraints: list[_Constraint] = []

    def _add(self, block: Block, entries: Sequence[Polynomial]) -> None:
        if any(degree(entry) > 1 for entry in entries):
            raise InputError(f"the entries in a {block.cone} cone must not be quadratic")
        if block.size:
            self.constraints.append(_Constraint(block, entries))

    def semidefinite(self, name: str, matrix: Square) -> None:
        """Its symmetric part is, as CVXPY has it."""
        block, assembly = Block(name, Cone.SEMIDEFINITE, len(matrix)), self._assembly
        sums = (assembly.total((matrix[i][j], matrix[j][i])) for i, j in block.cells)
        entries = [assembly.quotient(total, constant(2 * ONE)) for total in sums]
        for entry in entries:
            self._epigraphs.require_convex(entry)
            self._epigraphs.require_convex(negated(entry))
        self._add(block, entries)

    def second_order(self, name: str, bound: Polynomial, items: Sequence[Polynomial]) -> None:
        self._epigraphs.require_convex(negated(bound))
        sizes = [self._epigraphs.factors("norm", [item])[0] for item in items]
        self._add(Block(name, Cone.SECOND_ORDER, len(sizes) + 1), [bound, *sizes])

    def norm(self, items: Sequence[Polynomial]) -> Polynomial:
        return self._epigraphs.least("norm", lambda name, t: self.second_order(name, t, items))

    def squares_over(self, items: Sequence[Polynomial], divisor: Polynomial) -> Polynomial:
        """t times the divisor is at least the sum of the squares."""
        assembly = self._assembly
        self._epigraphs.require_convex(negated(divisor))

        def state(name: str, t: Polynomial) -> None:
            sizes = (self._epigraphs.factors("square", [item])[0] for item in items)
            ends = assembly.total((t, divisor)), assembly.difference(t, divisor)
            entries = [*ends, *(assembly.total((size, size)) for size in sizes)]
            self._add(Block(name, Cone.SECOND_ORDER, len(entries)), entries)

        return self._epigraphs.least("squares", state)

    def largest_eigenvalue(self, function: str, matrix: Square) -> Polynomial:
        """Of a matrix that is thereby required to be symmetric."""
        order = range(len(matrix))

        def state(name: str, t: Polynomial) -> None:
            gaps = [self._asymmetry(matrix[i][j], matrix[j][i]) for i in order for j in range(i)]
            for gap in gaps:
                self._epigraphs.require_convex(gap)
                self._epigraphs.require_convex(negated(gap))
            gaps = list(filter(None, gaps))
            self._add(Block(f"_symmetric{name}", Cone.ZERO, len(gaps)), gaps)
            rows = [[negated(entry) for entry in row] for row in matrix]
            self._with_diagonal(name, rows, [t] * len(rows))

        return self._epigraphs.least(function, state, nonnegative=False)

    def _asymmetry(self, entry: Polynomial, mirror: Polynomial) -> Polynomial:
        """As an equation, a rounding error would silently cut off the points that were meant."""
        gap = self._assembly.difference(entry, mirror)
        is_slight = any(abs(v) < _SLIGHT * abs(entry.get(key, ZERO)) for key, v in gap.items())
        if is_slight or list(gap) == [()]:
            raise InputError(
                "eigenvalues are taken of a matrix M that is not symmetric; if rounding is the "
                "cause, pass (M + M.T) / 2"
            )
        return gap

    def largest_singular_value(self, matrix: Square) -> Polynomial:
        def state(name: str, t: Polynomial) -> None:
            self._with_diagonal(name, rows := _dilation(matrix), [t] * len(rows))

        return self._epigraphs.least("sigma_max", state)

    def nuclear_norm(self, matrix: Square) -> Polynomial:
        """Half the least trace of a semidefinite matrix that has this one as its corner."""
        assembly, height = self._assembly, len(matrix)

        def state(name: str, t: Polynomial) -> None:
            rows = _dilation(matrix)
            for i, j in Block(name, Cone.SEMIDEFINITE, len(rows)).cells:
                if (i < height) == (j < height):
                    rows[i][j] = rows[j][i] = assembly.variable(f"{name}[{j},{i}]")
            self.semidefinite(name, rows)
            trace = assembly.total(row[i] for i, row in enumerate(rows))
            assembly.row(f"_trace{name}", assembly.total((t, t, negated(trace))), ZERO, ZERO)

        return self._epigraphs.least("normNuc", state)

    def _with_diagonal(
        self, name: str, rows: list[list[Polynomial]], added: list[Polynomial]
    ) -> None:
        for i, (row, term) in enumerate(zip(rows, added)):
            row[i] = self._assembly.total((row[i], term))
        self.semidefinite(name, rows)

    def linearised(self, terms: Polynomial) -> Polynomial:
        """A convex quadratic that is to be small, with new variables above its squares."""
        assembly = self._assembly
        self._epigraphs.require_convex(terms)
        by_weight = defaultdict(list)
        for weight, form in _as_squares(terms):
            by_weight[weight].append(form)
        sums = (self.squares_over(own, constant(1 / weight)) for weight, own in by_weight.items())
        return assembly.total([{key: v for key, v in terms.items() if len(key) < 2}, *sums])

    def program(self, linear: Problem) -> SDP:
        """The LP's rows and bounds become blocks too: those of one array, one block."""
        constraints = [
            *_linear_blocks(linear, {c.block.name for c in self.constraints}),
            *self.constraints,
        ]
        entries = [entry for _, own in constraints for entry in own]
        rows = ({key[0]: value for key, value in entry.items() if key} for entry in entries)
        return SDP(
            variables=linear.variables,
            blocks=tuple(block for block, _ in constraints),
            c=linear.c,
            A=Matrix.from_rows(rows, len(linear.variables)),
            offset=tuple(entry.get((), ZERO) for entry in entries),
            constant=linear.constant,
            sense=linear.sense,
            relaxed=linear.relaxed,
        )


def _dilation(matrix: Square) -> list[list[Polynomial]]:
    """[0 X; X' 0], whose eigenvalues are X's singular values and their negatives."""
    zero: Polynomial = {}
    top = [[*[zero] * len(matrix), *row] for row in matrix]
    return top + [[*column, *[zero] * len(matrix[0])] for column in zip(*matrix)]


def _as_squares(terms: Polynomial) -> Iterator[tuple[Rational, Polynomial]]:
    """The quadratic part, as positive weights times the squares of linear forms."""
    rest: Rows = defaultdict(dict)
    for monomial, value in terms.items():
        if len(monomial) == 2:
            i, j = monomial
            rest[i][j] = rest[j][i] = value if i == j else value / 2
    for k in sorted(rest, key=lambda i: len(rest[i])):
        if row := {j: value for j, value in rest[k].items() if value}:
            if (pivot := row.get(k, ZERO)) <= 0:
                raise InputError("its quadratic part is not convex")
            subtract_squares(rest, [1 / pivot], [row])
            yield pivot, {(j,): value / pivot for j, value in row.items()}


def _linear_blocks(linear: Problem, taken: set[str]) -> Iterator[_Constraint]:
    sides: list[tuple[str, Cone, Polynomial]] = []
    for name, row, low, high in zip(
        linear.rows, linear.A.rows(), linear.row_lower, linear.row_upper
    ):
        body: Polynomial = {(j,): value for j, value in row.items()}
        cone = Cone.ZERO if low is not None and low == high else Cone.ORTHANT
        if high is not None:
            sides.append((name, cone, negated(body) | constant(high)))
        else:  # a row without a side keeps its place
            sides.append((name, cone, constant(ONE) if low is None else body | constant(-low)))
    for label, bounds, sign in (("_lower_", linear.lower, ONE), ("_upper_", linear.upper, -ONE)):
        for j, (name, bound) in enumerate(zip(linear.variables, bounds)):
            if bound is not None:
                sides.append((label + name, Cone.ORTHANT, {(j,): sign} | constant(-sign * bound)))
    for (name, cone), run in groupby(sides, lambda side: (_SUBSCRIPT.sub("", side[0]), side[1])):
        own = list(run)
        taken.add(name := own[0][0] if name in taken else name)
        yield _Constraint(Block(name, cone, len(own)), [entry for _, _, entry in own])

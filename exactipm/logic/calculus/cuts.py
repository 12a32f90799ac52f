"""Cutting a cell along a surface x = position. Each part is a cell again, in new coordinates."""

from typing import NamedTuple

from exactipm.logic.calculus.building import Builder
from exactipm.logic.calculus.cells import Cell
from exactipm.logic.calculus.forms import Form, SingularError, constant, single
from exactipm.rationals import Rational


class Cut(NamedTuple):
    name: str
    position: Form  # defined on the cell


class Piece(NamedTuple):
    """Part of a cell: the image of `cell` when the variable takes this value."""

    cell: Cell
    name: str
    value: Form

    def carry(self, form: Form, builder: Builder) -> Form:
        if self.value == single("variable", self.name):
            return form
        return builder.on(self.cell).substitute(form, self.name, self.value)


def pieces(cut: Cut, builder: Builder) -> tuple[Piece, Piece, Piece]:
    """The parts below, above and on the cut, which make up the cell."""
    (name, position), cell = cut, builder.cell
    (low, high), x = cell[name], single("variable", name)
    if name in position.variables:
        raise SingularError("a cut depends on its own variable")
    if builder.sign(position - constant(low)) <= 0:
        raise SingularError("a cut lies below the cell")
    if high is not None and builder.sign(constant(high) - position) <= 0:
        raise SingularError("a cut lies above the cell")
    on = Piece(cell.without(name), name, position)
    if (value := position.rational) is not None:
        below, above = cell.halves(name, value)
        return Piece(below, name, x), Piece(above, name, x), on

    def toward(end: Rational) -> Piece:
        return Piece(cell.where(name, 0, 1), name, constant(end) + x * (position - constant(end)))

    beyond = Piece(cell.where(name, 1, None), name, x * position)
    return toward(low), beyond if high is None else toward(high), on

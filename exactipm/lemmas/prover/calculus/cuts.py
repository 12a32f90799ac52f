"""Where to cut a cell, so that equality comes to lie on a boundary."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from gmpy2 import mpq

from exactipm.lemmas.prover.calculus.samples import Sample, samples
from exactipm.logic.calculus.building import Builder, UnsignedError
from exactipm.logic.calculus.cells import Cell
from exactipm.logic.calculus.cuts import Cut, pieces
from exactipm.logic.calculus.factoring import factored
from exactipm.logic.calculus.forms import (
    ONE,
    UNIT,
    Form,
    SingularError,
    atom,
    constant,
    numerator,
    product,
)

_ROUND_NUMBERS = sorted({Fraction(p, q) for p in range(1, 7) for q in range(1, 5)})
_DEEPEST_DETOUR = 3  # cuts that only prepare another


def partitions(form: Form, builder: Builder, detours: int = 0) -> Iterator[Cut]:
    """Ways to cut the cell where the form vanishes, or to prepare such a cut. Each is a true
    partition, even if the form should not vanish there."""
    obstacles: list[Form] = []
    for cut in _zeros(form, builder, obstacles):
        try:
            pieces(cut, builder)
            yield cut
        except SingularError as error:
            obstacles += [error.form] if isinstance(error, UnsignedError) else []
    if detours < _DEEPEST_DETOUR:
        for obstacle in dict.fromkeys(obstacles):
            yield from partitions(obstacle, builder, detours + 1)


def _zeros(form: Form, builder: Builder, obstacles: list[Form]) -> Iterator[Cut]:
    factors = sorted((factor for factor, _ in factored(form)[2]), key=len)
    found: list[Cut] = []
    for factor in factors:
        found += _guesses(factor, builder.cell)
        for name in sorted(factor.variables, reverse=True):
            try:
                found.append(Cut(name, _solve(factor, name, builder)))
            except UnsignedError as error:
                obstacles.append(error.form)
            except SingularError:
                continue

    def awkwardness(cut: Cut) -> tuple[bool, int, bool]:
        size = len(cut.position) + sum(a.kind != "variable" for a in cut.position.atoms)
        return cut.position.rational is None, size, builder.cell[cut.name] != (0, None)

    yield from sorted(dict.fromkeys(found), key=awkwardness)


def _solve(form: Form, name: str, builder: Builder) -> Form:
    """Where the variable occurs in one place, undo what is done to it."""
    groups = form.grouped(lambda a, e: e * (name in a.variables))
    if len(groups) != 2:
        raise SingularError
    (first, a), (second, b) = sorted(groups.items(), key=lambda group: -len(group[0]))
    value = builder.quotient(-b, a)
    if second != UNIT or len(first) > 1:
        sides = builder.log(product(first)) - builder.log(product(second)) - builder.log(value)
        if any(a.kind == "exp" for a, _ in first | second):
            return _solve(numerator(sides), name, builder)
        raise SingularError
    ((inside, exponent),) = first
    value = builder.power(value, 1 / mpq(exponent))
    if inside is atom("variable", name):
        return value
    if inside.kind == "tan" and value:
        raise SingularError
    undone = {"log": builder.exp, "exp": builder.log}.get(inside.kind, lambda same: same)(value)
    return _solve(numerator(inside.inner - undone), name, builder)


def _guesses(form: Form, cell: Cell) -> Iterator[Cut]:
    """Round numbers, and simple curves, on which the form seems to vanish."""
    points = samples(cell.only(form.variables))
    cuts = [
        Cut(name, constant(value))
        for name in sorted(form.variables)
        for value in map(mpq, _ROUND_NUMBERS)
        if cell[name][0] < value < (cell[name][1] or value + 1)
    ]
    for name, other in permutations(sorted(form.variables), 2):
        y = atom("variable", other)
        curves = [product([(y, k)], c) for k, c in ((1, 1), (-1, 1), (2, 1), (1, 2))]
        cuts += [Cut(name, curve) for curve in (*curves, ONE - curves[0], ONE + curves[0])]
    for cut in cuts:
        moved = (Sample({**p.values, cut.name: p(cut.position)})(form) for p in points[:3])
        if all(0 in value or not value.is_finite() for value in moved):
            first = points[0]
            if Sample({**first.values, cut.name: first(cut.position)})(form).is_finite():
                yield cut

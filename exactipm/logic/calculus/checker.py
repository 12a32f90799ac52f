"""Steps of the calculus. One that refutes a cell's bounds with a goal's denial proves that goal."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from exactipm.errors import CertificateError
from exactipm.logic.calculus.building import Builder, Transcriber
from exactipm.logic.calculus.cells import Cell, Goal
from exactipm.logic.calculus.cuts import Cut, Piece, pieces
from exactipm.logic.calculus.forms import Form, SingularError, numerator, single
from exactipm.logic.calculus.rules import RULES
from exactipm.logic.evidence import Evidence
from exactipm.logic.propositions import SIGNS, gap
from exactipm.logic.steps import Step, require
from exactipm.logic.terms import Term, variables
from exactipm.logic.work import charge

Oracle: TypeAlias = Callable[[Goal], bool]  # true only of goals that are proved


def is_plain(goal: Goal) -> bool:
    """Whether the goal holds term by term."""
    top = numerator(goal.form)
    if not top:
        return not goal.strict
    return all(c > 0 for c in top.terms.values()) and all(a.positive for a in top.atoms)


def proves(step: Step, goal: Goal) -> bool:
    denials = goal.denial(), goal._replace(strict=True).denial()
    charge(len(step.conditions))
    return all(c in denials or goal.cell.implies(c) for c in step.conditions)


def established_by(cited: Sequence[Step]) -> Oracle:
    return lambda goal: is_plain(goal) or any(proves(step, goal) for step in cited)


def builder_on(cell: Cell, established: Oracle) -> Builder:
    return Builder(cell, lambda form, where: established(Goal(form, where, True)))


def check_calculus(step: Step, established: Oracle) -> None:
    try:
        (_check_regions if step.rule == "regions" else _check_goal)(step, established)
    except SingularError as error:
        raise CertificateError("proof", str(error)) from None


def _check_goal(step: Step, established: Oracle) -> None:
    """The first term is the function. The last condition denies its sign, in lowest terms."""
    require(step.rule in RULES, "there is no such rule")
    rule, count = RULES[step.rule]
    require(step.conditions and step.terms, "it has no goal")
    require(count in (None, len(step.terms) - 1), f"its rule takes {count} terms after the first")
    builder = builder_on(Cell.of(step.conditions[:-1]), established)
    form, *hints = map(Transcriber.of(builder).form, step.terms)
    goal = Goal(form, builder.cell, step.conditions[-1].operation == "<=")
    require(goal.denial() is step.conditions[-1], "its last condition is not about its function")
    require(all(map(established, rule(goal, builder, *hints))), "a premise is not established")


class Region(NamedTuple):
    """The values of a system's variables, as those of the cell run through it."""

    cell: Cell
    values: Mapping[str, Form]

    def part(self, piece: Piece, builder: Builder) -> "Region":
        return Region(piece.cell, {x: piece.carry(v, builder) for x, v in self.values.items()})


def orthants(conditions: Sequence[Term]) -> Iterator[Region]:
    """One for each choice of the signs that the variables may have."""
    unknowns, evidence = variables(conditions), Evidence(conditions)
    for signs in product(*(sorted(evidence.signs(x), reverse=True) for x in unknowns)):
        charge(len(unknowns) ** 2)
        cell, values = Cell(), {}
        for x, sign in zip(unknowns, signs):
            cell = cell.where(x.value, 0, None) if sign else cell
            values[x.value] = single("variable", x.value).scaled(sign)
        yield Region(cell, values)


def fails(form: Form, relation: str, cell: Cell, established: Oracle) -> bool:
    """Whether the form is nowhere on the cell in this relation to 0."""
    signs = SIGNS[relation]
    if not numerator(form):
        return 0 not in signs
    sides = (side for side in (1, -1) if side not in signs)
    return any(established(Goal(form.scaled(side), cell, 0 in signs)) for side in sides)


def _check_regions(step: Step, established: Oracle) -> None:
    """The terms go through the orthants in turn: x = position cuts a region in three, and the
    number k says that condition k fails all over it."""
    script = iter(step.terms)
    comparisons = {k: c for k, c in enumerate(step.conditions) if c.operation in SIGNS}
    for orthant in orthants(step.conditions):
        waiting = [orthant]
        while waiting:
            region = waiting.pop()
            builder = builder_on(region.cell, established)
            match next(script, None):
                case Term(operation="=", operands=(Term(operation="variable") as x, position)):
                    parts = pieces(Cut(x.value, Transcriber.of(builder).form(position)), builder)
                    waiting += [region.part(piece, builder) for piece in parts[::-1]]
                case Term(operation="number", value=k) if k in comparisons:
                    form = builder.term(gap(comparisons[k]), region.values)
                    relation = comparisons[k].operation
                    require(fails(form, relation, region.cell, established), "a condition may hold")
                case _:
                    raise SingularError("a region is neither cut nor shown to be empty")

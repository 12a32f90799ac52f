"""The LP as a Coq term, which is what the theorem is about."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from exactipm.formats.coq.literals import argument, datum, in_groups, listed, name_by_digits, shared
from exactipm.formats.coq.names import comment, identifiers
from exactipm.formats.draft import RELAXATION
from exactipm.formats.inequalities import Constraint, constraints_of
from exactipm.problems import Problem
from exactipm.rationals import Rational

_RELATIONS = {"G": "AtLeast", "L": "AtMost", "E": "Exactly"}
_SMALL_VARIABLES, _SMALL_SIZE = 50, 400  # about what a person would read, in inequalities
_LARGE_SIZE = 10_000  # beyond it, reading numerals is most of Coq's work, so repeats get names
_PART = 100  # constraints in one definition; Coq is slower on one large term than on its parts


class Statement:
    """An LP with Coq's names for its variables, and its constraints in the file's order."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.names = identifiers(problem.variables)
        self.cost = {j: c for j, c in enumerate(problem.c) if c}
        # The checker reaches the bounds last, so that they can cancel what the rows leave.
        self.constraints = sorted(constraints_of(problem), key=self.is_bound)
        # The numbers in the objective and the constraints.
        self.size = len(self.cost) + sum(len(c.terms) + 1 for c in self.constraints)
        self.is_small = len(self.names) <= _SMALL_VARIABLES and self.size <= _SMALL_SIZE
        self.caveats = [comment(f"This theorem is about {RELAXATION}.")] * problem.relaxed

    def is_bound(self, constraint: Constraint) -> bool:
        return constraint.item < len(self.names)

    def label(self, constraint: Constraint) -> str:
        """The comment that names a row, to end its line."""
        if self.is_bound(constraint):
            return ""
        return "  " + comment(self.problem.rows[constraint.item - len(self.names)])


def model_lines(statement: Statement) -> Iterator[str]:
    problem, constraints = statement.problem, statement.constraints
    spell = cache(datum)
    numbers: dict[str, str] = {}
    if statement.size > _LARGE_SIZE:
        values = [value for c in constraints for value in (c.side, *c.terms.values())]
        numbers = shared(map(spell, [*statement.cost.values(), *values]), name_by_digits)

    def number(value: Rational) -> str:
        return numbers.get(text := spell(value), text)

    def terms(row: Mapping[int, Rational]) -> str:
        return listed([f"{number(a)} ** v_{statement.names[j]}" for j, a in row.items()])

    def block(part: Sequence[Constraint]) -> Iterator[str]:
        for k, c in enumerate(part, 1):
            text = f"Is {terms(c.terms)} {_RELATIONS[c.sense]} {argument(number(c.side))}"
            yield f"    {text}{';' * (k < len(part))}{statement.label(c)}"

    for j, (name, own) in enumerate(zip(statement.names, problem.variables), 1):
        note = "" if name == own else f"  {comment(own)}"
        yield f"Definition v_{name} : variable := {j}%positive.{note}"
    yield from (f"Definition {name} : Q := {text}." for text, name in numbers.items())
    parts = in_groups(constraints, _PART)
    if len(parts) > 1 and not statement.is_small:
        for k, part in enumerate(parts):
            yield from (f"Definition part{k} := [", *block(part), "  ].")
        field = [f"  constraints := concat {listed([f'part{k}' for k in range(len(parts))])}"]
    else:
        field = ["  constraints := [", *block(constraints), "  ]"]
    yield from ("", "Definition model : lp := {|")
    yield f"  sense := {'Minimize' if problem.sense == 'min' else 'Maximize'};"
    yield f"  cost := {terms(statement.cost)};"
    yield f"  constant := {datum(problem.constant)};"
    yield from (*field, "|}.")

"""Open boxes of positive variables, and the claim that a function has a sign on one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from exactipm.logic.calculus.forms import Form, as_term, essence
from exactipm.logic.steps import require
from exactipm.logic.terms import NOUGHT, Term, number, variable
from exactipm.logic.work import charge
from exactipm.rationals import Rational

Range: TypeAlias = tuple[Rational, Rational | None]  # None is infinity


@dataclass(frozen=True)
class Cell:
    ranges: tuple[tuple[str, Range], ...] = ()

    def __getitem__(self, name: str) -> Range:
        charge(len(self.ranges) // 8)
        require(name in self, "a variable has no range")
        return dict(self.ranges)[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self.ranges)

    def where(self, name: str, low: Any, high: Any) -> "Cell":
        require(low >= 0 and (high is None or low < high), "a range is empty or not positive")
        charge(len(self.ranges))
        ends = (mpq(low), None if high is None else mpq(high))
        return Cell(tuple(sorted({**dict(self.ranges), name: ends}.items())))

    def only(self, names: Iterable[str]) -> "Cell":
        return Cell(tuple(pair for pair in self.ranges if pair[0] in names))

    def without(self, name: str) -> "Cell":
        return self.only(set(self) - {name})

    def halves(self, name: str, cut: Rational) -> tuple["Cell", "Cell"]:
        low, high = self[name]
        return self.where(name, low, cut), self.where(name, cut, high)

    def conditions(self) -> Iterator[Term]:
        for name, (low, high) in self.ranges:
            yield Term(">", variable(name), number(low))
            if high is not None:
                yield Term("<", variable(name), number(high))

    @staticmethod
    def of(conditions: Iterable[Term]) -> "Cell":
        """A cell that holds every point which meets the conditions."""
        cell = Cell()
        for name, relation, end in filter(None, map(_bound, conditions)):
            cell = cell.where(name, *((end, None) if relation == ">" else (cell[name][0], end)))
        return cell

    def implies(self, condition: Term) -> bool:
        name, relation, end = _bound(condition) or ("", "", None)
        if end is None or name not in self:
            return False
        low, high = self[name]
        return bool(low >= end if relation == ">" else high is not None and high <= end)


def _bound(condition: Term) -> tuple[Any, str, Rational] | None:
    match condition.operation, condition.operands:
        case "<" | ">", (Term(operation="variable") as x, Term(operation="number") as end):
            return x.value, condition.operation, end.value
    return None


class Goal(NamedTuple):
    """The form is positive on the cell; or, unless `strict`, nonnegative."""

    form: Form
    cell: Cell
    strict: bool

    def denial(self) -> Term:
        return Term("<=" if self.strict else "<", as_term(essence(self.form)), NOUGHT)

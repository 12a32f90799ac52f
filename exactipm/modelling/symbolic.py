"""Problems from SymPy expressions and relations."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any, Literal, NamedTuple, TypeAlias

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from exactipm.errors import InputError
from exactipm.modelling.libraries import require_known
from exactipm.problems import Matrix, Problem
from exactipm.problems.arrays import exact_number
from exactipm.problems.floats import FloatReading, Floats
from exactipm.problems.program import with_symbols
from exactipm.problems.validation import is_algebraic
from exactipm.rationals import ONE, ZERO, Rational, clip

Constraints: TypeAlias = Iterable[Any] | Mapping[str, Any]
Polynomial: TypeAlias = dict[tuple[str, ...], Rational]  # by the sorted names in each monomial

_DEGREES = {1: "linear", 2: "linear or quadratic"}
_SYMBOL_MODULES = ("sympy.core", "sympy.logic", "sympy.printing", "sympy.tensor", "sympy.matrices")


def sympy_problem(
    objective: Any,
    constraints: Constraints = (),
    *,
    sense: Literal["min", "max"] = "min",
    floats: Floats = "decimal",
) -> Problem:
    """The problem with this objective and these linear relations (<=, >= or Eq).

    Each relation is a row, named by its key in a dict, or c0, c1, ... in a list; a group of them
    under one name gets name[0], name[1], ... Variables are free unless declared nonnegative or
    nonpositive. An LP's coefficients may be real algebraic numbers.
    """
    reader, relations = _Reader(FloatReading(floats)), list(named_constraints(constraints))
    while True:
        with suppress(_FieldGrew):
            terms = reader.polynomial(objective, 2, "the objective")
            rows = [reader.row(name, relation) for name, relation in relations]
            break
    symbols = sorted(reader.symbols.values(), key=natural_order)
    column = {str(symbol): j for j, symbol in enumerate(symbols)}
    Q: list[dict[int, Rational]] = [defaultdict(int) for _ in symbols]
    for monomial, value in terms.items():
        if len(monomial) == 2:
            i, j = (column[name] for name in monomial)
            Q[i][j] += value
            Q[j][i] += value
            reader.floats.derive(Q[i][j], [value])
    entries = ({column[name]: value for name, value in row.entries.items()} for row in rows)
    problem = reader.problem(
        variables=tuple(column),
        rows=tuple(row.name for row in rows),
        c=tuple(terms.get((name,), ZERO) for name in column),
        constant=terms.get((), ZERO),
        Q=Matrix.from_rows(Q, len(column)),
        A=Matrix.from_rows(entries, len(column)),
        row_lower=tuple(row.lower for row in rows),
        row_upper=tuple(row.upper for row in rows),
        lower=tuple(ZERO if symbol.is_negative is False else None for symbol in symbols),
        upper=tuple(ZERO if symbol.is_positive is False else None for symbol in symbols),
        sense=sense,
    )
    return reader.floats.mark(with_symbols(problem, symbols))


def natural_order(symbol: Any) -> list[tuple[int, str]]:
    """x2 comes before x10."""
    parts = re.split(r"([0-9]+)", str(symbol))
    return [(len(part) if k % 2 else 0, part) for k, part in enumerate(parts)]


def named_constraints(constraints: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(constraints, Mapping):
        pairs = [(str(name), relation) for name, relation in constraints.items()]
    else:
        group = [] if constraints is None else _group(constraints)
        pairs = [
            (f"c{k}", item) for k, item in enumerate([constraints] if group is None else group)
        ]
    for name, item in pairs:
        yield from _flattened(name, item)


def _flattened(name: str, item: Any) -> Iterator[tuple[str, Any]]:
    if (group := _group(item)) is None:
        yield name, item
    for k, member in enumerate(group or ()):
        yield from _flattened(f"{name}[{k}]", member)


def _group(item: Any) -> list[Any] | None:
    if isinstance(item, sympy.And):
        return list(item.args)
    if isinstance(item, sympy.Eq) and item.lhs.is_Matrix and item.rhs.is_Matrix:
        difference = sympy.Matrix(item.lhs - item.rhs)
        return [sympy.Eq(entry, 0, evaluate=False) for entry in difference]
    if isinstance(item, set | frozenset):
        return sorted(item, key=sympy.default_sort_key)
    if isinstance(item, str | bytes | Mapping) or not isinstance(item, Iterable):
        return None
    return list(item)


class _Row(NamedTuple):
    name: str
    entries: dict[str, Rational]
    lower: Rational | None
    upper: Rational | None


class _FieldGrew(Exception):
    """The numbers read so far belong to too small a field, so the reading starts again."""


@dataclass
class _Reader:
    floats: FloatReading
    symbols: dict[str, Any] = field(default_factory=dict)
    number_field: Any = None  # until an irrational number is met

    def problem(self, **parts: Any) -> Problem:
        if self.number_field is None:
            return Problem(**parts)
        from exactipm.problems.algebraic import program_over

        problem = program_over(self.number_field, parts)
        for symbol in self.symbols.values() if is_algebraic(problem) else ():
            if symbol.is_irrational is False:
                raise InputError(f"{_shown(symbol)} is declared rational, but the data are not")
        return problem

    def _irrational(self, number: Any, where: str) -> Rational:
        from exactipm.algebraic.extension import containing
        from exactipm.algebraic.field import RATIONALS
        from exactipm.problems.stand_ins import formula_from

        earlier = self.number_field or RATIONALS
        try:
            formula = formula_from(number, self.floats)
            self.number_field = containing([formula], earlier)
            value = self.number_field.value(formula)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if self.number_field != earlier:
            raise _FieldGrew
        return value

    def row(self, name: str, relation: Any) -> _Row:
        where = f"constraint {clip(name)}"
        if relation is sympy.true or relation is sympy.false:  # SymPy has decided it already
            return _Row(name, {}, None if relation else ONE, None)
        if isinstance(relation, bool):
            raise InputError(f"{where} is Python's {relation}: write Eq(a, b) in place of a == b")
        if isinstance(relation, sympy.StrictLessThan | sympy.StrictGreaterThan | sympy.Ne):
            raise InputError(f"{where}, {_shown(relation)}, is strict: use <=, >= or Eq")
        if not isinstance(relation, sympy.Le | sympy.Ge | sympy.Eq):
            raise InputError(f"{where}, {_shown(relation)}, is not a relation: use <=, >= or Eq")
        if not isinstance(relation, sympy.Eq) and (
            relation.gts is sympy.oo or relation.lts is -sympy.oo
        ):
            return _Row(name, {}, None, None)
        terms = self.polynomial(relation.lhs, 1, where)
        for monomial, value in self.polynomial(relation.rhs, 1, where).items():
            left = terms.get(monomial, ZERO)
            terms[monomial] = self.floats.derive(left - value, [left, value])
        side = -terms.pop((), ZERO)
        return _Row(
            name,
            {variable: value for (variable,), value in terms.items()},
            None if isinstance(relation, sympy.Le) else side,
            None if isinstance(relation, sympy.Ge) else side,
        )

    def polynomial(self, expression: Any, degree: int, where: str) -> Polynomial:
        if isinstance(expression, sympy.MatrixBase) and expression.shape == (1, 1):
            expression = expression[0]
        if isinstance(expression, str):  # text is never evaluated
            raise InputError(f"{where} must be a SymPy expression, not text")
        terms = {
            key: value for key, value in self._expand(expression, degree, where).items() if value
        }
        for monomial in terms:
            if len(monomial) > degree:
                term = clip("*".join(monomial))
                raise InputError(f"{where} is not {_DEGREES[degree]}: it has the term {term}")
        return terms

    def _expand(self, node: Any, degree: int, where: str) -> Polynomial:
        """Multiplied out in rationals: SymPy's own expansion would round products of floats."""
        if hasattr(node, "_sympy_") and getattr(node, "is_number", False):  # an earlier result's
            return {(): self._irrational(node, where)}
        if not isinstance(node, sympy.Basic) or node.is_Rational or node.is_Float:
            return {(): exact_number(node, where, self.floats)}
        if isinstance(node, sympy.Symbol | sympy.Indexed | MatrixElement):
            return {(self._declare(node),): ONE}
        if node.is_Add:
            total: Polynomial = defaultdict(int)
            for term in node.args:
                for monomial, value in self._expand(term, degree, where).items():
                    earlier = total[monomial]
                    total[monomial] = self.floats.derive(earlier + value, [earlier, value])
            return total
        if node.is_Mul:
            return reduce(
                self._product, (self._expand(factor, degree, where) for factor in node.args)
            )
        if node.is_Pow and node.exp.is_Number and (node.exp - 2).is_zero:
            base = self._expand(node.base, degree, where)
            return self._product(base, base)
        if isinstance(node, sympy.Sum) and (written_out := node.doit()) != node:
            return self._expand(written_out, degree, where)
        if not isinstance(node, sympy.Expr):
            raise InputError(f"{where}, {_shown(node)}, is not an expression")
        if not node.free_symbols:
            return {(): self._irrational(node, where)}
        raise InputError(f"{where} is not {_DEGREES[degree]}: it has the term {_shown(node)}")

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        product: Polynomial = defaultdict(int)
        for first, a in left.items():
            for second, b in right.items():
                monomial = tuple(sorted(first + second))
                product[monomial] = self.floats.derive(product[monomial] + a * b, [a, b])
        return product

    def _declare(self, symbol: Any) -> str:
        name = str(symbol)
        if name not in self.symbols:
            _require_continuous(symbol)
        if self.symbols.setdefault(name, symbol) != symbol:
            raise InputError(f"two different symbols are named {clip(name)!r}")
        return name


def _require_continuous(symbol: Any) -> None:
    name = _shown(symbol)
    if any(index.free_symbols for index in symbol.args[1:]):
        raise InputError(f"the index of {name} must be a number")
    require_known(symbol, _SYMBOL_MODULES)
    if symbol.is_integer and not symbol.is_zero:
        raise InputError(f"{name} is declared integer, but variables must be continuous")
    if symbol.is_zero is False:
        raise InputError(
            f"{name} is declared never to be 0, which is strict: use nonnegative or nonpositive"
        )
    if symbol.is_rational is False:
        raise InputError(f"{name} is declared not to be rational, but answers are")
    honoured = _facts(symbol.is_negative is False, symbol.is_positive is False)
    for fact, holds in sorted(symbol.assumptions0.items()):
        if honoured.get(fact) != holds:
            raise InputError(f"{name} is declared {fact}={holds}, which is no part of an LP or QP")


@cache
def _facts(nonnegative: bool, nonpositive: bool) -> dict[str, bool]:
    """All that is true of every value which an answer can give a variable with these bounds."""
    signs = {"nonnegative": nonnegative or None, "nonpositive": nonpositive or None}
    return dict(sympy.Dummy(rational=True, polar=False, **signs).assumptions0)


def _shown(node: Any) -> str:
    return clip(str(node), 60)

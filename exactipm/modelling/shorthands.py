"""Variables that stand for long sums, where writing those out would square a model's size.

Each is free and has an equation of its own. Constants stay outside it, so the user's rows keep
their sides and multipliers.
"""

from functools import cache, reduce

import numpy as np

from exactipm.modelling.assembly import Assembly
from exactipm.modelling.cvxpy_arrays import Grid, each, running
from exactipm.modelling.epigraphs import Epigraphs
from exactipm.modelling.polynomials import Monomial, Polynomial, constant
from exactipm.rationals import ONE

_FEW_TERMS = 10_000  # so many are always written out, and a small model gains no variables
_SAVING = 10  # shorthands must divide the number of terms by this


class Shorthands:
    def __init__(self, assembly: Assembly, epigraphs: Epigraphs) -> None:
        self._assembly, self._epigraphs = assembly, epigraphs
        self._sums: dict[Monomial, Polynomial] = {}  # in order: each may hold earlier shorthands

    def for_copying(self, values: Grid, copies: int) -> Grid:
        """These values, in the form in which to use each so many times."""
        if copies <= _SAVING:
            return values
        terms = _lengths(values).sum()
        pays = _pays(terms * copies, terms + values.size * copies)
        return each(self._short, values) if pays else values

    def for_squaring(self, values: Grid) -> Grid:
        lengths = _lengths(values)
        pays = _pays(min((lengths**2).sum(), _width(values) ** 2), lengths.sum())
        return each(self._short, values) if pays else values

    def running_totals(self, axis: int | None, values: Grid) -> Grid:
        lengths, total = _lengths(values), self._assembly.total
        written = np.minimum(np.cumsum(lengths, axis), _width(values)).sum()
        if _pays(written, lengths.sum() + values.size):
            return running(axis, values, lambda pair: self._short(total(pair)))
        return running(axis, values, total)

    def are_multiplied_in(self, terms: Polynomial) -> bool:
        return any((j,) in self._sums for key in terms if len(key) == 2 for j in key)

    def without_linear(self, terms: Polynomial) -> Polynomial:
        """With the linear terms written out, the latest shorthand first."""
        terms = dict(terms)
        for column, meaning in reversed(self._sums.items()):
            if factor := terms.pop(column, None):
                for key, value in self._assembly.product(constant(factor), meaning).items():
                    self._assembly.add_term(terms, key, value)
        return terms

    def without_any(self, terms: Polynomial) -> Polynomial:
        meaning = cache(lambda j: self.without_linear({(j,): ONE}))
        products = ([constant(value), *map(meaning, key)] for key, value in terms.items())
        return self._assembly.total(reduce(self._assembly.product, part) for part in products)

    def _short(self, terms: Polynomial) -> Polynomial:
        if _length(terms) < 2:
            return terms
        linear: Polynomial = {key: value for key, value in terms.items() if len(key) == 1}
        short = {key: value for key, value in terms.items() if len(key) != 1}
        for sign, part in self._epigraphs.convex_parts(linear):
            (column,) = self._epigraphs.equal_to(part)
            self._sums[column], short[column] = part, sign
        return short


def _pays(written: int, short: int) -> bool:
    return bool(written > max(_FEW_TERMS, _SAVING * short))


def _length(entry: Polynomial | float) -> int:
    """How many terms hold a variable. A float is an infinite side."""
    return 0 if isinstance(entry, float) else len(entry) - (() in entry)


def _lengths(values: Grid) -> Grid:
    return np.fromiter(map(_length, values.flat), np.int64).reshape(values.shape or (1,))


def _width(values: Grid) -> int:
    return len(set().union(*values.flat))

"""An exact sparse matrix in NumPy's arrays, so that parts and products need no loop in Python."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactipm.linalg.magnitudes import Entries, Indices, positions, split
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Rational

Exacts: TypeAlias = NDArray[Any]  # of rationals or integers

_TERMS_AT_ONCE = 20_000  # terms can be long, so they are not all held together


def exacts(values: Iterable[Rational | None]) -> Exacts:
    return np.fromiter(values, object)


def zeros(count: int) -> Exacts:
    return np.full(count, ZERO, object)


@dataclass(frozen=True)
class ExactEntries(Entries):
    values: Exacts

    @staticmethod
    def of(matrix: Matrix) -> "ExactEntries":
        values = list(chain.from_iterable(matrix.values))
        return ExactEntries(matrix.shape, *positions(matrix), *split(values), exacts(values))

    def _moved(self, shape: Any, rows: Indices, columns: Indices, which: Any) -> "ExactEntries":
        numbers = self.mantissas[which], self.exponents[which], self.values[which]
        return ExactEntries(shape, rows[which], columns[which], *numbers)

    @cached_property
    def T(self) -> "ExactEntries":
        order = np.argsort(self.columns, kind="stable")
        return self._moved(self.shape[::-1], self.columns, self.rows, order)

    def __neg__(self) -> "ExactEntries":
        return replace(self, mantissas=-self.mantissas, values=-self.values)

    @staticmethod
    def stacked(blocks: Sequence[Sequence["ExactEntries"]]) -> "ExactEntries":
        """From rows of blocks; a narrow row is padded with zeros."""
        parts, top, width = [], 0, 0
        for band in blocks:
            left = 0
            for block in band:
                where = block.rows + top, block.columns + left
                parts.append((*where, block.mantissas, block.exponents, block.values))
                left += block.shape[1]
            top, width = top + band[0].shape[0], max(width, left)
        joined = [np.concatenate(column) for column in zip(*parts)]
        order = np.argsort(joined[0], kind="stable")
        return ExactEntries((top, width), *(column[order] for column in joined))

    def select(self, rows: Indices | None, columns: Indices | None) -> "ExactEntries":
        """The submatrix on these ascending rows and columns; None is all."""
        if all(own is None or len(own) == size for own, size in zip((rows, columns), self.shape)):
            return self
        new_rows, height = _renumbered(self.rows, rows, self.shape[0])
        new_columns, width = _renumbered(self.columns, columns, self.shape[1])
        kept = np.flatnonzero((new_rows >= 0) & (new_columns >= 0))
        return self._moved((height, width), new_rows, new_columns, kept)

    @property
    def matrix(self) -> Matrix:
        spans = list(pairwise(np.searchsorted(self.rows, np.arange(self.shape[0] + 1)).tolist()))
        parts = (tuple(part.tolist()) for part in (self.columns, self.values))
        return Matrix(self.shape[1], *(tuple(part[a:b] for a, b in spans) for part in parts))

    def dot(self, x: Exacts, rows: Indices | None = None) -> Exacts:
        """These rows of the product with x, whose denominators should be short."""
        if not x.any():
            return zeros(self.shape[0] if rows is None else len(rows))
        places, height = _renumbered(self.rows, rows, self.shape[0])
        used, product = np.flatnonzero((places >= 0) & x.astype(bool)[self.columns]), zeros(height)
        for start in range(0, len(used), _TERMS_AT_ONCE):
            part = used[start : start + _TERMS_AT_ONCE]
            owners = places[part]
            firsts = np.flatnonzero(np.diff(owners, prepend=-1))
            terms = self.values[part] * x[self.columns[part]]
            product[owners[firsts]] += np.add.reduceat(terms, firsts)
        return product

    def scaled_product(self, x: Exacts, rows: Indices | None = None) -> tuple[Exacts, Rational]:
        """A multiple of the product with any x, and the positive factor."""
        integers, scale = over_one_denominator(x.tolist())
        return self.dot(exacts(integers), rows), scale


def _renumbered(places: Indices, kept: Indices | None, count: int) -> tuple[Indices, int]:
    """Each place's number among those kept, or -1; and how many are kept."""
    if kept is None:
        return places, count
    numbers = np.full(count, -1)
    numbers[kept] = np.arange(len(kept))
    return numbers[places], len(kept)

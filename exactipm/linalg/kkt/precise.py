"""The back end for any field: sparse LDL' of the whole system in the field's own numbers."""

from functools import lru_cache

import numpy as np
import qdldl
from gmpy2 import mpq
from scipy.sparse import csc_array

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt.system import FactorError
from exactipm.linalg.magnitudes import Indices


class Precise:
    """Regularisation makes the matrix quasi-definite, so that any order of pivots will do; it
    spends half the precision."""

    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock) -> None:
        self.field, self.clock = field, clock
        (m, n), zero = A.shape, field.number(0)
        self._order = order = m + n
        self._squares = A.with_values(A.values * A.values)
        self._curvature = np.full(n, zero) if Q is None else Q.diagonal
        self._small = field.number(mpq(1, 2 ** (field.bits // 2)))
        rows, columns, values = A.columns, n + A.rows, A.values
        if Q is not None:
            above = Q.rows < Q.columns
            rows, columns = np.r_[rows, Q.rows[above]], np.r_[columns, Q.columns[above]]
            values = np.concatenate((values, -Q.values[above]))
        self._sequence, self._starts, self._rows = _symbolic_factor(rows, columns, order)
        # Entry (i, j) of the lower triangle, in pivot order, has the key j * order + i.
        self._keys = np.repeat(np.arange(order), np.diff(self._starts)) * order + self._rows
        turn = np.argsort(self._sequence)
        low, high = np.sort([turn[rows], turn[columns]], axis=0)
        self._initial = np.full(len(self._keys), zero)
        self._initial[np.searchsorted(self._keys, low * order + high)] = values

    def factor(self, diagonal: Array, floor: Array, tolerances: Array | None) -> None:
        pivots = np.maximum(diagonal, floor / 2 ** (self.field.bits // 4)) + self._curvature * (
            1 + self._small
        )
        spare = (self._squares @ (1 / pivots)) * self._small
        spare[spare == 0] = self.field.number(1)
        values, starts = self._initial.copy(), self._starts.tolist()
        values[self._starts[:-1]] = np.concatenate((-pivots, spare))[self._sequence]
        self._columns = []
        for k in range(self._order):
            self.clock.check()
            pivot, below = values[starts[k]], slice(starts[k] + 1, starts[k + 1])
            if not pivot:
                raise FactorError
            rows, column = self._rows[below], self.field.shorten(values[below])
            if len(rows):
                multipliers = self.field.shorten(column / pivot)
                first, second = _triangle(len(rows))
                targets = np.searchsorted(self._keys, rows[first] * self._order + rows[second])
                values[targets] -= multipliers[first] * column[second]
                self._columns.append((k, rows, multipliers))
        self._pivots = self.field.shorten(values[self._starts[:-1]])

    def solve(self, right_side: Array) -> Array:
        self.clock.check()
        x = right_side[self._sequence]
        for k, rows, multipliers in self._columns:
            x[rows] -= multipliers * x[k]
        x = self.field.shorten(x / self._pivots)
        for k, rows, multipliers in reversed(self._columns):
            x[k] -= multipliers @ x[rows]
        solution = np.empty_like(x)
        solution[self._sequence] = self.field.shorten(x)
        return solution


@lru_cache(maxsize=32)
def _triangle(size: int) -> tuple[Indices, ...]:
    return np.triu_indices(size)


def _symbolic_factor(rows: Indices, columns: Indices, order: int) -> tuple[Indices, ...]:
    """A sparse order of pivots, and the factor's column starts and rows, diagonal included."""
    everywhere = np.arange(order)
    values = np.r_[np.ones(len(rows)), np.full(order, order + 1.0)]
    upper = csc_array((values, (np.r_[rows, everywhere], np.r_[columns, everywhere])))
    lower, _, sequence = qdldl.Solver(upper, upper=True).factors()
    lower.sort_indices()
    factor_rows = np.insert(lower.indices.astype(np.intp), lower.indptr[:-1], everywhere)
    return sequence, lower.indptr + np.arange(order + 1), factor_rows

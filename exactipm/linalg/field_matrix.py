"""A sparse matrix of some field's numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactipm.fields.base import Array, Field, Scalar
from exactipm.fields.floating import Float64
from exactipm.linalg.magnitudes import (
    Entries,
    Floats,
    Indices,
    log2,
    positions,
    shared,
    shifted,
    split,
)
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.rationals import Rational

_FLOAT = np.dtype(float)
_SHORT_VECTOR = 1000
_SAFE_SHIFT = 300  # bits; a number that needs more may be out of the field's range until shifted


def inner(u: Array, v: Array) -> Scalar:
    """A long `u @ v` would wake NumPy's BLAS threads, which spin while SciPy's need the cores."""
    if u.dtype is _FLOAT and len(u) < _SHORT_VECTOR:
        return u.dot(v)
    return (u * v).sum()


def exact_values(field: Field, values: Array) -> list[Rational]:
    return list(map(field.exact, values)) if isinstance(values, np.ndarray) else values.exact()


def logarithms(field: Field, values: Array) -> Floats:
    """Binary, of the magnitudes."""
    with np.errstate(divide="ignore"):
        if not isinstance(values, np.ndarray):
            return values.log2()
        return log2(exact_values(field, values)) if values.dtype == object else np.log2(abs(values))


def scaled_array(field: Field, values: Sequence[Rational], shifts: Indices) -> Array:
    """values * 2**shifts in the field, whatever the range of the values themselves."""
    if isinstance(field, Float64):
        mantissas, exponents = split(values)
        return shifted(mantissas, exponents + shifts)
    if abs(shifts).max(initial=0) > _SAFE_SHIFT:
        return field.array(times_power_of_two(values, shifts))
    (distinct, places), (powers, power_places) = (
        shared(values),
        np.unique(shifts, return_inverse=True),
    )
    factors = field.array(mpq(2) ** power for power in powers.tolist())
    scaled: Array = field.array(distinct)[places] * factors[power_places]
    return scaled


def times_power_of_two(values: Sequence[Rational], shifts: Indices) -> list[Rational]:
    powers = {shift: mpq(2) ** shift for shift in set(shifts.tolist())}
    return [value * powers[shift] for value, shift in zip(values, shifts.tolist())]


@dataclass(frozen=True)
class FieldMatrix:
    """Entries in row order."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Array

    @staticmethod
    def of(field: Field, matrix: Matrix) -> "FieldMatrix":
        values = field.array(chain.from_iterable(matrix.values))
        return FieldMatrix(matrix.shape, *positions(matrix), values)

    @staticmethod
    def scaled(
        field: Field, matrix: Matrix, entries: Entries, by_row: Indices, by_column: Indices
    ) -> "FieldMatrix":
        if isinstance(field, Float64):
            values = entries.scaled(by_row, by_column)
        else:
            shifts = by_row[entries.rows] + by_column[entries.columns]
            values = scaled_array(field, list(chain.from_iterable(matrix.values)), shifts)
        return FieldMatrix(matrix.shape, entries.rows, entries.columns, values)

    @cached_property
    def T(self) -> "FieldMatrix":
        order = np.argsort(self.columns, kind="stable")
        shape = self.shape[1], self.shape[0]
        return FieldMatrix(shape, self.columns[order], self.rows[order], self.values[order])

    def with_values(self, values: Array) -> "FieldMatrix":
        return FieldMatrix(self.shape, self.rows, self.columns, values)

    @cached_property
    def magnitudes(self) -> "FieldMatrix":
        return self.with_values(abs(self.values))

    def only(self, entries: Array) -> "FieldMatrix":
        """With just these of the entries."""
        return FieldMatrix(
            self.shape, self.rows[entries], self.columns[entries], self.values[entries]
        )

    @cached_property
    def diagonal(self) -> Array:
        """Of a matrix that is not empty."""
        diagonal, on = np.repeat(self.values[:1] * 0, self.shape[0]), self.rows == self.columns
        diagonal[self.rows[on]] = self.values[on]
        return diagonal

    @cached_property
    def starts(self) -> Indices:
        return np.searchsorted(self.rows, np.arange(self.shape[0] + 1))

    @cached_property
    def dense(self) -> Floats:
        dense = np.zeros(self.shape)
        dense[self.rows, self.columns] = self.values
        return dense

    @cached_property
    def sparse(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.values, self.columns, self.starts), self.shape)

    @cached_property
    def _times(self) -> Callable[[Array], Array]:
        if not isinstance(self.values, np.ndarray):
            return partial(self.values.times, self.starts, self.columns)
        if self.values.dtype == object:
            return _ObjectOperator(self).__matmul__
        dense_is_faster = self.shape[0] * self.shape[1] < 30_000 + 4 * len(self.values)
        times: Callable[[Array], Array] = (
            self.dense.dot if dense_is_faster else self.sparse.__matmul__
        )
        return times

    def __matmul__(self, x: Array) -> Array:
        return self._times(x)


class _ObjectOperator:
    def __init__(self, matrix: FieldMatrix) -> None:
        self.height, self.columns, self.values = matrix.shape[0], matrix.columns, matrix.values
        self.filled, self.starts = np.unique(matrix.rows, return_index=True)

    def __matmul__(self, x: Array) -> Array:
        product = np.zeros(self.height, object)
        product[self.filled] = np.add.reduceat(self.values * x[self.columns], self.starts)
        return product

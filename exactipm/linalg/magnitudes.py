"""Exact numbers as signs and logarithms, so that they can be scaled into float64's range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from random import Random
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.rationals import Rational

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

_WORTH_SHARING = 500  # numbers, from which one object that recurs is converted only once
_QUADRATIC_PASSES = 4
_FEW_ENTRIES, _NARROW_RANGE = 1000, 8  # within so many bits, more than one pass would not pay


def split(values: Sequence[Rational]) -> tuple[Floats, Indices]:
    """Mantissas in float64 and unbounded binary exponents, as `frexp` would give."""
    if len(values) > _WORTH_SHARING:
        distinct, places = shared(values)
        mantissas, exponents = _split(distinct)
        return mantissas[places], exponents[places]
    return _split(values)


def shared(values: Sequence[Rational]) -> tuple[list[Rational], Indices]:
    """The distinct objects, and each value's place among them. Readers make each number once."""
    identities = np.fromiter(map(id, values), np.uintp, len(values))
    _, firsts, places = np.unique(identities, return_index=True, return_inverse=True)
    return [values[k] for k in firsts.tolist()], places


def _split(values: Sequence[Rational]) -> tuple[Floats, Indices]:
    try:
        floats = np.fromiter(map(float, values), np.float64, len(values))
        doubtful = [k for k in np.flatnonzero(abs(floats) < 1e-300).tolist() if values[k]]
    except OverflowError:
        floats, doubtful = np.zeros(len(values)), [k for k, v in enumerate(values) if v]
    mantissas, short_exponents = np.frexp(floats)
    exponents = short_exponents.astype(np.intp)
    for k in doubtful:
        top, bottom = int(values[k].numerator), int(values[k].denominator)
        shift = top.bit_length() - bottom.bit_length()
        mantissas[k], rest = math.frexp((top << max(-shift, 0)) / (bottom << max(shift, 0)))
        exponents[k] = shift + rest
    return mantissas, exponents


def log2(values: Sequence[Rational]) -> Floats:
    """The binary logarithms of the magnitudes; minus infinity for zeros."""
    mantissas, exponents = split(values)
    with np.errstate(divide="ignore"):
        return np.log2(abs(mantissas)) + exponents


def largest_by(groups: Indices, values: Floats, count: int, empty: float = 0.0) -> Floats:
    """The largest value in each of `count` groups."""
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, groups, values)
    largest[largest == -np.inf] = empty
    return largest


def positions(matrix: Matrix) -> tuple[Indices, Indices]:
    """The row and the column of each nonzero, in row order."""
    rows = np.repeat(np.arange(matrix.height), list(map(len, matrix.indices)))
    columns = np.fromiter(chain.from_iterable(matrix.indices), np.intp, matrix.nonzeros)
    return rows, columns


@dataclass(frozen=True)
class Entries:
    """A matrix's nonzeros in row order, each mantissa * 2**exponent."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    mantissas: Floats
    exponents: Indices

    @staticmethod
    def of(matrix: Matrix) -> "Entries":
        values = list(chain.from_iterable(matrix.values))
        return Entries(matrix.shape, *positions(matrix), *split(values))

    @cached_property
    def logs(self) -> Floats:
        return np.log2(abs(self.mantissas)) + self.exponents

    def scaled(self, row_shifts: Indices, column_shifts: Indices) -> Floats:
        """The entries times 2**(their row's shift + their column's shift)."""
        return shifted(
            self.mantissas, self.exponents + row_shifts[self.rows] + column_shifts[self.columns]
        )

    def row_shifts(self, column_shifts: Indices) -> Indices:
        """The shifts that bring each row's largest entry near 1."""
        exponents = (self.exponents + column_shifts[self.columns]).astype(np.float64)
        return -largest_by(self.rows, exponents, self.shape[0]).astype(np.intp)

    def balancing_shifts(self) -> tuple[Indices, Indices]:
        """Row and column shifts that bring the entries near 1. Geometric means undo any scaling
        quickly, but negligible entries mislead them; so quadratic means have the last word, and
        start afresh if that does better."""
        if 0 < len(self.rows) < _FEW_ENTRIES and np.ptp(self.exponents) <= _NARROW_RANGE:
            return self._balanced(0, 1)[0]
        shifts, sizes = self._balanced(2, _QUADRATIC_PASSES)
        if sizes.min(initial=0) < -60:
            afresh, other_sizes = self._balanced(0, _QUADRATIC_PASSES)
            if np.minimum(-other_sizes, 30).sum() < np.minimum(-sizes, 30).sum():
                return afresh
        return shifts

    def _balanced(
        self, geometric_passes: int, quadratic_passes: int
    ) -> tuple[tuple[Indices, Indices], Indices]:
        """The shifts, and the entries' exponents after them."""
        (m, n), logs = self.shape, self.logs
        row_counts = np.maximum(np.bincount(self.rows, minlength=m), 1)
        column_counts = np.maximum(np.bincount(self.columns, minlength=n), 1)
        by_column = np.zeros(n)
        for _ in range(geometric_passes):
            by_row = -np.bincount(self.rows, logs + by_column[self.columns], m) / row_counts
            by_column = -np.bincount(self.columns, logs + by_row[self.rows], n) / column_counts
        for _ in range(quadratic_passes):
            by_row = -_log_norms(self.rows, logs + by_column[self.columns], m)
            by_column = -_log_norms(self.columns, logs + by_row[self.rows], n)
        columns = np.rint(by_column).astype(np.intp)
        rows = self.row_shifts(columns)
        return (rows, columns), self.exponents + rows[self.rows] + columns[self.columns]


def _log_norms(groups: Indices, logs: Floats, count: int) -> Floats:
    largest = largest_by(groups, logs, count)
    squares = np.bincount(groups, np.exp2(2 * np.maximum(logs - largest[groups], -100)), count)
    return largest + np.log2(np.maximum(squares, 1)) / 2


def shifted(mantissas: Floats, exponents: Indices) -> Floats:
    """mantissa * 2**exponent, held within float64's range."""
    return np.ldexp(mantissas, np.minimum(np.maximum(exponents, -1000), 1000))


def uniform(count: int, seed: int) -> Floats:
    """Random numbers in [0, 1). NumPy's generators take longer to load than a small solve does."""
    numbers: Floats = np.frombuffer(Random(seed).randbytes(4 * count), "<u4") / 2.0**32
    return numbers

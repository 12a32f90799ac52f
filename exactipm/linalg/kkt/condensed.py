"""The fast float64 back ends: eliminate the variables, and factor the normal equations."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import lapack

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt.system import Backend, FactorError
from exactipm.linalg.magnitudes import Floats, Indices

_NOISE = 2.0**-48  # added to each pivot, relative to its row, to cover what cancellation loses
_NOISE_WITH_KEPT_COLUMNS = 2.0**-38  # such a row may be the pivot before its columns are


def condensed(A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock) -> Backend:
    m, n = A.shape
    counts = np.bincount(A.columns, minlength=n)
    kept = np.zeros(n, bool)
    if Q is not None:
        kept[Q.rows[Q.rows != Q.columns]] = True
    order = m + kept.sum()
    sparse_work = (np.minimum(counts, m // 4 + 1) ** 2).sum()
    if m * m * n + order**3 < 4e6 + 500 * sparse_work:
        return _Dense(A, Q, kept)
    return _Sparse(A, Q, kept | _long_columns(counts * ~kept, m))


def _long_columns(counts: Indices, height: int) -> Array:
    """The columns to keep in the system, if a few of them would cause nearly all the fill."""
    squares = np.sort(counts.astype(float))[::-1] ** 2
    rest = squares.sum() - np.cumsum(squares[: height // 4])
    if squares.sum() < 100 * height or not len(rest) or 10 * rest[-1] > squares.sum():
        return np.zeros(len(counts), bool)
    enough = int(np.argmax(rest <= 2 * rest[-1] + height))
    long: Array = counts**2 >= squares[enough]
    return long


class _Condensed(ABC):
    """Solves through [-(Q + D), A'; A, A_g H A_g'] on the kept columns and the rows, where H
    inverts the diagonal of the columns that are gone."""

    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, kept: Array) -> None:
        self.A, self.kept, self.gone = A, np.flatnonzero(kept), ~kept
        self.curvature = np.zeros(A.shape[1]) if Q is None else Q.diagonal
        self._kept_squares = A.with_values(A.values**2 * kept[A.columns]) if kept.any() else None

    def factor(self, diagonal: Array, floor: Array, tolerances: Array | None) -> None:
        # Curvature makes a floor needless only where it is not shared with other variables.
        least = floor - self.curvature * self.gone
        pivots = np.maximum(diagonal, least) + self.curvature * (1 + _NOISE)
        self._inverses = self.gone / pivots
        spare = np.zeros(self.A.shape[0])
        if self._kept_squares is not None:
            spare = _NOISE_WITH_KEPT_COLUMNS * (self._kept_squares @ (1 / pivots))
        self._factor(pivots[self.kept], spare)

    def solve(self, right_side: Array) -> Array:
        n, k = self.A.shape[1], len(self.kept)
        top, bottom = right_side[:n], right_side[n:]
        small = self._solve(
            np.concatenate((top[self.kept], bottom + self.A @ (self._inverses * top)))
        )
        x = self._inverses * (self.A.T @ small[k:] - top)
        x[self.kept] = small[:k]
        return np.concatenate((x, small[k:]))

    @abstractmethod
    def _factor(self, kept_pivots: Floats, spare: Floats) -> None: ...

    @abstractmethod
    def _solve(self, right_side: Floats) -> Floats: ...


def _regularised(diagonal: Floats, spare: Floats, noise: float = _NOISE) -> Floats:
    total = diagonal * (1 + noise) + spare
    return np.where(total == 0, 1.0, total)


class _Dense(_Condensed):
    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, kept: Array) -> None:
        super().__init__(A, Q, kept)
        k = len(self.kept)
        self._matrix = np.zeros((k + A.shape[0],) * 2)
        self._matrix[k:, :k] = A.dense[:, kept]
        self._matrix[:k, k:] = A.dense[:, kept].T
        if Q is not None and k:
            self._matrix[:k, :k] = -Q.sparse[self.kept][:, self.kept].toarray()

    def _factor(self, kept_pivots: Floats, spare: Floats) -> None:
        k, matrix = len(self.kept), self._matrix
        if not len(matrix):
            return
        weighted = self.A.dense * np.sqrt(self._inverses)
        matrix[k:, k:] = weighted @ weighted.T
        rows = _regularised(matrix.diagonal()[k:], spare * (_NOISE / _NOISE_WITH_KEPT_COLUMNS))
        np.fill_diagonal(matrix, np.concatenate((-kept_pivots, rows)))
        self._scale = np.concatenate((kept_pivots, rows + spare / _NOISE_WITH_KEPT_COLUMNS)) ** -0.5
        self._lu, self._swaps, failed = lapack.dgetrf(matrix * self._scale * self._scale[:, None])
        if failed:
            raise FactorError

    def _solve(self, right_side: Floats) -> Floats:
        if not len(right_side):
            return right_side
        solution: Floats = lapack.dgetrs(self._lu, self._swaps, right_side * self._scale)[0]
        return solution * self._scale


class _Sparse(_Condensed):
    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, kept: Array) -> None:
        from scipy.sparse import csc_array

        from exactipm.linalg.kkt.quasidefinite import QuasidefiniteFactor

        super().__init__(A, Q, kept)
        k, T = len(self.kept), A.T
        order, place = k + A.shape[0], np.cumsum(kept) - 1
        stays = kept[T.rows]
        # An entry (i, j) of the upper triangle has the key j * order + i.
        fixed_keys = [(k + T.columns[stays]) * order + place[T.rows[stays]]]
        fixed_values = [T.values[stays]]
        if Q is not None:
            above = Q.rows < Q.columns
            fixed_keys.append(place[Q.columns[above]] * order + place[Q.rows[above]])
            fixed_values.append(-Q.values[above])
        variable, row, value = T.rows[~stays], k + T.columns[~stays], T.values[~stays]
        first, second = _pairs(variable)
        groups = [np.arange(order) * (order + 1), np.concatenate(fixed_keys)]
        groups.append(row[second] * order + row[first])
        keys, slots = _number(np.concatenate(groups), order * order)
        self._diagonal, fixed_slots, pair_slots = np.split(
            slots, np.cumsum([order, len(groups[1])])
        )
        self._fixed = np.bincount(fixed_slots, np.concatenate(fixed_values), len(keys))
        starts = np.searchsorted(variable[first], np.arange(A.shape[1] + 1))
        products = (value[first] * value[second], pair_slots, starts)
        self._assemble = csc_array(products, (len(keys), A.shape[1]))
        self._ldl = QuasidefiniteFactor(keys % order, keys // order, order, definite=not k)

    def _factor(self, kept_pivots: Floats, spare: Floats) -> None:
        values, k = self._assemble @ self._inverses + self._fixed, len(self.kept)
        rows = values[self._diagonal[k:]]
        for noise in (_NOISE, _NOISE * 2**6, _NOISE * 2**12):
            values[self._diagonal] = np.concatenate(
                (-kept_pivots, _regularised(rows, spare, noise))
            )
            if self._ldl.factor(values):
                return
        raise FactorError

    def _solve(self, right_side: Floats) -> Floats:
        return self._ldl.solve(right_side)


def _pairs(groups: Indices) -> tuple[Indices, Indices]:
    """All positions p <= q that lie in one group of a sorted array."""
    positions = np.arange(len(groups))
    counts = np.searchsorted(groups, groups, side="right") - positions
    first = np.repeat(positions, counts)
    return first, first + np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)


def _number(keys: Indices, limit: int) -> tuple[Indices, Indices]:
    """The distinct keys in order, and each key's place among them."""
    if limit > 16 * len(keys):
        distinct, places = np.unique(keys, return_inverse=True)
        return distinct, places
    present = np.zeros(limit, bool)  # marking is quicker than sorting
    present[keys] = True
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]

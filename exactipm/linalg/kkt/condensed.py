"""The fast float64 back ends: eliminate one side, and factor the normal equations of the other."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt.plan import Plan
from exactipm.linalg.kkt.system import Backend, FactorError
from exactipm.linalg.magnitudes import Floats, Indices

_NOISE = 2.0**-48  # added to each pivot, relative to its row, to cover what cancellation loses
_NOISE_WITH_KEPT_COLUMNS = 2.0**-38  # such a row may be the pivot before its columns are
_TINY_ORDER = 30  # up to it, NumPy does as well as SciPy, which need not be loaded
_SHORT_SHARE = 40  # a column with an entry in one row of so many, or fewer, is added entry by entry
_SPARSE_SETUP = 4e6  # dense operations that take as long as preparing a sparse factor
_DENSE_ADVANTAGE = 500  # dense operations that take as long as one sparse product, with its fill


def condensed(plan: Plan, A: FieldMatrix, Q: FieldMatrix | None) -> Backend:
    if plan.is_tall:
        return _ByColumns(plan, A, Q)
    unknowns = np.arange(sum(A.shape))
    return _ByRows(_normal_equations(plan, unknowns, A, Q, plan.coupled, plan.kept_columns), Q)


def _normal_equations(
    plan: Plan,
    unknowns: Indices,
    A: FieldMatrix,
    Q: FieldMatrix | None,
    coupled: Array,
    kept: Array,
) -> "_Condensed":
    """`unknowns` are the plan's numbers for the columns and then the rows of this A."""
    m, n = A.shape
    counts = np.bincount(A.columns, minlength=n)
    products = (np.minimum(counts, m // 4 + 1) ** 2).sum()
    if m * m * n + (m + coupled.sum()) ** 3 < _SPARSE_SETUP + _DENSE_ADVANTAGE * products:
        return _Dense(A, Q, coupled)

    def sequence() -> Indices:
        place = np.empty(unknowns.max() + 1, np.intp)
        place[np.r_[unknowns[:n][kept], unknowns[n:]]] = np.arange(kept.sum() + m)
        return place[plan.kept_sequence]

    return _Sparse(A, Q, kept, sequence)


class _ByRows:
    def __init__(self, equations: "_Condensed", Q: FieldMatrix | None) -> None:
        self._equations, self.solve = equations, equations.solve
        self._curvature = 0.0 if Q is None else Q.diagonal

    def factor(self, diagonal: Array, floor: Array) -> None:
        # Curvature makes a floor needless only where it is not shared with other variables.
        least = floor[: len(diagonal)] - self._curvature * self._equations.gone
        pivots = np.maximum(diagonal, least) + self._curvature * (1 + _NOISE)
        self._equations.factor(pivots, np.zeros(len(floor) - len(diagonal)))


class _ByColumns:
    """Without its slacks the system is [-D, A'; A, E], which has the same form for A' as for A."""

    def __init__(self, plan: Plan, A: FieldMatrix, Q: FieldMatrix | None) -> None:
        (m, n), self._plan = A.shape, plan
        self._curvature = 0.0 if Q is None else Q.diagonal
        self._slacks = A.only(~plan.kept_columns[A.columns])
        self._squares = self._slacks.with_values(self._slacks.values**2)
        self._own = own = np.flatnonzero(plan.kept_columns)
        rest = A.only(plan.kept_columns[A.columns])
        B = FieldMatrix((m, len(own)), rest.rows, np.searchsorted(own, rest.columns), rest.values).T
        unknowns = np.r_[n + np.arange(m), own]
        self._equations = _normal_equations(
            plan, unknowns, B, None, np.zeros(m, bool), plan.kept_rows
        )

    def factor(self, diagonal: Array, floor: Array) -> None:
        n, plan, diagonal = len(diagonal), self._plan, diagonal + self._curvature
        self._inverses = ~plan.kept_columns / np.maximum(diagonal, floor[:n])
        rows = self._squares @ self._inverses + floor[n:] * plan.floored_rows
        self._equations.factor(rows, diagonal[self._own])

    def solve(self, right_side: Array) -> Array:
        n, m = len(self._inverses), self._slacks.shape[0]
        top = right_side[:n]
        bottom = right_side[n:] + self._slacks @ (self._inverses * top)
        turned = self._equations.solve(np.concatenate((-bottom, top[self._own])))
        x = self._inverses * (self._slacks.T @ turned[:m] - top)
        x[self._own] = -turned[m:]
        return np.concatenate((x, turned[:m]))


class _Condensed(ABC):
    """Solves [-(Q + D), A'; A, E] through [-(Q + D), A'; A, E + A_g H A_g'] on the kept columns
    and the rows, where H inverts the diagonal of the columns that are gone."""

    def __init__(self, A: FieldMatrix, kept: Array) -> None:
        self.A, self.kept, self.gone = A, np.flatnonzero(kept), ~kept
        self._kept_squares = A.with_values(A.values**2 * kept[A.columns]) if kept.any() else None

    def factor(self, pivots: Floats, E: Floats) -> None:
        self._inverses, self._E = self.gone / pivots, E
        spare = np.zeros(self.A.shape[0])
        if self._kept_squares is not None:
            spare = _NOISE_WITH_KEPT_COLUMNS * (self._kept_squares @ (1 / pivots))
        self._factor(pivots[self.kept], spare)

    def solve(self, right_side: Array) -> Array:
        n, k = self.A.shape[1], len(self.kept)
        top = right_side[:n]
        bottom = right_side[n:] + self.A @ (self._inverses * top)
        small = self._solve(np.concatenate((top[self.kept], bottom)) if k else bottom)
        y = small[k:]
        x = self._inverses * (self.A.T @ y - top)
        if k:
            x[self.kept] = small[:k]
        return np.concatenate((x, y))

    @abstractmethod
    def _factor(self, kept_pivots: Floats, spare: Floats) -> None: ...

    @abstractmethod
    def _solve(self, right_side: Floats) -> Floats: ...


def _regularised(diagonal: Floats, spare: Floats, noise: float = _NOISE) -> Floats:
    total = diagonal * (1 + noise) + spare
    return np.where(total == 0, 1.0, total)


class _Dense(_Condensed):
    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, kept: Array) -> None:
        super().__init__(A, kept)
        k = len(self.kept)
        self._matrix = np.zeros((k + A.shape[0],) * 2)
        self._matrix[k:, :k] = A.dense[:, kept]
        self._matrix[:k, k:] = A.dense[:, kept].T
        counts = np.bincount(A.columns, minlength=A.shape[1])
        is_long = (counts > max(A.shape[0] // _SHORT_SHARE, 1)) & ~kept
        self._is_long, self._long = is_long, A.dense[:, is_long]
        short = A.T.only(~(is_long | kept)[A.T.rows])
        first, second = _pairs(short.rows)
        apart = first != second
        first, second = np.append(first, second[apart]), np.append(second, first[apart])
        self._short_columns = short.rows[first]
        self._short_products = short.values[first] * short.values[second]
        rows = k + short.columns
        self._short_places = rows[first] * len(self._matrix) + rows[second]
        if Q is not None and k:
            self._matrix[:k, :k] = -Q.sparse[self.kept][:, self.kept].toarray()

    def _factor(self, kept_pivots: Floats, spare: Floats) -> None:
        k, matrix = len(self.kept), self._matrix
        weighted = self._long * np.sqrt(self._inverses[self._is_long])
        matrix[k:, k:] = weighted @ weighted.T
        terms = self._short_products * self._inverses[self._short_columns]
        np.add.at(matrix.reshape(-1), self._short_places, terms)
        rows = _regularised(
            matrix.diagonal()[k:] + self._E, spare * (_NOISE / _NOISE_WITH_KEPT_COLUMNS)
        )
        np.fill_diagonal(matrix, np.concatenate((-kept_pivots, rows)))
        self._scale = np.concatenate((kept_pivots, rows + spare / _NOISE_WITH_KEPT_COLUMNS)) ** -0.5
        self._solver = _dense_solver(_scaled(matrix, self._scale), definite=not k)

    def _solve(self, right_side: Floats) -> Floats:
        return self._solver(right_side * self._scale) * self._scale


def _scaled(matrix: Floats, scale: Floats) -> Floats:
    scaled = matrix * scale
    scaled *= scale[:, None]
    return scaled


def _dense_solver(matrix: Floats, *, definite: bool) -> Callable[[Floats], Floats]:
    """For a symmetric matrix."""
    if len(matrix) <= _TINY_ORDER:
        try:
            half = np.linalg.inv(np.linalg.cholesky(matrix))
        except FactorError:
            return partial(np.linalg.solve, matrix)
        return lambda side: half.dot(side).dot(half)
    from scipy.linalg import lapack

    if definite:
        root, failed = lapack.dpotrf(matrix.T, clean=0)
        if not failed:
            return lambda side: lapack.dpotrs(root, side)[0]
    triangles, swaps, failed = lapack.dgetrf(matrix.T)
    if failed:
        raise FactorError
    return lambda side: lapack.dgetrs(triangles, swaps, side)[0]


class _Sparse(_Condensed):
    def __init__(
        self, A: FieldMatrix, Q: FieldMatrix | None, kept: Array, sequence: Callable[[], Indices]
    ) -> None:
        from scipy.sparse import csc_array

        from exactipm.linalg.kkt.quasidefinite import QuasidefiniteFactor

        super().__init__(A, kept)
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
        self._ldl = QuasidefiniteFactor(keys % order, keys // order, k, sequence)

    def _factor(self, kept_pivots: Floats, spare: Floats) -> None:
        values, k = self._assemble @ self._inverses + self._fixed, len(self.kept)
        rows = values[self._diagonal[k:]] + self._E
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

"""Approximate solves with a fixed unsymmetric sparse matrix plus a changing diagonal."""

from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush

import numpy as np
from scipy import sparse

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field, Scalar
from exactipm.fields.floating import Float64
from exactipm.linalg.sparse_lu import sparse_lu
from exactipm.problems import Matrix

Solve = Callable[[Array], Array]

_PIVOT_THRESHOLD = 16  # how far below its column's largest entry a sparser pivot may be


class UnsymmetricSystem:
    """A square matrix in a floating-point field; `places` are the entries that `factor` adds to."""

    def __init__(
        self, field: Field, A: Matrix, places: Sequence[tuple[int, int]], clock: Clock
    ) -> None:
        self._field, self._order, self._clock = field, A.height, clock
        pattern = [(i, j) for i, columns in enumerate(A.indices) for j in columns]
        self._rows, self._columns = np.array([*pattern, *places], dtype=np.intp).reshape(-1, 2).T
        self._values = field.array(value for row in A.values for value in row)

    def factor(self, addends: Array) -> Solve:
        """Raises ZeroDivisionError if the matrix is singular at this precision."""
        self._clock.check()
        values = np.concatenate((self._values, addends))
        sizes = self._field.array([0] * self._order)
        np.maximum.at(sizes, self._rows, abs(values))
        if not (sizes > 0).all() or not (sizes < np.inf).all():
            raise ZeroDivisionError("a row is zero or not finite")
        values = values / sizes[self._rows]  # pivots are chosen by size, so rows must be alike
        factor = self._superlu if isinstance(self._field, Float64) else self._eliminate
        solve = factor(values)
        return lambda b: solve(b / sizes)

    def _superlu(self, values: Array) -> Solve:
        matrix = sparse.csc_matrix((values, (self._rows, self._columns)), (self._order,) * 2)
        if (factor := sparse_lu(matrix)) is None:
            raise ZeroDivisionError("the matrix is singular")
        solve: Solve = factor.solve
        return solve

    def _eliminate(self, values: Array) -> Solve:
        """Gaussian elimination: the shortest column, and in it the shortest safe row."""
        rows: list[dict[int, Scalar]] = [{} for _ in range(self._order)]
        open_rows: dict[int, set[int]] = {j: set() for j in range(self._order)}
        for i, j, value in zip(self._rows.tolist(), self._columns.tolist(), values):
            rows[i][j] = rows[i].get(j, 0) + value
            open_rows[j].add(i)
        queue = [(len(members), j) for j, members in open_rows.items()]
        heapify(queue)
        steps = []
        while queue:
            length, j = heappop(queue)
            if j not in open_rows or length != len(open_rows[j]):
                continue
            self._clock.check()
            column = {i: rows[i].pop(j) for i in open_rows.pop(j)}
            if not (least := max(map(abs, column.values()), default=0) / _PIVOT_THRESHOLD):
                raise ZeroDivisionError("the matrix is singular")
            safe = (i for i in column if abs(column[i]) >= least)
            k = min(safe, key=lambda i: (len(rows[i]), -abs(column[i])))
            pivot = column.pop(k)
            rows[k] = {c: value / pivot for c, value in rows[k].items()}
            for i, factor in column.items():
                row = rows[i]
                for c, value in rows[k].items():
                    row[c] = row.get(c, 0) - factor * value
            for c in rows[k]:
                open_rows[c].remove(k)
                open_rows[c].update(column)
                heappush(queue, (len(open_rows[c]), c))
            steps.append((k, j, pivot, column))

        def solve(b: Array) -> Array:
            side, x = b.tolist(), b.tolist()
            for k, _, pivot, column in steps:
                side[k] /= pivot
                for i, factor in column.items():
                    side[i] -= factor * side[k]
            for k, j, _, _ in reversed(steps):
                x[j] = side[k] - sum(value * x[c] for c, value in rows[k].items())
            return np.array(x, dtype=object)

        return solve

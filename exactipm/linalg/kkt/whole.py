"""The back end beyond float64: a sparse LDL' of the whole system."""

from itertools import pairwise

import numpy as np
from gmpy2 import mpq

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.floating import Float64
from exactipm.linalg.field_matrix import FieldMatrix, exact_values
from exactipm.linalg.kkt.plan import Plan

_NOISE = 4  # rounding errors that each pivot gains, so that cancellation cannot change its sign
_EARLY_ROW_SHARE = 0.7  # of the bits: the place of a stand-in pivot for a row that has none yet
_FLOOR_SHARE = 0.4  # of the bits beyond float64's: how much lower a floor may lie


class WholeFactor:
    """Its loops run in Python, on any field's numbers. `Compiled` has the same in machine code."""

    def __init__(
        self, plan: Plan, A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock
    ) -> None:
        self._plan, self._pattern, self._field, self._clock = plan, plan.pattern, field, clock
        (m, n), entries = A.shape, A.values
        self._curvature = None if Q is None else Q.diagonal
        if Q is not None:
            entries = np.concatenate((entries, -Q.values[Q.rows < Q.columns]))
        self._entries = entries
        signs = np.repeat(field.array([-1, 1]), (n, m))[plan.pattern.sequence]
        self._noise = signs * (_NOISE * field.epsilon)
        self._kept_squares = None
        if plan.kept_columns.any() and not plan.is_tall:
            self._kept_squares = A.with_values(A.values * A.values * plan.kept_columns[A.columns])
        self._zero = field.array([0])

    def factor(self, diagonal: Array, floor: Array) -> None:
        pattern, bits, n = self._pattern, self._field.bits, len(diagonal)
        floor = floor * mpq(1, 2 ** int((bits - Float64.bits) * _FLOOR_SHARE))
        own = np.maximum(diagonal, floor[:n])
        if self._curvature is not None:
            own = own + self._curvature
        spare = floor[n:] * self._plan.floored_rows
        if self._kept_squares is not None:
            share = mpq(1, 2 ** int(bits * _EARLY_ROW_SHARE))
            spare = spare + self._kept_squares @ (1 / own) * share
        self._L = np.repeat(self._zero, len(pattern.rows))
        self._L[pattern.given] = self._entries
        self._eliminate(np.concatenate((-own, spare))[pattern.sequence])

    def solve(self, right_side: Array) -> Array:
        x: Array = right_side[self._pattern.sequence]
        self._substitute(x)
        return x[self._pattern.turn]

    def _eliminate(self, pivots: Array) -> None:
        starts, rows, row_starts, row_places, row_columns, _ = self._pattern.tables
        L, column = self._L, np.repeat(self._zero, len(pivots))
        for j, noise in enumerate(self._noise):
            self._clock.check()
            own, earlier = slice(*starts[j : j + 2]), slice(*row_starts[j : j + 2])
            column[rows[own]], size = L[own], abs(pivots[j])
            for k, place in zip(row_columns[earlier], row_places[earlier]):
                factor, below = L[place] * pivots[k], slice(place + 1, starts[k + 1])
                pivots[j] -= L[place] * factor
                size += abs(L[place] * factor)
                column[rows[below]] -= L[below] * factor
            pivots[j] = (-1 if noise < 0 else 1) * abs(pivots[j]) + size * noise
            L[own] = column[rows[own]] / pivots[j]
        self._pivots = pivots

    def _substitute(self, x: Array) -> None:
        rows, L = self._pattern.rows, self._L
        columns = list(enumerate(slice(*ends) for ends in pairwise(self._pattern.starts)))
        for j, own in columns:
            x[rows[own]] -= L[own] * x[j]
        for j, own in reversed(columns):
            x[j] = x[j] / self._pivots[j] - (L[own] * x[rows[own]]).sum()


class Converting:
    """A factor in a wider field than the method's."""

    def __init__(
        self,
        kind: type[WholeFactor],
        wide: Field,
        plan: Plan,
        A: FieldMatrix,
        Q: FieldMatrix | None,
        field: Field,
        clock: Clock,
    ) -> None:
        self._field, self._wide = field, wide
        with wide.active():
            A, Q = (
                A.with_values(self._widened(A.values)),
                Q and Q.with_values(self._widened(Q.values)),
            )
            self._factor = kind(plan, A, Q, wide, clock)

    def _widened(self, values: Array) -> Array:
        return self._wide.array(map(self._field.exact, values))

    def factor(self, diagonal: Array, floor: Array) -> None:
        with self._wide.active():
            self._factor.factor(self._widened(diagonal), self._widened(floor))

    def solve(self, right_side: Array) -> Array:
        with self._wide.active():
            solution = self._factor.solve(self._widened(right_side))
        return self._field.array(exact_values(self._wide, solution))

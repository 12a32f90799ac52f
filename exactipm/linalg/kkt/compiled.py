"""The back end beyond float64: a sparse LDL' of the whole system in compiled wide numbers."""

from functools import cache
from itertools import pairwise
from typing import cast

import numpy as np
from gmpy2 import mpq

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.floating import UNBOUNDED_BITS, Float64
from exactipm.fields.wide.arithmetic import Numbers, Sums
from exactipm.fields.wide.field import Wide, WideArray, wide_field
from exactipm.fields.wide.jit import Code, Library, Memory, Value
from exactipm.linalg.field_matrix import FieldMatrix, exact_values
from exactipm.linalg.kkt.plan import Plan

_NOISE = 4  # rounding errors that each pivot gains, so that cancellation cannot change its sign
_EARLY_ROW_SHARE = 0.7  # of the bits: the place of a stand-in pivot for a row that has none yet
_FLOOR_SHARE = 0.4  # of the bits beyond float64's: how much lower a floor may lie
_WORK_BETWEEN_CHECKS = 10**10  # products times bits: a few tenths of a second
_GUARD_BITS = 64
_UNREFINED_LENGTH = 4  # times the bits of a field that cannot refine its solutions
_HEAVY_FACTOR = 10**7  # products in a factor, from which the optimiser pays for its time


def factor_columns(
    code: Code,
    first: Value,
    last: Value,
    starts: Memory,
    rows: Memory,
    row_starts: Memory,
    row_places: Memory,
    row_columns: Memory,
    is_last: Memory,
    L: Numbers,
    pivots: Numbers,
    inverses: Numbers,
    noise: Numbers,
    work: Numbers,
    gathered: Numbers,
) -> None:
    """Left-looking. Where vector instructions can reach them, updates to the same rows are
    `gathered` side by side, and spread out after the last."""
    zero, column = work.variable(work.arithmetic.zero), Sums(work)
    for j in code.range(first, last):
        for p in code.range(starts[j], starts[j + 1]):
            column[rows[p]] = L[p]
        size = work.variable(abs(pivots[j]))
        for q in code.range(row_starts[j], row_starts[j + 1]):
            k, own = row_columns[q], row_places[q]
            factor = L[own] * pivots[k]
            square = L[own] * factor
            pivots[j] -= square
            size[0] += abs(square)
            below, length = own + 1, starts[k + 1] - own - 1
            if work.arithmetic.is_vectorised_by_loop:
                for i in code.range(0, length):
                    gathered[i] += L[below + i] * factor
                with code.when(is_last[q].differs(0)):
                    for i in code.range(0, length):
                        column[rows[below + i]] -= gathered[i]
                        gathered[i] = zero[0]
            else:
                for i in code.range(0, length):
                    column.add(rows[below + i], L[below + i], factor, -1)
        # The noise has the sign that the pivot must have.
        pivots[j] = abs(pivots[j]).negated_if(noise[j].is_negative()) + size[0] * noise[j]
        inverses[j] = pivots.reciprocal(j)
        for p in code.range(starts[j], starts[j + 1]):
            L[p] = column[rows[p]] * inverses[j]


def substitute(
    code: Code, n: Value, starts: Memory, rows: Memory, L: Numbers, inverses: Numbers, x: Numbers
) -> None:
    sums, total = Sums(x), Sums(x.variable(x.arithmetic.zero))
    for j in code.range(0, n):
        sums[j] = x[j]
    for j in code.range(0, n):
        x[j] = own = sums[j]
        for p in code.range(starts[j], starts[j + 1]):
            sums.add(rows[p], L[p], own, -1)
    for done in code.range(0, n):
        j = n - 1 - done
        total[0] = x[j] * inverses[j]
        for p in code.range(starts[j], starts[j + 1]):
            total.add(0, L[p], x[rows[p]], -1)
        x[j] = total[0]


@cache
def _library(field: Wide, vectorise: bool) -> Library:
    return field.arithmetic.compile(factor_columns, substitute, vectorise=vectorise)


class Compiled:
    def __init__(
        self, plan: Plan, A: FieldMatrix, Q: FieldMatrix | None, field: Wide, clock: Clock
    ) -> None:
        self._plan, self._field, self._clock = plan, field, clock
        self._pattern = pattern = plan.pattern
        self._library = _library(field, bool(pattern.work[-1] > _HEAVY_FACTOR))
        (m, n), entries = A.shape, A.values
        self._curvature = None if Q is None else Q.diagonal
        if Q is not None:
            entries = np.concatenate((entries, -Q.values[Q.rows < Q.columns]))
        self._entries = entries
        signs = np.repeat(field.array([-1, 1]), (n, m))[pattern.sequence]
        self._noise = cast(WideArray, signs * (_NOISE * field.epsilon))
        self._kept_squares = None
        if plan.kept_columns.any() and not plan.is_tall:
            self._kept_squares = A.with_values(A.values * A.values * plan.kept_columns[A.columns])
        self._zero = cast(WideArray, field.array([0]))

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
        pivots = cast(WideArray, np.concatenate((-own, spare))[pattern.sequence])
        self._L = cast(WideArray, np.repeat(cast(Array, self._zero), len(pattern.rows)))
        self._L[pattern.given] = self._entries
        self._inverses = np.empty_like(pivots.words)
        scratch = np.repeat(self._zero.words[None], 2, 0).repeat(len(pivots), 1)
        numbers = self._L.words, pivots.words, self._inverses, self._noise.words, *scratch
        pauses = np.flatnonzero(np.diff(pattern.work * bits // _WORK_BETWEEN_CHECKS)).tolist()
        for first, last in pairwise([0, *pauses, len(pivots)]):
            self._clock.check()
            self._library.call("factor_columns", first, last, *pattern.tables, *numbers)

    def solve(self, right_side: Array) -> Array:
        pattern, x = self._pattern, cast(WideArray, right_side[self._pattern.sequence])
        operands = pattern.starts, pattern.rows, self._L.words, self._inverses, x.words
        self._library.call("substitute", len(x), *operands)
        return cast(Array, x[pattern.turn])


class Converting:
    """The compiled factor for any other field."""

    def __init__(
        self, plan: Plan, A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock
    ) -> None:
        bits = field.bits + _GUARD_BITS if field.epsilon else field.bits * _UNREFINED_LENGTH
        self._field, self._wide = field, wide_field(max(bits, UNBOUNDED_BITS))
        with self._wide.active():
            A, Q = (
                A.with_values(self._widened(A.values)),
                Q and Q.with_values(self._widened(Q.values)),
            )
            self._compiled = Compiled(plan, A, Q, self._wide, clock)

    def _widened(self, values: Array) -> Array:
        return self._wide.array(map(self._field.exact, values))

    def factor(self, diagonal: Array, floor: Array) -> None:
        with self._wide.active():
            self._compiled.factor(self._widened(diagonal), self._widened(floor))

    def solve(self, right_side: Array) -> Array:
        with self._wide.active():
            solution = self._compiled.solve(self._widened(right_side))
        return self._field.array(exact_values(self._wide, solution))

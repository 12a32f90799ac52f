"""The whole system's factor in compiled wide numbers."""

from functools import cache
from itertools import pairwise
from typing import cast

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.wide.arithmetic import Numbers, Sums
from exactipm.fields.wide.field import Wide, WideArray
from exactipm.fields.wide.jit import Code, Library, Memory, Value
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt.plan import Plan
from exactipm.linalg.kkt.whole import WholeFactor

_WORK_BETWEEN_CHECKS = 10**10  # products times bits: a few tenths of a second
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


class Compiled(WholeFactor):
    def __init__(
        self, plan: Plan, A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock
    ) -> None:
        super().__init__(plan, A, Q, field, clock)
        self._library = _library(field, bool(plan.pattern.work[-1] > _HEAVY_FACTOR))

    def _eliminate(self, pivots: Array) -> None:
        pattern, bits = self._pattern, self._field.bits
        self._inverses = np.empty_like(_words(pivots))
        scratch = np.repeat(_words(self._zero)[None], 2, 0).repeat(len(pivots), 1)
        numbers = _words(self._L), _words(pivots), self._inverses, _words(self._noise), *scratch
        pauses = np.flatnonzero(np.diff(pattern.work * bits // _WORK_BETWEEN_CHECKS)).tolist()
        for first, last in pairwise([0, *pauses, len(pivots)]):
            self._clock.check()
            self._library.call("factor_columns", first, last, *pattern.tables, *numbers)

    def _substitute(self, x: Array) -> None:
        operands = self._pattern.starts, self._pattern.rows, _words(self._L), self._inverses
        self._library.call("substitute", len(x), *operands, _words(x))


def _words(numbers: Array) -> Array:
    return cast(WideArray, numbers).words

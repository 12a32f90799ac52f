"""Stacks of compiled wide numbers."""

from functools import cache
from typing import Any, cast

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Array
from exactipm.fields.wide.field import Wide, WideArray
from exactipm.fields.wide.jit import Library
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Indices
from exactipm.linalg.stacks import kernels
from exactipm.linalg.stacks.base import Factor, NotDefiniteError, Schur, Stacks

_WORK_BETWEEN_CHECKS = 5 * 10**11  # products times squared bits: a few tenths of a second


@cache
def _library(field: Wide) -> Library:
    return field.arithmetic.compile(*kernels.ALL)


class CompiledStacks(Stacks):
    field: Wide

    def __init__(self, field: Wide, clock: Clock) -> None:
        super().__init__(field, clock)
        self._library = _library(field)

    def zeros(self, count: int) -> Array:
        return cast(Array, WideArray(self.field, np.tile(self.field.arithmetic.zero, (count, 1))))

    def call(self, kernel: str, *arguments: Any) -> None:
        self._library.call(kernel, *(getattr(each, "words", each) for each in arguments))

    def by_rows(self, kernel: str, rows: int, products_per_row: int, *arguments: Any) -> None:
        step = _WORK_BETWEEN_CHECKS // (products_per_row * self.field.bits**2 + 1) + 1
        for first in range(0, rows, step):
            self.clock.check()
            self.call(kernel, first, min(first + step, rows), *arguments)

    def product(self, a: Array, b: Array, count: int, height: int, width: int) -> Array:
        out, depth = self.zeros(count * height * width), len(a) // (count * height)
        self.by_rows("product", height, len(b), count, height, depth, width, out, a, b)
        return out

    def factor(self, a: Array, count: int, order: int) -> Factor:
        return _Factor(self, a, count, order)

    def schur(self, A: FieldMatrix, order: int) -> Schur:
        m, size = A.shape[1], order * order
        keys, owners, counts = np.unique(
            A.rows // size * m + A.columns, return_inverse=True, return_counts=True
        )
        # The fullest come first, so that the entries of sparse ones are all that the rest need.
        ranking = np.lexsort((-counts, keys // m))
        blocks, variables = np.divmod(keys[ranking], m)
        owners = np.argsort(ranking)[owners]
        entries = np.argsort(owners, kind="stable")
        p, q = np.divmod(A.rows[entries] % size, order)
        entry_starts = _starts(owners[entries] * order + p)
        firsts = entry_starts[:-1]
        tables = variables, blocks * size, np.searchsorted(blocks, blocks, side="right")
        row_tables = _starts(owners[entries][firsts]), p[firsts], entry_starts, p, q
        values, scratch = A.values[entries], (self.zeros(size), self.zeros(size))
        most = size * order + len(values) * order // max(len(np.unique(blocks)), 1)

        def add(M: Array, Y: Array, Z: Array) -> None:
            work = np.full(size, -1), values, M, Y, Z, *scratch
            self.by_rows("schur", len(keys), most, order, m, *tables, *row_tables, *work)

        return add


def _starts(keys: Indices) -> Indices:
    """Of the runs of equal keys, and then their end."""
    return np.append(np.flatnonzero(np.diff(keys, prepend=-1)), len(keys))


class _Factor(Factor):
    def __init__(self, owner: CompiledStacks, a: Array, count: int, order: int) -> None:
        self._owner, self._shape = owner, (count, order)
        self._L, self._inverses = a[np.arange(len(a))], owner.zeros(count * order)
        arrays = self._L, self._inverses, owner.zeros(order)
        owner.by_rows("factor", order, len(a), count, order, *arrays)
        if not (self._inverses > 0).all():
            raise NotDefiniteError

    def inverse_root(self) -> Array:
        owner, (count, order) = self._owner, self._shape
        out = owner.zeros(len(self._L))
        out[np.tile(np.eye(order, dtype=bool).ravel(), count)] = 1
        owner.by_rows("invert", order, len(out), count, order, out, self._L)
        roots = owner.field.array(map(owner.field.sqrt, self._inverses))
        return cast(Array, out * np.repeat(roots, order))

    def solve(self, b: Array) -> Array:
        x = b[np.arange(len(b))]
        self._owner.call("substitute", len(x), self._L, self._inverses, x)
        return x

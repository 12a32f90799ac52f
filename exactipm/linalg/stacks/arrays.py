"""Stacks in NumPy: by LAPACK in float64, and by loops where MPFR must stand in for compiled
code."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Indices
from exactipm.linalg.stacks.base import Factor, NotDefiniteError, Schur, Stacks

_AT_ONCE = 2**20  # entries of the products that are held together
_FEW = 2**15  # entries, below which padding and zeros cost less than the calls that avoid them
_SPARSE = 10  # places for each nonzero, from which a sparse product is the quicker


class ArrayStacks(Stacks):
    def product(self, a: Array, b: Array, count: int, height: int, width: int) -> Array:
        return np.asarray(a.reshape(count, height, -1) @ b.reshape(count, -1, width)).ravel()

    def factor(self, a: Array, count: int, order: int) -> Factor:
        stack = a.reshape(count, order, order)
        return _LoopFactor(stack, self) if a.dtype == object else _LapackFactor(stack)

    def schur(self, A: FieldMatrix, order: int) -> Schur:
        if order == 1:
            return _diagonal_schur(A)
        size = order * order
        ends = enumerate(pairwise(A.starts[::size].tolist()))
        blocks = [(k, _Block(A.only(np.arange(a, b)), order)) for k, (a, b) in ends if a < b]

        def add(M: Array, Y: Array, Z: Array) -> None:
            square = M.reshape(A.shape[1], -1)
            Y, Z = Y.reshape(-1, order, order), Z.reshape(-1, order, order)
            for k, block in blocks:
                for places, products in block.products(Y[k], Z[k]):
                    self.clock.check()
                    square[places] += products

        return add


def _operator(shape: tuple[int, int], rows: Indices, columns: Indices, values: Array) -> Any:
    if values.dtype != object and shape[0] * shape[1] > _FEW + _SPARSE * len(values):
        from scipy.sparse import csr_array

        return csr_array((values, (rows, columns)), shape)
    dense = np.zeros(shape, values.dtype)
    dense[rows, columns] = values
    return dense


def _diagonal_schur(A: FieldMatrix) -> Schur:
    transpose = _operator(A.shape[::-1], A.columns, A.rows, A.values)

    def add(M: Array, Y: Array, Z: Array) -> None:
        gram = (transpose * (Y * Z)) @ transpose.T
        M += (gram if isinstance(gram, np.ndarray) else gram.toarray()).ravel()

    return add


class _Block:
    """Y F Z needs only the rows of F that hold an entry, and is read only where some F has one."""

    def __init__(self, A: FieldMatrix, order: int) -> None:
        cells = A.rows % (order * order)
        variables, owners = np.unique(A.columns, return_inverse=True)
        self._pattern, places = np.unique(cells, return_inverse=True)
        self._traces = _operator((len(variables), len(self._pattern)), owners, places, A.values)
        is_used = np.zeros((len(variables), order), bool)
        is_used[owners, cells // order] = True
        slots = (is_used.cumsum(axis=1) - 1)[owners, cells // order]
        self._groups = []
        for group in _alike(is_used.sum(axis=1), order):
            height, own = is_used[group].sum(axis=1).max(), np.isin(owners, group)
            rows = np.argsort(~is_used[group], axis=1, kind="stable")[:, :height]
            F = np.zeros((len(group), height, order), A.values.dtype)
            F[np.searchsorted(group, owners[own]), slots[own], cells[own] % order] = A.values[own]
            self._groups.append((np.ix_(variables, variables[group]), rows, F))

    def products(self, Y: Array, Z: Array) -> Iterator[tuple[Any, Array]]:
        for places, rows, F in self._groups:
            images = Y[rows].swapaxes(1, 2) @ (F.reshape(-1, len(Z)) @ Z).reshape(F.shape)
            yield places, self._traces @ images.reshape(len(F), -1)[:, self._pattern].T


def _alike(heights: Indices, order: int) -> Iterator[Indices]:
    """Groups of variables whose matrices have about as many rows."""
    classes = np.frexp(heights)[1] * (len(heights) * order * order > _FEW)
    most = max(_AT_ONCE // (order * order), 1)
    for kind in np.unique(classes):
        members = np.flatnonzero(classes == kind)
        yield from (members[start : start + most] for start in range(0, len(members), most))


class _LapackFactor(Factor):
    def __init__(self, stack: Array) -> None:
        try:
            self._L = np.linalg.cholesky(stack)
        except np.linalg.LinAlgError:
            raise NotDefiniteError from None
        if not np.isfinite(self._L).all():
            raise NotDefiniteError

    def inverse_root(self) -> Array:
        # Of an upper triangle, so that LAPACK exchanges no rows.
        return np.linalg.inv(self._L.swapaxes(1, 2)).swapaxes(1, 2).ravel()

    def solve(self, b: Array) -> Array:
        from scipy.linalg.lapack import dpotrs

        return np.asarray(dpotrs(self._L[0].T, b)[0]) if len(b) else b


class _LoopFactor(Factor):
    def __init__(self, stack: Array, owner: Stacks) -> None:
        L, self._T = np.zeros_like(stack), np.zeros_like(stack)
        for j in range(stack.shape[1]):
            owner.clock.check()
            column = stack[:, j:, j] - (L[:, j:, :j] @ L[:, j, :j, None])[:, :, 0]
            if not (column[:, 0] > 0).all():
                raise NotDefiniteError
            scale = 1 / owner.field.roots(column[:, 0])[:, None]
            L[:, j:, j] = column * scale
            self._T[:, j, :j] = -(L[:, j, None, :j] @ self._T[:, :j, :j])[:, 0] * scale
            self._T[:, j, j] = scale[:, 0]

    def inverse_root(self) -> Array:
        return self._T.ravel()

    def solve(self, b: Array) -> Array:
        return np.asarray(self._T[0].T @ (self._T[0] @ b))

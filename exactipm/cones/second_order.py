"""Vectors whose first entry is at least the length of the rest. J negates all but the first."""

from typing import cast

import numpy as np

from exactipm.cones.base import Cones, Frame, require_finite
from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Floats
from exactipm.linalg.stacks.base import NotDefiniteError, Schur, Stacks


class SecondOrder(Cones):
    def __init__(self, stacks: Stacks, count: int, size: int) -> None:
        super().__init__(stacks, count, size)
        self._J = stacks.field.array(2 * self.identity() - 1)

    def identity(self) -> Floats:
        return np.tile(np.eye(1, self.size).ravel(), self.count)

    def _dot(self, a: Array, b: Array) -> Array:
        return self.stacks.product(a, b, self.count, 1, 1)

    def _scaled(self, vectors: Array, factors: Array) -> Array:
        return cast(Array, vectors * np.repeat(factors, self.size))

    def frame(self, point: Array) -> Frame:
        determinant = self._dot(point * self._J, point)
        if not ((determinant > 0) & (point[:: self.size] > 0)).all():
            raise NotDefiniteError
        inverse = self._scaled(point * self._J, 1 / determinant)

        def spectrum(direction: Array) -> Floats:
            mean = self._dot(direction, inverse)
            spread = mean * mean - self._dot(direction * self._J, direction) / determinant
            radius = np.sqrt(abs(spread.astype(float)))
            return require_finite((mean.astype(float)[:, None] + np.outer(radius, [-1, 1])).ravel())

        return Frame(lambda: inverse, spectrum)

    def triple(self, a: Array, b: Array, c: Array) -> Array:
        along = self._scaled(c, self._dot(a, b)) + self._scaled(a, self._dot(c, b))
        return cast(Array, along - self._scaled(b * self._J, self._dot(a * self._J, c)))

    def schur(self, A: FieldMatrix) -> Schur:
        """A diagonal term, and one of rank two on the variables that each cone holds."""
        stacks, m = self.stacks, A.shape[1]
        diagonal = stacks.schur(A, 1)
        keys, owners = np.unique(A.rows // self.size * m + A.columns, return_inverse=True)
        by_cone = FieldMatrix((A.shape[0], len(keys)), A.rows, owners, A.values).T
        cones, variables = np.divmod(keys, m)
        i, j = _pairs_within(cones)
        places, targets = np.unique(variables[i] * m + variables[j], return_inverse=True)
        ones = np.repeat(stacks.field.array([1]), len(i))
        summing = FieldMatrix((len(i), len(places)), np.arange(len(i)), targets, ones).T

        def add(M: Array, Y: Array, Z: Array) -> None:
            diagonal(M, -self._J, np.repeat(self._dot(Y * self._J, Z), self.size))
            u, v = by_cone @ Y, by_cone @ Z
            M[places] = M[places] + summing @ (u[i] * v[j] + v[i] * u[j])

        return add


def _pairs_within(groups: Array) -> tuple[Array, Array]:
    """All places i >= j whose sorted groups are the same."""
    firsts = np.searchsorted(groups, groups)
    counts = np.arange(len(groups)) - firsts + 1
    i = np.repeat(np.arange(len(groups)), counts)
    return i, firsts[i] + np.arange(len(i)) - (np.cumsum(counts) - counts)[i]

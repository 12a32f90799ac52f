"""Symmetric matrices without a negative eigenvalue."""

from functools import cache
from typing import cast

import numpy as np

from exactipm.cones.base import Cones, Frame, require_finite
from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Floats
from exactipm.linalg.stacks.base import Schur, Stacks


class Semidefinite(Cones):
    def __init__(self, stacks: Stacks, count: int, size: int) -> None:
        super().__init__(stacks, count, size)
        self._shape = count, size, size
        self._mirror = np.arange(count * size * size).reshape(self._shape).swapaxes(1, 2).ravel()

    def identity(self) -> Floats:
        return np.tile(np.eye(self.size).ravel(), self.count)

    def _times(self, a: Array, b: Array) -> Array:
        return self.stacks.product(a, b, *self._shape)

    def frame(self, point: Array) -> Frame:
        root = cache(self.stacks.factor(point, self.count, self.size).inverse_root)

        def spectrum(direction: Array) -> Floats:
            scaled = self._times(root(), self._times(root(), direction)[self._mirror])
            floats = require_finite(scaled.astype(float))
            return np.asarray(np.linalg.eigvalsh(floats.reshape(self._shape)), float).ravel()

        return Frame(lambda: self._times(root()[self._mirror], root()), spectrum)

    def triple(self, a: Array, b: Array, c: Array) -> Array:
        product = self._times(a, self._times(b, c))
        return cast(Array, (product + product[self._mirror]) * 0.5)

    def schur(self, A: FieldMatrix) -> Schur:
        return self.stacks.schur(A, self.size)

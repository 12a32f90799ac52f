"""Numbers that are not negative."""

from typing import cast

import numpy as np

from exactipm.cones.base import Cones, Frame, require_finite
from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Floats
from exactipm.linalg.stacks.base import NotDefiniteError, Schur


class Orthant(Cones):
    def identity(self) -> Floats:
        return np.ones(self.count)

    def frame(self, point: Array) -> Frame:
        if not (point > 0).all():
            raise NotDefiniteError
        inverse = 1 / point
        return Frame(lambda: inverse, lambda d: require_finite((d * inverse).astype(float)))

    def triple(self, a: Array, b: Array, c: Array) -> Array:
        return cast(Array, a * b * c)

    def schur(self, A: FieldMatrix) -> Schur:
        return self.stacks.schur(A, 1)

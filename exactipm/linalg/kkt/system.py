"""The system [-(Q + D), A'; A, 0], with refinement written once above the back ends."""

from typing import Protocol

import numpy as np

from exactipm.fields.base import Array, Scalar
from exactipm.linalg.field_matrix import FieldMatrix, inner

_MOST_REFINEMENTS = 12
_BEYOND_DOUBT = 10_000  # times within tolerance: after such a solve, the factor is not tested again


class Backend(Protocol):
    """Factors a regularised form of the system; refinement removes the regularisation."""

    def factor(self, diagonal: Array, floor: Array) -> None:
        """`floor` has a positive pivot for each column and then each row, which may stand in
        where its own is smaller."""

    def solve(self, right_side: Array) -> Array: ...


FactorError = np.linalg.LinAlgError  # a zero pivot, or numbers out of range


class KKTSystem:
    def __init__(self, A: FieldMatrix, Q: FieldMatrix | None, backend: Backend) -> None:
        self.A, self.Q, self.backend = A, Q, backend
        self.worst_error: Scalar = 0

    def factor(self, diagonal: Array, floor: Array, tolerances: Array | None) -> None:
        """Solutions will be refined until each equation is within its tolerance, if any."""
        self._diagonal, self.worst_error = diagonal, 0
        self._tolerances = tolerances
        self._weights = None if tolerances is None else 1 / tolerances
        self.backend.factor(diagonal, floor)

    def times(self, vector: Array) -> Array:
        x, y = vector[: self.A.shape[1]], vector[self.A.shape[1] :]
        top = self.A.T @ y - self._diagonal * x
        return np.concatenate((top if self.Q is None else top - self.Q @ x, self.A @ x))

    def solve(self, right_side: Array) -> Array:
        """Refine by generalised conjugate residuals, which also mend a few badly wrong pivots."""
        solution, weights = self.backend.solve(right_side), self._weights
        if weights is None:
            return solution
        residual = (right_side - self.times(solution)) * weights
        error = abs(residual).max()
        if error * _BEYOND_DOUBT < 1 and not self.worst_error:
            self._weights = None
        searched: list[tuple[Array, Array, Scalar]] = []
        setbacks = 0
        while error > 1 and len(searched) < _MOST_REFINEMENTS and setbacks < 3:
            step = self.backend.solve(residual * self._tolerances)
            image = self.times(step) * weights
            for old_step, old_image, old_square in searched:
                overlap = inner(image, old_image) / old_square
                step, image = step - old_step * overlap, image - old_image * overlap
            square = inner(image, image)
            if not square > 0:
                break
            searched.append((step, image, square))
            length = inner(residual, image) / square
            solution, residual = solution + step * length, residual - image * length
            last, error = error, abs(residual).max()
            setbacks = 0 if 2 * error < last else setbacks + 1
        self.worst_error = max(error, self.worst_error)
        return solution

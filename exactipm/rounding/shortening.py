"""Short rationals for the coordinates that the equations leave free."""

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from exactipm.linalg.magnitudes import Entries, Floats, Indices, largest_by, shifted, split
from exactipm.locks import cached_property
from exactipm.rationals import Rational, simplest_near
from exactipm.rounding.guess import Coordinates

_MOST_DENOMINATORS = 100  # more free coordinates than this share a power of two
_BELOW_LEAST, _ABOVE_LARGEST = 100, 8  # bits beyond all sizes in sight, for no room and for endless
_ROWS_PASSED = 3  # a guess; if it is too few, a later attempt starts finer
_WIDEST_SPREAD = 900  # bits between weighted entries that float64 can hold together


@dataclass(frozen=True)
class Approximation:
    """An approximate solution, and log2 of how far each coordinate may safely move. One that
    has no room at all keeps its value wherever the equations allow."""

    near: Coordinates
    room: Floats

    @cached_property
    def weights(self) -> Indices:
        """The room as a finite whole number."""
        known = np.concatenate((self.room, self.near.logs))
        known = known[np.isfinite(known)]
        low, high = known.min(initial=0) - _BELOW_LEAST, known.max(initial=0) + _ABOVE_LARGEST
        return np.floor(np.clip(self.room, low, high)).astype(np.intp)


def shortened(
    E: Entries, rows: Indices, columns: Indices, free: Indices, target: Approximation, bits: int
) -> list[Rational]:
    """The shortest values for the free coordinates, at least `bits` within their own room, that
    keep those solved from the submatrix within theirs."""
    near, is_stuck = target.near.exact(free), target.room == -np.inf
    if is_stuck[free].all():
        return near
    weights = np.where(is_stuck, target.weights.max(), target.weights)  # the equations decide those
    moves = _Sensitivity(E, rows, columns, weights)
    rounded = simplest_near if len(free) <= _MOST_DENOMINATORS else _multiple_near
    while True:
        exponents = weights[free] - bits
        radii = {exponent: mpq(2) ** exponent for exponent in set(exponents.tolist())}
        values = [
            value if stays else rounded(value, radii[exponent])
            for value, exponent, stays in zip(near, exponents.tolist(), is_stuck[free].tolist())
        ]
        mantissas, scales = split([new - old for new, old in zip(values, near)])
        move = moves.largest_move(free, shifted(mantissas, scales - exponents)) - bits
        if move <= -1:
            return values
        bits += int(move) + 2


def _multiple_near(value: Rational, distance: Rational) -> Rational:
    return (value / distance + 1) // 2 * 2 * distance


class _Sensitivity:
    """How far the solved coordinates move with the free ones, all in units of their room."""

    def __init__(self, E: Entries, rows: Indices, columns: Indices, weights: Indices) -> None:
        from scipy.sparse import csr_array

        from exactipm.linalg.few_solves import FewSolves

        shifts = E.row_shifts(weights)
        self._rows = csr_array((E.scaled(shifts, weights), (E.rows, E.columns)), E.shape)[rows]
        sizes = E.exponents + shifts[E.rows] + weights[E.columns]
        # Where floats cannot tell, a move may grow by the spread of each row that it passes.
        spreads = largest_by(E.rows, -sizes.astype(float), E.shape[0])[rows]
        self._caution = float(np.sort(spreads)[-_ROWS_PASSED:].sum())
        is_measurable = len(rows) and spreads.max() < _WIDEST_SPREAD
        self._factor = FewSolves(self._rows[:, columns]) if is_measurable else None

    def largest_move(self, free: Indices, changes: Floats) -> float:
        """Its binary logarithm."""
        if self._factor is None:
            return self._caution
        spread = np.zeros(self._rows.shape[1])
        spread[free] = changes
        moves = self._factor.solve(self._rows @ spread)
        if moves is None or not np.isfinite(move := abs(moves).max()):
            return self._caution
        return float(np.log2(move)) if move else -np.inf

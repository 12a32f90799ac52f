"""An exact solution of linear equations near an approximate one.

As in chapter 4 of Illés's lecture notes: choose a maximal nonsingular submatrix, fix the other
coordinates at short rationals, and solve for the rest.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactipm.clock import Clock
from exactipm.linalg.exact import SingularError, SquareSystem
from exactipm.linalg.magnitudes import Entries, Floats, Indices, log2, shifted, split
from exactipm.linalg.pivoting import choose_pivots, nth_prime
from exactipm.problems import Matrix
from exactipm.rationals import ZERO, Rational, over_one_denominator, simplest_between

_MOST_DENOMINATORS = 100  # more free coordinates than this share a power of two


class Target(NamedTuple):
    """An approximate solution, and log2 of how far each coordinate may safely move."""

    values: Sequence[Rational]
    room: Floats


@dataclass(frozen=True)
class Attempt:
    clock: Clock
    repeats: int = 0  # earlier failures with the same partition: each makes the rounding finer


def complete(
    E: Matrix, sides: Sequence[Rational], target: Callable[[], Target], attempt: Attempt
) -> list[Rational] | None:
    """A solution of Ex = sides, or None if there is none. A unique solution needs no target."""
    clock = attempt.clock
    if E.height == E.width:
        with suppress(SingularError), clock.phase("exact solve"):
            if (system := SquareSystem(E, clock)).is_cheap_to_try:
                return system.solve(sides)
    near, room = target()
    known = np.concatenate((room, log2(near)))
    ample = known[np.isfinite(known)].max(initial=0) + 8
    weights = np.floor(np.minimum(room, ample)).astype(np.intp)
    with clock.phase("submatrix"):
        rows, columns = choose_pivots(E, weights, nth_prime(attempt.repeats), clock)
    x = [ZERO] * E.width
    if free := sorted(set(range(E.width)).difference(columns)):
        moves = _Sensitivity(E, rows, columns, weights)
        for j, value in zip(free, _shortened(near, free, weights, moves, attempt.repeats)):
            x[j] = value
    used = E.times(x) if free else [ZERO] * E.height
    with clock.phase("exact solve"):
        system = SquareSystem(E.select(rows, columns), clock)
        for j, value in zip(columns, system.solve([sides[i] - used[i] for i in rows])):
            x[j] = value
    if dependent := sorted(set(range(E.height)).difference(rows)):
        integers, scale = over_one_denominator(x)
        products = E.select(dependent, range(E.width)).dot(integers)
        if any(product != sides[i] * scale for i, product in zip(dependent, products)):
            return None
    return x


class _Sensitivity:
    """How far the solved coordinates move with the free ones, all in units of their room."""

    def __init__(self, E: Matrix, rows: list[int], columns: list[int], weights: Indices) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        entries = Entries.of(E)
        values = entries.scaled(entries.row_shifts(weights), weights)
        self._rows = csr_array((values, (entries.rows, entries.columns)), E.shape)[rows]
        self._factor = None
        with suppress(RuntimeError):  # singular in floats: the rounding is then made finer by trial
            self._factor = splu(self._rows[:, columns].tocsc()) if rows else None

    def largest_move(self, free: list[int], changes: Floats) -> float:
        if self._factor is None:
            return 0.0
        spread = np.zeros(self._rows.shape[1])
        spread[free] = changes
        return float(np.nan_to_num(abs(self._factor.solve(self._rows @ spread)).max()))


def _shortened(
    near: Sequence[Rational], free: list[int], weights: Indices, moves: _Sensitivity, repeats: int
) -> list[Rational]:
    """The shortest values for the free coordinates that keep the others within their room."""
    bits = 2 * 4 ** min(repeats, 8)
    while True:
        values = []
        for j, exponent in zip(free, (weights[free] - bits).tolist()):
            radius = mpq(2) ** exponent
            if len(free) <= _MOST_DENOMINATORS:
                values.append(simplest_between(near[j] - radius, near[j] + radius))
            else:
                values.append(round(near[j] / (2 * radius)) * 2 * radius)
        mantissas, exponents = split([value - near[j] for value, j in zip(values, free)])
        move = moves.largest_move(free, shifted(mantissas, exponents - weights[free]))
        if move <= 0.5 or bits > 500:
            return values
        bits += int(np.log2(move)) + 2

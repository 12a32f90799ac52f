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
from exactipm.rationals import ZERO, Rational, over_one_denominator, simplest_near

_ESTIMATE_ERROR = mpq(1, 2**110)
_MOST_DENOMINATORS = 100  # more free coordinates than this share a power of two


class Approximation(NamedTuple):
    """An approximate solution, and log2 of how far each coordinate may safely move. One that
    has no room at all keeps its value wherever the equations allow."""

    values: Sequence[Rational]
    room: Floats


@dataclass(frozen=True)
class Attempt:
    clock: Clock
    repeats: int = 0  # earlier failures with the same partition: each makes the rounding finer


def complete(
    E: Matrix,
    sides: Sequence[Rational],
    target: Callable[[], Approximation],
    attempt: Attempt,
    *,
    violates: Callable[[list[Rational], Rational], bool] = lambda x, tolerance: False,
    choose: Callable[[Matrix, Indices, int, Clock], tuple[list[int], list[int]]] = choose_pivots,
) -> list[Rational] | None:
    """A solution of Ex = sides, or None if there is none. A unique solution needs no target.

    `violates` tells whether a point is useless by more than a tolerance; on a large system it sees
    an estimate first, which spares the exact solve when the guess is wrong.
    """
    clock = attempt.clock

    def solve(
        system: SquareSystem, rows: Sequence[int], columns: Sequence[int], x: list[Rational]
    ) -> list[Rational] | None:
        used = E.times(x) if any(x) else [ZERO] * E.height
        rest = [sides[i] - used[i] for i in rows]
        dependent = sorted(set(range(E.height)).difference(rows))
        for tolerance in (_ESTIMATE_ERROR, ZERO):
            if tolerance and (attempt.repeats > 1 or not system.is_worth_estimating):
                continue
            for j, value in zip(columns, system.solve(rest, exactly=not tolerance)):
                x[j] = value
            if dependent:
                integers, scale = over_one_denominator(x)
                products = E.select(dependent, range(E.width)).dot(integers)
                errors = (abs(p - sides[i] * scale) for i, p in zip(dependent, products))
                if max(errors) > tolerance * scale:
                    return None
            if tolerance and violates(x, tolerance):
                return None
        return x

    if E.height == E.width:
        with suppress(SingularError), clock.phase("exact solve"):
            if (system := SquareSystem(E, clock)).is_cheap_to_try:
                return solve(system, range(E.height), range(E.width), [ZERO] * E.width)
    near, room = target()
    known = np.concatenate((room, log2(near)))
    known = known[np.isfinite(known)]
    finite_room = np.clip(room, known.min(initial=0) - 100, known.max(initial=0) + 8)
    weights = np.floor(finite_room).astype(np.intp)
    with clock.phase("submatrix"):
        rows, columns = choose(E, weights, nth_prime(attempt.repeats), clock)
    x, free = [ZERO] * E.width, sorted(set(range(E.width)).difference(columns))
    for j in free:
        x[j] = near[j]
    if movable := [j for j in free if room[j] > -np.inf]:
        weights[room == -np.inf] = weights.max()  # those are decided by the equations alone
        moves = _Sensitivity(E, rows, columns, weights)
        for j, value in zip(movable, _shortened(near, movable, weights, moves, attempt.repeats)):
            x[j] = value
    with clock.phase("exact solve"):
        return solve(SquareSystem(E.select(rows, columns), clock), rows, columns, x)


class _Sensitivity:
    """How far the solved coordinates move with the free ones, all in units of their room."""

    def __init__(self, E: Matrix, rows: list[int], columns: list[int], weights: Indices) -> None:
        from scipy.sparse import csr_array

        from exactipm.linalg.sparse_lu import sparse_lu

        entries = Entries.of(E)
        values = entries.scaled(entries.row_shifts(weights), weights)
        self._rows = csr_array((values, (entries.rows, entries.columns)), E.shape)[rows]
        self._factor = sparse_lu(self._rows[:, columns]) if rows else None

    def largest_move(self, free: list[int], changes: Floats) -> float:
        if self._factor is None:  # if singular in floats, later attempts make the rounding finer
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
                values.append(simplest_near(near[j], radius))
            else:
                values.append(round(near[j] / (2 * radius)) * 2 * radius)
        mantissas, exponents = split([value - near[j] for value, j in zip(values, free)])
        move = moves.largest_move(free, shifted(mantissas, exponents - weights[free]))
        if move <= 0.5 or bits > 500:
            return values
        bits += int(np.log2(move)) + 2

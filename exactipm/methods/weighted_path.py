"""Path following for a monotone weighted LCP, from a start that need not be feasible.

The path is xs = w + mu e with s - Mx - q proportional to mu. It needs no interior, and it ends in
the relative interior of the solution set.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from gmpy2 import mpfr, mpq, sqrt

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field, Scalar
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Entries
from exactipm.linalg.unsymmetric import UnsymmetricSystem
from exactipm.problems import LCP, Matrix
from exactipm.rationals import Rational

_WIDTH = 5  # each product stays within this factor of its target
_FALLS = (0.998, 0.98, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03)  # of mu in a step
_BALANCING_PASSES = 20
_PATIENCE = 30  # steps in which mu must halve


class WeightedPoint(NamedTuple):
    x: Array
    s: Array
    mu: Scalar


def weighted_path(
    problem: LCP, field: Field, reach: Rational, clock: Clock
) -> Iterator[WeightedPoint]:
    """Yield points until progress stalls. The start is `reach` times the size the data suggest.

    The two halves of a split free variable would stay as large as they start, and drown their
    difference in roundoff. So the path runs on the difference, and each point is split again.
    """
    assert problem.w is not None
    plus, minus = _split_variables(problem)
    kept = sorted(set(range(len(problem.q))).difference(minus))
    q, w = (tuple(vector[i] for i in kept) for vector in (problem.q, problem.w))
    merged, free = LCP(M=problem.M.select(kept, kept), q=q, w=w), np.isin(kept, plus)
    for point in _mixed_path(merged, ~free, field, reach, clock):
        x, s = (field.array([0] * len(problem.q)) for _ in range(2))
        x[kept], s[kept] = point.x, point.s
        x[minus] = 2 * abs(x[plus]) + 1
        x[plus] += x[minus]
        s[plus + minus] = point.mu / x[plus + minus]
        yield WeightedPoint(x, s, point.mu)


def _split_variables(problem: LCP) -> tuple[list[int], list[int]]:
    """Pairs of unweighted indices whose rows, columns and sides are each other's negatives."""
    M, plus, minus = problem.M, [], []
    waiting: dict[object, int] = {}
    for j, weight in enumerate(problem.w or ()):
        if not weight:
            pattern, values = (M.indices[j], M.T.indices[j]), (*M.values[j], *M.T.values[j])
            values += (problem.q[j],)
            if (i := waiting.pop((pattern, tuple(-value for value in values)), None)) is None:
                waiting[pattern, values] = j
            else:
                plus.append(i)
                minus.append(j)
    return plus, minus


def _mixed_path(
    problem: LCP, bounded: Array, field: Field, reach: Rational, clock: Clock
) -> Iterator[WeightedPoint]:
    """Where x is not `bounded` it is free, and s is zero."""
    assert problem.w is not None
    n, M, units = len(problem.q), FieldMatrix.of(field, problem.M), _units(problem.M)
    q, w, inverse = field.array(problem.q), field.array(problem.w), field.array([0] * n)
    system = UnsymmetricSystem(field, problem.M, [(i, i) for i in range(n)], clock)
    sizes = [abs(side) * unit for side, unit in zip(problem.q, units)]
    size = reach * max(*sizes, mpq(sqrt(mpfr(max(problem.w)))))
    x = field.array(size * unit if bound else 0 for unit, bound in zip(units, bounded))
    s = field.array(size / unit if bound else 0 for unit, bound in zip(units, bounded))
    mu = field.number(size * size)
    drift = (s - M @ x - q) / mu
    # Where solutions are not unique the Newton matrix tends to a singular one. Its diagonal is
    # kept from vanishing in roundoff; the residual that this leaves is taken up by later steps.
    floor = field.array(16 * field.epsilon / unit**2 for unit in units)

    def is_near(point: WeightedPoint) -> bool:
        ratios = (point.x * point.s / (w + point.mu))[bounded]
        inside = (point.x[bounded] > 0) & (ratios * _WIDTH > 1) & (ratios < _WIDTH)
        return bool(inside.all() and (abs(point.x) < np.inf).all())

    history = [mu]
    while len(history) <= _PATIENCE or mu < history[-_PATIENCE] / 2:
        yield WeightedPoint(x, s, mu)
        inverse[bounded] = 1 / x[bounded]
        solve = system.factor(s * inverse + floor)
        # Newton's step to the path at (1 - t) mu is (dx + t tx, ds + t ts).
        dx = solve((w + mu) * inverse - M @ x - q - drift * mu)
        tx = solve((drift - inverse) * mu)
        ds, ts = (w + mu - s * dx) * inverse - s, -(s * tx + mu) * inverse
        falls = (field.number(mpq(fall)) for fall in _FALLS)
        full = (WeightedPoint(x + dx + tx * t, s + ds + ts * t, mu * (1 - t)) for t in falls)
        damped = (WeightedPoint(x + dx / 2**k, s + ds / 2**k, mu) for k in range(12))
        if (point := next(filter(is_near, chain(full, damped)), None)) is None:
            return
        x, s, mu = point
        history.append(mu)


def _units(M: Matrix) -> list[Rational]:
    """Powers of two d that bring the geometric mean of each row and column of DMD near 1."""
    entries, n = Entries.of(M), M.width
    ends = np.concatenate((entries.rows, entries.columns))
    counts, shifts = np.maximum(np.bincount(ends, minlength=n), 1), np.zeros(n)
    logs = entries.logs
    for _ in range(_BALANCING_PASSES):
        scaled = logs + shifts[entries.rows] + shifts[entries.columns]
        shifts -= np.bincount(ends, np.tile(scaled, 2), n) / counts / 2
    return [mpq(2) ** round(shift) for shift in shifts.tolist()]

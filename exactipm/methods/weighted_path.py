"""Path following for a monotone weighted LCP, from a start that need not be feasible.

The path is xs = w + mu e with s - Mx - q proportional to mu. It needs no interior, and it ends in
the relative interior of the solution set.
"""

from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpfr, mpq, sqrt

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field, Scalar
from exactipm.linalg.dense import Product
from exactipm.linalg.unsymmetric import UnsymmetricSystem
from exactipm.problems import LCP
from exactipm.rationals import ONE

_WIDTH = 5  # each product stays within this factor of its target
_REDUCTIONS = (0.002, 0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1)
_PATIENCE = 30  # steps in which mu must halve


class PathPoint(NamedTuple):
    x: Array
    s: Array
    mu: Scalar


def weighted_path(problem: LCP, field: Field, reach: int, clock: Clock) -> Iterator[PathPoint]:
    """Yield points until progress stalls. The start is `reach` times the size the data suggest."""
    assert problem.w is not None
    n, M = len(problem.q), Product(field, problem.M)
    q, w = field.array(problem.q), field.array(problem.w)
    system = UnsymmetricSystem(field, problem.M, [(i, i) for i in range(n)], clock)
    slope = max((abs(value) for row in problem.M.values for value in row), default=ONE)
    size = reach * max(*map(abs, problem.q), mpq(sqrt(mpfr(max(problem.w) * slope))))
    x, s = field.array([size / slope] * n), field.array([size] * n)
    mu = x[0] * s[0]
    drift = (s - M @ x - q) / mu
    history = [mu]
    while len(history) <= _PATIENCE or mu < history[-_PATIENCE] / 2:
        yield PathPoint(x, s, mu)
        solve = system.factor(s / x)
        # Newton's step to the path at (1 - t) mu is (dx + t tx, ds + t ts).
        residual = s - M @ x - q - drift * mu
        dx = solve((w + mu) / x - s + residual)
        tx = solve((drift - 1 / x) * mu)
        ds, ts = (w + mu - s * dx) / x - s, -(s * tx + mu) / x
        for reduction in _REDUCTIONS:
            t = 1 - field.number(mpq(reduction))
            point = PathPoint(x + dx + tx * t, s + ds + ts * t, mu * (1 - t))
            if _is_near(point, w):
                break
        else:
            damped = (PathPoint(x + dx / 2**k, s + ds / 2**k, mu) for k in range(1, 12))
            if (near := next((p for p in damped if _is_near(p, w)), None)) is None:
                return
            point = near
        x, s, mu = point
        history.append(mu)


def _is_near(point: PathPoint, w: Array) -> bool:
    ratios = point.x * point.s / (w + point.mu)
    return bool((point.x > 0).all() and (ratios * _WIDTH > 1).all() and (ratios < _WIDTH).all())

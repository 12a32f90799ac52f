"""The engine's loop, after Mehrotra, "On the implementation of a primal-dual interior point
method", with the correctors of Gondzio, "Multiple centrality corrections in a primal-dual method
for linear programming"."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field, Scalar
from exactipm.linalg.kkt.system import BackendFactory, KKTSystem
from exactipm.methods.mehrotra.embedding import EngineDirection, EnginePoint, Linearisation
from exactipm.methods.mehrotra.scaling import ScaledProblem

_MOST_CORRECTORS = 3


@dataclass(frozen=True)
class EngineState:
    point: EnginePoint
    affine: EngineDirection  # toward mu = 0: it shows which member of each pair vanishes
    step: Scalar  # the length of the step that led here
    drift: Scalar  # the residuals, over what exact steps and rounding explain
    blur: Scalar  # rounding, over the residuals that exact steps would leave
    solve_error: Scalar  # the Newton equations' error, over their tolerance


def mehrotra(
    problem: ScaledProblem,
    backend: BackendFactory,
    clock: Clock,
    start: EnginePoint | tuple[Array, Array] | None = None,
) -> Iterator[EngineState]:
    """Iterates without end; advance them through `problem.field.run`. The start is a point of
    the embedding, or any x and y."""
    field = problem.field
    system = KKTSystem(problem.A, problem.Q, backend(problem.A, problem.Q, field, clock))
    start = start or _least_squares(problem, system)
    point, step = (
        start if isinstance(start, EnginePoint) else _centred(problem, *start),
        field.number(1),
    )
    while True:
        newton = Linearisation(problem, system, point)
        affine = newton.direction(field.number(1), -(point.s * point.z))
        yield EngineState(point, affine, step, newton.drift, newton.blur, system.worst_error)
        sigma = _centring(point, affine, field)
        direction = _corrected(newton, affine, sigma)
        step = _step_length(point, direction, field)
        point = point.moved(direction, step).normalised(field)


def _least_squares(problem: ScaledProblem, system: KKTSystem) -> tuple[Array, Array]:
    """The x nearest to its bounds, and the y that leaves the least reduced costs."""
    n, ones = len(problem.c), problem.field.array([1] * len(problem.c))
    system.factor(ones, ones, None)
    nearest = problem.G.T @ np.maximum(problem.h, 0)
    x = system.solve(np.concatenate((-nearest, problem.b)))[:n]
    return x, system.solve(np.concatenate((problem.gradient(x), problem.b * 0)))[n:]


def _centred(problem: ScaledProblem, x: Array, y: Array) -> EnginePoint:
    """With slacks that lie on the central path, and are as large as the violations."""
    field, G, n = problem.field, problem.G, len(problem.c)
    distances, costs = G @ x - problem.h, problem.gradient(x) - problem.A.T @ y
    unmet = abs(problem.b - problem.A @ x).max(initial=0)
    primal = max(-distances.min(initial=0), unmet, abs(x).sum() / n, field.number(1))
    dual = max(abs(costs).max(), field.number(1))
    s = np.maximum(distances, 0) + primal
    pairs = np.concatenate((s, field.array([1])))
    return EnginePoint(
        x,
        y,
        pairs,
        (1 / pairs) * (primal * dual),
        np.array([2 * primal, 2 * dual]),
        field.number(1),
    )


def _longest_step(direction: EngineDirection, field: Field) -> Scalar:
    """To the boundary, or 1 if that is nearer."""
    return 1 / max(-direction.p.min(), -direction.q.min(), field.number(1))


def _products_after(point: EnginePoint, direction: EngineDirection, length: Scalar) -> Array:
    products: Array = point.s * point.z * (direction.p * length + 1) * (direction.q * length + 1)
    return products


def _centring(point: EnginePoint, affine: EngineDirection, field: Field) -> Scalar:
    """Mehrotra's sigma, kept from aiming at a mu that this step cannot resolve."""
    shrinkage = 1 - _longest_step(affine, field)
    sigma = min(max(shrinkage**3, _least_share(field)), field.number(9) / 10)
    return field.short(sigma)


def _least_share(field: Field) -> Scalar:
    return field.number(1) / 2 ** (field.bits // 6)


def _corrected(newton: Linearisation, affine: EngineDirection, sigma: Scalar) -> EngineDirection:
    point, field = newton.point, newton.problem.field
    products, target = point.s * point.z, sigma * point.mu
    reach = _longest_step(affine, field)
    # After a short affine step, its second-order term overstates the real one.
    trust = min(reach * 3, field.number(1))
    change = -products * (affine.p * affine.q * trust + 1) + target
    best = newton.direction(1 - sigma, change)
    length = _longest_step(best, field)
    for _ in range(_MOST_CORRECTORS):
        if 10 * length > 9:
            break
        reached = _products_after(point, best, min(length * 3 / 2 + field.number(1) / 5, 1))
        aim = max(target, reached.sum() / len(reached))
        push = np.maximum(np.minimum(np.maximum(reached, aim / 10), aim * 10) - reached, -10 * aim)
        candidate = newton.direction(1 - sigma, change + push)
        longer = _longest_step(candidate, field)
        if not 100 * longer > 102 * length:
            break
        best, length, change = candidate, longer, change + push
    return best


def _step_length(point: EnginePoint, direction: EngineDirection, field: Field) -> Scalar:
    """Nearly to the boundary, but leaving no product far below the mean."""
    longest = _longest_step(direction, field)
    margin = max((1 - longest) / 25, _least_share(field))
    products = point.s * point.z
    worst = min(products.min() / point.mu / 2, field.number(1) / 100)
    while True:
        length = longest * (1 - margin)
        after = _products_after(point, direction, length)
        # Written so that NaN ends the loop too.
        if not 4 * margin <= 1 or after.min() * len(after) > after.sum() * worst:
            return field.short(length)
        margin = margin * 3 if 10**6 * margin > 1 else field.sqrt(margin)

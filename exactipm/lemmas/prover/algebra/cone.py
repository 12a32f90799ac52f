"""An interior-point method, in floats, for a point deep in a slice of the semidefinite cone."""

from collections.abc import Callable
from itertools import groupby

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from exactipm.fields.base import Array

_STEPS = 40
_GAP = 1e-11  # at which floats give out
_TO_BOUNDARY = 0.95
_DEPENDENT = 1e-11  # relative eigenvalue of AA' below which a row repeats others


def deepest_point(
    A: Array, sizes: list[int], check: Callable[[], None]
) -> tuple[float, list[Array]] | None:
    """Symmetric blocks X of these ascending sizes, with A vec X = 0 and a mean eigenvalue of 1,
    whose least eigenvalue t is greatest. Returns t and X. Where t is 0, X has the greatest rank."""
    identity = np.concatenate([np.eye(size).ravel() for size in sizes])
    values, vectors = np.linalg.eigh(A @ A.T)
    kept = values > _DEPENDENT * values.max(initial=0)
    A = (vectors[:, kept] / np.sqrt(values[kept])).T @ A
    order, image = sum(sizes), A @ identity
    if order - image @ image < _DEPENDENT * order:  # every solution has trace 0
        return None
    # With Y = X - tI, and so t = 1 - tr Y/order, the task is to minimise tr Y.
    blocks = _Blocks(sizes)
    y = _least_trace(A - np.outer(image, identity) / order, -image, identity, blocks, check)
    depth = 1 - identity @ y / order
    return depth, [block for stack in blocks.split(y + depth * identity) for block in stack]


class _Blocks:
    """Blocks of one size are a stack, which NumPy treats at once."""

    def __init__(self, sizes: list[int]) -> None:
        self._shapes = [(len(list(same)), size, size) for size, same in groupby(sizes)]
        self._ends = np.cumsum([np.prod(shape) for shape in self._shapes])[:-1]

    def split(self, flat: Array) -> list[Array]:
        parts = np.split(flat, self._ends, axis=-1)
        return [p.reshape(*flat.shape[:-1], *shape) for p, shape in zip(parts, self._shapes)]

    def between(self, left: list[Array], flat: Array, right: list[Array]) -> Array:
        """The symmetric part of left · block · right, for each block."""
        products = (a @ b @ c for a, b, c in zip(left, self.split(flat), right))
        flats = [(p + p.swapaxes(-1, -2)).reshape(*flat.shape[:-1], -1) for p in products]
        return np.asarray(np.concatenate(flats, axis=-1) / 2)

    def step_length(self, point: Array, direction: Array) -> float:
        least = 0.0
        for block, change in zip(self.split(point), self.split(direction)):
            root = np.linalg.inv(np.linalg.cholesky(block))
            least = np.linalg.eigvalsh(root @ change @ root.swapaxes(-1, -2)).min(initial=least)
        return _TO_BOUNDARY / max(-least, _TO_BOUNDARY)


def _least_trace(
    A: Array, b: Array, identity: Array, blocks: _Blocks, check: Callable[[], None]
) -> Array:
    """Mehrotra's predictor and corrector, in the direction of Helmberg, Kojima and Monteiro."""
    x, z, order = 10 * identity, identity.copy(), identity.sum()
    for _ in range(_STEPS if len(b) else 0):
        check()
        mu = x @ z / order
        if mu < _GAP:
            break
        try:
            X, inverses = blocks.split(x), [np.linalg.inv(block) for block in blocks.split(z)]
            normal = cho_factor(blocks.between(X, A, inverses) @ A.T, check_finite=False)
            side = -x
            for corrects in (False, True):
                dz = -A.T @ cho_solve(normal, b - A @ (x + side), check_finite=False)
                dx = side - blocks.between(X, dz, inverses)
                primal, dual = blocks.step_length(x, dx), blocks.step_length(z, dz)
                if not corrects:
                    target = mu * max((x + primal * dx) @ (z + dual * dz) / order / mu, 0.3) ** 2
                    side = target * np.concatenate([block.ravel() for block in inverses]) - x
                    side -= blocks.between(blocks.split(dx), dz, inverses)
        except np.linalg.LinAlgError:
            break
        x, z = x + primal * dx, z + dual * dz
    return x if len(b) else 0 * x

"""A point deep in a slice of the semidefinite cone, by the solver's search in floats."""

from collections.abc import Callable

import numpy as np

from exactipm.clock import Clock
from exactipm.cones.product import Layout, Product
from exactipm.fields.base import Array
from exactipm.fields.floating import Float64
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.stacks.arrays import ArrayStacks
from exactipm.methods.conic.embedding import Embedding
from exactipm.methods.conic.path import Iterate, plain_steps
from exactipm.problems.conic import Block, Cone

_GAP = 1e-11  # at which floats give out
_DEPENDENT = 1e-11  # relative eigenvalue of AA' below which a row repeats others


def deepest_point(
    A: Array, sizes: list[int], check: Callable[[], None]
) -> tuple[float, list[Array]] | None:
    """Symmetric blocks X of these ascending sizes, with A vec X = 0 and a mean eigenvalue of 1,
    whose least eigenvalue t is greatest. Returns t and X. Where t is 0, X has the greatest rank."""
    field, layout = Float64(), Layout([Block("", Cone.SEMIDEFINITE, size) for size in sizes])
    cones = Product(layout, ArrayStacks(field, Clock()))
    values, vectors = np.linalg.eigh(A @ A.T)
    kept = values > _DEPENDENT * values.max(initial=0)
    A = (vectors[:, kept] / np.sqrt(values[kept])).T @ A
    identity, order = cones.identity, cones.degree
    image = A @ identity
    if order - image @ image < _DEPENDENT * order:  # every solution has trace 0
        return None
    # With Y = X - tI, and so t = 1 - tr Y/order, the task is to minimise tr Y.
    columns, Y = A.T - np.outer(identity, image) / order, 0 * identity
    if len(image):
        i, j = columns.nonzero()
        matrix = FieldMatrix(columns.shape, i, j, columns[i, j])
        embedding = Embedding(cones, matrix, identity, -image)
        for iterate in field.run(plain_steps(Iterate(embedding, embedding.start()))):
            check()
            Y = iterate.point.Y / iterate.point.tau
            if embedding.mu(iterate.point) < _GAP * iterate.point.tau**2:
                break
    depth = float(1 - identity @ Y / order)
    blocks = np.split(Y + depth * identity, np.cumsum(np.square(sizes))[:-1])
    return depth, [block.reshape(size, size) for block, size in zip(blocks, sizes)]

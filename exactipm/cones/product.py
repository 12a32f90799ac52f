"""A product of cones, in which those of one kind and size are treated together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from exactipm.cones.base import Cones, Frame
from exactipm.cones.orthant import Orthant
from exactipm.cones.second_order import SecondOrder
from exactipm.cones.semidefinite import Semidefinite
from exactipm.fields.base import Array
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.magnitudes import Floats, Indices
from exactipm.linalg.stacks.base import Schur, Stacks
from exactipm.problems.conic import Block, Cone, spans, unpacked


class Layout:
    """The search's order of the coordinates. A *factor* is a cone that is no product of others."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        groups: dict[tuple[type[Cones], int], list[Sequence[int]]] = defaultdict(list)
        for block, places in spans(blocks):
            if block.cone == Cone.ORTHANT or block.size == 1:
                groups[Orthant, 1] += ([place] for place in places)
            elif block.cone == Cone.SECOND_ORDER:
                groups[SecondOrder, block.size].append(places)
            else:
                whole = [place for row in unpacked(places, block.size) for place in row]
                groups[Semidefinite, block.size].append(whole)
        self.groups = [(kind, len(own), size) for (kind, size), own in groups.items()]
        factors = [places for own in groups.values() for places in own]
        # The model's coordinate at each of the search's places, and a place for each coordinate.
        self.coordinates: Indices = np.array([k for own in factors for k in own], np.intp)
        self.places: Indices = np.unique(self.coordinates, return_index=True)[1]
        # The first coordinate of the factor that each coordinate, and each eigenvalue, belongs to.
        heads = np.array([own[0] for own in factors], np.intp)
        self.factors: Indices = np.repeat(heads, list(map(len, factors)))[self.places]
        ranks = [2 if kind is SecondOrder else size for kind, _, size in self.groups]
        self.owners: Indices = np.repeat(heads, np.repeat(ranks, [g[1] for g in self.groups]))


class Product:
    """The protocol of `Cones`, over all of them."""

    def __init__(self, layout: Layout, stacks: Stacks) -> None:
        self.layout, self.stacks = layout, stacks
        self._cones = [kind(stacks, count, size) for kind, count, size in layout.groups]
        identities = [cone.identity() for cone in self._cones]
        self._slices = [slice(*p) for p in pairwise(accumulate(map(len, identities), initial=0))]
        self.identity: Floats = np.concatenate(identities)
        self.degree = int(self.identity.sum())

    def _apart(self, *vectors: Array) -> Iterator[tuple[Cones, list[Array]]]:
        return ((c, [v[own] for v in vectors]) for c, own in zip(self._cones, self._slices))

    def frame(self, point: Array) -> Frame:
        frames = [cone.frame(*parts) for cone, parts in self._apart(point)]
        return Frame(
            lambda: np.concatenate([frame.inverse() for frame in frames]),
            lambda d: np.concatenate([f.spectrum(d[own]) for f, own in zip(frames, self._slices)]),
        )

    def triple(self, a: Array, b: Array, c: Array) -> Array:
        return np.concatenate([cone.triple(*parts) for cone, parts in self._apart(a, b, c)])

    def schur(self, A: FieldMatrix) -> Schur:
        adders = []
        for cone, own in zip(self._cones, self._slices):
            part = A.only(np.arange(A.starts[own.start], A.starts[own.stop]))
            if len(part.rows):
                shape = own.stop - own.start, A.shape[1]
                rows = FieldMatrix(shape, part.rows - own.start, part.columns, part.values)
                adders.append((cone.schur(rows), own))

        def add(M: Array, Y: Array, Z: Array) -> None:
            for adder, own in adders:
                adder(M, Y[own], Z[own])

        return add

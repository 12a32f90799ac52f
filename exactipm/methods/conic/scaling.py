"""A program over cones, scaled by powers of two and laid out for the search."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from exactipm.clock import Clock
from exactipm.cones.product import Layout, Product
from exactipm.fields.base import Field
from exactipm.linalg.field_matrix import FieldMatrix, scaled_array
from exactipm.linalg.magnitudes import Entries, Floats, log2
from exactipm.linalg.stacks.backends import stacks_for
from exactipm.methods.conic.embedding import Embedding
from exactipm.problems import Matrix
from exactipm.problems.conic import Block
from exactipm.rationals import Rational


class ConicScaling:
    """One power serves all coordinates of a cone, so its faces stay as they are."""

    def __init__(
        self, blocks: Sequence[Block], A: Matrix, b: Sequence[Rational], c: Sequence[Rational]
    ) -> None:
        self.layout, self._A, self._b, self._c = Layout(blocks), A, b, c
        self._entries = entries = Entries.of(A)
        factors = self.layout.factors
        by_factor, self._by_column = replace(entries, rows=factors[entries.rows]).balancing_shifts()
        self._by_row = by_factor[factors]
        self._b_shift = _toward_one(log2(b) + self._by_row)
        self._c_shift = _toward_one(log2(c) + self._by_column)
        # What the search's x, Y and objective are multiplied by, to give the model's.
        self.shifts = self._by_column - self._b_shift, self._by_row - self._c_shift
        self.objective_shift = -self._b_shift - self._c_shift

    def embedding(self, field: Field, clock: Clock) -> Embedding:
        entries, coordinates = self._entries, self.layout.coordinates
        shifts = self._by_row[entries.rows] + self._by_column[entries.columns]
        values = scaled_array(field, list(chain.from_iterable(self._A.values)), shifts)
        starts = np.searchsorted(entries.rows, np.arange(self._A.height + 1))
        counts = np.diff(starts)[coordinates]
        rows = np.repeat(np.arange(len(coordinates)), counts)
        sources = np.arange(len(rows)) + (starts[coordinates] - np.cumsum(counts) + counts)[rows]
        shape = len(coordinates), self._A.width
        return Embedding(
            Product(self.layout, stacks_for(field, clock)),
            FieldMatrix(shape, rows, entries.columns[sources], values[sources]),
            scaled_array(field, self._b, self._by_row + self._b_shift)[coordinates],
            scaled_array(field, self._c, self._by_column + self._c_shift),
        )


def _toward_one(logs: Floats) -> int:
    return -round(logs.max()) if np.isfinite(logs).any() else 0

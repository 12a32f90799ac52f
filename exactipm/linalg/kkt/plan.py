"""Which unknowns of the Newton system go first. It depends on the pattern alone, so that every
precision shares it."""

from typing import TYPE_CHECKING

import numpy as np

from exactipm.fields.base import Array
from exactipm.linalg.magnitudes import Entries, Indices
from exactipm.locks import cached_property

if TYPE_CHECKING:
    from exactipm.linalg.kkt.ordering import Pattern

_TALL = 2  # inequalities for each column or equation, from which the columns' system is the one
_LEAST_TALL_HEIGHT = 200  # below it, either system costs next to nothing
_FEW_ROWS = 16  # with fewer, there is no fill to speak of
_LIGHT_PAIRS = 10  # products for each row, up to which the normal equations are sparse enough
# A kept line costs accuracy. So one for every 4 rows must save 10 times the products; or one for
# every 40, like the first stage of a stochastic program, 1.4 times.
_WORTH_KEEPING = (4, 10), (40, 1.4)
_NEARLY_LEAST = 1.2  # times the products that keeping all those lines would leave


class Plan:
    """Most models eliminate their variables, which leaves normal equations in the rows. A tall one
    eliminates its slacks and then its rows, which leaves normal equations in the columns."""

    def __init__(self, A: Entries, Q: Entries | None) -> None:
        self._A, self._Q, (m, n) = A, Q, A.shape
        counts, coupled = np.bincount(A.columns, minlength=n), np.zeros(n, bool)
        if Q is not None:
            coupled[Q.rows[Q.rows != Q.columns]] = True
        slacks = counts == 1
        equations = np.bincount(A.rows[slacks[A.columns]], minlength=m) == 0
        inequalities = m - equations.sum()
        others = n - slacks.sum() + m - inequalities
        self.is_tall = bool(
            m >= _LEAST_TALL_HEIGHT and inequalities >= _TALL * others and not coupled.any()
        )
        if self.is_tall:
            lengths = np.bincount(A.rows[~slacks[A.columns]], minlength=m)
            self.kept_columns, self.kept_rows = ~slacks, _long(lengths, n - slacks.sum())
        else:
            self.kept_columns = coupled | _long(counts * ~coupled, m)
            self.kept_rows = np.ones(m, bool)
        self.coupled = coupled
        # These rows may have no pivot of their own when their turn comes.
        self.floored_rows = equations if self.is_tall else np.bincount(A.rows, minlength=m) == 0

    @property
    def links(self) -> tuple[Indices, Indices]:
        """The entries above the system's diagonal: those of A, then those of Q."""
        A, Q = self._A, self._Q
        rows, columns = A.columns, A.shape[1] + A.rows
        if Q is None:
            return rows, columns
        above = Q.rows < Q.columns
        return np.r_[rows, Q.rows[above]], np.r_[columns, Q.columns[above]]

    @cached_property
    def _kept(self) -> Array:
        return np.concatenate((self.kept_columns, self.kept_rows))

    @cached_property
    def kept_sequence(self) -> Indices:
        """A sparse order for the kept columns and rows, which are numbered as in the system."""
        from scipy.sparse import csr_array

        from exactipm.linalg.kkt.ordering import minimum_degree

        kept, (rows, columns) = np.flatnonzero(self._kept), self.links
        graph = csr_array((np.ones(len(rows), bool), (rows, columns)), (len(self._kept),) * 2)
        graph = (graph + graph.T)[kept]
        through = graph[:, ~self._kept]
        return kept[minimum_degree(graph[:, kept] + through @ through.T)]

    @cached_property
    def pattern(self) -> "Pattern":
        """Of the whole system's factor."""
        from exactipm.linalg.kkt.ordering import Pattern

        return Pattern(self.links, np.r_[np.flatnonzero(~self._kept), self.kept_sequence])


def _long(counts: Indices, height: int) -> Array:
    """The lines to keep in the system, if a few of them would cause most of the fill."""
    if height >= _FEW_ROWS and counts @ counts >= _LIGHT_PAIRS * height:
        squares = np.sort(counts.astype(float))[::-1] ** 2
        for rarity, saving in _WORTH_KEEPING:
            rest = squares.sum() - np.cumsum(squares[: height // rarity])
            if len(rest) and saving * rest[-1] <= squares.sum():
                enough = int(np.argmax(rest <= _NEARLY_LEAST * rest[-1] + height))
                return np.asarray(counts**2 >= squares[enough])
    return np.zeros(len(counts), bool)

"""The part of a sparse system that needs no elimination, found many pivots at a time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from exactipm.linalg.magnitudes import Entries, Floats, Indices

_LEAST_ENTRIES = 1000  # a smaller system is left whole
_LEAST_PIVOTS = 16  # a round costs as much as this many pivots taken one by one,
_ENTRIES_PER_PIVOT = 400  # and one more for each so many entries that are left;
_LEAST_SHARE = 1 / 40  # it also pays if it removes this share of them


class Peeling:
    """A row with one unknown left is `forced`: it is solved before the rest. An unknown with one
    row left is `deferred` until after it, if its entry has a finite merit; the greatest wins.
    Each is a list of rounds of entries, in the order of solving. `rows` and `columns` are the
    core that remains. Without merits, nothing is peeled."""

    def __init__(self, E: Entries, merit_of: Callable[[], Floats] | None) -> None:
        self.forced: list[Indices] = []
        self.deferred: list[Indices] = []
        left, (m, n) = np.arange(len(E.rows)), E.shape
        merit = merit_of() if merit_of and len(left) >= _LEAST_ENTRIES else None
        while merit is not None:
            rows, columns = E.rows[left], E.columns[left]
            lone = left[np.bincount(rows, minlength=m)[rows] == 1]
            forced = np.sort(lone[np.unique(E.columns[lone], return_index=True)[1]])
            lone = left[(np.bincount(columns, minlength=n)[columns] == 1) & (merit[left] > -np.inf)]
            lone = lone[np.argsort(-merit[lone], kind="stable")]
            deferred = lone[np.unique(E.rows[lone], return_index=True)[1]]
            pivots = max(forced, deferred, key=len)
            if pivots is forced:
                gone = _marks(E.columns[forced], n)[columns]
            else:
                gone = _marks(E.rows[deferred], m)[rows]
            dearer = 0 if gone.sum() > _LEAST_SHARE * len(left) else len(left) // _ENTRIES_PER_PIVOT
            if len(pivots) < _LEAST_PIVOTS + dearer:
                break
            if pivots is forced:
                self.forced.append(forced)
            else:
                self.deferred.insert(0, deferred)
            left = left[~gone]
        self.pivots = np.concatenate([left[:0], *self.forced, *self.deferred])
        self.rows = np.flatnonzero(_marks(E.rows[left], m))
        self.columns = np.flatnonzero(_marks(E.columns[left], n))


def _marks(places: Indices, count: int) -> NDArray[np.bool_]:
    marks = np.zeros(count, bool)
    marks[places] = True
    return marks


def others(places: Indices, count: int) -> Indices:
    """The numbers below `count` that are not among the places."""
    return np.flatnonzero(~_marks(places, count))

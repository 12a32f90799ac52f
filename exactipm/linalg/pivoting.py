"""Choosing a maximal nonsingular submatrix.

One elimination runs in two arithmetics. Residues modulo a prime tell which entries are zero, so
the submatrix is certainly nonsingular; floats tell which are large, so it is well conditioned.
It is maximal unless the prime divides all the larger minors.
"""

import heapq
from itertools import islice

import numpy as np
from gmpy2 import invert, next_prime

from exactipm.clock import Clock
from exactipm.linalg.magnitudes import Entries, Floats, Indices
from exactipm.problems import Matrix

_THRESHOLD = 0.05  # the least size of a pivot, relative to its row
_DENSE_ADVANTAGE = 150  # dense updates that cost as much as one sparse update


def nth_prime(attempt: int) -> int:
    """A prime of one machine digit; each attempt has its own, so no model is unlucky for ever."""
    return int(next_prime(2**29 + 1_234_567 + 1000 * attempt))


def choose_pivots(
    A: Matrix, weights: Indices, prime: int, clock: Clock
) -> tuple[list[int], list[int]]:
    """Rows and columns of the submatrix. Column j is preferred as if scaled by 2**weights[j]."""
    entries = Entries.of(A)
    sizes = iter(entries.scaled(entries.row_shifts(weights), weights).tolist())
    state = _Elimination(A.width, prime)
    for columns, (integers, _) in zip(A.indices, A.cleared):
        residues = [int(value % prime) for value in integers]
        state.add_row(dict(zip(columns, residues)), dict(zip(columns, islice(sizes, len(columns)))))
    state.run_sparse(clock)
    state.run_dense()
    return sorted(state.pivot_rows), sorted(state.pivot_columns)


class _Elimination:
    def __init__(self, width: int, prime: int) -> None:
        self.prime = prime
        self.residues: list[dict[int, int]] = []
        self.sizes: list[dict[int, float]] = []
        self.rows_of: list[set[int]] = [set() for _ in range(width)]
        self.pivot_rows: list[int] = []
        self.pivot_columns: list[int] = []

    def add_row(self, residues: dict[int, int], sizes: dict[int, float]) -> None:
        if not all(residues.values()):
            residues = {j: value for j, value in residues.items() if value}
            sizes = {j: sizes[j] for j in residues}
        for j in residues:
            self.rows_of[j].add(len(self.residues))
        self.residues.append(residues)
        self.sizes.append(sizes)

    def run_sparse(self, clock: Clock) -> None:
        """Markowitz's rule, on lone entries and the shortest row, until the rest is dense."""
        rows_of, residues = self.rows_of, self.residues
        shortest = [(len(row), i) for i, row in enumerate(residues) if row]
        heapq.heapify(shortest)
        lone = [j for j, rows in enumerate(rows_of) if len(rows) == 1]
        height, width = len(shortest), sum(map(bool, rows_of))
        while shortest:
            if lone:
                j = lone.pop()
                if len(rows_of[j]) != 1:
                    continue
                (i,) = rows_of[j]
            else:
                length, i = heapq.heappop(shortest)
                if length != len(residues[i]):
                    continue
                j = -1
            sizes = self.sizes[i]
            least = _THRESHOLD * max(map(abs, sizes.values()))
            if j < 0:
                large = (k for k, size in sizes.items() if not abs(size) < least)
                j = min(large, key=lambda k: len(rows_of[k]))
                work = (len(sizes) - 1) * (len(rows_of[j]) - 1)
                if work > 100:
                    if work * _DENSE_ADVANTAGE > height * width:
                        return
                    clock.check()
            elif abs(sizes[j]) < least:
                continue
            for other in self._eliminate(i, j):
                if residues[other]:
                    heapq.heappush(shortest, (len(residues[other]), other))
                else:
                    height -= 1
            height, width = height - 1, width - 1
            for k in sizes:
                if len(rows_of[k]) == 1:
                    lone.append(k)
                elif not rows_of[k]:
                    width -= 1

    def _eliminate(self, i: int, j: int) -> set[int]:
        """Pivot on (i, j), and return the rows that changed."""
        prime, rows_of = self.prime, self.rows_of
        residues, sizes = self.residues[i], self.sizes[i]
        self.residues[i], self.sizes[i] = {}, {}
        self.pivot_rows.append(i)
        self.pivot_columns.append(j)
        for k in residues:
            rows_of[k].remove(i)
        changed, rows_of[j] = rows_of[j], set()
        pivot, size = residues.pop(j), sizes.pop(j)
        if changed:
            inverse = int(invert(-pivot, prime))
            pivot_row = [(k, residue, sizes[k]) for k, residue in residues.items()]
        for other in changed:
            row, row_sizes = self.residues[other], self.sizes[other]
            factor = row.pop(j) * inverse % prime
            ratio = -row_sizes.pop(j) / (size or np.inf)
            for k, residue, entry in pivot_row:
                if k not in row:
                    row[k], row_sizes[k] = factor * residue % prime, ratio * entry
                    rows_of[k].add(other)
                elif total := (row[k] + factor * residue) % prime:
                    row[k] = total
                    row_sizes[k] += ratio * entry
                else:
                    del row[k], row_sizes[k]
                    rows_of[k].remove(other)
        return changed

    def run_dense(self) -> None:
        rows = np.array([i for i, row in enumerate(self.residues) if row], np.intp)
        if not len(rows):
            return
        columns = np.array([j for j, holders in enumerate(self.rows_of) if holders], np.intp)
        residues = np.zeros((len(rows), len(columns)), np.intp)
        sizes = np.zeros(residues.shape)
        for place, i in enumerate(rows.tolist()):
            where = np.searchsorted(columns, list(self.residues[i]))
            residues[place, where] = list(self.residues[i].values())
            sizes[place, where] = list(self.sizes[i].values())
        sizes = np.nan_to_num(sizes, posinf=0, neginf=0)
        kept = _independent_columns(residues, sizes, self.prime)
        self.pivot_columns += columns[kept].tolist()
        if len(kept) < len(rows):
            rows = rows[_independent_columns(residues[:, kept].T, sizes[:, kept].T, self.prime)]
        self.pivot_rows += rows.tolist()


def _independent_columns(residues: Indices, sizes: Floats, prime: int) -> Indices:
    """The first independent columns, in the order that pivoted QR gives to the floats."""
    from flint import nmod_mat
    from scipy.linalg.lapack import dgeqp3

    height, width = residues.shape
    order = dgeqp3(sizes, lwork=64 * (width + 1))[1].astype(np.intp) - 1
    for count in sorted({min(height, width), width}):  # the leading square is usually enough
        flat = residues[:, order[:count]].ravel().tolist()
        echelon, rank = nmod_mat(height, count, flat, prime).rref()
        if rank == height:
            break
    kept, j = [], 0
    for i in range(rank):
        while not echelon[i, j]:
            j += 1
        kept.append(j)
    chosen: Indices = order[kept]
    return chosen

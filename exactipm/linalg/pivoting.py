"""Choosing a maximal nonsingular submatrix.

One elimination runs in two arithmetics. Residues modulo a prime tell which entries are zero, so
the submatrix is certainly nonsingular; floats tell which are large, so it is well conditioned.
It is maximal unless the prime divides all the larger minors.
"""

import heapq
from itertools import chain, pairwise

import numpy as np
from gmpy2 import divm, invert, next_prime

from exactipm.clock import Clock
from exactipm.linalg.exact_entries import ExactEntries
from exactipm.linalg.magnitudes import Floats, Indices, shared
from exactipm.rationals import Rational

_THRESHOLD = 0.05  # the least size of a pivot, relative to its row
_NOISE = 1e-9  # likewise: a dense pivot below it may be only rounding
_DENSE_ADVANTAGE = 150  # dense updates that cost as much as one sparse update
_DENSE_FILL = 4  # a matrix with an entry in each so many places is dense from the start,
_LEAST_DENSE = 1000  # unless it has too few entries to pay for loading FLINT


def nth_prime(attempt: int) -> int:
    """A prime of one machine digit; each attempt has its own, so no model is unlucky for ever."""
    return int(next_prime(2**29 + 1_234_567 + 1000 * attempt))


def choose_pivots(
    A: ExactEntries, weights: Indices, prime: int, clock: Clock
) -> tuple[list[int], list[int]]:
    """Rows and columns of the submatrix. Column j is preferred as if scaled by 2**weights[j]."""
    sizes, residues = A.scaled(A.row_shifts(weights), weights), _residues(A.values.tolist(), prime)
    if residues is None:
        return choose_pivots(A, weights, int(next_prime(prime)), clock)
    if A.shape[0] * A.shape[1] < _DENSE_FILL * (len(sizes) - _LEAST_DENSE):
        return _dense_pivots(A.rows, A.columns, np.array(residues), sizes, prime)
    state, entries = _Elimination(A.shape[1], prime), (A.columns.tolist(), sizes.tolist())
    for start, end in pairwise(np.searchsorted(A.rows, np.arange(A.shape[0] + 1)).tolist()):
        columns = entries[0][start:end]
        state.add_row(
            dict(zip(columns, residues[start:end])), dict(zip(columns, entries[1][start:end]))
        )
    state.run_sparse(clock)
    state.run_dense()
    return sorted(state.pivot_rows), sorted(state.pivot_columns)


def _residues(values: list[Rational], prime: int) -> list[int] | None:
    """None if the prime divides a denominator."""
    distinct, places = shared(values)
    try:
        known = [int(divm(value.numerator, value.denominator, prime)) for value in distinct]
    except ZeroDivisionError:
        return None
    return list(map(known.__getitem__, places.tolist()))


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
        if any(self.residues):
            rows = np.repeat(np.arange(len(self.residues)), list(map(len, self.residues)))
            columns = np.fromiter(chain.from_iterable(self.residues), np.intp)
            residues = np.fromiter(chain.from_iterable(map(dict.values, self.residues)), np.intp)
            sizes = np.fromiter(chain.from_iterable(map(dict.values, self.sizes)), float)
            kept_rows, kept_columns = _dense_pivots(rows, columns, residues, sizes, self.prime)
            self.pivot_rows += kept_rows
            self.pivot_columns += kept_columns


def _dense_pivots(
    rows: Indices, columns: Indices, residues: Indices, sizes: Floats, prime: int
) -> tuple[list[int], list[int]]:
    """The same choice, for entries at these places."""
    (rows, i), (columns, j) = (np.unique(each, return_inverse=True) for each in (rows, columns))
    exact, rough = np.zeros((len(rows), len(columns)), np.intp), np.zeros((len(rows), len(columns)))
    exact[i, j], rough[i, j] = residues, np.nan_to_num(sizes, posinf=0, neginf=0)
    if len(rows) > len(columns):  # the narrow side usually has full rank, which settles it at once
        kept = _independent_columns(exact.T, rough.T, prime)
        rows, exact, rough = rows[kept], exact[kept], rough[kept]
        if len(rows) == len(columns):
            return sorted(rows.tolist()), columns.tolist()
    kept = _independent_columns(exact, rough, prime)
    if len(kept) < len(rows):
        rows = rows[_independent_columns(exact[:, kept].T, rough[:, kept].T, prime)]
    return sorted(rows.tolist()), sorted(columns[kept].tolist())


def _pivot_order(sizes: Floats) -> tuple[Indices, bool]:
    """Of the columns, and whether the rank seems full. LU is several times as quick as QR, but a
    dependent row misleads it."""
    from scipy.linalg.lapack import dgeqp3, dgetrf

    triangles, swaps, _ = dgetrf(sizes.T)
    pivots, order = abs(triangles.diagonal()), np.arange(sizes.shape[1])
    if not (pivots > _NOISE * abs(sizes[: len(pivots)]).max(axis=1)).all():
        return np.asarray(dgeqp3(sizes, lwork=64 * (len(order) + 1))[1], np.intp) - 1, False
    for k, other in enumerate(swaps.tolist()):
        order[k], order[other] = order[other], order[k]
    return order, True


def _independent_columns(residues: Indices, sizes: Floats, prime: int) -> Indices:
    """The first independent columns, in the order that pivoting gives to the floats."""
    from flint import nmod_mat

    (height, width), (order, seems_full) = residues.shape, _pivot_order(sizes)
    for count in sorted({min(height, width) if seems_full else width, width}):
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

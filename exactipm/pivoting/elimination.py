"""A sparse LU factor in plain Python, for any kind of number. It also picks the basis's columns."""

import heapq
from collections.abc import Sequence

from exactipm.pivoting.forms import ExactForm, Line, Number, Sparse, nonzeros

_CHAIN = 2  # products for each row that a chain of rows takes, with no fill
_THRESHOLD = 0.1  # the least size of a float pivot, relative to its column


class TooDenseError(Exception):
    """The elimination fills in, so a library does it sooner."""


class Elimination:
    """`basic[i]` is the item whose pivot is in row i: one of those `wanted` if they have the rank,
    else that row's activity."""

    def __init__(self, form: ExactForm, wanted: Sequence[int], most_work: float) -> None:
        n, self._form, self._most_work, self.work = form.n, form, most_work, 0.0
        self.basic = list(range(n, n + form.m))
        self._products = 0
        self.most_updates = 25 + form.m // 50
        self._lower: list[tuple[int, Line]] = []
        self._pivots: list[tuple[int, Number]] = []
        self._rows: list[dict[int, Number]] = [{} for _ in range(form.m)]
        slack = {j - n for j in wanted if j >= n}
        self._holders: dict[int, set[int]] = {}  # each open column's open rows
        for j in wanted:
            if j < n:
                self._holders[j] = {i for i, _ in form.columns[j] if i not in slack}
                for i, value in form.columns[j]:
                    self._rows[i][j] = value
        self._eliminate([i for i, row in enumerate(self._rows) if len(row) == 1 and i not in slack])
        self._arrange()
        self.effort = 1 + max(self._products // (form.m or 1) - _CHAIN, 0)

    def _eliminate(self, lone_rows: list[int]) -> None:
        """Rows with one entry first; then Markowitz's choice within the shortest column."""
        rows, holders, form = self._rows, self._holders, self._form
        shortest = sorted((len(places), j) for j, places in holders.items())
        while shortest:
            if lone_rows:
                if len(row := rows[lone_rows.pop()]) != 1 or (j := next(iter(row))) not in holders:
                    continue
            else:
                length, j = heapq.heappop(shortest)
                if j not in holders or length != len(holders[j]):
                    continue
            sizes = {i: abs(rows[i][j]) for i in holders.pop(j)}
            if (largest := max(sizes.values(), default=0)) <= form.tolerance:
                for i in sizes:
                    del rows[i][j]
                continue
            least = form.tolerance and _THRESHOLD * largest
            _, i = min((len(rows[i]), i) for i, size in sizes.items() if size >= least)
            del sizes[i]
            self._pivot(i, j, list(sizes))
            lone_rows += [other for other in sizes if len(rows[other]) == 1]
            for k in rows[i]:
                heapq.heappush(shortest, (len(holders[k]), k))

    def _pivot(self, i: int, j: int, others: list[int]) -> None:
        rows, holders, noise = self._rows, self._holders, self._form.noise
        pivot, entries = rows[i].pop(j), list(rows[i].items())
        self.basic[i] = j
        self._pivots.append((i, pivot))
        for k, _ in entries:
            holders[k].remove(i)
        self._products += (products := len(others) * (len(entries) + 1))
        self.work += 2 * products * self._form.work(pivot)
        if self.work > self._most_work:
            raise TooDenseError
        factors = [(other, rows[other].pop(j) / pivot) for other in others]
        self._lower += [(i, factors)] * bool(factors)
        for other, factor in factors:
            row = rows[other]
            for k, value in entries:
                if k not in row:
                    row[k] = -factor * value
                    holders[k].add(other)
                elif abs(total := row[k] - factor * value) > noise:
                    row[k] = total
                else:
                    del row[k]
                    holders[k].remove(other)

    def _arrange(self) -> None:
        """U by rows and by columns, in the order of each solve. The activities come first in it."""
        place, minus_one = {self.basic[i]: i for i, _ in self._pivots}, -self._form.one
        order = [(i, minus_one) for i, j in enumerate(self.basic) if j not in place] + self._pivots
        columns: list[Line] = [[] for _ in self.basic]
        self._by_rows: list[tuple[int, Number, Line]] = []
        for i, pivot in order:
            row = [(place[j], value) for j, value in self._rows[i].items() if j in place]
            self._by_rows.append((i, pivot, row))
            for k, value in row:
                columns[k].append((i, value))
        self._by_columns = [(i, pivot, columns[i]) for i, pivot in reversed(order)]
        self.size = sum(map(len, columns)) + sum(len(factors) for _, factors in self._lower)
        del self._rows, self._holders

    def solve(self, side: Sparse) -> Sparse:
        values = self._form.dense(side)
        for i, factors in self._lower:
            if value := values[i]:
                for other, factor in factors:
                    values[other] -= factor * value
        _substitute(self._by_columns, values)
        return nonzeros(values)

    def solve_transposed(self, side: Sparse) -> Sparse:
        values = self._form.dense(side)
        _substitute(self._by_rows, values)
        for i, factors in reversed(self._lower):
            for other, factor in factors:
                if values[other]:
                    values[i] -= factor * values[other]
        return nonzeros(values)


def _substitute(steps: Sequence[tuple[int, Number, Line]], values: list[Number]) -> None:
    for i, pivot, entries in steps:
        if values[i]:
            values[i] = value = values[i] / pivot
            for other, entry in entries:
                values[other] -= entry * value

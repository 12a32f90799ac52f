"""Exact solutions of square, sparse, rational systems."""

import heapq
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq, mpz

from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg.pivoting import nth_prime
from exactipm.linalg.tearing import Tearing
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.quotients import over_one_denominator, quotients
from exactipm.rationals import ONE, ZERO, Integer, Rational

if TYPE_CHECKING:
    from exactipm.linalg.lifting import Lifting

_LARGEST_DENSE_KERNEL = 60  # FLINT's dense solve beats lifting up to about this order
_NEARLY_FULL, _LONG_ENTRY = 20, 96  # and at any order, with one place in 20 filled and such bits
_SPARSE_ROW = 6  # entries; with fewer, rational elimination beats FLINT
_LARGEST_FLINT_ORDER = 3000  # beyond it, a dense matrix takes too much memory
_LONG_SOLUTION = 6000  # bits of Hadamard's bound, from which an estimate costs little beside it
_LIFTED_SHARE = 1 / 50  # of that bound: lifting finds a solution this short sooner than tearing


class SquareSystem:
    """Solves Ax = b: by substitution where A is triangular, and on the kernel that remains by
    lifting, by tearing, by elimination or by FLINT."""

    def __init__(self, A: Matrix, clock: Clock) -> None:
        self.A, self._clock = A, clock
        open_rows, open_columns = set(range(A.height)), set(range(A.width))
        self._first: list[tuple[int, int]] = []
        self._last: list[tuple[int, int]] = []
        if _has_short_line(A):
            self._first = _singletons(A, A.T, open_rows, open_columns)
            self._last = [(i, j) for j, i in _singletons(A.T, A, open_columns, open_rows)][::-1]
        self._rows, self._columns = sorted(open_rows), sorted(open_columns)
        kernel = A.select(self._rows, self._columns) if self._first or self._last else A
        cleared = kernel.cleared
        self._multipliers = [denominator for _, denominator in cleared]
        self._kernel = Matrix(kernel.width, kernel.indices, tuple(tuple(v) for v, _ in cleared))

    @cached_property
    def _lifting(self) -> "Lifting | None":
        kernel = self._kernel
        if kernel.width <= _LARGEST_DENSE_KERNEL or _is_full_of_long_numbers(kernel):
            return None
        from exactipm.linalg.lifting import IllConditionedError, Lifting

        with suppress(IllConditionedError):
            return Lifting(self._kernel)
        return None

    @cached_property
    def _tearing(self) -> Tearing | None:
        return Tearing.of(self._kernel, self._clock)

    @property
    def effort(self) -> int:
        """Roughly, the passes over the matrix in long numbers that a solve takes."""
        return 1 if self._tearing is not None else self._kernel.width

    @property
    def seems_regular(self) -> bool:
        """By a quick test; but a small kernel is quicker solved than tested."""
        kernel = self._kernel
        if kernel.width <= _LARGEST_DENSE_KERNEL or self._lifting is not None:
            return True
        return _suits_flint(kernel) and _has_full_rank(self._flat, kernel.width)

    @cached_property
    def _flat(self) -> list[int]:
        """The kernel's entries with its zeros, as FLINT takes them."""
        A = self._kernel
        flat = [0] * A.width**2
        for i, (columns, values) in enumerate(zip(A.indices, A.values)):
            for j, value in zip(columns, values):
                flat[i * A.width + j] = int(value)
        return flat

    @property
    def is_worth_estimating(self) -> bool:
        """Whether `solve` is much quicker when it need not be exact."""
        return self._lifting is not None and self._lifting.hadamard_bits > _LONG_SOLUTION

    def solve(self, b: Sequence[Rational]) -> list[Rational]:
        return quotients(*self.solve_multiple(b), self._clock.check)

    def solve_multiple(
        self, b: Sequence[Rational], *, exactly: bool = True
    ) -> tuple[list[Rational], Integer]:
        """A multiple of x whose denominators, and so gcds, are short; and the factor."""
        x = [ZERO] * self.A.width
        self._substitute(self._first, x, b, ONE)
        rest = [self._remainder(i, x, b[i]) * k for i, k in zip(self._rows, self._multipliers)]
        integers, common = over_one_denominator(rest)
        numerators, denominator = self._solve_kernel(integers, exactly)
        scale = denominator * common
        x = [value * scale for value in x]
        for j, numerator in zip(self._columns, numerators):
            x[j] = mpq(numerator)
        self._substitute(self._last, x, b, scale)
        return x, scale

    def _remainder(self, i: int, x: list[Rational], side: Rational) -> Rational:
        for j, value in zip(self.A.indices[i], self.A.values[i]):
            if x[j]:
                side -= value * x[j]
        return side

    def _substitute(
        self,
        pivots: list[tuple[int, int]],
        x: list[Rational],
        b: Sequence[Rational],
        scale: Integer,
    ) -> None:
        for i, j in pivots:
            self._clock.check()
            pivot = self.A.values[i][self.A.indices[i].index(j)]
            x[j] = self._remainder(i, x, b[i] * scale) / pivot

    def _solve_kernel(self, b: list[Integer], exactly: bool) -> tuple[list[Rational], Integer]:
        if not b:
            return [], mpz(1)
        if self._lifting is not None and (found := self._lifted(self._lifting, b, exactly)):
            return found
        kernel = self._kernel
        try:
            if kernel.width > _LARGEST_DENSE_KERNEL and self._tearing is not None:
                return self._tearing.solve(b)
            if _suits_flint(kernel):
                return _solve_densely(self._flat, b)
        except ZeroDivisionError as error:
            raise SingularError from error
        return over_one_denominator(_solve_by_elimination(kernel, b, self._clock))

    def _lifted(
        self, lifting: "Lifting", b: list[Integer], exactly: bool
    ) -> tuple[list[Integer], Integer] | None:
        from exactipm.linalg.lifting import IllConditionedError

        most_bits = np.inf
        if exactly and self.is_worth_estimating and self._tearing is not None:
            most_bits = lifting.hadamard_bits * _LIFTED_SHARE
        try:
            return lifting.solve(b, self._clock, exactly=exactly, most_bits=most_bits)
        except IllConditionedError:
            return None


def _suits_flint(A: Matrix) -> bool:
    return A.nonzeros >= _SPARSE_ROW * A.width and A.width <= _LARGEST_FLINT_ORDER


def _has_short_line(A: Matrix) -> bool:
    """A row or column with at most one entry; seen without the cost of a transpose."""
    heights = Counter(chain.from_iterable(A.indices))
    return len(heights) < A.width or 1 in heights.values() or any(len(r) < 2 for r in A.indices)


def _singletons(
    A: Matrix, transpose: Matrix, open_rows: set[int], open_columns: set[int]
) -> list[tuple[int, int]]:
    """Close, one after another, the rows that have one open column left."""
    counts = {i: len(open_columns.intersection(A.indices[i])) for i in open_rows}
    ready, pivots = [i for i, left in counts.items() if left <= 1], []
    while ready:
        i = ready.pop()
        if not counts[i]:
            raise SingularError
        (j,) = open_columns.intersection(A.indices[i])
        pivots.append((i, j))
        open_rows.remove(i)
        open_columns.remove(j)
        for other in transpose.indices[j]:
            if other in open_rows:
                counts[other] -= 1
                if counts[other] == 1:
                    ready.append(other)
    return pivots


def _is_full_of_long_numbers(A: Matrix) -> bool:
    """Lifting would then multiply them one by one in Python, at every step."""
    if A.nonzeros * _NEARLY_FULL < A.width**2 or not _suits_flint(A):
        return False
    return any(max(map(abs, row)).bit_length() > _LONG_ENTRY for row in A.values)


def _has_full_rank(flat: list[int], order: int) -> bool:
    from flint import nmod_mat

    return bool(nmod_mat(order, order, flat, nth_prime(0)).rank() == order)


def _solve_densely(flat: list[int], b: list[Integer]) -> tuple[list[Integer], Integer]:
    from flint import fmpz_mat

    matrix, side = fmpz_mat(len(b), len(b), flat), fmpz_mat(len(b), 1, list(map(int, b)))
    numerators, denominator = matrix.solve(side).numer_denom()
    return [mpz(int(value)) for value in numerators.entries()], mpz(int(denominator))


def _solve_by_elimination(A: Matrix, b: list[Integer], clock: Clock) -> list[Rational]:
    """For sparse kernels that are small, or that float64 cannot handle."""
    rows, sides = list(A.rows()), list(map(mpq, b))
    rows_of = [set(indices) for indices in A.T.indices]
    shortest = sorted((len(row), i) for i, row in enumerate(rows))
    pivots: dict[int, int] = {}
    while shortest:
        clock.check()
        length, i = heapq.heappop(shortest)
        if i in pivots or length != len(rows[i]):
            continue
        if not length:
            raise SingularError
        for k in rows[i]:
            rows_of[k].remove(i)
        j = pivots[i] = min(rows[i], key=lambda k: len(rows_of[k]))
        inverse = ONE / rows[i].pop(j)
        rows[i] = {k: value * inverse for k, value in rows[i].items()}
        sides[i] *= inverse
        for other in rows_of[j]:
            row = rows[other]
            factor = row.pop(j)
            sides[other] -= factor * sides[i]
            for k, value in rows[i].items():
                if entry := row.pop(k, ZERO) - factor * value:
                    row[k] = entry
                    rows_of[k].add(other)
                else:
                    rows_of[k].remove(other)
            heapq.heappush(shortest, (len(row), other))
    x = [ZERO] * A.width
    for i, j in reversed(pivots.items()):
        clock.check()
        x[j] = sides[i] - sum(value * x[k] for k, value in rows[i].items())
    return x


def solve_square(A: Matrix, b: Sequence[Rational], clock: Clock | None = None) -> list[Rational]:
    """The solution of Ax = b; raises `SingularError` if A is singular."""
    return SquareSystem(A, clock or Clock()).solve(b)

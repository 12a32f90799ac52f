"""Solves with a monotone matrix plus a positive diagonal that changes, in any field."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from gmpy2 import mpfr

from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.floating import MPFR, Float64
from exactipm.linalg.dense import dense, solve
from exactipm.linalg.elimination import Elimination
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.rationals import magnitude

Solve = Callable[[Array], Array]

_SPARSE_ORDER, _SPARSE_SHARE = 250, 0.05  # a smaller or fuller matrix is faster in LAPACK
_GUARD_BITS = 64
_LONG_BITS = 1000  # from here on, the length of numbers costs more than Python's handling of them


class ShiftedSystem:
    """M + diag(d, 0), where the last `free` rows of M are independent equations.

    The field `rational` solves exactly. The other precise fields eliminate in MPFR, with enough
    bits that the solution is right to theirs. A singular matrix raises ZeroDivisionError.
    """

    def __init__(self, field: Field, M: Matrix, free: int) -> None:
        self._field, self._M, self._n = field, M, M.height - free

    def factor(self, d: Array, clock: Clock) -> Solve:
        field, order = self._field, self._M.height
        if field.epsilon and not isinstance(field, Float64):
            return self._eliminated(d, clock)
        if field.epsilon and order >= _SPARSE_ORDER and self._M.nonzeros < _SPARSE_SHARE * order**2:
            sparse: Solve = self._sparse.factor(d)
            return sparse
        matrix, n = self._dense.copy(), self._n
        matrix[range(n), range(n)] += d
        if not field.epsilon:
            return partial(solve, field, matrix)
        weights = np.concatenate((1 / (1 + d), np.ones(order - n)))  # balanced rows pivot well
        matrix *= weights[:, None]
        return lambda side: solve(field, matrix, side * weights)

    @cached_property
    def _dense(self) -> Array:
        return dense(self._field, self._M)

    @cached_property
    def _sparse(self) -> Any:
        from exactipm.linalg.unsymmetric import UnsymmetricSystem

        return UnsymmetricSystem(self._field, self._M, [(i, i) for i in range(self._n)], Clock())

    @cached_property
    def _elimination(self) -> Elimination:
        return Elimination(self._M, self._M.height - self._n)

    @cached_property
    def _exponents(self) -> tuple[int, int]:
        sizes = list(map(magnitude, chain.from_iterable(self._M.values))) or [0]
        return min(sizes), max(sizes)

    def _working_bits(self, d: Array) -> int:
        """Scaled to a unit diagonal, the matrix has an inverse of norm at most 1, and its entries
        grow at most to their square. An equation's pivot may be as small as M^2 / max(d)."""
        field, (least, most) = self._field, self._exponents
        low, high = (magnitude(field.exact(end)) for end in (d.min(), d.max()))
        spread = most - low if self._n == self._M.height else max(most, high) - min(least, low)
        return field.bits + 2 * max(spread, 0) + _GUARD_BITS

    def _eliminated(self, d: Array, clock: Clock) -> Solve:
        field, work = self._field, MPFR(self._working_bits(d))

        def floats(values: Array) -> list[Any]:
            if set(map(type, values)) == {mpfr}:
                return list(values)
            return list(work.array(map(field.exact, values)))

        trims = self._n == self._M.height and work.bits > max(2 * field.bits, _LONG_BITS)
        with work.active():
            kept = field.bits + _GUARD_BITS if trims else None
            substitute = self._elimination.factor(floats(d), clock, kept)

        def solved(side: Array) -> Array:
            with work.active():
                z = substitute(floats(side))
            return field.array(map(work.exact, z) if field.shortens else z)

        return solved

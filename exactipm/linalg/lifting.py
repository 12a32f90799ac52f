"""Exact solutions of integer systems from a float64 factorisation.

After Wan, "An algorithm to solve integer linear systems exactly using numerical methods": solve in
floats, keep the bits that are right, update the residual exactly, and repeat. Continued fractions
then recover the common denominator.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import mpz

from exactipm.clock import Clock
from exactipm.linalg.expansion import Expansion
from exactipm.linalg.magnitudes import Entries, Floats, Indices, log2, shifted, split, uniform
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.rationals import Integer

_WORD = 2**64
_LARGEST_DENSE = 256  # order; up to it, NumPy's dense products beat SciPy's calls
_GOOD_GAIN = 30  # bits per step, beyond which more are not worth a costlier step
_LEAST_GAIN = 4  # bits per step, below which lifting is not worth while


class IllConditionedError(ArithmeticError):
    """Float64 gains too few bits per step on this matrix, which may be singular."""


class Lifting:
    """Solves systems with one square matrix of integers."""

    def __init__(self, A: Matrix) -> None:
        entries = Entries.of(A)
        row_shifts, column_shifts = entries.balancing_shifts()
        self._solve = _solver(_array(entries, entries.scaled(row_shifts, column_shifts)))
        if abs(np.r_[row_shifts, column_shifts]).max() > 300:
            raise IllConditionedError
        self._row_scale = np.ldexp(1.0, row_shifts)
        self._column_scale = np.ldexp(1.0, column_shifts)
        floats = shifted(entries.mantissas, entries.exponents)
        self.A, self._entries, self._floats = A, entries, _array(entries, floats)
        self.gain, units = self._choose_units()
        # From here on, unknown j is counted in units of 2**units[j].
        self._units = units.tolist()
        self._column_scale = np.ldexp(self._column_scale, -units)
        if units.any():
            self._floats = _array(entries, np.ldexp(floats, units[entries.columns]))
            rows = zip(A.indices, A.values)
            values = (tuple(v << self._units[j] for j, v in zip(*row)) for row in rows)
            self.A = Matrix(A.width, A.indices, tuple(values))
        self._row_bits = np.log2(abs(self._floats).sum(axis=1))
        self.hadamard_bits = float(self._row_bits.sum())
        if (float_room := 49 - int(self._row_bits.max())) >= _GOOD_GAIN:  # see _lift
            self.gain = min(self.gain, float_room)
        elif (word_room := 108 - int(self._row_bits.max())) >= 12:  # see _step_in_words
            self.gain = min(self.gain, word_room)

    @cached_property
    def _words(self) -> Any:
        return _array(self._entries, _words(list(chain.from_iterable(self.A.values))))

    def _approximate(self, residual: Floats) -> Floats:
        solution: Floats = self._solve(residual * self._row_scale) * self._column_scale
        return solution

    def _choose_units(self) -> tuple[int, Indices]:
        """The bits gained per step, from how well known solutions come back, and the units that
        give them: unknowns that come back worse than others get coarser units."""
        units = np.zeros(len(self._row_scale), np.intp)
        best = 0, units
        for seed in range(4):
            probes = np.ldexp(2 * uniform(4 * len(units), seed).reshape(4, -1) - 1, units)
            with np.errstate(all="ignore"):
                errors = np.max([abs(self._approximate(self._floats @ x) - x) for x in probes], 0)
            logs = np.log2(np.nan_to_num(errors, nan=1e50, posinf=1e50) + 2.0**-50)
            gain = int((units - logs).min()) - 4
            if gain > best[0] + 2:
                best = gain, units
            if gain >= _GOOD_GAIN:
                break
            # Half way to the errors, as whole steps may swing to and fro.
            units = np.minimum((units + logs - logs.min()) // 2, 200).astype(np.intp)
        if best[0] < _LEAST_GAIN:
            raise IllConditionedError
        return best

    def solve(
        self, b: Sequence[Integer], clock: Clock, *, exactly: bool = True, most_bits: float = np.inf
    ) -> tuple[list[Integer], Integer] | None:
        """Integers x and a denominator d with Ax = db: exactly, or else to about 200 bits. None if
        `most_bits` of x do not tell it."""
        with np.errstate(all="ignore"):
            while True:
                try:
                    if (found := self._lift(b, clock, exactly, most_bits)) is None:
                        return None
                    x, denominator = found
                    return [value << unit for value, unit in zip(x, self._units)], denominator
                except IllConditionedError:
                    self.gain = self.gain * 2 // 3
                    if self.gain < _LEAST_GAIN:
                        raise

    def _lift(
        self, b: Sequence[Integer], clock: Clock, exactly: bool, most_bits: float
    ) -> tuple[list[Integer], Integer] | None:
        whole, residual = self._whole_part(b, clock)
        expansion = Expansion(whole, self.gain)
        in_floats = self._row_bits.max() + self.gain < 50  # then their products are exact
        in_words = self._row_bits.max() + self.gain <= 109
        words, floats = _words(residual), shifted(*split(residual))
        steps = (200 + max(self._units)) // self.gain + 1
        while True:
            for _ in range(steps):
                clock.check()
                digits = np.rint(self._approximate(floats) * 2.0**self.gain)
                if not abs(digits).max() < 2.0 ** (self.gain + 3):
                    raise IllConditionedError
                expansion.append(digits.astype(np.intp))
                if in_floats:
                    floats = floats * 2.0**self.gain - self._floats @ digits
                elif in_words:
                    words, floats = self._step_in_words(words, floats, digits)
                else:
                    product = self.A.dot(digits.astype(np.intp).tolist())
                    residual = [r * 2**self.gain - p for r, p in zip(residual, product)]
                    floats = shifted(*split(residual))
            if not exactly:
                return expansion.truncated()
            if found := expansion.reconstruct(clock):
                (x, denominator), rows = found, zip(self.A.indices, self.A.values)
                sums = (sum(map(mul, row, map(x.__getitem__, at))) for at, row in rows)
                if all(total == value * denominator for total, value in zip(sums, b)):
                    return found
            if expansion.bits > most_bits:
                return None
            if expansion.bits > 2 * self.hadamard_bits + 1000:
                raise IllConditionedError
            steps = expansion.count // 5 + 1

    def _whole_part(
        self, b: Sequence[Integer], clock: Clock
    ) -> tuple[list[Integer], list[Integer]]:
        """An integer vector within about 1 of the solution, and its residual."""
        whole, residual, last = [mpz(0)] * len(b), list(b), np.inf
        while True:
            clock.check()
            mantissas, exponents = split(residual)
            scale = max(int((log2(residual) - self._row_bits).max(initial=0)), 0)
            estimate = self._approximate(shifted(mantissas, exponents - scale))
            size = np.log2(abs(estimate).max()) + scale
            if size < 1:
                return whole, residual
            if not size < last - 1:
                raise IllConditionedError
            last, dropped = size, max(int(size) - 52, 0)
            leading = np.rint(np.ldexp(estimate, scale - dropped)).tolist()
            step = [mpz(value) << dropped for value in leading]
            whole = [w + s for w, s in zip(whole, step)]
            residual = [r - p.numerator for r, p in zip(residual, self.A.dot(step))]

    def _step_in_words(
        self, words: Indices, floats: Floats, digits: Floats
    ) -> tuple[Indices, Floats]:
        """The next residual. Wrapping int64 arithmetic gives it modulo 2**64, and float64 gives it
        to well within 2**63; together they determine it."""
        words = (words << self.gain) - self._words @ digits.astype(np.intp)
        rough = floats * 2.0**self.gain - self._floats @ digits
        return words, np.rint((rough - words) / float(_WORD)) * float(_WORD) + words


def _array(entries: Entries, values: Floats | Indices) -> Any:
    if entries.shape[0] > _LARGEST_DENSE:
        from scipy.sparse import csr_array

        return csr_array((values, (entries.rows, entries.columns)), entries.shape)
    array = np.zeros(entries.shape, values.dtype)
    array[entries.rows, entries.columns] = values
    return array


def _solver(matrix: Any) -> Callable[[Floats], Floats]:
    if isinstance(matrix, np.ndarray):
        try:
            return np.linalg.inv(matrix).dot
        except np.linalg.LinAlgError:
            raise IllConditionedError from None
    from exactipm.linalg.sparse_lu import sparse_lu

    if (factor := sparse_lu(matrix)) is None:
        raise IllConditionedError
    solve: Callable[[Floats], Floats] = factor.solve
    return solve


def _words(integers: Sequence[Integer]) -> Indices:
    low = np.fromiter((int(value.numerator % _WORD) for value in integers), np.uint64)
    return low.view(np.intp)

"""Exact solutions of integer systems from a float64 factorisation.

After Wan, "An algorithm to solve integer linear systems exactly using numerical methods": solve in
floats, keep the bits that are right, update the residual exactly, and repeat. Continued fractions
then recover the common denominator.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from gmpy2 import mpz, pack
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from exactipm.clock import Clock
from exactipm.linalg.magnitudes import Entries, Floats, Indices, log2, shifted, split
from exactipm.problems import Matrix
from exactipm.rationals import Integer

_WORD = 2**64
_GUARD = 96  # spare bits that make a wrong reconstruction unlikely
_LEAST_GAIN = 4  # bits per step, below which lifting is not worth while


class IllConditionedError(ArithmeticError):
    """Float64 gains too few bits per step on this matrix, which may be singular."""


class Lifting:
    """Solves systems with one square matrix of integers."""

    def __init__(self, A: Matrix) -> None:
        self.A = A
        entries = Entries.of(A)
        self._row_shifts, column_shifts = entries.balancing_shifts()
        where = (entries.rows, entries.columns)
        balanced = csc_array((entries.scaled(self._row_shifts, column_shifts), where), A.shape)
        try:
            self._factor = splu(balanced)
        except RuntimeError as error:
            raise IllConditionedError from error
        if max(abs(self._row_shifts).max(), abs(column_shifts).max()) > 300:
            raise IllConditionedError
        self._row_scale = np.ldexp(1.0, self._row_shifts)
        self._column_scale = np.ldexp(1.0, column_shifts)
        self._floats = csr_array((shifted(entries.mantissas, entries.exponents), where), A.shape)
        self._words = csr_array((_words(list(chain.from_iterable(A.values))), where), A.shape)
        self._row_bits = np.log2(abs(self._floats).sum(axis=1))
        self.gain = self._measure_gain()

    def _approximate(self, residual: Floats) -> Floats:
        solution: Floats = self._factor.solve(residual * self._row_scale) * self._column_scale
        return solution

    def _measure_gain(self) -> int:
        """The bits per step, from how well known solutions come back."""
        probes = np.random.default_rng(0).uniform(-1, 1, (3, self.A.width))
        with np.errstate(all="ignore"):
            error = np.max([abs(self._approximate(self._floats @ x) - x).max() for x in probes])
        if not error < 2.0 ** -(_LEAST_GAIN + 4):
            raise IllConditionedError
        gain = int(-np.log2(error + 2.0**-50)) - 4
        word_room = 108 - int(self._row_bits.max())  # see _step_in_words
        return min(gain, word_room) if word_room >= 12 else gain

    def solve(self, b: Sequence[Integer], clock: Clock) -> tuple[list[Integer], Integer]:
        """Integers x and a denominator d with Ax = db."""
        with np.errstate(all="ignore"):
            while True:
                try:
                    return self._lift(b, clock)
                except IllConditionedError:
                    self.gain = self.gain * 2 // 3
                    if self.gain < _LEAST_GAIN:
                        raise

    def _lift(self, b: Sequence[Integer], clock: Clock) -> tuple[list[Integer], Integer]:
        whole, residual = self._whole_part(b, clock)
        expansion = _Expansion(whole, self.gain)
        in_words = self._row_bits.max() + self.gain <= 109
        words, floats = _words(residual), shifted(*split(residual))
        hadamard_bits = float(self._row_bits.sum())
        steps = 2 * _GUARD // self.gain + 2
        while True:
            for _ in range(steps):
                clock.check()
                digits = np.rint(self._approximate(floats) * 2.0**self.gain)
                if not abs(digits).max() < 2.0 ** (self.gain + 3):
                    raise IllConditionedError
                expansion.append(digits.astype(np.intp))
                if in_words:
                    words, floats = self._step_in_words(words, floats, digits)
                else:
                    product = self.A.dot(expansion.digits[-1].tolist())
                    residual = [r * 2**self.gain - p for r, p in zip(residual, product)]
                    floats = shifted(*split(residual))
            if found := expansion.reconstruct(clock):
                x, denominator = found
                if all(p == value * denominator for p, value in zip(self.A.dot(x), b)):
                    return found
            if expansion.bits > 2 * hadamard_bits + 8 * _GUARD:
                raise IllConditionedError
            steps = len(expansion.digits) // 4 + 1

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


def _words(integers: Sequence[Integer]) -> Indices:
    low = np.fromiter((int(value.numerator % _WORD) for value in integers), np.uint64)
    return low.view(np.intp)


class _Expansion:
    """A vector as its whole part and signed digits of `gain` bits."""

    def __init__(self, whole: list[Integer], gain: int) -> None:
        self.whole, self.gain = whole, gain
        self.digits: list[Indices] = []
        # One random combination has, but for small factors, the denominator of them all.
        self._mixer = np.random.default_rng(1).integers(1, 2 ** (58 - gain), len(whole))
        self._mixer //= len(whole)
        self._mixer += 1
        self._mixture = mpz(0)

    @property
    def bits(self) -> int:
        return self.gain * len(self.digits)

    def append(self, digits: Indices) -> None:
        self.digits.append(digits)
        halves = np.divmod(digits, 2**24)
        high, low = (int(half @ self._mixer) for half in halves)
        self._mixture = (self._mixture << self.gain) + (high << 24) + low

    def reconstruct(self, clock: Clock) -> tuple[list[Integer], Integer] | None:
        denominator = _denominator(self._mixture, self.bits, self.bits)
        if denominator is None:
            return None
        # With the denominator known, half the digits give the numerators.
        for wanted in (denominator.bit_length() + 4 * _GUARD, self.bits):
            count = min(wanted // self.gain + 1, len(self.digits))
            if found := self._numerators(denominator, count, clock):
                return found
        return None

    def _numerators(
        self, denominator: Integer, count: int, clock: Clock
    ) -> tuple[list[Integer], Integer] | None:
        bits, mask = count * self.gain, 2**self.gain - 1
        table, carry = np.empty((count, len(self.whole)), np.intp), np.zeros_like(self._mixer)
        for k in range(count):
            total = self.digits[count - 1 - k] + carry
            table[k], carry = total & mask, total >> self.gain
        half, numerators, denominators = mpz(1) << (bits - 1), [], []
        for column, whole, extra in zip(table.T, self.whole, carry.tolist()):
            clock.check()
            scaled = pack(column.tolist(), self.gain) * denominator
            nearest = (scaled + half) >> bits
            if abs(scaled - (nearest << bits)) > denominator << 4:
                factor = _denominator(scaled, bits, bits - denominator.bit_length())
                if factor is None:
                    return None
                denominator *= factor
                nearest = (scaled * factor + half) >> bits
            numerators.append(nearest + (whole + extra) * denominator)
            denominators.append(denominator)
        return [x * (denominator // d) for x, d in zip(numerators, denominators)], denominator


def _denominator(scaled: Integer, bits: int, trusted: int) -> Integer | None:
    """The denominator of the fraction that scaled / 2**bits, right to about `trusted` bits, is far
    too close to by chance: the convergent before an enormous partial quotient."""
    a, b = mpz(1) << bits, scaled % (mpz(1) << bits)
    previous, current, longest = mpz(0), mpz(1), (trusted - _GUARD // 2) // 2
    while current.bit_length() <= longest:
        noise_bits = bits - trusted + current.bit_length() + 64
        if b.bit_length() <= min(noise_bits, a.bit_length() - _GUARD // 2):
            return current
        if not b:
            return None
        quotient, rest = divmod(a, b)
        a, b, previous, current = b, rest, current, quotient * current + previous
    return None

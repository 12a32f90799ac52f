"""Recovering a rational vector from its binary digits."""

from collections.abc import Iterator

import numpy as np
from gmpy2 import mpz, pack

from exactipm.clock import Clock
from exactipm.linalg.magnitudes import Indices
from exactipm.rationals import Integer

_GUARD = 96  # spare bits that make a wrong reconstruction unlikely
_ENORMOUS = mpz(2) ** (_GUARD // 2)


class Expansion:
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

    def truncated(self) -> tuple[list[Integer], Integer]:
        """The digits so far, over a power of two."""
        parts = self._coordinates(len(self.digits))
        return [(whole << self.bits) + fraction for whole, fraction in parts], mpz(1) << self.bits

    def _coordinates(self, count: int) -> Iterator[tuple[Integer, Integer]]:
        """Each whole part, and the first `count` digits as one nonnegative integer."""
        table, carry = np.empty((count, len(self.whole)), np.intp), np.zeros_like(self._mixer)
        for k in range(count):
            total = self.digits[count - 1 - k] + carry
            table[k], carry = total & (2**self.gain - 1), total >> self.gain
        for column, whole, extra in zip(table.T, self.whole, carry.tolist()):
            yield whole + extra, pack(column.tolist(), self.gain)

    def _numerators(
        self, denominator: Integer, count: int, clock: Clock
    ) -> tuple[list[Integer], Integer] | None:
        bits = count * self.gain
        half, numerators, denominators = mpz(1) << (bits - 1), [], []
        for whole, fraction in self._coordinates(count):
            clock.check()
            scaled = fraction * denominator
            nearest = (scaled + half) >> bits
            if abs(scaled - (nearest << bits)) > denominator << 4:
                factor = _denominator(scaled, bits, bits - denominator.bit_length())
                if factor is None:
                    return None
                denominator *= factor
                nearest = (scaled * factor + half) >> bits
            numerators.append(nearest + whole * denominator)
            denominators.append(denominator)
        return [x * (denominator // d) for x, d in zip(numerators, denominators)], denominator


def _denominator(scaled: Integer, bits: int, trusted: int) -> Integer | None:
    """The denominator of the fraction that scaled / 2**bits, right to about `trusted` bits, is far
    too close to by chance: the convergent before an enormous partial quotient."""
    a, b = mpz(1) << bits, scaled % (mpz(1) << bits)
    previous, current, longest = mpz(0), mpz(1), (trusted - _GUARD // 2) // 2
    while current.bit_length() <= longest:
        if not b:
            return current
        quotient, rest = divmod(a, b)
        if quotient > _ENORMOUS and b.bit_length() <= bits - trusted + current.bit_length() + 64:
            return current
        a, b, previous, current = b, rest, current, quotient * current + previous
    return None

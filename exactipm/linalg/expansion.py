"""Recovering a rational vector from its binary digits."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import reduce
from itertools import accumulate

import numpy as np
from gmpy2 import mpz

from exactipm.clock import Clock
from exactipm.linalg.magnitudes import Indices, uniform
from exactipm.rationals import Integer

_WORD = 64
_GUARD = 96  # spare bits that make a wrong reconstruction unlikely
_BLOCK = 256  # digits that wait in machine words, which take twice the memory, before packing
_ENORMOUS = mpz(2) ** (_GUARD // 2)


class Expansion:
    """A vector as its whole part and signed digits of `gain` bits."""

    def __init__(self, whole: list[Integer], gain: int) -> None:
        self.whole, self.gain = whole, gain
        self.count = 0  # of the digits
        self._latest: list[Indices] = []
        self._blocks: list[tuple[int, list[Integer]]] = []  # earlier digits packed, with their bits
        # One random combination has, but for small factors, the denominator of them all.
        self._mixer = (uniform(len(whole), 0) * 2.0 ** (58 - gain) / len(whole)).astype(np.intp) + 1
        self._mixture = mpz(0)

    @property
    def bits(self) -> int:
        return self.gain * self.count

    def append(self, digits: Indices) -> None:
        self._latest.append(digits)
        self.count += 1
        if len(self._latest) == _BLOCK:
            self._pack()
        halves = np.divmod(digits, 2**24)
        high, low = (int(half @ self._mixer) for half in halves)
        self._mixture = (self._mixture << self.gain) + (high << 24) + low

    def reconstruct(self, clock: Clock) -> tuple[list[Integer], Integer] | None:
        denominator = _denominator(self._mixture, self.bits, self.bits)
        if denominator is None:
            return None
        # With the denominator known, half the digits give the numerators.
        for wanted in (denominator.bit_length() + 4 * _GUARD, self.bits):
            if found := self._numerators(denominator, wanted, clock):
                return found
        return None

    def truncated(self) -> tuple[list[Integer], Integer]:
        """The digits so far, over a power of two."""
        bits, fractions = self._fractions(self.bits)
        return [(whole << bits) + part for whole, part in zip(self.whole, fractions)], mpz(
            1
        ) << bits

    def _pack(self) -> None:
        gain, carry, bits = self.gain, np.zeros_like(self._mixer), self.gain * len(self._latest)
        words = np.zeros((bits // _WORD + 2, len(carry)), "<u8")  # two's complement, lowest first
        for k, digits in enumerate(reversed(self._latest)):
            total = digits + carry
            digit, carry = (total & (2**gain - 1)).view(np.uint64), total >> gain
            word, shift = divmod(k * gain, _WORD)
            words[word] |= digit << shift
            if shift + gain > _WORD:
                words[word + 1] = digit >> _WORD - shift
        words[-2] |= (carry << bits % _WORD).view(np.uint64)
        words[-1] = (carry >> min(_WORD - bits % _WORD, _WORD - 1)).view(np.uint64)
        data, size = words.T.tobytes(), words[:, 0].nbytes
        pieces = (data[start : start + size] for start in range(0, len(data), size))
        packed = [mpz.from_bytes(piece, "little", signed=True) for piece in pieces]
        self._blocks.append((bits, packed))
        self._latest.clear()

    def _fractions(self, wanted: int) -> tuple[int, Iterator[Integer]]:
        """At least the wanted bits, if there are so many, and each coordinate's as one integer."""
        if self._latest and self.bits - self.gain * len(self._latest) < wanted:
            self._pack()
        ends = list(accumulate(bits for bits, _ in self._blocks))
        blocks = self._blocks[: bisect_left(ends, wanted) + 1]

        def joined(j: int) -> Integer:
            return reduce(lambda value, block: (value << block[0]) + block[1][j], blocks, mpz(0))

        return ends[len(blocks) - 1], map(joined, range(len(self.whole)))

    def _numerators(
        self, denominator: Integer, wanted: int, clock: Clock
    ) -> tuple[list[Integer], Integer] | None:
        bits, fractions = self._fractions(wanted)
        half, numerators, denominators = mpz(1) << (bits - 1), [], []
        for whole, fraction in zip(self.whole, fractions):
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
        for j, own in enumerate(denominators):  # in place: these may fill the memory
            if own != denominator:
                numerators[j] *= denominator // own
        return numerators, denominator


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

"""Exact arithmetic with nested square roots, for the ties that no interval can settle."""

from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from exactipm.fields.base import NEAR
from exactipm.fields.rational import bit_size, root_bound
from exactipm.rationals import ONE, ZERO

Element: TypeAlias = Any  # a rational, or a _Surd

_MAX_WORK = 400_000  # products of machine-word size; a second or two
_MAX_ROOTS = 64


class TooCostlyError(Exception):
    """The algebra passed its budget."""


class _Surd(NamedTuple):
    """a + b√r for the tower's radicand r at `level`; a, b and r lie below that level."""

    level: int
    a: Element
    b: Element


def _level(x: Element) -> int:
    return x.level if isinstance(x, _Surd) else -1


def _parts(x: Element, level: int) -> tuple[Element, Element]:
    return (x.a, x.b) if _level(x) == level else (x, ZERO)


def _surd(level: int, a: Element, b: Element) -> Element:
    return _Surd(level, a, b) if b else a


class Tower:
    """The rationals, extended by one square root after another.

    A radicand may be a square already. Then a number has several spellings, which `sign` and
    `inverse` allow for.
    """

    def __init__(self) -> None:
        self._radicands: list[Element] = []
        self._work = 0

    def add(self, x: Element, y: Element) -> Element:
        level = max(_level(x), _level(y))
        if level < 0:
            return x + y
        (a, b), (c, d) = _parts(x, level), _parts(y, level)
        return _surd(level, self.add(a, c), self.add(b, d))

    def subtract(self, x: Element, y: Element) -> Element:
        return self.add(x, self.multiply(-ONE, y))

    def multiply(self, x: Element, y: Element) -> Element:
        if not x or not y:
            return ZERO
        level = max(_level(x), _level(y))
        if level < 0:
            self._work += 1 + (bit_size(x) + bit_size(y)) // 64
            if self._work > _MAX_WORK:
                raise TooCostlyError
            return x * y
        (a, b), (c, d), times = _parts(x, level), _parts(y, level), self.multiply
        plain = self.add(times(a, c), times(times(b, d), self._radicands[level]))
        return _surd(level, plain, self.add(times(a, d), times(b, c)))

    def divide(self, x: Element, y: Element) -> Element:
        return self.multiply(x, self._inverse(y))

    def _norm(self, x: _Surd) -> Element:
        """a² - b²r: the product with the conjugate."""
        times = self.multiply
        return self.subtract(times(x.a, x.a), times(times(x.b, x.b), self._radicands[x.level]))

    def _inverse(self, x: Element) -> Element:
        if not isinstance(x, _Surd):
            return 1 / x
        norm = self._norm(x)
        if not self.sign(norm):  # the conjugate is 0, so x is 2a
            return self._inverse(self.add(x.a, x.a))
        return self.divide(_Surd(x.level, x.a, self.multiply(-ONE, x.b)), norm)

    def sqrt(self, x: Element) -> Element:
        """The root of a positive number."""
        if not isinstance(x, _Surd) and (root := rational_root(x)):
            return root
        for level, known in enumerate(self._radicands):
            if _level(x) == _level(known) == -1 and (factor := rational_root(x / known)):
                return _Surd(level, ZERO, factor)
            if isinstance(x, _Surd) and x == known:
                return _Surd(level, ZERO, ONE)
        if len(self._radicands) == _MAX_ROOTS:
            raise TooCostlyError
        self._radicands.append(x)
        return _Surd(len(self._radicands) - 1, ZERO, ONE)

    def sign(self, x: Element) -> int:
        if not isinstance(x, _Surd):
            return int(x > 0) - int(x < 0)
        plain, radical = self.sign(x.a), self.sign(x.b)
        if plain * radical >= 0:
            return plain or radical
        return plain * self.sign(self._norm(x))


def rational_root(x: Element) -> Element | None:
    root = root_bound(mpq(x), NEAR)
    return root if root * root == x else None

"""Piecewise linear and quadratic functions, by added variables and rows.

A maximum becomes a variable t with a row t >= piece for each piece. That keeps a model's meaning
only if no row, and not the objective, can gain from a t above the maximum. This is checked here,
on the exact coefficients, wherever t is used.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.polynomials import Polynomial, constant, degree, negated, value_of
from exactipm.rationals import ONE, ZERO, Rational


class _Maximum(NamedTuple):
    function: str
    nonnegative: bool  # what is known of the maximum itself
    nonpositive: bool


class Epigraphs:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._maxima: dict[int, _Maximum] = {}  # by the column that stands for each
        self._sums: dict[int, _Maximum] = {}  # the signs of columns that equal an affine sum
        self._factors: set[int] = set()  # those maxima, none negative, that may be multiplied
        self._counts: Counter[str] = Counter()

    def require_convex(self, terms: Polynomial) -> None:
        """For something to be minimised or bounded above: it must not fall as any t rises."""
        for monomial, value in terms.items():
            for j in filter(self._maxima.__contains__, monomial):
                maximum = self._maxima[j]
                if value < 0 or not (len(monomial) == 1 or set(monomial) <= self._factors):
                    raise InputError(
                        f"{maximum.function} is used in a way that is not convex (DCP)"
                    )

    def maximum(self, function: str, pieces: Sequence[Polynomial]) -> Polynomial:
        if len(pieces) == 1:
            return pieces[0]
        if not any(map(degree, pieces)):
            return constant(max(value_of(piece, function) for piece in pieces))
        nonnegative = any(map(self._is_nonnegative, pieces))
        nonpositive = all(self._is_nonnegative(negated(piece)) for piece in pieces)
        return self._above(pieces, _Maximum(function, nonnegative, nonpositive))

    def absolute(self, function: str, terms: Polynomial) -> Polynomial:
        for signed in (terms, negated(terms)):
            if self._is_nonnegative(signed):
                return signed
        return self._above([terms, negated(terms)], _Maximum(function, True, False))

    def sum_of_squares(self, items: Sequence[Polynomial]) -> Polynomial:
        return self._assembly.sum_of_squares([self.factors("square", [item])[0] for item in items])

    def factors(self, function: str, items: Sequence[Polynomial]) -> Sequence[Polynomial]:
        """What to multiply in place of these, in a quadratic form. A product rises with a maximum
        only if the other factor is not negative, so maxima are replaced by their sizes."""
        if not any(j in self._maxima for item in items for monomial in item for j in monomial):
            return items
        signed = (all(map(self._is_nonnegative, s)) for s in (items, map(negated, items)))
        if len(items) > 1 and not any(signed):
            raise InputError(f"{function} of maxima needs entries that are known to have one sign")
        size = _Maximum(function, True, False)
        factors = [self._above([self.absolute(function, item)], size) for item in items]
        self._factors.update(j for factor in factors for (j,) in factor)
        return factors

    def sum_largest(self, function: str, items: Sequence[Polynomial], k: Rational) -> Polynomial:
        """The least value, over q, of k q plus the items' excesses over q."""
        assembly = self._assembly
        if k >= len(items):
            return assembly.total(items)
        if not any(map(degree, items)):
            ordered = sorted((value_of(item, function) for item in items), reverse=True)
            return constant(
                sum((min(ONE, k - i) * v for i, v in enumerate(ordered) if i < k), ZERO)
            )
        q = assembly.variable(self._name(function))
        excesses = [self.maximum(function, [assembly.difference(item, q), {}]) for item in items]
        nonnegative = all(map(self._is_nonnegative, items))
        nonpositive = all(self._is_nonnegative(negated(item)) for item in items)
        least = assembly.total([assembly.product(constant(k), q), *excesses])
        return self._above([least], _Maximum(function, nonnegative, nonpositive))

    def huber(self, terms: Polynomial, threshold: Rational) -> Polynomial:
        """The least value, over q, of q^2 + 2 threshold max(|terms| - q, 0)."""
        assembly = self._assembly
        if not threshold:
            return {}
        size = self.absolute("huber", terms)
        if degree(size):
            q = assembly.variable(self._name("huber"))
        else:
            q = constant(min(threshold, value_of(size, "huber")))
        excess = self.maximum("huber", [assembly.difference(size, q), {}])
        slope = constant(2 * threshold)
        return assembly.total([assembly.product(q, q), assembly.product(slope, excess)])

    def convex_parts(self, terms: Polynomial) -> list[tuple[Rational, Polynomial]]:
        """A linear form as a sum of signs times forms, none of which falls as a maximum rises."""
        falling = {key: -v for key, v in terms.items() if v < 0 and key[0] in self._maxima}
        rising = {key: v for key, v in terms.items() if key not in falling}
        return [(sign, part) for sign, part in ((ONE, rising), (-ONE, falling)) if part]

    def equal_to(self, part: Polynomial) -> Polynomial:
        """A new variable for one of those forms. If that holds a maximum, it counts as one."""
        name, column = self._name("sum"), len(self._assembly.variables)
        t = self._assembly.variable(name)
        self._assembly.row(name, self._assembly.difference(part, t), ZERO, ZERO)
        signs = self._is_nonnegative(part), self._is_nonnegative(negated(part))
        if inner := next((self._maxima[j] for (j,) in part if j in self._maxima), None):
            self._maxima[column] = _Maximum(inner.function, *signs)
        else:
            self._sums[column] = _Maximum("sum", *signs)
        return t

    def least(
        self, function: str, state: Callable[[str, Polynomial], None], *, nonnegative: bool = True
    ) -> Polynomial:
        """The least t that meets what `state` says of it, under the name that it is given. Every
        larger t must meet that too."""
        return self._least(_Maximum(function, nonnegative, False), state)

    def _above(self, pieces: Sequence[Polynomial], maximum: _Maximum) -> Polynomial:
        if any(degree(piece) > 1 for piece in pieces):
            raise InputError(f"{maximum.function} of a quadratic is no part of an LP or QP")

        def state(name: str, t: Polynomial) -> None:
            for k, piece in enumerate(pieces):
                self.require_convex(piece)
                self._assembly.row(f"{name}[{k}]", self._assembly.difference(piece, t), None, ZERO)

        return self._least(maximum, state)

    def _least(self, maximum: _Maximum, state: Callable[[str, Polynomial], None]) -> Polynomial:
        name, column = self._name(maximum.function), len(self._assembly.variables)
        state(name, t := self._assembly.variable(name))
        self._maxima[column] = maximum
        return t

    def _name(self, function: str) -> str:
        self._counts[function] += 1
        return f"_{function}{self._counts[function] - 1}"

    def _is_nonnegative(self, terms: Polynomial) -> bool:
        """Whether each term is known to be, within the variables' bounds."""
        return (
            all(
                self._keeps_sign(monomial[0], value) if monomial else value > 0
                for monomial, value in terms.items()
            )
            and degree(terms) < 2
        )

    def _keeps_sign(self, j: int, factor: Rational) -> bool:
        if (maximum := self._maxima.get(j) or self._sums.get(j)) is not None:
            return maximum.nonnegative if factor > 0 else maximum.nonpositive
        end = (self._assembly.lower if factor > 0 else self._assembly.upper)[j]
        return end is not None and factor * end >= 0

"""A basis of a number field made of products of its atoms. In it numbers are short and readable:
sqrt(2) is itself, and not a polynomial in sqrt(2) + sqrt(3)."""

from collections import Counter
from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from exactipm.algebraic.formulas import Formula, Node, add, multiply, power
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ONE, ZERO, Rational


class Basis:
    def __init__(
        self, atoms: Sequence[tuple[Node, Any]], coefficients: Callable[[Any], list[Rational]]
    ) -> None:
        """`coefficients` gives a number's coordinates in the powers of the field's generator."""
        self._coefficients, self._degree = coefficients, len(coefficients(ONE))
        self._echelon: dict[int, list[Rational]] = {}  # by pivot: coefficients, then coordinates
        self.values: list[Any] = []
        self._products: list[Counter[Node]] = []
        self._offer(ONE, Counter())
        for value, product in zip(self.values, self._products):  # which grow meanwhile
            for atom, factor in atoms:
                if len(self.values) < self._degree:
                    self._offer(value * factor, product + Counter([atom]))
        columns = zip(*(row[self._degree :] for row in self._echelon.values()))
        self._inverse = list(map(over_one_denominator, columns))[: len(self.values)]

    def _offer(self, value: Any, product: Counter[Node]) -> None:
        degree = self._degree
        row = self._coefficients(value) + [ONE * (k == len(self.values)) for k in range(degree)]
        for pivot, known in self._echelon.items():
            row = _eliminated(row, known, pivot)
        if (new := next((k for k in range(degree) if row[k]), None)) is None:
            return
        row = [entry / row[new] for entry in row]
        self._echelon = {k: _eliminated(known, row, new) for k, known in self._echelon.items()}
        self._echelon[new] = row
        self.values.append(value)
        self._products.append(product)

    def coordinates(self, value: Any) -> list[Rational]:
        coefficients = self._coefficients(value)
        integers, scale = over_one_denominator([coefficients[k] for k in self._echelon])
        return [Rational(sum(map(mul, row, integers)), d * scale) for row, d in self._inverse]

    def formula(self, value: Any) -> Formula:
        terms = [
            multiply(coordinate, *(power(atom, Rational(k)) for atom, k in product.items()))
            for coordinate, product in zip(self.coordinates(value), self._products)
            if coordinate
        ]
        return add(*terms or [ZERO])


def _eliminated(row: list[Rational], by: list[Rational], pivot: int) -> list[Rational]:
    return [a - row[pivot] * b for a, b in zip(row, by)] if row[pivot] else row

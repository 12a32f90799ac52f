"""Searching for a Positivstellensatz certificate: a semidefinite program in floats, then rounding.

A sharp inequality has only singular Gram matrices, which rounding would spoil. So each basis is cut
down to the range of its matrix, until the solution lies strictly inside the cone.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, islice
from math import comb, prod
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq
from scipy.linalg import qr

from exactipm.fields.base import Array
from exactipm.lemmas.prover.algebra.depth import deepest_point
from exactipm.lemmas.prover.algebra.facts import Fact
from exactipm.logic.balls import flint_rational
from exactipm.logic.polynomials import Polynomial, places
from exactipm.logic.signs import NONNEGATIVE, POSITIVE, ZERO
from exactipm.rationals import simplest_between

_MOST_PRODUCTS = 600
_REDUCTIONS = 6
_INSIDE, _OUTSIDE = 1e-7, -1e-4  # least eigenvalues that count as positive, and as negative
_NULL = 1e-4  # an eigenvalue below this, where their mean is 1, is taken for 0
_RANGE_ERROR = 2e-3  # of an entry of a basis of the range
_DEPENDENT = 1e-10  # relative size of a pivot that counts as 0
_GRID = 2**36


class Summand(NamedTuple):
    weight: Any
    squared: Polynomial
    inequalities: tuple[int, ...]  # places among the facts


class Certificate(NamedTuple):
    summands: list[Summand]
    multipliers: list[tuple[Polynomial, int]]  # of the equations


class _Block(NamedTuple):
    """A sum of squares of combinations of `basis`, times the product of some inequalities."""

    inequalities: tuple[int, ...]
    product: Polynomial
    basis: list[Polynomial]
    strict: bool = False  # the basis is 1, and the product is positive


def find_certificate(
    facts: list[Fact], degree: int, most_entries: int, check: Callable[[], None]
) -> Certificate | None:
    """One of this degree, unchecked, if its Gram matrices have at most so many entries."""
    ideal = _Ideal(facts)
    blocks = _blocks(facts, degree, most_entries, ideal)
    for _ in range(_REDUCTIONS):
        check()
        blocks, columns = _pruned(blocks, ideal)
        if not any(block.strict for block in blocks):
            return None
        rows = {m: i for i, m in enumerate({m: 0 for c in columns.values() for m in c})}
        found = deepest_point(_matrix(blocks, columns, rows), [len(b.basis) for b in blocks], check)
        if found is None or not found[0] > _OUTSIDE:
            return None
        depth, grams = found
        if depth > _INSIDE and (summands := _rounded(blocks, columns, rows, grams)):
            total = sum(
                s.squared**2 * s.weight * prod(facts[k].polynomial for k in s.inequalities)
                for s in summands
            )
            return Certificate(summands, ideal.divided(-total)[1])
        smaller = [b._replace(basis=_range(b.basis, gram)) for b, gram in zip(blocks, grams)]
        if [len(b.basis) for b in smaller] == [len(b.basis) for b in blocks]:
            return None
        blocks = smaller
    return None


class _Ideal:
    def __init__(self, facts: list[Fact]) -> None:
        self._equations = [(k, f.polynomial) for k, f in enumerate(facts) if f.signs == ZERO]

    def divided(self, polynomial: Polynomial) -> tuple[Polynomial, list[tuple[Polynomial, int]]]:
        """The remainder by the equations, and their multipliers."""
        multipliers: list[tuple[Polynomial, int]] = []
        while True:
            before = polynomial
            for place, equation in self._equations:
                quotient, polynomial = divmod(polynomial, equation)
                multipliers.append((quotient, place))
            if polynomial == before:
                return polynomial, multipliers


def _blocks(facts: list[Fact], degree: int, most_entries: int, ideal: _Ideal) -> list[_Block]:
    ring = facts[0].polynomial.context()
    one = ring.constant(1)
    variables = [ring.gen(k) for k in sorted(set().union(*(places(f.polynomial) for f in facts)))]
    homogeneous = all(len({sum(m) for m in fact.polynomial.monoms()}) == 1 for fact in facts)
    blocks, entries = [], 0
    for used, product in islice(_products(facts, degree, one), _MOST_PRODUCTS):
        half, odd = divmod(degree - int(product.total_degree()), 2)
        if all(facts[k].signs == POSITIVE for k in used):
            blocks.append(_Block(used, product, [one], strict=True))
            if len(used) == 1 and 2 * product.total_degree() <= degree:
                blocks.append(_Block(used * 2, product**2, [one], strict=True))
        degrees = range(half + odd if homogeneous else 0, half + 1)
        entries += sum(comb(len(variables) + d - 1, d) for d in degrees) ** 2
        if entries > most_entries:
            return blocks if used else []
        monomials = (
            prod(chosen, start=one)
            for d in degrees
            for chosen in combinations_with_replacement(variables, d)
        )
        blocks.append(_Block(used, product, [m for m in monomials if ideal.divided(m)[0] == m]))
    return blocks


def _products(
    facts: list[Fact], degree: int, one: Polynomial
) -> Iterator[tuple[tuple[int, ...], Polynomial]]:
    """Of distinct inequalities, the shortest first."""
    layer: list[tuple[tuple[int, ...], Polynomial]] = [((), one)]
    while layer:
        yield from layer
        layer = [
            ((*used, k), product * fact.polynomial)
            for used, product in layer
            for k, fact in enumerate(facts)
            if fact.signs <= NONNEGATIVE and fact.signs != ZERO and k > max(used, default=-1)
            if product.total_degree() + fact.polynomial.total_degree() <= degree
        ]


_Columns = dict[tuple[int, int, int], dict[Any, Any]]  # by block, row and column of a Gram matrix


def _pruned(blocks: list[_Block], ideal: _Ideal) -> tuple[list[_Block], _Columns]:
    """If a monomial arises only on diagonals, always with one sign, those entries must be 0."""
    blocks = sorted((block for block in blocks if block.basis), key=lambda b: len(b.basis))
    columns: _Columns = {
        (k, i, j): ideal.divided(block.product * p * q)[0].to_dict()
        for k, block in enumerate(blocks)
        for i, p in enumerate(block.basis)
        for j, q in enumerate(block.basis[: i + 1])
    }
    idle: set[tuple[int, int]] = set()
    while True:
        sources = defaultdict(list)
        for (k, i, j), column in columns.items():
            if (k, i) not in idle and (k, j) not in idle:
                for monomial, c in column.items():
                    sources[monomial].append((k, i, (c > 0) if i == j else None))
        forced = [s for s in sources.values() if {kind for *_, kind in s} in ({True}, {False})]
        if not forced:
            break
        idle |= {(k, i) for source in forced for k, i, _ in source}
    if not idle:
        return blocks, columns
    kept = [
        block._replace(basis=[p for i, p in enumerate(block.basis) if (k, i) not in idle])
        for k, block in enumerate(blocks)
    ]
    return _pruned(kept, ideal)


def _scale(block: _Block) -> Any:
    return max(map(abs, block.product.coeffs()))


def _matrix(blocks: list[_Block], columns: _Columns, rows: dict[Any, int]) -> Array:
    parts = [np.zeros((len(rows), len(b.basis), len(b.basis))) for b in blocks]
    scales = [_scale(block) for block in blocks]
    for (k, i, j), column in columns.items():
        for monomial, c in column.items():
            parts[k][rows[monomial], i, j] = parts[k][rows[monomial], j, i] = float(c / scales[k])
    return np.hstack([part.reshape(len(rows), part.shape[1] ** 2) for part in parts])


def _range(basis: list[Polynomial], gram: Array) -> list[Polynomial]:
    """Combinations with short coefficients that seem to span the range of the matrix."""
    values, vectors = np.linalg.eigh(gram)
    spanning = vectors[:, values > _NULL].T
    if len(spanning) in (0, len(basis)):
        return basis[: len(spanning)]
    pivots = qr(spanning, pivoting=True)[2][: len(spanning)]

    def short(value: float) -> Any:
        ends = mpq(value - _RANGE_ERROR), mpq(value + _RANGE_ERROR)
        return flint_rational(simplest_between(*ends))

    echelon = np.linalg.solve(spanning[:, pivots], spanning)
    return [sum(p * short(value) for p, value in zip(basis, row)) for row in echelon]


def _independent_columns(A: Array) -> list[int]:
    if not A.size:
        return []
    triangle, order = qr(A, mode="r", pivoting=True)
    diagonal = np.abs(np.diagonal(triangle))
    return [int(k) for k in order[: np.count_nonzero(diagonal > _DEPENDENT * diagonal[0])]]


def _rounded(
    blocks: list[_Block], columns: _Columns, rows: dict[Any, int], grams: list[Array]
) -> list[Summand] | None:
    """The entries are rounded, and then a well-conditioned few of them restore the identity."""
    scales = [_scale(block) for block in blocks]
    values = [fmpq(round(grams[k][i, j] * _GRID), _GRID) for k, i, j in columns]
    system, rough = fmpq_mat(len(rows), len(columns)), np.zeros((len(rows), len(columns)))
    for place, ((k, i, j), column) in enumerate(columns.items()):
        for monomial, c in column.items():
            entry = system[rows[monomial], place] = (c if i == j else 2 * c) / scales[k]
            rough[rows[monomial], place] = float(entry)
    residuals = system * fmpq_mat(len(values), 1, values)
    chosen = _independent_columns(rough)
    needed = _independent_columns(rough[:, chosen].T)
    try:
        square = fmpq_mat([[system[row, place] for place in chosen] for row in needed])
        corrections = square.solve(fmpq_mat(len(needed), 1, [residuals[row, 0] for row in needed]))
    except (ValueError, ZeroDivisionError):  # the floats misjudged the rank
        return None
    for place, correction in zip(chosen, corrections.entries()):
        values[place] -= correction
    values = [value / scales[k] for value, (k, _, _) in zip(values, columns)]
    entries, summands = dict(zip(columns, values)), []
    for k, block in enumerate(blocks):
        size = len(block.basis)
        lower = [[entries[k, i, j] for j in range(i + 1)] for i in range(size)]
        for j in range(size):  # LDL'
            if (weight := lower[j][j]) <= 0:
                return None
            column = {i: lower[i][j] / weight for i in range(j, size)}
            squared = sum(block.basis[i] * c for i, c in column.items())
            summands.append(Summand(weight, squared, block.inequalities))
            for i in range(j + 1, size):
                for other in range(j + 1, i + 1):
                    lower[i][other] -= column[i] * lower[other][j]
    return summands

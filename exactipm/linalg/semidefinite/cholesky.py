"""A rounded Cholesky factor of S - shift * I: what it leaves of S is diagonally dominant."""

from collections.abc import Iterator
from typing import NamedTuple

import gmpy2

from exactipm.certificates.matrices import Row, Rows
from exactipm.clock import Clock
from exactipm.linalg.semidefinite.squares import (
    NegativeCurvature,
    Step,
    back_substitute,
    curvature,
    eliminate,
)
from exactipm.rationals import ONE, Rational, magnitude

FLOAT_BITS = 53

_TWO = 2 * ONE


class RoundedFactor(NamedTuple):
    scale: Row
    rows: list[Row]


class _Attempt(NamedTuple):
    steps: list[Step]
    failed_pivot: int | None


def rounded_factor(rest: Rows, bits: int, clock: Clock) -> RoundedFactor | None:
    """Factor a matrix whose minors of order 1 and 2 are nonnegative, or raise `NegativeCurvature`.

    Return None if its least eigenvalue is too near zero for this precision.
    """
    scale = {i: _TWO ** (-magnitude(row[i]) // 2) for i, row in rest.items()}
    S = {i: {j: scale[i] * v * scale[j] for j, v in row.items()} for i, row in rest.items()}
    # Entries are now below 2. With at most p of them in a row of the filled matrix, the
    # factorisation's errors sum to less than 8p^2 roundoffs in each row.
    lost = 2 * len(S).bit_length() + 5
    with gmpy2.context(precision=bits):
        for depth in (10, bits - lost, bits - 13) if bits == FLOAT_BITS else (bits - lost,):
            steps, failed = _factor(S, -(_TWO**-depth), bits, clock)
            if failed is None:
                p = _longest_filled_row(steps)
                if 32 * p * p > 2 ** (bits - depth):
                    return None
                unit = 2 ** (depth + 2 * p.bit_length() + 4)  # so rounding costs shift / 4
                rows = list(_rounded(steps, unit))
                return RoundedFactor({i: value * unit for i, value in scale.items()}, rows)
        for depth in (6, 20, bits - lost) if bits == FLOAT_BITS else (bits - lost,):
            steps, failed = _factor(S, _TWO**-depth, bits, clock)
            if failed is not None:
                guess = back_substitute(steps, {failed: gmpy2.mpfr(1)})
                d = {i: Rational(v) * scale[i] for i, v in guess.items() if gmpy2.is_finite(v)}
                if curvature(rest, d) < 0:
                    raise NegativeCurvature(d)
    return None


def _factor(S: Rows, shift: Rational, bits: int, clock: Clock) -> _Attempt:
    """Eliminate in S + shift * I for as long as the pivots are positive."""
    clock.check()
    if bits == FLOAT_BITS:
        return _factor_in_floats(S, float(shift))
    rest = {i: {j: gmpy2.mpfr(value) for j, value in row.items()} for i, row in S.items()}
    for i, row in rest.items():
        row[i] += shift
    steps = list(eliminate(rest, lambda _: True, clock))
    return _Attempt(steps, min(rest, key=lambda i: rest[i][i], default=None))


def _factor_in_floats(S: Rows, shift: float) -> _Attempt:
    import qdldl  # here, because most matrices need no factor and SciPy is slow to load
    from scipy import sparse

    names = list(S)
    place = {i: k for k, i in enumerate(names)}
    entries = [
        (float(value) + shift * (i == j), place[i], place[j])
        for i, row in S.items()
        for j, value in row.items()
        if place[i] <= place[j]
    ]
    values, rows, columns = zip(*entries)
    try:
        L, D, order = qdldl.Solver(
            sparse.csc_matrix((values, (rows, columns))), upper=True
        ).factors()
    except (RuntimeError, ValueError):  # a pivot is exactly zero
        return _Attempt([], names[0])
    L, pivots = L.tocsc(), [names[k] for k in order]
    steps: list[Step] = []
    for k, (i, pivot) in enumerate(zip(pivots, D.tolist())):
        if not pivot > 0:
            return _Attempt(steps, i)
        below = slice(L.indptr[k], L.indptr[k + 1])
        row = {
            pivots[j]: v * pivot for j, v in zip(L.indices[below].tolist(), L.data[below].tolist())
        }
        steps.append((i, row | {i: pivot}))
    return _Attempt(steps, None)


def _longest_filled_row(steps: list[Step]) -> int:
    lengths = {k: len(row) - 1 for k, row in steps}
    for _, row in steps:
        for j in row:
            lengths[j] += 1
    return max(lengths.values())


def _rounded(steps: list[Step], unit: int) -> Iterator[Row]:
    for k, row in steps:
        factor = unit / gmpy2.sqrt(row[k])
        yield {j: Rational(gmpy2.rint(value * factor)) for j, value in row.items()}

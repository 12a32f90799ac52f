"""Dense linear algebra in any field: LAPACK for float64, FLINT for rationals, else MPFR.

A singular matrix raises ZeroDivisionError.
"""

from typing import Any

import numpy as np
from gmpy2 import exp2, mpq

from exactipm.fields.base import Array, Field
from exactipm.fields.floating import MPFR, Float64, MPMath
from exactipm.fields.rational import Rationals
from exactipm.problems import Matrix


def dense(field: Field, matrix: Matrix) -> Array:
    array = np.tile(field.array([0]), matrix.shape)
    for row, columns, values in zip(array, matrix.indices, matrix.values):
        row[list(columns)] = field.array(values)
    return array


def solve(field: Field, A: Array, b: Array) -> Array:
    """The solution of the square system Ax = b."""
    if isinstance(field, Float64):
        try:
            return np.linalg.solve(A, b)
        except np.linalg.LinAlgError:
            raise ZeroDivisionError("the matrix is singular") from None
    if isinstance(field, Rationals):
        _admit_result(field, A)
        return _from_flint(_to_flint(A).solve(_to_flint(b[:, None])))
    work = MPFR(field.bits)
    with work.active():
        return field.array(_eliminate(_to_mpfr(field, np.column_stack((A, b)))))


def project(field: Field, B: Array, g: Array) -> tuple[Array, Array]:
    """Split g as B'y + p with Bp = 0, for B with independent rows; return y and p."""
    if isinstance(field, Float64):
        Q, R = np.linalg.qr(B.T)
        p = g - Q @ (Q.T @ g)
        return solve(field, R, Q.T @ g), p - Q @ (Q.T @ p)
    if isinstance(field, Rationals):
        rows, column = _to_flint(B), _to_flint(g[:, None])
        gram = rows * rows.transpose()
        field.admit(int(sum(max(v.height_bits() for v in row) for row in gram.tolist())))
        y = gram.solve(rows * column)
        return _from_flint(y), _from_flint(column - rows.transpose() * y)
    work = MPFR(2 * field.bits)  # the normal equations square the condition number
    with work.active():
        B, g = _to_mpfr(field, B), _to_mpfr(field, g)
        extended = np.vstack((B, g))
        used = [np.flatnonzero(row) for row in B]
        y = _eliminate(np.array([extended[:, at] @ row[at] for row, at in zip(B, used)]))
        p = g - y @ B
    return field.array(y), field.array(p)


def _eliminate(augmented: Array) -> Array:
    """Gaussian elimination with partial pivoting, in place; the last column is the right side."""
    n = len(augmented)
    for k in range(n):
        best = k + int(np.argmax(abs(augmented[k:, k])))
        augmented[[k, best]] = augmented[[best, k]]
        if not augmented[k, k]:
            raise ZeroDivisionError("the matrix is singular")
        augmented[k, k + 1 :] /= augmented[k, k]
        below = k + 1 + np.flatnonzero(augmented[k + 1 :, k])
        augmented[below, k + 1 :] -= np.outer(augmented[below, k], augmented[k, k + 1 :])
    x = augmented[:, n]
    for k in reversed(range(1, n)):
        x[:k] -= augmented[:k, k] * x[k]
    return x


def _to_mpfr(field: Field, values: Array) -> Array:
    """mpmath rounds as MPFR does, and is many times slower."""
    if not isinstance(field, MPMath):
        return values
    parts = (value._mpf_ for value in values.flat)
    converted = (exp2(power) * (-whole if sign else whole) for sign, whole, power, _ in parts)
    return np.fromiter(converted, dtype=object).reshape(values.shape)


def _admit_result(field: Rationals, A: Array) -> None:
    """By Cramer's rule the solution is about as long as the rows together."""
    if not field.shortens:
        field.admit(sum(map(field.size, A)))


def _to_flint(A: Array) -> Any:
    from flint import fmpq, fmpq_mat

    entries = [fmpq(int(v.numerator), int(v.denominator)) if v else 0 for v in A.flat]
    return fmpq_mat(*A.shape, entries)


def _from_flint(column: Any) -> Array:
    return np.fromiter((mpq(int(v.p), int(v.q)) for v in column.entries()), dtype=object)

"""One test for every back end of the Newton system."""

import random
from functools import partial

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.sparse import csc_array, eye_array, random_array, triu

from exactipm.clock import Clock
from exactipm.fields import field_named
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt import quasidefinite
from exactipm.linalg.kkt.condensed import condensed
from exactipm.linalg.kkt.pivoted import Pivoted
from exactipm.linalg.kkt.precise import Precise
from exactipm.linalg.kkt.system import KKTSystem, OverFloats
from exactipm.linalg.magnitudes import Entries
from exactipm.linalg.sparse_lu import sparse_lu
from exactipm.problems import Matrix


def in_field(field, matrix):
    shifts = (np.zeros(size, np.intp) for size in matrix.shape)
    return FieldMatrix.scaled(field, matrix, Entries.of(matrix), *shifts)


def worst_residual(field, backend, m, quadratic):
    rng, n = random.Random(m), 2 * m
    rows = [{j: mpq(rng.randint(1, 9)) for j in (0, i + 1, rng.randrange(n))} for i in range(m)]
    rows.append(rows[0])  # a dependent row, and above a column as long as can be
    bends = [{0: mpq(1), 1: mpq(1)}] * 2 + [{2: mpq(3)}] + [{}] * (n - 3)
    with field.active():
        A = in_field(field, Matrix.from_rows(rows, n))
        Q = in_field(field, Matrix.from_rows(bends, n)) if quadratic else None
        system = KKTSystem(A, Q, backend(A, Q, field, Clock()))
        diagonal = field.array(mpq(10) ** rng.randint(-2, 2) * (j != 5) for j in range(n))
        floor, tolerances = (
            field.array([mpq(1, 10**5)] * n),
            field.array([field.epsilon] * (n + m + 1)),
        )
        system.factor(diagonal, floor, tolerances)
        side = system.times(field.array(rng.randint(-9, 9) for _ in range(n + m + 1)))
        return field.exact(abs(system.times(system.solve(side)) - side).max())


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("m", [4, 400])
@pytest.mark.parametrize(
    ("name", "backend"),
    [
        ("float64", condensed),
        ("float64", Pivoted),
        ("mpfr:128", partial(OverFloats, condensed)),
        ("mpfr:128", partial(OverFloats, Pivoted)),
        ("mpfr:200", Precise),
        ("mpmath:100", Precise),
    ],
)
def test_refined_solutions_reach_the_field_s_precision(name, backend, m, quadratic):
    field = field_named(name)
    assert worst_residual(field, backend, m, quadratic) < 10**6 * field.epsilon


@pytest.mark.parametrize(("order", "per_row"), [(1, 0), (60, 0), (300, 1), (900, 2), (400, 9)])
def test_fronts_solve_like_any_factor(monkeypatch, order, per_row):
    monkeypatch.setattr(quasidefinite, "_DENSE_WORK", -1)
    root = random_array((order, order), density=per_row / order, rng=order)
    matrix = root @ root.T + eye_array(order)
    upper = triu(matrix, format="csc").tocoo()
    factor = quasidefinite.QuasidefiniteFactor(upper.row, upper.col, order, definite=True)
    assert factor.factor(upper.data * 2)  # the first factorisation only finds the pattern
    assert factor.factor(upper.data)
    x = np.arange(order, dtype=float)
    assert factor.solve(matrix @ x) == pytest.approx(x, abs=1e-8)
    assert not factor.factor(-upper.data)


@pytest.mark.parametrize("rows", [[[1, 0], [1, 0]], [[1, 1], [1, 1]], [[np.nan, 0], [0, 1]]])
def test_superlu_is_spared_what_it_cannot_factor(rows):
    assert sparse_lu(csc_array(np.array(rows, float))) is None

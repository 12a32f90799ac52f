"""One test for every back end of the Newton system."""

import random
import sys
from functools import partial

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.sparse import csc_array, eye_array, random_array, triu

from exactipm.clock import Clock
from exactipm.fields import field_named
from exactipm.fields.wide.field import wide_field
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt import quasidefinite
from exactipm.linalg.kkt.backends import backend_for
from exactipm.linalg.kkt.ordering import minimum_degree
from exactipm.linalg.kkt.plan import Plan
from exactipm.linalg.kkt.system import KKTSystem
from exactipm.linalg.magnitudes import Entries
from exactipm.linalg.sparse_lu import sparse_lu
from exactipm.problems import Matrix


def in_field(field, matrix):
    shifts = (np.zeros(size, np.intp) for size in matrix.shape)
    return FieldMatrix.scaled(field, matrix, Entries.of(matrix), *shifts)


def wide_rows(rng, m):
    rows = [{j: mpq(rng.randint(1, 9)) for j in (0, i + 1, rng.randrange(2 * m))} for i in range(m)]
    return [*rows, rows[0]], 2 * m  # a dependent row, and above a column as long as can be


def tall_rows(rng, m):
    """Inequalities with their slacks, and two equations."""
    k = m // 10 + 6
    rows = [{j: mpq(rng.randint(1, 9)) for j in rng.sample(range(k), 3)} for _ in range(m + 2)]
    return [row | {k + i: mpq(-1)} if i < m else row for i, row in enumerate(rows)], k + m


@pytest.mark.parametrize("bends", [None, [{0: 2}, {}, {2: 3}], [{0: 1, 1: 1}] * 2 + [{2: 3}]])
@pytest.mark.parametrize(
    ("shape", "m"), [(wide_rows, 4), (wide_rows, 400), (tall_rows, 250), (tall_rows, 2000)]
)
@pytest.mark.parametrize("name", ["float64", 104, 248, "mpmath:100"])
def test_refined_solutions_reach_the_field_s_precision(name, shape, m, bends):
    field = field_named(name) if isinstance(name, str) else wide_field(name)
    rng = random.Random(m := min(m, 250) if name == "mpmath:100" else m)
    rows, n = shape(rng, m)
    A, size = Matrix.from_rows(rows, n), n + len(rows)
    Q = bends and Matrix.from_rows(
        [{j: mpq(v) for j, v in row.items()} for row in bends] + [{}] * (n - 3), n
    )
    plan = Plan(Entries.of(A), Q and Entries.of(Q))
    assert plan.is_tall == (shape is tall_rows and not plan.coupled.any())
    with field.active():
        A, Q = in_field(field, A), Q and in_field(field, Q)
        system = KKTSystem(A, Q, backend_for(plan, A, Q, field, Clock()))
        diagonal = field.array(mpq(10) ** rng.randint(-2, 2) * (j != 5) for j in range(n))
        floor, tolerances = (field.array([each] * size) for each in (mpq(1, 10**5), field.epsilon))
        system.factor(diagonal, floor, tolerances)
        side = system.times(field.array(rng.randint(-9, 9) for _ in range(size)))
        worst = field.exact(abs(system.times(system.solve(side)) - side).max())
    assert worst < 10**6 * field.epsilon


@pytest.mark.parametrize("bends", [None, [{0: 1, 1: 1}] * 2 + [{2: 3}]])
@pytest.mark.parametrize(("shape", "m"), [(wide_rows, 40), (tall_rows, 250)])
def test_so_do_those_of_the_factor_in_python(monkeypatch, shape, m, bends):
    monkeypatch.setitem(sys.modules, "exactipm.linalg.kkt.compiled", None)
    with pytest.warns(RuntimeWarning, match="cannot be compiled"):
        test_refined_solutions_reach_the_field_s_precision("mpfr:200", shape, m, bends)


@pytest.mark.parametrize("share", [0, 0.4])
@pytest.mark.parametrize(("order", "per_row"), [(1, 0), (60, 0), (300, 1), (900, 2), (400, 9)])
def test_fronts_solve_like_any_factor(monkeypatch, order, per_row, share):
    monkeypatch.setattr(quasidefinite, "_DENSE_WORK", -1)
    monkeypatch.setattr(quasidefinite, "_MANY_ENTRIES", -1)
    root = random_array((order, order), density=per_row / order, rng=order)
    matrix, negatives = (root @ root.T + eye_array(order)).tocoo(), int(order * share)
    matrix.data[(matrix.row < negatives) & (matrix.col < negatives)] *= -1
    upper = triu(matrix, format="csc").tocoo()
    sequence = partial(minimum_degree, matrix)
    factor = quasidefinite.QuasidefiniteFactor(upper.row, upper.col, negatives, sequence)
    assert factor.factor(upper.data)
    x = np.arange(order, dtype=float)
    assert factor.solve(matrix.tocsr() @ x) == pytest.approx(x, abs=1e-8)
    assert not factor.factor(-upper.data)


@pytest.mark.parametrize("rows", [[[1, 0], [1, 0]], [[1, 1], [1, 1]], [[np.nan, 0], [0, 1]]])
def test_superlu_is_spared_what_it_cannot_factor(rows):
    assert sparse_lu(csc_array(np.array(rows, float))) is None

import numpy as np
import pytest
from gmpy2 import mpq

from exactipm.clock import Clock
from exactipm.fields import field_named
from exactipm.linalg.unsymmetric import UnsymmetricSystem
from tests.small_models import matrix

FIELDS = [field_named("float64"), field_named("mpfr:200")]


@pytest.mark.parametrize("field", FIELDS, ids=repr)
def test_a_sparse_system_that_needs_pivoting_and_row_scaling(field):
    rng, n = np.random.default_rng(0), 30
    A = rng.integers(-3, 4, (n, n)) * (rng.random((n, n)) < 0.1)
    scales = np.array([mpq(10) ** int(power) for power in rng.integers(-30, 30, n)])
    places = list(enumerate(rng.permutation(n).tolist()))
    x = rng.integers(-9, 10, n)
    b = scales * (A @ x + 20 * x[[j for _, j in places]])
    with field.active():
        system = UnsymmetricSystem(field, matrix(scales[:, None] * A), places, Clock())
        found = system.factor(field.array(20 * scales))(field.array(b))
        assert max(abs(found - x)) < 1000 * field.epsilon


@pytest.mark.parametrize("field", FIELDS, ids=repr)
@pytest.mark.parametrize("rows", [[[1, 1], [1, 1]], [[1, 1], [0, 0]]])
def test_singular(field, rows):
    with field.active(), pytest.raises(ZeroDivisionError):
        UnsymmetricSystem(field, matrix(rows), [], Clock()).factor(field.array([]))

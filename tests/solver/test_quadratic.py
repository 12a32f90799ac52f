from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactipm as ex


def integers(draw, *shape, low=-3, high=3):
    size = int(np.prod(shape))
    entries = draw(st.lists(st.integers(low, high), min_size=size, max_size=size))
    return np.array(entries, dtype=object).reshape(shape)


@st.composite
def planted_qps(draw):
    """Often with singular P, and with constraints that are tight but have no multiplier."""
    n, m, rank = draw(st.integers(1, 7)), draw(st.integers(0, 6)), draw(st.integers(1, 4))
    root, G = integers(draw, rank, n), integers(draw, m, n)
    x, slack = integers(draw, n, low=0, high=2), integers(draw, m, low=0, high=1)
    z = integers(draw, n, low=0, high=1) * (x == 0)
    y = integers(draw, m, low=0, high=2) * (slack == 0)
    P = root.T @ root
    q = z - P @ x - G.T @ y
    scale = np.array([Fraction(10) ** k for k in integers(draw, n, low=-6, high=6)])
    scaled = (P * scale * scale[:, None], q * scale, G * scale, G @ x + slack)
    return scaled, Fraction(x @ P @ x, 2) + q @ x


@settings(max_examples=200)
@given(planted_qps())
def test_planted_optima_are_recovered(planted):
    arrays, objective = planted
    assert ex.solve_qp(*arrays, lb=0, time_limit=60).objective == objective


def test_no_partition_is_claimed_without_strict_complementarity():
    result = ex.solve_qp([[2, 0], [0, 2]], [0, -2], lb=0)
    assert list(result.x) == [0, 1]
    assert result.partition is None


def test_a_strictly_complementary_optimum_has_its_partition():
    result = ex.solve_qp([[2, 0], [0, 2]], [1, -2], lb=0)
    assert result.partition["variables"] == {"x0": "lower", "x1": "between"}
    assert list(result.s) == [1, 0]


def test_infeasible_and_unbounded():
    assert ex.solve_qp([[1, 0], [0, 1]], [0, 0], [[1, 1], [-1, -1]], [1, -2]).status == "infeasible"
    result = ex.solve_qp([[1, -1], [-1, 1]], [-1, 0], lb=0)
    assert result.status == "unbounded"
    assert list(result.ray) == [1, 1]


def test_an_asymmetric_matrix_is_refused_by_entry():
    with pytest.raises(ex.InputError, match=r"entry \(x0, x1\) is 1, but entry \(x1, x0\) is 0"):
        ex.solve_qp([[1, 1], [0, 1]], [0, 0])


@pytest.mark.parametrize(
    ("name", "published"),
    [("QAFIRO", -1.5907818), ("CVXQP2_M", 820155.43), ("KSIP", 0.57579794), ("QSCFXM2", 27776162)],
)
def test_maros_meszaros(shared_data, name, published):
    result = ex.solve(shared_data / "maros-meszaros" / f"{name}.qps.gz")
    assert float(result.objective) == pytest.approx(published, rel=1e-7)

import numpy as np
import pytest

import exactipm as ex
from exactipm.modelling import shorthands

cp = pytest.importorskip("cvxpy")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:cvxpy")

N = 160
hour = np.arange(N)
price, need = hour % 5 + 1, hour % 7 + 1
x = cp.Variable(N, name="x", nonneg=True)
total, surplus = cp.sum(x), cp.cumsum(x - need)
LONG = {  # a further cost, and constraints
    "cumsum": (cp.sum(surplus) / 8, [surplus >= 0, x <= 9]),
    "nested": (0, [cp.cumsum(surplus) >= 0, x <= 9]),
    "axis": (0, [cp.cumsum(cp.vstack([x - need, 9 - x]), axis=1) >= 0]),
    "convex": (0, [cp.cumsum(cp.pos(need - x)) <= hour]),
    "concave": (0, [cp.cumsum(cp.minimum(x, 6) - need + x / 2) >= 0]),
    "signs": (cp.sum_squares(cp.cumsum(cp.pos(need - x)) + cp.cumsum(x) / 64) / 64, []),
    "side": (0, [x >= need, N * x <= 1.5 * total]),
    "mean": (cp.sum_squares(x - cp.mean(x)), [x >= need]),
    "maximum": (0, [cp.maximum(need - x, 9 - total / N) <= 2]),
    "outer": (0, [np.ones((N, 1)) @ cp.reshape(total, (1,), order="C") >= N * need, x <= 9]),
    "square": (cp.square(total - N), [x <= need]),
    "loop": (0, [x[t] + total / N >= need[t] for t in range(N)]),
}


def stated(cost, rows):
    return cp.Problem(cp.Minimize(price @ x + cost), rows)


@pytest.mark.parametrize("kind", LONG)
def test_long_sums_are_not_written_out(kind):
    result = ex.solve(model := stated(*LONG[kind]))
    A, Q = result.problem.A, result.problem.Q
    assert A.nonzeros + (Q.nonzeros if Q else 0) < N * N / 2 - N
    assert float(result.objective) == pytest.approx(model.solve(cp.CLARABEL), rel=1e-5)
    x.value = result.x[x].astype(float)
    assert all(row.value() for row in model.constraints)


def test_costs_sides_and_multipliers_are_those_of_the_sums_written_out(monkeypatch):
    model = stated(cp.sum(surplus) / 7, [surplus >= 1 / 64, x <= 9.25])
    short = ex.solve(model)
    monkeypatch.setattr(shorthands, "_FEW_TERMS", N**3)
    full = ex.problem_from(model)
    assert len(full.variables) == N < len(short.x)
    assert short.problem.c[:N] == full.c
    sides = dict(zip(short.problem.rows, short.problem.row_upper))
    assert tuple(sides[row] for row in full.rows) == full.row_upper
    y = [short.y[row] for row in full.rows]
    assert [c - v for c, v in zip(full.c, full.A.T.times(y))] == short.s[:N]
    assert ex.solve(full).objective == short.objective


def test_a_small_model_gains_no_variables():
    day = cp.Variable(24)
    model = cp.Problem(cp.Minimize(cp.sum(day) ** 2), [cp.cumsum(day) >= cp.mean(day)])
    assert len(ex.problem_from(model).variables) == 24


def test_a_product_that_is_convex_only_when_written_out():
    model = cp.Problem(cp.Minimize(x @ cp.cumsum(x)), [total == N])
    assert ex.solve(model).objective == N * (N + 1) // 2


@pytest.mark.parametrize("step", [cp.abs(x - 1), -cp.abs(x - 1), cp.pos(x - 1) - cp.neg(x - 1)])
def test_a_long_sum_hides_no_misuse_of_a_maximum(step):
    with pytest.raises(ex.InputError, match="not convex"):
        ex.problem_from(stated(0, [cp.cumsum(step) == 1]))

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactipm as ex
from exactipm.clock import Clock
from exactipm.solver import lcp_weighted
from exactipm.solver.lcp import NoEnclosureError, solve_complementarity
from tests.small_models import matrix, vector


@st.composite
def planted(draw, weighted):
    """M is often singular, and x and s often vanish together."""
    n = draw(st.integers(1, 7))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    root = rng.integers(-1, 2, (n, draw(st.integers(0, n))))
    upper = rng.integers(-2, 3, (n, n)) * (rng.random((n, n)) < draw(st.sampled_from((0, 0.3, 1))))
    M = root @ root.T + upper - upper.T
    kinds = rng.integers(0 if weighted else 1, 4, n)
    x, s = rng.integers(1, 5, n) * (kinds < 2), rng.integers(1, 5, n) * (kinds % 2 == 0)
    return M, s - M @ x, x, s


def holds_root(result, name, square):
    low, high = result.box[name]
    return low < high and (low <= 0 or low * low < square) and square < high * high


@given(planted(weighted=False))
def test_planted_solutions_are_recovered(case):
    M, q, x, s = case
    result = ex.solve_lcp(M, q)
    assert (result.status, result.radius) == ("solved", 0)
    found = np.array(list(result.x))
    assert list(result.s) == list(M @ found + q)
    # Any two solutions of a monotone LCP are complementary to each other.
    assert found @ s == x @ (M @ found + q) == 0 <= min(*result.x, *result.s)


@given(planted(weighted=True))
def test_planted_weighted_solutions_are_returned_exactly(case):
    M, q, x, s = case
    result = ex.solve_lcp(M, q, x * s)
    assert (result.status, result.radius) == ("solved", 0)
    weighted = x * s > 0
    assert list(np.array(list(result.x))[weighted]) == list(x[weighted])


@settings(max_examples=60)
@given(planted(weighted=True), st.sampled_from((0, 12)))
def test_other_weights_on_the_same_support_are_enclosed_at_any_scale(case, decades):
    M, q, x, s = case
    D = np.array([Fraction(10) ** (decades * (k % 3 - 1)) for k in range(len(q))])
    result = ex.solve_lcp(D[:, None] * M * D, D * q, 2 * x * s, width="1e-70")
    assert result.status == "solved"
    assert max(abs(a * b - w) for a, b, w in zip(result.x, result.s, 2 * x * s)) < 1e-30


@pytest.mark.parametrize("width", [None, 10, "1e-5", Fraction(1, 7**600)])
def test_a_box_of_the_chosen_width_round_the_square_root_of_two(width):
    result = ex.solve_lcp([[1]], [0], [2], **({"width": width} if width else {}))
    low, high = result.box["x0"]
    assert result.status == "solved" and holds_root(result, "x0", 2)
    assert (high - low, (low + high) / 2) == (Fraction(width or "1e-30"), result.x[0])
    assert ex.verify(ex.certificate_to_json(result.certificate)).box == result.box


@pytest.mark.parametrize("w", ["2e-800", "2e800"])
def test_weights_outside_the_range_of_floats(w):
    result = ex.solve_lcp([[1]], [0], [w])
    assert holds_root(result, "x0", Fraction(w))
    assert abs(result.x[0] ** 2 / Fraction(w) - 1) < 1e-29


@pytest.mark.parametrize(
    ("M", "q", "w", "total"),
    [
        pytest.param([[1, 0, 0], [0, 1, 1], [0, 1, 1]], [0, -1, -1], [2, 0, 0], 1, id="not unique"),
        pytest.param(
            [[1, 0, 0], [0, 1, 1], [0, 1, 1]], [0, 0, 0], [2, 0, 0], 0, id="held by signs"
        ),
        pytest.param(
            [[1, 0, -1], [0, 1, 1], [1, -1, 0]], [0, 0, 0], [2, 2, 0], 0, id="equal roots"
        ),
        pytest.param([[1, 0], [0, 1]], [0, "-1e-60"], [2, 0], "1e-60", id="nearly degenerate"),
    ],
)
def test_awkward_unweighted_parts(M, q, w, total):
    result = ex.solve_lcp(M, q, w, width="1e-80")
    assert holds_root(result, "x0", 2)
    unweighted = sum(x for x, weight in zip(result.x, w) if not weight)
    assert abs(unweighted - Fraction(total)) <= 2 * result.radius


def test_a_split_free_variable():
    """s0 = x0 + x1 - x2 and s1 = -s2 = 3 - x0, beside a square root."""
    M = [[1, 1, -1, 0], [-1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1]]
    result = ex.solve_lcp(M, [0, 3, -3, 0], [1, 0, 0, 2])
    assert abs(result.x[1] - result.x[2] + Fraction(8, 3)) <= 2 * result.radius


@pytest.mark.parametrize("period", [1, 2])
def test_dense_order_100(period):
    rng, n = np.random.default_rng(0), 100
    root, upper = rng.integers(-9, 10, (2, n, n))
    w = rng.integers(1, 9, n) * (np.arange(n) % period == 0)
    result = ex.solve_lcp(root @ root.T + upper - upper.T, rng.integers(-99, 99, n), w)
    assert "enclosure" in result.verified and result.certificate.convexity
    assert max(abs(x * s - weight) for x, s, weight in zip(result.x, result.s, w)) < 1e-24


@pytest.mark.parametrize(
    ("q", "w"), [([0, "-1e-60"], None), ([0, "-1e-60"], [1, 0]), ([0, 0], [0, 1]), ([0, 0], [1, 0])]
)
def test_infeasible(q, w):
    """s1 = q1 - x0, so q1 = 0 forces both x0 and s1 to zero."""
    result = ex.solve_lcp([[0, 1], [-1, 0]], q, w)
    assert (result.status, result.x, result.box) == ("infeasible", None, None)
    assert result.y["s1"] > 0


@pytest.mark.parametrize("w", [None, [1, 1]])
def test_a_matrix_that_is_not_monotone_is_refused(w):
    with pytest.raises(ex.NotConvexError, match="not monotone: d'Md = -1 ") as caught:
        ex.solve_lcp([[1, 3], [0, 1]], [1, 1], w)
    assert caught.value.direction == {"x0": 1, "x1": -1}


def test_without_a_proof_the_exact_residual_is_given(monkeypatch):
    monkeypatch.setattr(lcp_weighted, "MOST_BITS", 128)
    with pytest.raises(ex.NoVerdictError, match="128 bits were not enough") as caught:
        ex.solve_lcp([[1, 0], [0, 1]], [0, "-1e-300"], [2, 0])
    error = pickle.loads(pickle.dumps(caught.value))
    a, b = error.x
    assert error.residual == max(abs(a * a - 2), b * (b - Fraction("1e-300"))) < 1e-30


def test_the_time_limit_also_gives_the_residual():
    problem = ex.LCP(M=matrix([[1]]), q=vector(0), w=vector(2))
    with pytest.raises(NoEnclosureError, match=r"time limit.*residual 2 "):
        solve_complementarity(problem, Clock(0))


def test_no_variables():
    assert ex.solve_lcp([], []).x == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"M": [[1, 0]]}, "M is 1 x 2"),
        ({"w": [1, 1]}, "w has 2 entries"),
        ({"w": [-1]}, r"w\[0\] is negative"),
        ({"q": [float("nan")]}, r"q\[0\]"),
        ({"width": 0}, "width must be positive"),
        ({"width": "wide"}, "width"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ex.InputError, match=message):
        ex.solve_lcp(**{"M": [[1]], "q": [0]} | arguments)

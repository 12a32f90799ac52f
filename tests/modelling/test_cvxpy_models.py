from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import exactipm as ex

cp = pytest.importorskip("cvxpy")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:cvxpy")

A = np.array([[1, -2, 0.5], [0, 3, -1.25]])
W = np.array([[2, -1, 0], [-1, 2, 0.5], [0, 0.5, 1]])

AFFINE = [
    lambda X: X.T[::-1, 1:] - X[[1, 0], [0, 2]] @ A[:, :1],
    lambda X: X[A > 0],
    lambda X: cp.reshape(X, (3, 2), order="F") + 2 * cp.reshape(X, (3, 2), order="C"),
    lambda X: A.T @ X @ W,
    lambda X: sparse.csr_array(A) @ X.T + X @ sparse.csc_array(A.T),
    lambda X: cp.multiply(sparse.csr_array(A), X) / np.array([2, 4, -8]) + X[0],
    lambda X: cp.hstack([X, A]) + cp.vstack([cp.vec(X, order="F"), np.arange(6)]),
    lambda X: cp.diag(X[0], 1) + cp.trace(X[:, :2]) + cp.sum(cp.diag(X[:, 1:])),
    lambda X: cp.upper_tri(A.T @ X),
    lambda X: cp.cumsum(X, axis=1) + cp.cumsum(X) + cp.sum(X, axis=1, keepdims=True),
    lambda X: cp.kron(A, X) + 2 * cp.kron(X, A),
    lambda X: cp.convolve(A[0], X[1, :2]),
    lambda X: cp.diff(X, axis=1) + cp.mean(X, axis=0)[:2],
    lambda X: np.arange(12).reshape(2, 3, 2) @ X,
    lambda X: cp.sum(cp.broadcast_to(X, (2, 2, 3)), axis=(0, 2)),
    lambda X: cp.Parameter((2, 2), diag=True, value=np.diag([2, 3])) @ X,
    lambda X: cp.Parameter(value=2) ** -2 * X * cp.max(cp.abs(cp.Constant(A))),
]
CONVEX = [
    lambda X: cp.abs(X - A),
    lambda X: cp.norm1(X - A, axis=0),
    lambda X: cp.norm(X, 1) + cp.norm(X, "inf") + cp.norm_inf(X[0] - 1),
    lambda X: cp.max(X, axis=1) - cp.min(X - A),
    lambda X: cp.maximum(X, A, X[0]) - cp.minimum(X, 0.5),
    lambda X: cp.pos(cp.abs(X) - 1) + cp.neg(X) + cp.abs(cp.minimum(X, 0)),
    lambda X: cp.cummax(X, axis=1),
    lambda X: cp.sum_largest(cp.abs(X), 2) - cp.sum_smallest(X, 4),
    lambda X: cp.dotsort(X, np.array([2, -1, 0.5])),
    lambda X: cp.tv(X[0]) + cp.ptp(X),
    lambda X: cp.sum_squares(X @ W - A),
    lambda X: cp.quad_form(X[0] - X[1] + 1, W) + cp.quad_form(X[1], sparse.csr_array(W)),
    lambda X: cp.square(cp.pos(X - A) + 1),
    lambda X: cp.square(cp.norm1(X)) / 8 + cp.quad_over_lin(X[0], 4),
    lambda X: cp.huber(X - A, 0.5) + cp.huber(cp.neg(X)),
    lambda X: cp.norm(X[0] - 1) ** 2,
    lambda X: cp.dotsort(cp.minimum(X, A), [-1, -3]) - 5,
    lambda X: cp.matrix_frac(X.T - 1, cp.Constant(W)),
]


@pytest.mark.parametrize("k", range(len(AFFINE)))
def test_affine_atoms_have_cvxpys_values(k):
    X, point = cp.Variable((2, 3)), np.random.default_rng(k).integers(-99, 99, (2, 3))
    expression = AFFINE[k](X)
    problem = ex.problem_from(cp.Problem(cp.Minimize(0), [expression <= 0]))
    X.value = point
    ours = [v - side for v, side in zip(problem.A.times(point.ravel().tolist()), problem.row_upper)]
    theirs = expression.value
    theirs = theirs.toarray() if sparse.issparse(theirs) else theirs
    assert list(map(float, ours)) == pytest.approx(np.ravel(theirs).tolist())


@pytest.mark.parametrize("k", range(len(CONVEX)))
def test_convex_atoms_agree_with_cvxpys_solver(k):
    rng, X = np.random.default_rng(k), cp.Variable((2, 3), name="X", bounds=[-3, 2])
    expression = CONVEX[k](X)
    cost = cp.sum(cp.multiply(rng.integers(1, 4, expression.shape), expression))
    tilt = cp.sum(cp.multiply(rng.integers(-6, 6, (2, 3)), X)) + 1.5
    models = [cp.Problem(cp.Maximize(tilt - cost), [cp.sum(X) == 1])]
    if expression.is_pwl():
        models.append(cp.Problem(cp.Minimize(tilt), [expression <= 4]))
    for model in models:
        X.value, result = None, ex.solve(model)
        assert float(result.objective) == pytest.approx(model.solve(cp.CLARABEL), abs=1e-5)
        X.value = np.array(result.x[:6], float).reshape(2, 3)
        assert model.objective.value == pytest.approx(float(result.objective))
        assert all(constraint.value() for constraint in model.constraints)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "attributes",
    [
        {"nonneg": True},
        {"neg": True},
        {"symmetric": True},
        {"diag": True},
        {"sparsity": ([0, 2], [1, 0])},
        {"bounds": [np.where(W > 0, -np.inf, W), None]},
        {"nonneg": True, "bounds": [-1, W + 1]},
        {"bounds": [cp.Parameter(value=-0.5), 1]},
    ],
    ids=lambda attributes: "+".join(attributes),
)
def test_attributes_agree_with_cvxpys_solver(attributes):
    X = cp.Variable((3, 3), name="X", **attributes)
    model = cp.Problem(cp.Minimize(cp.sum_squares(X - np.arange(-4, 5).reshape(3, 3))))
    result = ex.solve(model)
    assert float(result.objective) == pytest.approx(model.solve(cp.CLARABEL), abs=1e-5)
    theirs = X.value.toarray() if sparse.issparse(X.value) else X.value
    assert float(result.x["X[0,1]"]) == pytest.approx(theirs[0, 1], abs=1e-3)


def test_a_quadratic_form_of_maxima():
    x, P = cp.Variable(2), np.array([[2, 1], [1, 2]])
    model = cp.Problem(cp.Minimize(cp.quad_form(cp.pos(x) + 1, P)), [x[0] >= 1, x[1] <= -5])
    assert ex.solve(model).objective == 14
    with pytest.raises(ex.InputError, match="not convex"):
        ex.solve(cp.Problem(cp.Minimize(cp.quad_form(cp.pos(x), P * (2 * np.eye(2) - 1)))))


def test_nothing_is_multiplied_out_in_floats():
    x, scale = cp.Variable(name="x"), cp.Parameter(value=5)
    model = cp.Problem(cp.Maximize(x / 3 + 0.1 + 0.2), [0.1 * (scale * x) <= 0.7])
    scale.value = 3
    result = ex.solve(model)
    assert (result.x["x"], result.objective) == (Fraction(7, 3), Fraction(7, 9) + Fraction(3, 10))
    assert (x.value, model.status) == (None, None)


def test_infinite_sides_and_the_other_verdicts():
    x = cp.Variable(2, name="x")
    rows = [x <= np.array([1, np.inf]), x >= -np.inf]
    assert ex.solve(cp.Problem(cp.Maximize(x[0]), rows)).objective == 1
    assert ex.solve(cp.Problem(cp.Maximize(x[1]), rows)).status == "unbounded"
    assert ex.solve(cp.Problem(cp.Maximize(0), [cp.norm1(x) <= -1])).status == "infeasible"
    assert ex.solve(cp.Problem(cp.Minimize(x[0]), [cp.NonNeg(x - 2)])).y.names == ("c0[0]", "c0[1]")


def test_a_form_that_is_only_asserted_to_be_convex():
    x = cp.Variable(2)
    with pytest.raises(ex.NotConvexError):
        ex.solve(cp.Problem(cp.Minimize(cp.quad_form(x, np.diag([1, -1e-12]), assume_PSD=True))))


def test_relaxing_some_entries():
    x = cp.Variable(3, name="x", boolean=[(1,)])
    model = cp.Problem(cp.Maximize(cp.sum(x)), [x <= 5])
    with pytest.raises(ex.InputError, match="variable x: it is integer"):
        ex.solve(model)
    assert ex.solve(ex.problem_from(model, relax=True)).x == [5, 1, 5]
    assert ex.problem_from(cp.Problem(cp.Minimize(cp.Variable(boolean=[])))).upper == (None,)


x = cp.Variable(2, name="x")
REFUSED = {
    "constraint c0: Pnorm of variables": cp.norm(x, 3) <= 1,
    "exp of variables": cp.exp(x) <= 1,
    "exponent 1/2": cp.sqrt(x) >= 1,
    "quadratic term": cp.sum_squares(x) == 1,
    "quadratic part is not convex": cp.sum_squares(x) >= 1,
    "norm is used in a way": cp.norm(x) >= 1,
    "lambda_max is used in a way": cp.lambda_min(cp.diag(x)) <= 1,
    "c0: abs is used in a way": cp.diag(cp.abs(x)) >> 0,
    "must not be quadratic": cp.diag(cp.square(x)) >> 0,
    "FiniteSet constraint": cp.FiniteSet(x, [1, 2]),
    "variable S: the attribute hermitian": cp.Variable((2, 2), name="S", hermitian=True) == 0,
    "attribute complex": cp.Variable(complex=True) == 0,
    "complex numbers": x == 1j,
    "parameter p has no value": x <= cp.Parameter(name="p"),
    "indicator of variables": cp.transforms.indicator([x >= 0]) <= 1,
    "infinite side": x >= np.inf,
    "abs is used in a way that is not convex": cp.abs(x) >= 1,
    "max is used in a way": cp.max(x) == 1,
    "maximum is used in a way": cp.abs(cp.maximum(x, -1)) <= 1,
    "exponent -1 of a negative number is outside its domain": x
    >= cp.inv_pos(cp.Parameter(value=-4)),
    "exponent 3 of a negative number": x >= cp.power(cp.Constant([1, -2]), 3),
    "xexp of constants.* outside its domain": x >= cp.xexp(cp.Parameter(value=-1e-12)),
    "exp of constants, or an atom in it": x >= cp.exp(cp.inv_pos(-4)),
    "entr of constants.* outside its domain": x <= cp.entr(-1),
    "lambda_max .*(domain|no value)": x >= cp.lambda_max(cp.Parameter((2, 2), value=A[:, :2])),
    "indicator of constants": x >= cp.transforms.indicator([cp.Parameter(value=1) <= 0]),
    "log of variables": cp.hstack([cp.log(x)[:0], x]) >= 0,
    "'nan' is not a number": x <= [1, None],
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_no_lp_qp_or_sdp_is_refused_by_name(message):
    with pytest.raises(ex.InputError, match=message):
        ex.solve(cp.Problem(cp.Minimize(0), [REFUSED[message]]))


@pytest.mark.parametrize(
    "cost", [-cp.norm1(x), cp.square(cp.max(x)), x[0] * cp.abs(x[1]), -cp.huber(x[0])], ids=str
)
def test_an_objective_that_its_epigraph_would_change_is_refused(cost):
    with pytest.raises(ex.InputError, match=r"the objective: .* not convex"):
        ex.solve(cp.Problem(cp.Minimize(cost)))


def test_atoms_of_constants_within_their_domains():
    p = cp.Parameter(value=-2)
    floor = cp.power(p, 4) + cp.inv_pos(-p) + cp.power(0.3 + 0.1 * p - 0.1, 3)  # 0, if exact
    assert ex.solve(cp.Problem(cp.Minimize(x[0]), [x >= floor])).objective == Fraction(33, 2)
    model = cp.Problem(cp.Maximize(x[0]), [x <= cp.log_det(cp.Constant(W))])
    with pytest.warns(ex.ModelWarning, match="log_det of constants"):
        assert float(ex.solve(model).objective) == pytest.approx(np.log(2.5))


def test_a_masked_bound_is_refused():
    y = cp.Variable(2, name="y", bounds=[0, np.ma.array([1, np.inf], mask=[0, 1])])
    with pytest.raises(ex.InputError, match=r"variable y: .*masked"):
        ex.solve(cp.Problem(cp.Maximize(cp.sum(y))))

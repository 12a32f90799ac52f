import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from exactipm import CertificateError, NotConvexError, NoVerdictError, qp_problem, read, verify
from exactipm.certificates.matrices import check_semidefinite
from exactipm.clock import Clock
from exactipm.solver.convexity import prove_convex

HAIR = Fraction(1, 10**40)


def program(Q):
    return qp_problem(Q, [0] * Q.shape[0])


def proved(problem):
    witness = prove_convex(problem, Clock())
    check_semidefinite(problem.Q, witness, problem.variables)
    return witness


def refused(problem):
    with pytest.raises(NotConvexError) as caught:
        prove_convex(problem, Clock())
    error = caught.value
    d = np.array([error.direction.get(name, 0) for name in problem.variables])
    assert problem.sign * d @ np.array(problem.Q.dot(d)) < 0
    assert verify(error.certificate).status == "not-convex"
    return error


def gram(n, rank, seed=0):
    root = np.random.default_rng(seed).integers(-9, 10, (n, rank))
    return (root @ root.T).astype(object)


def identity(n):
    return np.eye(n, dtype=int).astype(object)


@pytest.mark.parametrize("decades", [0, 400])
@pytest.mark.parametrize(("n", "rank"), [(3, 2), (12, 5), (30, 4), (30, 29)])
def test_singular_matrices_and_their_neighbours_at_any_scale(n, rank, decades):
    powers = np.random.default_rng(1).integers(-decades, decades + 1, n)
    D = np.array([Fraction(10) ** int(power) for power in powers])
    singular, definite, indefinite = (
        program(D[:, None] * (gram(n, rank) + shift * identity(n)) * D)
        for shift in (0, HAIR, -HAIR)
    )
    proved(definite)
    witness = proved(singular)
    refused(indefinite)
    with pytest.raises(CertificateError, match="convexity"):
        check_semidefinite(indefinite.Q, witness, indefinite.variables)


def test_dominant_and_small_matrices_need_no_witness():
    assert (
        proved(program(sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(99, 99))))
        is None
    )
    assert proved(program(gram(6, 3))) is None


def test_a_definite_matrix_gets_a_factor_of_short_integers():
    witness = proved(program(gram(60, 90)))
    assert max(abs(value) for row in witness.factor.values for value in row) < 2**32


def test_sparse_sums_of_squares_are_proved_without_fill():
    rng, n = np.random.default_rng(2), 600
    root = sparse.lil_array((n - 5, n), dtype=int)
    for k in range(n - 5):
        root[k, rng.choice(n, 3, replace=False)] = rng.choice((1, -1), 3)
    Q = root.T @ sparse.diags_array(np.arange(1, n - 4), dtype=int) @ root
    witness = proved(program(Q))
    assert (
        witness.squares.nonzeros + witness.factor.nonzeros + witness.null_vectors.nonzeros < 4 * n
    )
    refused(program(Q - sparse.eye_array(n) / 1024))


def test_a_wrong_guess_of_squares_does_not_refuse_a_convex_matrix():
    n = 60
    Q = np.zeros((n, n), dtype=object)
    for k in range(0, n - 2, 2):
        Q[k : k + 3, k : k + 3] += np.array([[4, 6, 6], [6, 9, 9], [6, 9, 9]]) + identity(3)
    proved(program(Q))
    assert proved(program(Q + 3 * np.diag([(-1) ** k + 1 for k in range(n)])))


def test_a_band_is_eliminated_exactly_and_its_direction_carried_back():
    D = np.diff(identity(80), 2, axis=0)
    assert proved(program(D.T @ D)).factor.height == 0
    Q = D.T @ D
    Q[40, 40] -= HAIR
    refused(program(Q))


@pytest.mark.parametrize(
    ("Q", "direction"),
    [
        ([[1, 0], [0, -HAIR]], {"x1": 1}),
        ([[0, 1], [1, 0]], {"x0": 1, "x1": -1}),
        ([[1, 1], [1, 1 - HAIR]], {"x0": 1, "x1": -1}),
        ([[2, -1, -1], [-1, 2, -1], [-1, -1, 2 - HAIR]], {"x0": 1, "x1": 1, "x2": 1}),
    ],
)
def test_directions_are_short(Q, direction):
    assert refused(program(np.array(Q))).direction == direction


def test_maximising_needs_a_concave_objective():
    convex = program(gram(4, 2))
    assert prove_convex(replace(convex, sense="max", Q=-convex.Q), Clock()) is None
    error = refused(replace(convex, sense="max"))
    assert "not concave" in str(error)
    assert pickle.loads(pickle.dumps(error)).direction == error.direction


def test_the_time_limit_ends_the_search():
    with pytest.raises(NoVerdictError):
        prove_convex(program(gram(30, 29)), Clock(0))


def test_public_matrices(shared_data):
    folder = shared_data / "maros-meszaros"
    for name in ("CVXQP1_M", "DUAL2", "DUALC8", "LASER"):
        proved(read(folder / f"{name}.qps.gz"))
    assert max(map(abs, refused(read(folder / "VALUES.qps.gz")).direction.values())) < 10**4

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import exactipm as ex
from exactipm.errors import SingularError
from exactipm.linalg.exact import solve_square
from exactipm.rounding.cramer import FaceEquations, cramer, determinant, first_independent
from tests.small_models import matrix, vector

entries = st.builds(mpq, st.integers(-3, 3), st.integers(1, 3))


@given(st.integers(0, 5), st.data())
def test_cramers_rule_equals_the_fast_solve(n, data):
    vectors = st.lists(entries, min_size=n, max_size=n)
    A, b = matrix([data.draw(vectors) for _ in range(n)]), data.draw(vectors)
    if determinant(A):
        assert cramer(A, b) == solve_square(A, b)
    else:
        with pytest.raises(SingularError):
            cramer(A, b)


def test_the_first_independent_rows_and_columns():
    A = matrix([[0, 0, 0, 0], [0, 1, 2, 0], [0, 2, 4, 0], [0, 1, 2, 5]])
    assert first_independent(A) == ([1, 3], [1, 3])


def test_example_3_18_rounds_onto_its_optimal_face(root):
    problem = ex.read(root / "examples/self_dual.json")
    face = FaceEquations(problem.M, problem.q, [0, 1, 2, 3], [0, 1, 2, 3], first_independent)
    near = vector("1.4987", "1", "0.75", "0.7507", "0.002")
    assert face.round(near, cramer) == vector("1.5014", "1", "0.7507", "0.7507", "0")
    assert face.round(near) == face.round(near, cramer)


def test_a_face_without_points_gives_none():
    assert FaceEquations(matrix([[0]]), vector(1), [0], [0]).round(vector(1)) is None

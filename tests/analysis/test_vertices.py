from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice, permutations, product

import pytest
from gmpy2 import mpq

import exactipm as ex
from exactipm.errors import SingularError
from exactipm.linalg.exact import solve_square
from exactipm.pivoting import crossover
from exactipm.problems import Matrix
from tests.small_models import degenerate_program


def assignment(n):
    cells = list(product(range(n), repeat=2))
    rows = [[int(cell[side] == k) for cell in cells] for side in (0, 1) for k in range(n)]
    return ex.linprog_problem([1] * len(cells), A_eq=rows, b_eq=[1] * len(rows))


def points(problem):
    return sorted(tuple(result.x) for result in ex.optimal_vertices(problem))


def test_tied_permutations():
    matrices = (
        tuple(int(p[i] == j) for i in range(4) for j in range(4)) for p in permutations(range(4))
    )
    assert points(assignment(4)) == sorted(matrices)


def test_vertices_come_one_by_one():
    first = list(islice(ex.optimal_vertices(assignment(12)), 5))
    assert len({tuple(result.x) for result in first}) == 5
    assert all("vertex" in result.verified for result in first)


def by_brute_force(problem):
    n, found = len(problem.c), set()
    normals = [[mpq(j == k) for j in range(n)] for k in range(n)] + problem.A.dense()
    ends = list(zip(problem.lower + problem.row_lower, problem.upper + problem.row_upper))
    for chosen in combinations(range(len(ends)), n):
        square = Matrix.from_dense([normals[k] for k in chosen])
        with suppress(SingularError):
            for sides in product(*({*ends[k]} - {None} for k in chosen)):
                x = solve_square(square, sides)
                pairs = zip(x + problem.A.dot(x), ends)
                if all((a is None or v >= a) and (b is None or v <= b) for v, (a, b) in pairs):
                    found.add(tuple(x))
    return sorted(found)


@pytest.mark.filterwarnings("ignore::exactipm.ModelWarning")
def test_the_vertices_of_degenerate_faces_are_all_found():
    counts = []
    for problem in map(degenerate_program, range(70)):
        flat = replace(problem, c=[0] * len(problem.c))
        if sum(problem.A.shape) < 10:
            counts.append(len(expected := by_brute_force(flat)))
            assert not expected or points(flat) == expected
    assert max(counts) > 5


def test_an_octahedron_s_edges_need_more_than_one_pivot():
    problem = ex.linprog_problem(
        [0] * 4, list(product((-1, 1), repeat=4)), [1] * 16, bounds=(None, None)
    )
    assert len(points(problem)) == 8


def test_an_unbounded_face_is_explained():
    with pytest.warns(ex.ModelWarning, match="unbounded.*direction x[01] = 1") as warned:
        assert points(ex.linprog_problem([0, 0], [[-1, -1]], [-1])) == [(0, 1), (1, 0)]
    assert len(warned) == 1


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (ex.linprog_problem([1, 0], bounds=[(0, 1), (None, None)]), "whole line.*x1 = 1"),
        (ex.linprog_problem([1], [[1]], [-1]), "the model is infeasible"),
        (ex.linprog_problem([-1]), "the model is unbounded"),
        (ex.qp_problem([[1]], [1]), "is a QP"),
        (ex.LCP(M=[[1]], q=[1]), "is an LCP"),
    ],
)
def test_no_vertex_is_explained_at_once(problem, message):
    with pytest.raises(ex.InputError, match=message):
        ex.optimal_vertices(problem)


def test_every_optimum_crosses_over_to_a_basis():
    for problem in [*map(degenerate_program, range(150)), assignment(9)]:
        usual, basic = ex.solve(problem), ex.solve(problem, basis=True)
        assert (basic.status, basic.objective) == (usual.status, usual.objective)
        assert usual.basis is None and ("basis" in basic.verified) == (usual.status == "optimal")


def test_crossover_is_exact_where_floats_fail(monkeypatch):
    monkeypatch.setattr(crossover, "_PIVOTS_PER_ITEM", 0)
    assert "basis" in ex.solve(assignment(7), basis=True).verified


def test_a_line_has_a_basis_but_no_vertex():
    problem = ex.linprog_problem([1, 0], bounds=[(2, 3), (None, None)])
    assert ex.solve(problem, basis=True).basis.variables == {"x0": "lower", "x1": "zero"}
    with pytest.raises(ex.InputError, match="whole line"):
        ex.solve(problem, basis=True, vertex=True)
    assert {"basis", "vertex"} <= set(ex.solve(assignment(3), basis=True, vertex=True).verified)


@pytest.mark.parametrize("problem", [ex.qp_problem([[1]], [1]), ex.LCP(M=[[1]], q=[1])])
def test_only_an_lp_has_a_basis(problem):
    with pytest.raises(ex.InputError, match="a basis can be asked of an LP"):
        ex.solve(problem, basis=True)

from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

import exactipm as ex
from exactipm.analysis.shortening import shorter_proofs
from exactipm.clock import Clock
from scripts.exact_families import LP, delsarte, elemental
from tests.small_models import small_program, vector


def multipliers(result):
    return [value for value in result.y if value]


def lines(result):
    return ex.explain(result).count(" times ")


def solved(lp, folder, **options):
    (folder / "a.mps").write_text(lp.mps("a")[0])
    return ex.solve(folder / "a.mps", **options)


def han(n):
    full = 2**n - 1
    return elemental(LP("min", {f"h{full ^ 1 << i}": 1 for i in range(n)} | {f"h{full}": 1 - n}), n)


@pytest.mark.parametrize("vertex", [False, True])
def test_han_gets_the_textbook_proof(tmp_path, vertex):
    given = solved(han(5), tmp_path, vertex=vertex)
    short = ex.shorten(ex.verify(ex.certificate_to_json(given.certificate)))
    assert multipliers(short) == [1] * 10 and lines(short) == 10
    assert short.x == given.x and ("vertex" in short.verified) == vertex


def test_the_scale_of_the_rows_does_not_matter(tmp_path):
    problem = solved(han(4), tmp_path).problem
    A = [[v * 1000 ** (i % 3) for v in row] for i, row in enumerate(problem.A.dense())]
    assert lines(ex.shorten(ex.solve(replace(problem, A=A)))) == 6


def test_the_golay_code_gets_short_numbers(tmp_path):
    y = multipliers(ex.shorten(solved(delsarte(24, 8), tmp_path)))
    assert len(y) <= 14 and max(len(str(value)) for value in y) <= 20


def test_a_contradiction_is_the_smallest_and_in_coprime_integers():
    rows = [[1, -1, 0], [0, 1, -1], [-1, 0, 1], [2, 2, 0], [-3, -3, 0]]
    claim = ex.linprog([0] * 3, rows, [-1, -1, -1, 1, -2], bounds=(None, None)).certificate
    given = ex.verify(replace(claim, y=vector(-1, -1, -1, "-3/7", "-2/7")))
    assert list(ex.shorten(given).y) == [0, 0, 0, -3, -2]


def test_a_qp_keeps_its_point_and_its_convexity():
    given = ex.solve_qp([[2, 3], [3, 5]], [0, 0], [[-1, 0], [-2, 0], [-3, 0]], [-1, -2, -3])
    short = ex.shorten(given)
    assert (lines(given), lines(short)) == (3, 1)
    assert short.x == given.x and "convexity" in short.verified and short.partition is None


@pytest.mark.parametrize(("upper", "status"), [(9, "optimal"), (1, "infeasible")])
def test_a_number_field(upper, status):
    root = sympy.sqrt(2)
    given = ex.linprog([1], [[-1], [-root], [-3]], [-root, -2, -3 * root], bounds=(0, upper))
    short = ex.shorten(given)
    assert (short.status, short.objective) == (status, given.objective)
    assert len(multipliers(short)) == 1 < len(multipliers(given))


@pytest.mark.parametrize("seed", range(12))
def test_no_proof_gets_longer(seed):
    given = ex.solve(small_program(seed, 5, 3, quadratic=seed % 4 == 1))
    short = ex.shorten(given)
    assert (short.status, short.objective, short.x) == (given.status, given.objective, given.x)
    assert lines(short) <= lines(given)
    assert given.y is None or len(multipliers(short)) <= len(multipliers(given))


def test_a_flat_objective_needs_no_multiplier():
    assert not multipliers(ex.shorten(ex.linprog([0], [[1], [-1]], [1, -1])))


def test_what_cannot_be_shortened_comes_back(root):
    crossed = ex.solve(root / "tests" / "cases" / "crossed_bounds.lp")
    lcps = ex.solve_lcp([[1]], [-1]), ex.solve_lcp([[0]], [-1])
    for result in (crossed, *lcps, ex.linprog([-1]), ex.linprog([Fraction(1, 3)])):
        assert ex.shorten(result) is result
    with pytest.raises(ex.InputError, match="takes a result"):
        ex.shorten(crossed.certificate)


def test_the_time_limit_leaves_the_proof_in_hand():
    given = ex.linprog([-1], [[1], [2]], [1, 2])
    assert ex.shorten(given, time_limit=0) is given is not ex.shorten(given)
    with pytest.raises(ex.NoVerdictError):
        next(shorter_proofs(given, Clock(0)))
    with pytest.raises(ex.InputError, match="time limit"):
        ex.shorten(given, time_limit=-1)

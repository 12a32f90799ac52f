import re
from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq

import exactipm as ex
from tests.small_models import small_program


def test_an_optimum_reads_as_a_proof():
    problem = replace(ex.linprog_problem([3, 1], [[2, 1]], [4]), sense="max", constant=1)
    assert ex.explain(ex.solve(problem)).splitlines()[:-2] == [
        "Theorem. The problem has the maximum 7. Its objective is",
        "  3 x0 + x1 + 1",
        "Proof. This point meets every row and bound, and attains that value:",
        "  x0 = 2",
        "  every other variable is 0",
        "Every feasible point meets the following. Multiply each by its weight.",
        "A negative weight reverses an inequality.",
        "   3/2  times  row ub0:  2 x0 + x1 <= 4",
        "  -1/2  times  bound:    x1 >= 0",
        "They add up to",
        "  3 x0 + x1 <= 6",
        "With the constant 1, the objective is at most 7 at every feasible point.",
    ]


def formula(text):
    return sympy.sympify(re.sub(r"([0-9)]) ([xt])", r"\1*\2", text))


def assert_adds_up(text):
    """As a reader would check it, from the text alone."""
    relation = r"(.*) (>=|<=|=) (.*)"
    left, sense, right = re.search(rf"(?:add up to|gives)\n  {relation}", text).groups()
    rest = formula(left) - formula(right)
    for weight, terms, own, side in re.findall(rf"(.*)  times  .*: +{relation}", text):
        assert own == "=" or (own == sense) == bool(formula(weight) > 0)
        rest -= formula(weight) * (formula(terms) - formula(side))
    assert sympy.expand(rest) == 0
    if "is infeasible" in text:
        assert not formula(f"{left} {sense} {right}")


def test_the_printed_lines_add_up():
    verdicts = set()
    for seed in range(24):
        result = ex.solve(small_program(seed, quadratic=seed % 2))
        if " times " in (text := ex.explain(result)):
            assert_adds_up(text)
            verdicts.add((result.status, result.problem.kind))
    assert len(verdicts) == 4


def test_irrational_numbers_keep_their_signs():
    root = sympy.sqrt(2)
    problem = ex.linprog_problem([1 - root, -1], [[1 + root, 1], [1, -root]], [4, root - 3])
    constant = problem.A.values[0][0]
    text = ex.explain(ex.solve(replace(problem, constant=-constant)))
    assert_adds_up(text)
    assert formula(text.splitlines()[1]).subs({"x0": 0, "x1": 0}) == -1 - root


def test_a_qp_is_bounded_by_its_tangent():
    text = ex.explain(ex.solve_qp([[2]], [0], lb=[3]))
    assert "nowhere below its tangent at that point,\n  6 x0 - 9\n" in text
    assert "6  times  bound:  x0 >= 3" in text
    assert "tangent is constant" in ex.explain(ex.solve_qp([[2]], [-2]))


def test_a_ray_gives_the_objective_along_it():
    result = ex.linprog([-2], bounds=(1, None))
    (x,), (d,) = result.x, result.ray
    text = ex.explain(result)
    assert "is unbounded below" in text and f"  - {2 * x} - {2 * d} t\n" in text


def test_every_verdict_says_what_was_checked(results):
    for result in results:
        text = ex.explain(result.certificate)
        assert " ".join(text.split()).endswith(f"{', '.join(result.verified)}.")
        assert all(line.isprintable() for line in text.splitlines()) and r"\top" not in text
        assert r"\input" not in ex.explain(result, latex=True)
    assert "Nothing is claimed about an optimum" in text


def test_a_relaxation_says_so():
    for bounds in ((0, 1), (None, 1), (2, 1)):
        problem = replace(ex.linprog_problem([1], bounds=bounds), relaxed=True)
        assert ex.explain(ex.solve(problem)).startswith("Theorem. The relaxation, with integ")


def test_a_name_cannot_pass_for_a_formula():
    problem = replace(ex.linprog_problem([1, 1]), variables=("2", "a + b"))
    assert "  '2' + 'a + b'\n" in ex.explain(ex.solve(problem))


def test_a_false_certificate_is_not_explained(results):
    with pytest.raises(ex.CertificateError):
        ex.explain(replace(results[0].certificate, objective=mpq(0)))

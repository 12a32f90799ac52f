import pytest
from gmpy2 import mpq

import exactipm as ex
from exactipm.linalg.ranks import rank_profile
from exactipm.problems.conversions import as_program, gravity_form, karmarkar_form
from exactipm.problems.embedding import augment, embed, goldman_tucker, slack
from exactipm.problems.forms import standard_form, symmetric_form
from exactipm.problems.validation import numbered
from tests.small_models import matrix, small_lcp, small_program, small_self_dual, vector


def program_of(form):
    m, n = form.A.shape
    return ex.Problem(
        variables=numbered("x", n),
        rows=numbered("r", m),
        c=form.c,
        Q=form.Q,
        A=form.A,
        row_lower=form.b,
        row_upper=form.b if form.equalities else (None,) * m,
        lower=(mpq(0),) * n,
        upper=(None,) * n,
    )


@pytest.mark.parametrize("to_form", [symmetric_form, standard_form])
@pytest.mark.parametrize("seed", range(12))
def test_a_forms_optimum_maps_back_to_the_problems(to_form, seed):
    problem = small_program(seed, 3, 4, quadratic=seed % 2)
    form = to_form(problem)
    expected, found = ex.solve(problem), ex.solve(program_of(form))
    assert found.status == expected.status
    if found.status == "optimal":
        x, y = form.point(found.certificate.x), form.multipliers(found.certificate.y)
        claim = expected.certificate
        ex.verify(type(claim)(problem, claim.objective, x, y, convexity=claim.convexity))


def test_the_goldman_tucker_model_is_as_in_the_notes():
    model = goldman_tucker(symmetric_form(ex.linprog_problem([5, 7], [[-1, -2]], [-3])))
    assert matrix([[0, 1, 2, -3], [-1, 0, 0, 5], [-2, 0, 0, 7], [3, -5, -7, 0]]) == model.M
    embedded = embed(model)
    assert embedded.q == vector(0, 0, 0, 0, 5)
    assert slack(embedded.M, embedded.q, embedded.x0) == [1] * 5


@pytest.mark.parametrize("seed", range(4))
def test_the_artificial_variable_gives_a_centred_start(seed):
    lcp = augment(small_lcp(seed), mpq(7))
    products = {x * s for x, s in zip(lcp.x0, slack(lcp.M, lcp.q, lcp.x0))}
    assert len(products) == 1 and min(products) > 0


def test_karmarkars_form_has_a_feasible_centre_and_the_optimum_zero():
    problem = karmarkar_form(embed(goldman_tucker(symmetric_form(small_program(1)))))
    assert not any(problem.A.dot([1] * problem.A.width))
    assert ex.solve(problem).objective == 0


def test_the_gravity_form_holds_the_models_solutions():
    model = goldman_tucker(symmetric_form(ex.linprog_problem([5, 7], [[-1, -2]], [-3])))
    problem, scales = gravity_form(model, mpq(20))
    assert all(0.999 < sum(v * v for v in column) <= 1 for column in problem.P.T.values)
    assert len(rank_profile(problem.P)[0]) == 5
    weights = ex.solve(as_program(problem)).certificate.x
    _, x0, x1, xi = (weight * scale for weight, scale in zip(weights[:4], scales))
    assert (x0 / xi, x1 / xi) == (0, mpq(3, 2))
    assert ex.solve(gravity_form(model, mpq(2))[0]).status == "infeasible"


def test_maps_refuse_what_they_are_not_for():
    with pytest.raises(ex.InputError, match="QP"):
        goldman_tucker(symmetric_form(small_program(1, 3, 4, quadratic=True)))
    with pytest.raises(ex.InputError, match="symmetric form"):
        goldman_tucker(standard_form(small_program(1)))
    for convert in (embed, karmarkar_form):
        with pytest.raises(ex.InputError, match="first"):
            convert(small_self_dual(1))

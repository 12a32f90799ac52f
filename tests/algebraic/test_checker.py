import copy
from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq, mpz
from sympy import CRootOf, Rational, cos, pi, sqrt

import exactipm as ex
from exactipm.algebraic.field import Element
from exactipm.certificates.algebraic import check_algebraic
from tests.algebraic.algebraic_models import icosahedron

x, y = sympy.symbols("x y")


def document_of(result):
    return ex.certificate_to_json(result.certificate)


@pytest.fixture(scope="module")
def vertex():
    return document_of(ex.solve(icosahedron()))


def rejection(document, model=None):
    with pytest.raises(ex.CertificateError) as caught:
        ex.verify(document, model)
    return caught.value.condition


def with_field(document, **members):
    return document | {"field": document["field"] | members}


def test_the_certificate_names_its_field(vertex):
    field = {
        "polynomial": ["-5", "0", "1"],
        "interval": ["2", "3"],
        "atoms": {"sqrt(5)": ["0", "1"]},
    }
    assert (vertex["version"], vertex["field"]) == (2, field)
    assert ex.verify(vertex, icosahedron()).verified[0] == "number field"


@pytest.mark.parametrize("error", ["+ 1e-60*sqrt(5)", "- (1e-60)"])
def test_no_number_may_be_off_by_a_hair(vertex, error):
    assert rejection(vertex | {"objective": vertex["objective"] + error}) == "objective value"
    for key in "xy":
        for name, value in vertex[key].items():
            assert rejection(vertex | {key: vertex[key] | {name: value + error}})


@pytest.mark.parametrize(
    "change",
    [
        {"interval": ["-3", "-2"]},
        {"interval": ["-3", "3"]},
        {"interval": ["3", "2"]},
        {"interval": ["3", "4"]},
        {"polynomial": ["-6", "0", "1"]},
        {"polynomial": ["-10", "0", "2"]},
        {"polynomial": [], "atoms": {}},
        {"polynomial": ["0", "-5", "0", "1"], "interval": ["-3", "3"]},
        {"atoms": {"sqrt(5)": ["0", "-1"]}},
        {"atoms": {"sqrt(5)": ["1e-60", "1"]}},
    ],
    ids=str,
)
def test_the_field_is_verified(vertex, change):
    assert rejection(with_field(vertex, **change)) == "number field"


@pytest.mark.parametrize(
    ("atom", "other_roots"),
    [(cos(pi / 7), [[-2, -1], [0, 1]]), (CRootOf(x**3 - 3 * x + 1, 2), [[-2, -1], [0, 1]])],
)
def test_no_conjugate_passes_for_an_atom(atom, other_roots):
    document = document_of(ex.maximize(x, [x <= atom]))
    for interval in other_roots:
        with pytest.raises(ex.CertificateError, match="is not the number given for it"):
            ex.verify(with_field(document, interval=interval))


@pytest.mark.parametrize("atom", [cos(pi / 7), CRootOf(x**3 - 3 * x + 1, 2)], ids=str)
def test_nor_does_a_number_near_it(atom):
    document = document_of(ex.maximize(x, [x <= atom]))
    ((name, (constant, *others)),) = document["field"]["atoms"].items()
    near = {name: [str(mpq(constant) + mpq(1, 10**60)), *others]}
    with pytest.raises(ex.CertificateError, match="is not the number given for it"):
        ex.verify(with_field(document, atoms=near))


def test_another_generator_of_the_field_proves_the_same(vertex):
    assert ex.verify(
        with_field(vertex, interval=["-3", "-2"], atoms={"sqrt(5)": ["0", "-1"]}), icosahedron()
    )


def test_a_reducible_polynomial_hides_neither_a_zero_nor_an_error(vertex):
    reducible = with_field(vertex, polynomial=["5", "-5", "-1", "1"])  # (x^2 - 5)(x - 1)
    assert ex.verify(reducible, icosahedron()).objective == -(5 + sqrt(5)) / 2
    assert rejection(with_field(reducible, interval=["1/2", "3/2"])) == "number field"
    in_disguise = reducible | {"y": vertex["y"] | {"ub2": "sqrt(5)**2 - 5"}}
    assert ex.verify(in_disguise).y["ub2"] == 0
    assert ex.solve(ex.verify(reducible).problem) == ex.solve(icosahedron())


def test_a_wrong_partition(vertex):
    wrong = copy.deepcopy(vertex)
    wrong["partition"]["rows"]["ub0"] = "between"
    assert rejection(wrong) == "partition"
    twice = document_of(ex.maximize(x, [x <= sqrt(2), sqrt(2) * x <= 2]))
    assert rejection(twice | {"y": {"c0": "1"}}) == "strict complementarity"
    assert rejection(twice | {"y": {"c0": "2", "c1": "-sqrt(2)/2"}}) == "dual feasibility"
    assert rejection(twice | {"x": {"x": "1"}, "objective": "1"}) == "complementary slackness"
    assert rejection(twice | {"vertex": True}) == "shape"


def test_wrong_rays():
    infeasible = document_of(ex.maximize(x, [x >= sqrt(3), x <= sqrt(2)]))
    assert rejection(infeasible | {"y": {}}) == "Farkas inequality"
    assert rejection(infeasible | {"y": {"c0": "1"}}) == "Farkas signs"
    unbounded = document_of(ex.maximize(x, [x <= sqrt(2) * y]))
    assert rejection(unbounded | {"ray": {"x": "sqrt(2) + 1e-60", "y": "1"}}) == "ray feasibility"
    assert rejection(unbounded | {"ray": {"y": "1"}}) == "ray improvement"
    assert rejection(unbounded | {"x": {"x": "1e-60"}}) == "primal feasibility"


def test_evidence_from_outside_the_field():
    claim, other = (ex.maximize(x, [x <= sqrt(k)]).certificate for k in (2, 3))
    assert rejection(replace(claim, x=other.x)) == "shape"
    assert rejection(replace(claim, x=(2**0.5,))) == "shape"


def test_the_model_is_compared_by_value():
    def model(side):
        return ex.sympy_problem(x, [x <= side], sense="max")

    result = ex.solve(model(sqrt(2) + sqrt(3)))
    assert (
        ex.verify(document_of(result), model(sqrt(5 + 2 * sqrt(6)))).objective == result.objective
    )
    for side in (sqrt(2) - sqrt(3), sqrt(5 + 2 * sqrt(6)) + Rational(1, 10**60), 3):
        assert rejection(result, model(side)) == "same problem"
    assert rejection(ex.solve(model(3)), result.problem) == "same problem"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 1}, "not a rational number"),
        ({"version": 3}, "version must be 2"),
        ({"objective": "sqrt(7)"}, r"objective: the field does not define sqrt\(7\)"),
        ({"field": {}}, "lacks the key 'polynomial'"),
        ({"field": {"polynomial": [1] * 99, "interval": [0, 1], "atoms": {}}}, "degree, 32"),
        ({"field": {"polynomial": [0, 1], "interval": [0], "atoms": {}}}, "two numbers"),
        ({"field": {"polynomial": [0, 1], "interval": [-1, 1], "atoms": {"2": []}}}, "not a root"),
    ],
)
def test_malformed_documents(vertex, change, message):
    with pytest.raises(ex.InputError, match=message):
        ex.verify(vertex | change)


@pytest.mark.parametrize(
    "change",
    [
        {"polynomial": (mpz(-4), mpz(0), mpz(2))},
        {"polynomial": (-2.0, mpz(0), mpz(1))},
        {"polynomial": (mpz(1),)},
        {"interval": (1.0, mpq(2))},
        {"interval": (mpq(-2), mpq(2))},
    ],
    ids=str,
)
def test_a_field_that_no_file_gave_is_verified_too(change):
    claim = ex.maximize(x, [x <= sqrt(2)]).certificate
    problem = copy.copy(claim.problem)
    object.__setattr__(problem, "field", replace(problem.field, **change, atoms=()))
    with pytest.raises(
        ex.CertificateError, match="isolate" if -2 in change.get("interval", ()) else "monic"
    ):
        check_algebraic(replace(claim, problem=problem))


def test_evidence_must_be_whole_and_well_formed():
    claim = ex.maximize(x, [x <= sqrt(2)]).certificate
    (root,) = claim.x
    assert rejection(replace(claim, y=())) == "shape"
    assert "strict complementarity" not in check_algebraic(replace(claim, partition=None))
    for integers, scale in (((0, -1), -1), ((0, 1), 0), ((0, 1, 0), 1)):
        odd = Element(root.field, tuple(map(mpz, integers)), mpz(scale))
        assert rejection(replace(claim, x=(odd,))) == "shape"
    assert rejection(replace(claim, x=(Element(root.field, (0.0, 1.0), mpz(1)),))) == "shape"

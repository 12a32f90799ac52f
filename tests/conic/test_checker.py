"""Each test in the checker of semidefinite programs has a forgery that only it rejects."""

from dataclasses import replace

import pytest
from gmpy2 import mpq, mpz

import exactipm as ex
from exactipm.algebraic.extension import containing
from exactipm.algebraic.field import NumberField
from exactipm.algebraic.formulas import Node
from exactipm.certificates.claims import Status
from exactipm.certificates.conic import ConicCertificate, Witness, check_conic
from exactipm.certificates.identity import check_same_problem

I, SWAP = [[1, 0], [0, 1]], [[0, 1], [1, 0]]


def q(*values):
    return tuple(mpq(v) if isinstance(v, int | str) else v for v in values)


def witness(*values, **kernels):
    return Witness(
        q(*values), {k: {p: q(*v) for p, v in own.items()} for k, own in kernels.items()}
    )


# The least t with [t 1; 1 t] semidefinite is 1.
PROBLEM = ex.sdp_problem({"t": 1, 1: 5}, {"M": {"t": I, 1: SWAP}})
X, Y = witness(1, M={0: (1, -1)}), witness("1/2", "-1/2", "1/2", M={0: (1, 1)})
OPTIMAL = ConicCertificate(PROBLEM, Status.OPTIMAL, X, Y, None, mpq(6), mpq(6))
ENCLOSED = ConicCertificate(
    PROBLEM, Status.ENCLOSED, witness(2), witness("1/2", 0, "1/2"), None, *q(5, 7)
)
MAXIMUM = replace(
    ENCLOSED, problem=replace(PROBLEM, c=[-1], sense="max"), lower=mpq(3), upper=mpq(5)
)
UNBOUNDED = ConicCertificate(replace(PROBLEM, c=[-1]), Status.UNBOUNDED, witness(2), ray=witness(1))
EMPTY = ex.sdp_problem({}, {"L": {"t": [1, -1, 0], 1: [-2, 1, 1]}})
INFEASIBLE = ConicCertificate(EMPTY, Status.INFEASIBLE, Y=witness(1, 1, 0))


def feasible(x, **groups):
    problem = ex.sdp_problem(dict.fromkeys("abc"[: len(x.values)], 0), **groups)
    return ConicCertificate(problem, Status.ENCLOSED, x, upper=mpq(0))


CONE = {"second_order": [{"a": [1, 0, 0], "b": [0, 1, 0], "c": [0, 0, 1]}]}
LINES = {"equations": [{"a": 1, 1: -1}], "blocks": [{"b": 1}]}
FREE = ex.sdp_problem({"a": -1}, equations=[{"a": 1, 1: -1}])
ONES = {"blocks": {"M": {"a": [[1, 1, 1]] * 3}}}
FIELD = containing([ATOM := Node("root", (mpq(2), 2))])
ROOT = FIELD.value(ATOM)
IRRATIONAL = replace(ENCLOSED, x=witness(ROOT), upper=5 + ROOT, field=FIELD)
PRIMAL, DUAL, VALUE = "primal feasibility", "dual feasibility", "objective value"


@pytest.mark.parametrize(
    ("claim", "proved"),
    [
        (OPTIMAL, (PRIMAL, DUAL, VALUE, "no gap")),
        (ENCLOSED, (PRIMAL, DUAL, VALUE)),
        (MAXIMUM, (PRIMAL, DUAL, VALUE)),
        (replace(ENCLOSED, x=None, upper=None), (DUAL, VALUE)),
        (replace(ENCLOSED, Y=None, lower=None), (PRIMAL, VALUE)),
        (UNBOUNDED, (PRIMAL, "ray feasibility", "ray improvement")),
        (INFEASIBLE, ("Farkas equations", "Farkas inequality")),
        (IRRATIONAL, ("number field", PRIMAL, DUAL, VALUE)),
        (feasible(witness(5, 3, -4), **CONE), (PRIMAL, VALUE)),
        (feasible(witness(0, 0, 0), **CONE), (PRIMAL, VALUE)),
        (feasible(witness(1, 0), **LINES), (PRIMAL, VALUE)),
        (feasible(witness(1, M={0: (1, -1, 0), 1: (0, 1, -1)}), **ONES), (PRIMAL, VALUE)),
        (ConicCertificate(FREE, Status.ENCLOSED, Y=witness(-1), lower=mpq(-1)), (DUAL, VALUE)),
    ],
)
def test_true_claims_pass(claim, proved):
    assert check_conic(claim) == proved


INDEFINITE = {"blocks": {"M": {"a": SWAP}}}
HIDDEN = {"blocks": {"M": {"a": [[1, 0, 0], [0, 0, 0], [0, 0, -1]]}}}
TWIN = {"blocks": {"M": {"a": [[-1, 1], [1, -1]]}}}
TWO_ROOTS = NumberField((mpz(-2), mpz(0), mpz(1)), q(-2, 2))
FORGERIES = {
    "no claim about a semi": replace(OPTIMAL, problem=ex.linprog_problem([1])),
    "this is no claim": replace(OPTIMAL, x=q(1)),
    "does not isolate": replace(OPTIMAL, field=TWO_ROOTS),
    "points do not fit": replace(OPTIMAL, x=None, Y=None, lower=None, upper=None),
    "do not fit the status": replace(ENCLOSED, status=Status.SOLVED),
    "a ray proves no bound": replace(INFEASIBLE, lower=mpq(1)),
    "ray proves no": replace(UNBOUNDED, upper=mpq(1)),
    "Farkas equations: the equation of 't'": replace(INFEASIBLE, Y=witness(1, 0, 0)),
    "Farkas equations: block 'L' has a negative": replace(INFEASIBLE, Y=witness(1, 1, -1)),
    "Farkas inequality": replace(INFEASIBLE, Y=witness(1, 1, 1)),
    "ray feasibility": replace(UNBOUNDED, problem=PROBLEM, ray=witness(-1)),
    "ray improvement": replace(UNBOUNDED, problem=replace(PROBLEM, c=[0])),
    "does not improve": replace(UNBOUNDED, problem=replace(PROBLEM, c=[-1], sense="max")),
    "primal feasibility: block 'M'": replace(UNBOUNDED, x=witness(0)),
    "x does not have 1": replace(ENCLOSED, x=witness(2, 0)),
    "Y holds a number outside": replace(ENCLOSED, Y=witness(0.5, 0, 0.5)),
    "a bound holds a number outside": replace(ENCLOSED, upper=7.0),
    "x holds a number outside": replace(IRRATIONAL, field=ENCLOSED.field),
    "dual feasibility: the equation": replace(ENCLOSED, Y=witness(1, 0, 1)),
    "dual feasibility: block 'M'": replace(ENCLOSED, Y=witness("1/2", -1, "1/2"), lower=mpq(7)),
    "objective value: a stated": replace(ENCLOSED, lower=mpq(6)),
    "a stated bound": replace(ENCLOSED, Y=None),
    "is not the value": replace(MAXIMUM, lower=MAXIMUM.upper, upper=MAXIMUM.lower),
    "no gap": replace(ENCLOSED, status=Status.OPTIMAL),
    "is not zero": feasible(witness(2, 0), **LINES),
    "has a negative entry": feasible(witness(1, -1), **LINES),
    "is outside its cone": feasible(witness(5, 4, 4), **CONE),
    "outside its cone": feasible(witness(-5, 3, 4), **CONE),
    "apart from its stated kernel": replace(OPTIMAL, x=witness(1)),
    "not in the null space": feasible(witness(1, M={0: (1, 0), 1: (0, 1)}), **INDEFINITE),
    "is zero at its pivot": feasible(witness(1, M={1: (0, 1, 0), 2: (0, 0, 0)}), **HIDDEN),
    "not at an earlier one": feasible(witness(1, M={0: (1, 1), 1: (1, 1)}), **TWIN),
    "null vector of block 'M' does not have": replace(OPTIMAL, x=witness(1, M={0: (1, -1, 0)})),
}


@pytest.mark.parametrize("message", FORGERIES)
def test_forgeries_fail(message):
    with pytest.raises(ex.CertificateError, match=message):
        check_conic(FORGERIES[message])


def test_only_an_optimum_has_an_objective():
    assert (OPTIMAL.objective, ENCLOSED.objective) == (6, None)


OTHERS = {
    "the kind": ex.linprog_problem([1]),
    "the sense": replace(PROBLEM, sense="max"),
    "variable 's'": replace(PROBLEM, variables=["s"]),
    "block 'M .orthant": replace(PROBLEM, blocks=[("M", "orthant", 3)]),
    "constant is 5": replace(PROBLEM, constant=4),
    "cost of 't'": replace(PROBLEM, c=[2]),
    r"constant term in 'M\[1,2\]'": replace(PROBLEM, offset=[0, 2, 0]),
    r"coefficient in 'M\[2,2\]' of 't'": replace(PROBLEM, A=[[1], [0], [2]]),
}


@pytest.mark.parametrize("message", OTHERS)
def test_a_certificate_is_about_one_model(message):
    with pytest.raises(ex.CertificateError, match=message):
        check_same_problem(PROBLEM, OTHERS[message])


def test_the_order_of_blocks_and_variables_does_not_count():
    blocks = {"A": {"s": I}, "B": {"t": [1, 2]}}
    first = ex.sdp_problem({"s": 1, "t": 2}, blocks)
    second = ex.sdp_problem({"t": 2, "s": 1}, dict(reversed(blocks.items())))
    assert ex.verify(ex.solve(first), second).objective == 0

"""The checker against the definitions, written out plainly in Fractions."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
import sympy
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

from exactipm import CertificateError, linprog_problem, qp_problem, solve
from exactipm.certificates.checker import check
from exactipm.certificates.claims import (
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Partition,
    Place,
    Solved,
    Unbounded,
)
from exactipm.certificates.matrices import check_full_column_rank
from exactipm.problems import LCP, SelfDualProblem
from exactipm.quotients import Unreduced
from exactipm.rationals import to_fraction
from tests.small_models import matrix, small_lcp, small_program, vector

HAIR = mpq(1, 10**60)
INFINITY = float("inf")


def failure(claim):
    try:
        check(claim)
    except CertificateError as error:
        return error.condition
    return None


def exact(value):
    return to_fraction(mpq(value))


def inner(u, v):
    return sum(exact(a) * exact(b) for a, b in zip(u, v, strict=True))


def times(A, x):
    return [inner(row, x) for row in A.dense()]


def intervals(p):
    pairs = zip(p.lower + p.row_lower, p.upper + p.row_upper)
    return [
        (-INFINITY if l is None else exact(l), INFINITY if u is None else exact(u))
        for l, u in pairs
    ]


def least(multiplier, interval):
    return multiplier * interval[0 if multiplier > 0 else 1] if multiplier else 0


def false_conditions(claim):
    """Every condition of the claim that does not hold."""
    p, holds = claim.problem, {}
    if isinstance(p, LCP):
        if isinstance(claim, Solved):
            s = [value + q for value, q in zip(times(p.M, claim.x), p.q)]
            holds["primal feasibility"] = min(*claim.x, *s) >= 0
            holds["complementarity"] = not any(x * slack for x, slack in zip(claim.x, s))
        else:
            holds["Farkas signs"] = min(claim.y) >= 0 >= max(times(p.M.T, claim.y))
            holds["Farkas inequality"] = inner(p.q, claim.y) < 0
        return {name for name, true in holds.items() if not true}

    boxes = intervals(p)
    if isinstance(claim, Infeasible):
        z = [-value for value in times(p.A.T, claim.y)] + list(map(exact, claim.y))
        total = sum(map(least, z, boxes))
        holds = {"Farkas signs": total > -INFINITY, "Farkas inequality": total > 0}
    else:
        values = [*map(exact, claim.x), *times(p.A, claim.x)]
        holds["primal feasibility"] = all(l <= v <= u for v, (l, u) in zip(values, boxes))
    if isinstance(claim, Unbounded):
        moves = [*claim.ray, *times(p.A, claim.ray)]
        holds["ray feasibility"] = all(
            (move >= 0 or l == -INFINITY) and (move <= 0 or u == INFINITY)
            for move, (l, u) in zip(moves, boxes)
        )
        holds["ray curvature"] = not (p.Q and any(times(p.Q, claim.ray)))
        holds["ray improvement"] = p.sign * inner(p.c, claim.ray) < 0
    if isinstance(claim, Optimal):
        Qx = times(p.Q, claim.x) if p.Q else [0] * len(p.c)
        costs = [c + bend - price for c, bend, price in zip(p.c, Qx, times(p.A.T, claim.y))]
        z = [p.sign * exact(value) for value in (*costs, *claim.y)]
        bounds = list(map(least, z, boxes))
        holds["dual feasibility"] = -INFINITY not in bounds
        holds["complementary slackness"] = bounds == [a * b for a, b in zip(z, values)]
        value = p.constant + inner(p.c, claim.x) + inner(Qx, claim.x) / 2
        holds["objective value"] = value == claim.objective
        if claim.partition:
            names = {(0, 0): "between", (1, 0): "lower", (0, 1): "upper", (1, 1): "fixed"}
            places = [names[v == l, v == u] for v, (l, u) in zip(values, boxes)]
            holds["partition"] = places == [*claim.partition.variables, *claim.partition.rows]
            holds["strict complementarity"] = all(
                multiplier for multiplier, place in zip(z, places) if place in ("lower", "upper")
            )
    return {name for name, true in holds.items() if not true}


@cache
def true_claims():
    models = [small_program(seed, quadratic=seed % 2 == 1) for seed in range(90)]
    claims = [solve(model).certificate for model in models + list(map(small_lcp, range(25)))]
    return [claim for claim in claims if not isinstance(claim, Crossed)]


def nudged(values, k, change):
    return tuple(v + change if j == k and v is not None else v for j, v in enumerate(values))


def neighbours(claim, change):
    """The claim with one number of its evidence or of its problem's vectors changed."""
    p = claim.problem
    for key in ("x", "y", "ray"):
        for k in range(len(getattr(claim, key, ()))):
            yield replace(claim, **{key: nudged(getattr(claim, key), k, change)})
    for key in ("c", "q", "lower", "upper", "row_lower", "row_upper"):
        for k in range(len(getattr(p, key, ()))):
            yield replace(claim, problem=replace(p, **{key: nudged(getattr(p, key), k, change)}))
    if isinstance(claim, Optimal):
        yield replace(claim, objective=claim.objective + change)
        yield replace(claim, problem=replace(p, constant=p.constant + change))
        yield replace(claim, problem=replace(p, Q=None, sense="max" if p.sign > 0 else "min"))


def test_a_changed_claim_is_rejected_exactly_when_it_is_false_and_by_a_false_condition():
    named = set()
    for claim in true_claims():
        assert not false_conditions(claim)
        for change in (HAIR, -HAIR, mpq(50), mpq(-50)):
            for forged in neighbours(claim, change):
                condition, false = failure(forged), false_conditions(forged)
                assert condition in (false or {None})
                named.add(condition)
    assert named >= {
        None,
        "primal feasibility",
        "dual feasibility",
        "complementary slackness",
        "objective value",
        "partition",
        "Farkas signs",
        "Farkas inequality",
        "ray feasibility",
        "ray improvement",
        "complementarity",
    }


@settings(max_examples=300)
@given(st.data())
def test_a_changed_matrix_entry_is_judged_by_the_definitions_too(data):
    claim = data.draw(st.sampled_from(true_claims()))
    key = "M" if isinstance(claim.problem, LCP) else "A"
    rows = getattr(claim.problem, key).dense()
    row = rows[data.draw(st.integers(0, len(rows) - 1))]
    row[data.draw(st.integers(0, len(row) - 1))] += data.draw(st.sampled_from((HAIR, -HAIR)))
    forged = replace(claim, problem=replace(claim.problem, **{key: matrix(rows)}))
    assert failure(forged) in (false_conditions(forged) or {None})


def test_every_other_partition_is_rejected():
    claims = [claim for claim in true_claims() if getattr(claim, "partition", None)]
    assert len(claims) > 10
    for claim in claims:
        places, n = claim.partition.variables + claim.partition.rows, len(claim.x)
        for k, true_place in enumerate(places):
            for place in set(Place) - {true_place}:
                other = (*places[:k], place, *places[k + 1 :])
                forged = replace(claim, partition=Partition(other[:n], other[n:]))
                assert failure(forged) == "partition"


def test_a_vertex_of_an_edge_of_optima_is_not_strictly_complementary_and_the_rest_no_vertex():
    p = linprog_problem([1, 1], A_eq=[[1, 1]], b_eq=[1])
    end = Optimal(p, mpq(1), vector(1, 0), vector(1), vertex=True)
    assert "vertex" in check(end)
    partition = Partition((Place.BETWEEN, Place.LOWER), (Place.FIXED,))
    assert failure(replace(end, partition=partition)) == "strict complementarity"
    assert failure(replace(end, x=(1 - HAIR, HAIR))) == "vertex"


def test_column_rank_agrees_with_sympy_also_where_the_prime_divides_a_minor():
    rng, seen = random.Random(0), set()
    for _ in range(150):
        values = (0, 0, 0, 1, -1, 2, 2**127 - 1, 2**127)
        rows = [[rng.choice(values) for _ in range(3)] for _ in range(rng.randint(2, 4))]
        seen.add(full := sympy.Matrix(rows).rank() == 3)
        if full:
            check_full_column_rank(matrix(rows), "vertex")
        else:
            with pytest.raises(CertificateError, match="vertex"):
                check_full_column_rank(matrix(rows), "vertex")
    assert seen == {True, False}


def test_a_dependent_column_is_found_after_pivots_that_are_no_units():
    rng = random.Random(0)
    for _ in range(40):
        rows = [[rng.randint(-9, 9) for _ in range(3)] for _ in range(5)]
        with pytest.raises(CertificateError, match="vertex"):
            check_full_column_rank(
                matrix([[*row, 2 * row[0] - sum(row)] for row in rows]), "vertex"
            )


@pytest.mark.parametrize(("gap", "condition"), [(HAIR, None), (0, "Farkas inequality")])
def test_infeasible_by_a_hair(gap, condition):
    p = linprog_problem([0], A_ub=[[1]], b_ub=[1], bounds=(1 + gap, None))
    assert failure(Infeasible(p, vector(-1))) == condition


@pytest.mark.parametrize(
    ("gap", "name", "condition"),
    [(HAIR, "x0", None), (0, "x0", "crossed bounds"), (HAIR, "x1", "crossed bounds")],
)
def test_crossed_by_a_hair(gap, name, condition):
    p = linprog_problem([0, 0], bounds=[(1 + gap, 1), (0, None)])
    assert failure(Crossed(p, name)) == condition


def test_a_ray_must_be_flat():
    flat, bent = (qp_problem([[1, 0], [0, c]], [0, -1]) for c in (0, HAIR))
    assert failure(Unbounded(flat, vector(0, 0), vector(0, 1))) is None
    assert failure(Unbounded(bent, vector(0, 0), vector(0, 1))) == "ray curvature"


def test_a_saddle_point_is_not_an_optimum():
    bowl, saddle = (qp_problem([[1, 1], [1, 1 - c]], [0, 0]) for c in (0, HAIR))
    assert "convexity" in check(Optimal(bowl, mpq(0), vector(0, 0), ()))
    for wrong in (saddle, replace(bowl, sense="max")):
        assert failure(Optimal(wrong, mpq(0), vector(0, 0), ())) == "convexity"
    assert failure(NotConvex(saddle, vector(1, -1))) is None
    assert failure(NotConvex(bowl, vector(1, -1))) == "negative curvature"


def test_a_forced_zero_refutes_a_positive_weight_only():
    forced = LCP(M=matrix([[1, 0], [0, 0]]), q=vector(0, 0), w=vector(0, 1))
    assert failure(Infeasible(forced, vector(0, 1))) is None
    for solvable in (replace(forced, w=vector(1, 0)), replace(forced, q=(mpq(0), HAIR))):
        assert failure(Infeasible(solvable, vector(0, 1))) == "Farkas inequality"
    assert failure(Infeasible(forced, vector(0, 0))) == "Farkas inequality"


def test_a_weighted_solution_must_meet_its_weight():
    p = LCP(M=matrix([[1]]), q=vector(0), w=vector(4))
    assert failure(Solved(p, vector(2))) is None
    assert failure(Solved(p, (2 + HAIR,))) == "complementarity"
    assert failure(Solved(p, vector(-2))) == "primal feasibility"


@pytest.mark.parametrize(
    "change",
    [
        {"x": (1.0,)},
        {"x": ()},
        {"y": vector(0)},
        {"objective": 1.0},
        {"partition": Partition((), ())},
    ],
)
def test_floats_and_wrong_lengths_are_refused(change):
    claim = Optimal(linprog_problem([1], bounds=(1, 2)), mpq(1), vector(1), ())
    assert failure(claim) is None
    assert failure(replace(claim, **change)) == "shape"


def test_a_claim_must_suit_the_kind_of_its_problem():
    lp, lcp, x = linprog_problem([0]), LCP(M=[[0]], q=[0]), vector(0)
    for claim in (
        Optimal(lcp, mpq(0), x, x),
        Crossed(lcp, "x0"),
        Unbounded(lcp, x, x),
        Solved(lp, x),
        Enclosed(lp, x, mpq(1), x),
        Infeasible(SelfDualProblem(M=[[0]], q=[0]), x),
        lp,
    ):
        assert failure(claim) == "shape"


def test_fractions_serve_as_evidence():
    third = Fraction(1, 3)
    claim = Optimal(linprog_problem([1], A_eq=[[3]], b_eq=[1]), third, (third,), (third,))
    assert failure(claim) is None
    assert failure(replace(claim, objective=third + exact(HAIR))) == "objective value"


def test_a_slack_row_does_not_make_a_vertex():
    p = linprog_problem([0], A_ub=[[1]], b_ub=[2])
    assert failure(Optimal(p, mpq(0), vector(2), vector(0), vertex=True)) is None
    assert failure(Optimal(p, mpq(0), vector(1), vector(0), vertex=True)) == "vertex"


@pytest.mark.parametrize(("cost", "condition"), [(-HAIR, None), (0, "ray improvement")])
def test_a_ray_must_improve(cost, condition):
    assert failure(Unbounded(linprog_problem([cost]), vector(0), vector(1))) == condition


@pytest.mark.parametrize(
    ("rows", "direction", "side", "condition"),
    [
        ([[0, 1], [0, 0]], (1, -1), "column", None),
        ([[0, 0], [1, 1]], (-2, 1), "column", None),
        ([[0, 0], [1, 1]], (-2, 1), "row", "sign reversal"),
        ([[0, 1], [0, 1]], (-2, 1), "row", None),
        ([[0, 1], [0, HAIR]], (-2, 1), "column", "sign reversal"),
        ([[0, 0], [0, 0]], (1, 1), "column", "sign reversal"),
        ([[0, 1], [0, 1]], (-2, 1), "both", "shape"),
    ],
)
def test_a_witness_against_sufficiency(rows, direction, side, condition):
    lcp = LCP(M=matrix(rows), q=vector(0, 0))
    assert failure(NotSufficient(lcp, vector(*direction), side)) == condition


@pytest.mark.parametrize(
    ("top", "bottom", "condition"),
    [
        (mpz(2), mpz(2), None),
        (mpz(-2), mpz(-2), "shape"),
        (mpz(0), mpz(0), "shape"),
        (2.0, mpz(2), "shape"),
        (2.0, 2.0, "shape"),
    ],
)
def test_an_unreduced_number_needs_a_positive_whole_denominator(top, bottom, condition):
    claim = Solved(LCP(M=matrix([[1]]), q=vector(-1)), (Unreduced(top, bottom, None),))
    assert failure(claim) == condition


def test_a_direction_is_judged_by_the_form_that_the_problem_has():
    assert failure(NotConvex(LCP(M=matrix([[-HAIR]]), q=vector(0)), vector(1))) is None
    assert failure(NotConvex(linprog_problem([1]), vector(1))) == "negative curvature"
    assert failure(Crossed(linprog_problem([1], bounds=(None, -1)), "x0")) == "crossed bounds"

"""The search on statements that random draws do not refute, and the domains that it keeps to."""

import runpy
from contextlib import suppress
from fractions import Fraction as F
from random import Random

import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st

from exactipm.errors import InputError, NoVerdictError
from exactipm.lemmas import (
    conclude,
    eq,
    le,
    lemma,
    log,
    lt,
    newton_direction,
    norm,
    proximity,
    rank,
    semidefinite,
    sqrt,
    squared_proximity,
    suppose,
)
from exactipm.lemmas import strategies as some
from exactipm.lemmas.domains.base import Rejected
from exactipm.lemmas.domains.parameters import Coordinates, Parameters, Style
from exactipm.lemmas.search.optimiser import ball_arithmetic
from exactipm.lemmas.search.sampling import Dice
from exactipm.lemmas.statement.instances import is_in_its_domain

HAIR = F(1, 10**6)
T = some.positive_rationals()
UNDER_A_PLANE = st.tuples(some.rationals(0, 1), some.rationals(0, 1)).filter(lambda p: sum(p) <= 1)


def near(bound, **options):
    return some.primal_dual_points(delta_squared=some.rationals(0, bound), **options)


def corrector(A, x, s, mu, c=1 - HAIR):
    suppose("in the neighbourhood", le(proximity(x, s, mu, "products"), F(1, 2)))
    dx, _, ds = newton_direction(A, x, s, mu - x * s)
    conclude("the bound", le(proximity(x + dx, s + ds, mu, "products"), c * sqrt(2) / 8))


def wright(u, v):
    suppose("orthogonal", eq(u @ v, 0))
    conclude("the bound", le(norm(u * v), (1 - HAIR) * norm(u + v) ** 2 / sqrt(8)))


def window(a, b):
    suppose("in the window", le(abs(a - 1000 * b), HAIR) & le(abs(a * b - 7), HAIR))
    return lt(a, 80)


@st.composite
def projected_pairs(draw):
    entries = st.fractions(-5, 5, max_denominator=1000)
    n = draw(st.integers(2, 6))
    u, w = (np.array([draw(entries) for _ in range(n)]) for _ in "uw")
    assume(u @ u > 0)
    return {"u": u, "v": w - u * (u @ w) / (u @ u)}


FALSE = {
    "on the edge of a hypothesis": (near("1/4"), corrector),
    "through a composite": (projected_pairs(), wright),
    "under an equation": ({"u": some.vectors(3), "v": some.vectors(3)}, wright),
    "within a narrow hypothesis": ({"a": T, "b": T}, window),
    "on the edge of a filter": (
        {"p": UNDER_A_PLANE},
        lambda p: le(p[0] * p[1] ** 2, (4 - HAIR) / 27),
    ),
    "at a kink": (
        {"x": some.vectors(4)},
        lambda x: le(x @ [7, -10, 9, 4], (10 - HAIR) * max(abs(x * [7, 5, 3, 1]))),
    ),
    "from n = 20": ({"x": some.vectors()}, lambda x: le(norm(x, 1) ** 2, 19 * (x @ x))),
    "far out": ({"t": T}, lambda t: le(log(t), 200)),
    "finer than floats": ({"t": T}, lambda t: le(F(1, 10**40), (t * t - 2) ** 2)),
    "in a plain comparison": (
        {"a": T, "b": T},
        lambda a, b: (12 + HAIR) * a * b <= (a + 3 * b) ** 2,
    ),
    "against zero": ({"a": T, "b": T}, lambda a, b: le(0, (a + 3 * b) ** 2 - (12 + HAIR) * a * b)),
    "at a tie": ({"t": T}, lambda t: lt(0, (7 * t - 3) ** 2)),
    "at one integer": ({"n": st.integers(1, 10**6)}, lambda n: lt(F(1, 2), abs(n - 271828))),
    "where integers stay exact": (
        {"n": st.integers(1, 9), "t": T},
        lambda n, t: le(HAIR, abs(t - 1000 - F(1, n))),
    ),
    "in a quotient": (
        {"t": st.builds(F, st.integers(1, 10**6), st.integers(1, 10**6))},
        lambda t: lt(F(1, 10**8), abs(t * t - 3)),
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_statement_is_refuted_with_short_numbers(name):
    inputs, body = FALSE[name]
    false = lemma(inputs)(body)
    found = false.check().counterexample
    assert false.replay(found).status == "violated"
    assert len(str(found.as_json()["instance"])) < 200


def test_the_shared_false_statements(root):
    path = root.parent / "shared" / "statements" / "refutable.py"
    if not path.exists():
        pytest.skip("../shared is absent")
    statements = runpy.run_path(str(path))
    for name in ("quadratic_1e6", "contraction_1e6", "feasible_1e6", "from_6", "p_star_1e6"):
        assert statements[f"false_{name}"].check().outcome == "refuted", name


def test_given_sizes_and_bounds_are_kept_and_the_report_says_so():
    inputs = {
        "x": some.vectors((1, 5), integer=True, bound=3),
        "t": some.rationals(0, 1, exclude_high=True),
    }
    report = lemma(inputs)(lambda x, t: le(x @ x, 45) & lt(t, 1)).check(examples=80)
    assert report.outcome == "tested" and report.coverage.startswith(
        "sizes from 1 to 5, magnitudes"
    )


def test_a_filter_is_kept():
    tight = lemma({"p": UNDER_A_PLANE})(lambda p: le(p[0] * p[1] ** 2, F(4, 27)))
    report = tight.check(examples=80)
    assert report.outcome == "tested" and report.tightest.slack < 1e-6


def test_a_seed_gives_one_report():
    false = lemma(near("1/4"))(corrector)
    assert false.check(seed=1) == false.check(seed=1)


def test_what_only_rough_numbers_take_for_a_failure_is_none():
    """Balls cannot part the two sides, but exact numbers can."""
    report = lemma({"t": T})(lambda t: lt(t, t + F(1, 10**3000))).check(examples=60)
    assert report.outcome == "tested"


def scaled_step_is_valid(p):
    v, side = p["v"], p["dx"] + p["ds"]
    consistent = (side * (2 * v - 1) == 2 * (v - v * v)).all() and p["dx"] @ p["ds"] == 0
    return consistent and min(v) > F(1, 2) and side @ side <= 4


def balanced_point_is_valid(p):
    A, x, s, mu = (p[name] for name in ("A", "x", "s", "mu"))
    centred = x @ s == len(x) * mu and squared_proximity(x, s, mu) <= F(1, 4)
    return centred and min(*x, *s) > 0 and rank(A) == len(A)


def self_dual_point_is_valid(p):
    products = p["x"] * (p["M"] @ p["x"] + p["q"])
    skew = (p["M"] == -p["M"].T).all() and min(p["q"]) >= 0
    return skew and min(products) > 0 and max(products) / min(products) in (1, p["tau"])


def p_star_is_valid(p):
    vectors = np.random.default_rng(0).integers(-3, 4, (20, len(p["M"]))).tolist()
    products = (z * (p["M"] @ z) for z in vectors)
    return all(sum(w) + 4 * p["kappa"] * sum(w[w > 0]) >= 0 for w in products)


DOMAINS = {
    "balanced": (near("1/4", balanced=True), balanced_point_is_valid),
    "scaled": (some.scaled_steps(direction="t-sqrt"), scaled_step_is_valid),
    "self-dual": (some.self_dual_points(), self_dual_point_is_valid),
    "p-star": (some.p_star_matrices(), p_star_is_valid),
    "monotone": (some.monotone_matrices(), semidefinite),
    "orthogonal": (some.orthogonal_pairs(), lambda p: p["u"] @ p["v"] == 0 and p["rho"] <= 4),
    "simplex": (some.simplex_points(interior=True), lambda x: sum(x) == 1 and min(x) > 0),
    "integers": (some.skew_matrices(), lambda M: all(v.denominator == 1 for v in M.flat)),
    "fractions": (
        st.fractions(F(1, 3), 2, max_denominator=9),
        lambda t: F(1, 3) <= t <= 2 and t.denominator < 10,
    ),
    "floats": (st.floats(0, 1, exclude_min=True, exclude_max=True), lambda t: 0 < t < 1),
    "quotient": (
        st.builds(F, st.integers(-7, 99), st.integers(1, 50)),
        lambda t: -7 <= t.numerator <= 99 and t.denominator <= 50,
    ),
    "filter": (st.integers(0, 999).filter(lambda k: k % 2).map(str), lambda k: int(k) % 2),
    "unique": (
        st.lists(st.integers(0, 99), max_size=4, unique=True),
        lambda v: len(set(v)) == len(v) < 5,
    ),
    "shared": (
        st.tuples(st.shared(T, key=1), st.shared(T, key=1)),
        lambda pair: pair[0] == pair[1],
    ),
    "unknown": (st.sets(st.integers(1, 9), min_size=2), lambda chosen: len(chosen) > 1),
}


@pytest.mark.parametrize("name", DOMAINS)
def test_what_is_built_lies_in_the_domain(name):
    strategy, is_valid = DOMAINS[name]
    random, built = Random(0), 0
    for _ in range(60):
        style = Style(
            size=random.randint(1, 5),
            singles=random.choice((None, 0, 1)),
            pattern=(0, 1),
            spread=random.choice((0, 1, 100)),
            oddity=random.choice((0, 0.9)),
        )
        parameters = Parameters(Coordinates(style), random, {})
        with suppress(Rejected), ball_arithmetic():
            instance = parameters.instance(strategy)
            if all(filtered.passed for filtered in parameters.filters):
                assert is_valid(instance.value) and is_in_its_domain(instance), style
                built += 1
    assert built >= 10


@pytest.mark.parametrize("name", DOMAINS)
def test_random_draws_lie_in_the_domain(name):
    strategy, is_valid = DOMAINS[name]
    drawn = 0
    for seed in range(30):
        with suppress(Rejected):
            instance = Dice((), Random(seed), seed % 3 / 3).instance(strategy)
            assert is_valid(instance.value) and is_in_its_domain(instance), seed
            drawn += 1
    assert drawn >= 8


def test_the_sharpest_constant_by_size():
    bound = lemma({"x": some.vectors((1, 3))})(lambda x, c=1: le(norm(x, 1), c * norm(x)))
    best = bound.sharpest("c", false=0, true=2, sizes=[1, 2, 4], examples=70)
    rows = {1: best.by_size[1], 2: best.by_size[2], 3: best}
    for n, row in rows.items():
        assert 0 < sqrt(n) - row.value < F(1, 10**7)
        assert bound.variant(c=row.value).replay(row.counterexample).status == "violated"
    assert best.by_size[4] is None and "n = 4: not refuted" in repr(best)


def test_the_sharpest_constant_of_a_hypothesis_and_of_a_strict_bound():
    def body(t, top=0):
        suppose("small", le(t, top))
        conclude("the bound", le(t * t, 2))

    best = lemma({"t": T})(body).sharpest("top", false=3, true=1, examples=120)
    assert 0 < best.value - sqrt(2) < F(1, 10**7)
    strict = lemma({"t": some.rationals(0, "2/3")})(lambda t, c=1: lt(t, c))
    assert strict.sharpest("c", false=0, true=1, examples=50).value == F(2, 3)


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("d", {}, InputError, "no constant 'd'; it has c"),
        ("c", {"false": 2}, InputError, "must differ"),
        ("c", {"true": "two"}, InputError, "true"),
        ("c", {"sizes": 3}, InputError, "sizes"),
        ("c", {"false": 1}, NoVerdictError, "not refuted even at c = 1"),
    ],
)
def test_sharpest_names_what_is_wrong(name, options, error, message):
    bound = lemma({"t": some.rationals(0, 1)})(lambda t, c=1: le(t, c))
    with pytest.raises(error, match=message):
        bound.sharpest(name, **{"false": 0, "true": 2, "examples": 10} | options)

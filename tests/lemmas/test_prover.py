"""What the prover proves, and above all what it must not."""

import math
import numbers
import random
import runpy
from fractions import Fraction as F
from functools import lru_cache, singledispatch

import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st

from exactipm.api.proofs import CheckedProof
from exactipm.errors import InputError
from exactipm.lemmas import (
    Lemma,
    conclude,
    eq,
    exp,
    iff,
    le,
    lemma,
    log,
    lt,
    norm,
    pi,
    power,
    proof,
    solve_linear,
    sqrt,
    suppose,
    tan,
)
from exactipm.lemmas import strategies as some
from exactipm.lemmas.prover import prove
from exactipm.lemmas.prover.attempt import _ANY_PROOF, _Attempt, attempt
from exactipm.lemmas.prover.trials import Trials

T, UNIT, ANY = some.positive_rationals(), some.rationals(0, 1), some.rationals()
ABOVE_1 = some.rationals(1, 10, exclude_low=True)
PAIR = {"u": some.vectors(3), "v": some.vectors(3)}
GENERATOR = np.random.default_rng(0)
HAIR = F(1, 10**30)
ODD = F(1234567, 7654321)  # a point that no sample meets


def verdict(body, max_size=None, **inputs):
    found = attempt(lemma(inputs or {"t": T})(body), 60, max_size)
    if found.scope:
        CheckedProof(found.document)
    return found


def given(hypothesis, conclusion):
    suppose("given", hypothesis)
    return conclusion()


def psi(t):
    return (t * t - 1) / 2 - log(t)


def angle(t):
    return pi * (1 - t) / (4 * t + 2)


@pytest.fixture
def unaided(monkeypatch):
    """No instance is tried, so nothing but the prover's own logic stands before a false proof."""
    monkeypatch.setattr(Trials, "_decide", lambda self, instance: "undecided")
    monkeypatch.setattr(_Attempt, "_doubt_about_hypotheses", lambda self, trace: "")
    monkeypatch.setattr("exactipm.lemmas.prover.attempt._ANY_PROOF", _ANY_PROOF[:2])


def annotated(n: int):
    return eq(n / 3 * 3, n)


TRUE = {
    "int division": (annotated, {"n": st.integers(1, 10**20)}),
    "decimals": (lambda t: lt(float(t), t + 0.1) and (t < 0.5 + 1e-20 or t > 0.5), {}),
    "kernel": (lambda t: le(psi(t), (t - 1 / t) ** 2 / 2), {}),
    "root of a kernel": (lambda t: le(t, 1 + sqrt(2 * psi(t))), {}),
    "fourth order": (lambda t: le(log(1 + t), t * (6 + t) / (6 + 4 * t)), {}),
    "irrational equality": (lambda t: le(log(t), t / exp(1)), {}),
    "equal at infinity": (lambda t: le((1 + 1 / t) ** t, exp(1)), {}),
    "pole of tan": (lambda t: le((t - 1) ** 2, t * t - 1 + 12 / pi * tan(angle(t))), {}),
    "along a line": (lambda x, y: le(x - y, x * log(x / y)), {"x": T, "y": T}),
    "symbolic power": (
        lambda t, q: le(0, t - 1 + (t ** (1 - q) - 1) / (q - 1)),
        {"t": T, "q": ABOVE_1},
    ),
    "zero as a base": (lambda t, a: le(t**a, 1 + a * (t - 1)), {"t": UNIT, "a": UNIT}),
    "branch": (lambda t: le(1, max(t, 1 / t)) & le(min(t, 1 / t), 1), {}),
    "truth value": (lambda t: t + 1 / t >= 2, {}),
    "equivalence": (lambda t: iff(lt(0, log(t)), lt(1, t)), {}),
    "either": (lambda t: lt(t, 2) | ~le(t * t, 3), {}),
    "guarded division": (lambda t: given(t != 1, lambda: lt(0, log(t) / (t - 1))), {}),
    "integers": (lambda n: le(n, n * n), {"n": st.integers()}),
    "each integer": (lambda k: eq((-1) ** (2 * k), 1), {"k": st.integers(0, 5)}),
    "termwise": (
        lambda v: le(norm(v - 1) ** 2 / 2, sum(psi(v))),
        {"v": some.vectors(6, sign="positive")},
    ),
    "convex": (lambda a, b: le(2 * tan((a + b) / 2), tan(a) + tan(b)), {"a": UNIT, "b": UNIT}),
    "triangle": (lambda u, v: le(norm(u + v), norm(u) + norm(v)), PAIR),
    "largest entry": (lambda u: le(norm(u, math.inf), norm(u, 1)), {"u": some.vectors(3)}),
    "system": (lambda t: eq(sum(solve_linear([[t, 1], [-1, t]], [t, -1])), 1), {}),
    "filter": (lambda t: lt(1, t), {"t": ANY.filter(lambda t: t > 1)}),
    "map": (lambda t: le(1, t), {"t": ANY.map(lambda t: 1 + t * t)}),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_statement_is_proved(name):
    body, inputs = TRUE[name]
    found = verdict(body, **inputs)
    assert found.scope and found.every_size, found


def by_type(t):
    return le(0, -1 if isinstance(t, F) or type(t).__name__ == "Ratio" else 1)


def by_alias(t, is_a=isinstance):
    return le(0, -1 if is_a(t, F.__mro__[1]) else 1)


def by_exception(t):
    try:
        return le(t.plain, 0)
    except AttributeError:
        return True


def by_swallowing(t):
    try:
        suppose("large", lt(2, t))
    except BaseException:
        return False
    return lt(1, t)


def by_looping(t):
    while t < 10**100:
        t += 1
    return lt(t, 10**100)


@lru_cache
def cached(t):
    return t


@singledispatch
def dispatched(t):
    return True


dispatched.register(numbers.Rational, lambda t: t != ODD)


FALSE = {
    "branch": (lambda t: le(0, -1 if t == ODD else 1), {}),
    "truth": (lambda t: le(0, 1 if t - ODD else -1), {}),
    "max": (lambda t: lt(ODD, max(t, ODD)), {}),
    "sorted": (lambda t: eq(sorted([t, 10**50])[0], t), {}),
    "membership": (lambda t: t not in [ODD], {}),
    "set": (lambda t: t not in {ODD}, {}),
    "cache": (lambda t: le(cached(t), 10**50), {}),
    "array": (lambda u: bool(np.all(u != ODD)), {"u": some.vectors(2)}),
    "or": (lambda t: lt(t, ODD) or lt(ODD, t), {}),
    "type": (by_type, {}),
    "alias": (by_alias, {}),
    "dispatch": (lambda t: dispatched(t), {}),
    "exception": (by_exception, {}),
    "swallowed": (by_swallowing, {}),
    "loop": (by_looping, {}),
    "chance": (lambda t: random.random() < 1 - 1e-9, {}),
    "choice": (lambda t, pick=random.choice: lt(0, pick(range(10**9)) * t), {}),
    "generator": (lambda t: lt(0, int(GENERATOR.integers(10**9)) * t), {}),
    "folded float": (lambda t: le((1 + 1e-20) * t, t), {}),
    "folded quotient": (lambda t: le((1 + 1 / 10**20) * t, t), {}),
    "folded bound": (lambda t: t <= 0.5 or t > 0.5 + 1e-20, {}),
    "floats alone": (lambda t: 1 + 1e-20 <= 1, {}),
    "float default": (lambda t, c=1 + 1e-20: le(c * t, t), {}),
    "float from ints": (lambda t, n=10: le((1 + 1 / n**20) * t, t), {}),
    "float from math": (lambda t: le(math.exp(HAIR) * t * np.ones(2), t), {}),
    "float in an array": (lambda t: le((np.ones(2) + 1e-20) * t, t), {}),
    "constant pole": (lambda t: t + 0 * tan(pi / 2) == t, {}),
    "Fraction as a base": (lambda t: eq((1 + HAIR) ** t, 1), {}),
    "int": (lambda t: eq(int(t), t), {}),
    "text": (lambda t: str(t) != "5", {}),
    "cancelled divisor": (lambda t: eq((t - ODD) / (t - ODD), 1), {}),
    "unused divisor": (lambda t: eq(0 * (1 / (t - ODD)), 0), {}),
    "divisor before its hypothesis": (lambda t: (1 / (t - ODD), given(t != ODD, bool))[0] != 0, {}),
    "root": (lambda t: le(0, sqrt(t - HAIR) ** 2), {}),
    "cube root": (lambda t: eq(power(t - HAIR, F(1, 3)) ** 3, t - HAIR), {}),
    "root of a square": (lambda t: eq(sqrt((t - HAIR) ** 2), t - HAIR), {}),
    "log at an end": (lambda t: le(log(t), t), {"t": UNIT}),
    "log of a square": (lambda t: eq(log((t - HAIR) ** 2), 2 * log(t - HAIR)), {}),
    "0 ** 0": (lambda t, a: le(t**a, 1 - HAIR * int(t == 0)), {"t": UNIT, "a": UNIT}),
    "pole": (lambda t: le(0, tan(pi * t / 2) ** 2), {"t": UNIT}),
    "from below 0 to a pole": (
        lambda t: le(0, tan(pi / 2 * t - (1 - t) * HAIR)),
        {"t": some.rationals(0, 1, exclude_low=True, exclude_high=True)},
    ),
    "past a pole": (lambda t: le(t, tan(t)), {"t": some.rationals(0, 2)}),
    "singular": (lambda t: le(0, solve_linear([[t, ODD], [1, 1]], [0, 0])), {}),
    "strict": (lambda t: lt(log(t), t - 1), {}),
    "strict at an odd point": (lambda t: lt(log(t / ODD), t / ODD - 1), {}),
    "strict at an end": (lambda t: lt(1, exp(t)), {"t": UNIT}),
    "strict along a line": (lambda x, y: lt(x - y, x * log(x / y)), {"x": T, "y": T}),
    "hair": (lambda t: le(log(t), t - 1 - ODD**9), {}),
    "hair in the slope": (lambda t: le(log(t), (1 + HAIR) * (t - 1)), {}),
    "far out": (lambda t: le(log(log(t + 2)), 200), {}),
    "near zero": (lambda t: le(-200, log(t)), {}),
    "window": (lambda t: le(HAIR**2, (t * t - 2) ** 2), {}),
    "vector hair": (lambda u, v: le(u @ v, (1 - HAIR) * (u @ u + v @ v) / 2), PAIR),
    "one term": (lambda x, y: le(log(x) + log(y), x + y - 2 - y / 1000), {"x": T, "y": T}),
    "one integer": (lambda n: n != 987654, {"n": st.integers(1, 10**6)}),
    "one option": (lambda t: lt(0, t), {"t": st.one_of(T, st.just(0))}),
    "one size": (lambda u: len(u) != 7, {"u": some.vectors((1, 8))}),
    "beyond a map": (lambda t: le(t, 1), {"t": UNIT.map(lambda t: t + HAIR)}),
    "opaque": (lambda t: le(0, t * t), {"t": st.text("1", min_size=1).map(int)}),
    "contradictory": (lambda t: given(lt(t, 1) & lt(1, t * t), lambda: False), {}),
    "no conclusion": (lambda t: None, {}),
}


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("name", FALSE)
def test_what_is_false_or_cannot_be_followed_is_not_proved(name, monkeypatch):
    body, inputs = FALSE[name]
    if name in ("contradictory", "no conclusion"):
        monkeypatch.undo()  # only instances can tell
    found = verdict(body, **inputs)
    assert not found.scope and found.reason


def test_floats_that_are_exactly_as_written_are_followed():
    written = lemma({"t": T})(lambda t: le(t, 2.0 * t) if t < 1 / 2 else t >= 0.5)
    assert prove(written).outcome == "proved"  # in another process
    assert verdict(lambda t: le(np.eye(2) @ np.ones(2) * t, t)).scope
    assert verdict(lambda t: le(norm([t, t], math.inf), sqrt(2) * t)).scope


@pytest.mark.usefixtures("unaided")
def test_a_step_does_not_rest_on_itself_or_on_a_later_one():
    def twice(t):
        conclude("once", le(t, 10**50))
        conclude("again", le(t, 10**50))

    def late(t):
        conclude("early", lt(ODD, t))
        suppose("late", lt(1, t))

    assert not verdict(twice).scope and not verdict(late).scope


def test_a_refutation_is_exact_and_in_the_domain():
    statement = lemma({"t": ANY.filter(lambda t: t > 0)})(lambda t: le(HAIR, (t * t - 2) ** 2))
    found = attempt(statement, 60).counterexample
    assert statement.replay(found).status == "violated" and 0 < found.instance["t"] <= 10
    only_irrational = verdict(lambda t: lt(0, (t * t - 2) ** 2))
    assert not only_irrational.scope and not only_irrational.counterexample
    between_integers = verdict(lambda n: le(n, n * n), n=st.integers(-99, 99))
    assert between_integers.scope == "every integer n in [-99, 99]"


def test_variants():
    @lemma({"t": ANY})
    def statement(t, c=1):
        suppose("large", le(1, t))
        return le(c * t, t * t)

    assert attempt(statement, 60).scope == "every real t in [-10, 10], given 'large'"
    assert attempt(statement.variant(c=1 + HAIR), 60).counterexample
    assert attempt(statement.variant(drop="large"), 60).counterexample
    assert "'larg'" in attempt(statement.variant(drop="larg"), 60).reason
    assert attempt(statement.variant(drop="large", c=0), 60).scope == "every real t in [-10, 10]"


@pytest.mark.filterwarnings("ignore:Using `assume`")
def test_the_scope_names_the_sizes_that_were_proved():
    def short(u):
        return le(u[0] * 0 + len(u), 5)

    usual = verdict(short, u=some.vectors())
    assert (usual.scope, usual.every_size) == ("every real vector u of length 1 to 5", False)
    assert usual.reason.startswith("it is no formula for every length: line")
    assert verdict(short, 2, u=some.vectors((1, 5))).scope == "every real vector u of length 1 to 2"
    assert verdict(short, u=some.vectors((1, 9))).counterexample
    assert not verdict(lambda u: given(len(u) > 5, lambda: le(u[0], u[0])), u=some.vectors()).scope
    flawed = verdict(lambda u: len(u) < 4 or lt(0, (u[0] ** 2 - 2) ** 2), u=some.vectors())
    assert not flawed.scope and "every real vector u of length 1 to 3;" in flawed.reason
    assert verdict(lambda t: assume(t > 1) and lt(1, t)).scope.endswith("given 'assume'")


def test_the_scope_keeps_alternatives_apart():
    signs = st.one_of(st.tuples(T, T), st.tuples(*[some.rationals(-2, -1)] * 2))
    assert verdict(lambda p: lt(0, p[0] * p[1]), p=signs).scope == (
        "(every real vector p of length 2 with entries > 0) and "
        "(every real vector p of length 2 with entries in [-2, -1])"
    )


def test_the_scope_does_not_pass_off_an_ingredient_as_an_input():
    drawn = st.fixed_dictionaries({"t": ANY})
    squared = lemma(drawn.map(lambda p: {"t": p["t"] ** 2}))(lambda t: le(0, t))
    assert attempt(squared, 60).scope == "every real t0 in [-10, 10], with t as the formula defines"
    replaced = lemma(some.extend(drawn, t=T))(lambda t: lt(0, t))
    assert attempt(replaced, 60).scope == "every real t0 in [-10, 10], every real t > 0"


def test_a_certificate_is_preferred_to_the_word_of_z3():
    found = verdict(
        lambda u, v: given(eq(u @ v, 0), lambda: le(norm(u * v), norm(u + v) ** 2 / sqrt(8))),
        **PAIR,
    )
    assert found.document and "Z3" not in str(found.trusted)


def test_reports_tell_a_machine_from_an_argument():
    argument = proof("all n")(lambda: iter([True]))
    statement = lemma({"t": T}, proof=argument)(lambda t: lt(0, t * t - t + 1))
    argued, proved = statement.check(examples=5), statement.prove()
    assert (argued.outcome, argued.proved_by) == ("proved", "argument")
    assert "machine" not in repr(argued) and "argument" in repr(argued)
    assert (proved.proved_by, proved.scope, proved.ok) == ("machine", "every real t > 0", True)
    assert "real roots" in proved.as_json()["trusted"][1] and proved.as_json()["certificate"]
    assert proved.verdict == "proved by machine for every real t > 0 (a checked proof)"


def test_a_statement_that_never_ends_is_stopped():
    endless = lemma({"t": T})(lambda t: le(sum(range(10**15)), t))
    report = prove(endless, time_limit=1)
    assert (report.outcome, report.proved_by, report.ok) == ("inconclusive", None, False)
    assert "time" in report.reason


@pytest.mark.parametrize(
    "options", [{"time_limit": 0}, {"time_limit": math.nan}, {"time_limit": "1"}, {"max_size": 0}]
)
def test_bad_options(options):
    with pytest.raises(InputError):
        prove(lemma({"t": T})(lambda t: True), **options)


def test_the_shared_statements(root):
    path = root.parent / "shared" / "statements" / "provable.py"
    if not path.exists():
        pytest.skip("../shared is absent")
    for name, statement in runpy.run_path(str(path)).items():
        if isinstance(statement, Lemma):
            assert bool(attempt(statement, 60).scope) == name.startswith("true"), name


def test_a_proof_outlives_a_worker_that_is_stuck_at_a_larger_size(monkeypatch):
    def never_reports(worker, task, end):
        worker.run(task)
        return "the time ran out"

    monkeypatch.setattr("exactipm.lemmas.prover.driver._await", never_reports)
    report = lemma({"x": some.vectors()}, effort=0.01)(lambda x: le(0, x[0] ** 2)).prove()
    assert report.certificate and report.scope == "every real vector x of length 1 to 4"

import os
import pickle
import random
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from multiprocessing import get_context

import flint
import hypothesis
import pytest
import sympy
from hypothesis import strategies as st

from exactipm.errors import InputError
from exactipm.executors import open_executor
from exactipm.lemmas import (
    Counterexample,
    catalogue,
    check,
    conclude,
    eq,
    identity,
    le,
    lemma,
    log,
    nonnegative,
    proof,
    sqrt,
    suppose,
)
from exactipm.lemmas import strategies as some
from exactipm.lemmas.papers.arguments.symbols import D, M, vectors
from tests.api.conftest import dask_address  # noqa: F401

PAIR = {"a": some.rationals(0, 10), "b": some.rationals(0, 10)}


@lemma(PAIR, source="folklore")
def means(a, b, factor=2):
    """The geometric mean is at most
    the arithmetic mean."""
    suppose("nonnegative", le(0, a) & le(0, b))
    conclude("the bound", le(factor * sqrt(a * b), a + b))


def whole(a: int):
    return True


def test_one_instance():
    assert means.statement == "The geometric mean is at most the arithmetic mean."
    result = means.evaluate(a="1/2", b=0.5)
    assert (result.status, result.slacks) == ("holds", {"the bound": 0})
    result = means.evaluate(a=-1, b=1)
    assert (result.status, result.part, result.detail) == ("unmet", "nonnegative", "0 <= -1")
    assert means.variant(factor=3).evaluate(a=1, b=1).status == "violated"


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: means.evaluate(a=1), "lacks the input 'b'"),
        (lambda: means.evaluate(a=1, b=1, c=1), "no input 'c'"),
        (lambda: means.evaluate(a="x", b=1), "not a number"),
        (lambda: means.evaluate(a=[[1], [1, 2]], b=1), "different lengths"),
        (lambda: means.variant(facto=1), "no constant 'facto'"),
        (lambda: means.check(examples=0), "examples"),
        (lambda: means.check(seed="1"), "seed"),
        (lambda: check(["1.12"]), "a lemma is needed"),
        (lambda: lemma({"a": 1}), "dict of strategies"),
        (lambda: lemma(PAIR)(lambda a: (yield)), "plain function"),
        (lambda: suppose("outside", True), "only inside"),
        (lambda: lemma(PAIR)(whole).evaluate(a="1/2"), "integer"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()


def test_a_report_counts_and_keeps_the_tightest():
    report = means.check(examples=60)
    assert (report.outcome, report.met, report.undecided) == ("tested", 60, 0)
    assert means.evaluate(**report.tightest.instance).slacks["the bound"] == report.tightest.slack
    assert isinstance(report.tightest.instance["a"], Fraction)


def test_steering_finds_what_chance_would_not_and_the_result_is_shrunk():
    """Fewer than one uniform draw in 100,000 fails."""

    @lemma({"z": st.tuples(*[st.integers(0, 255)] * 4), "noise": st.integers(0, 255)})
    def far_from_a_point(z, noise):
        return le(12, sum(abs(z - [201, 77, 150, 33])))

    report = far_from_a_point.check(examples=500)
    assert report.outcome == "refuted"
    assert report.counterexample.instance["noise"] == 0


def test_too_few_instances_are_a_failure():
    @lemma({"a": st.integers(0, 10**6)})
    def rare(a):
        suppose("a multiple of 9973", a % 9973 == 0)
        return True

    report = rare.check(examples=20)
    assert report.outcome == "inconclusive" and not report.ok
    assert "a multiple of 9973" in report.reason and report.met < 5 < report.tried
    assert lemma(PAIR)(lambda a: None).check(examples=5).outcome == "inconclusive"
    assert lemma({"a": st.nothing()})(lambda a: True).check(examples=5).outcome == "inconclusive"


def test_a_small_space_is_enough_once_exhausted():
    report = lemma({"a": st.integers(1, 3)})(lambda a: le(a, 3)).check(examples=40)
    assert (report.outcome, report.tried) == ("tested", 3)


def test_undecided_instances_do_not_pass():
    tie = lemma({"a": st.integers(2, 99)})(lambda a: eq(log(2 * a), log(2) + log(a)))
    report = tie.check(examples=4)
    assert report.outcome == "inconclusive" and report.undecided == report.met == 4


def test_errors_are_reported_with_their_place():
    report = lemma(PAIR)(lambda a: le(1 / a, 10**9)).check()
    assert report.outcome == "error" and "ZeroDivisionError" in report.reason
    assert report.reason.startswith("line ") and report.reason.endswith("at a = 0")
    assert "drawing" in lemma({"a": some.rationals(1, 0)})(lambda a: True).check().reason
    assert "'non-negative'" in means.variant(drop="non-negative").check(examples=5).reason


def test_a_stored_counterexample_is_decided_again():
    false = means.variant(factor=3)
    found = false.check().counterexample
    assert replace(false, counterexample=found).check(examples=1, seed=5).ok
    report = replace(means, counterexample=found).check()
    assert report.outcome == "error" and "holds" in report.reason


def test_every_kind_of_input_survives_a_file(tmp_path):
    inputs = {
        "lp": some.planted_lps("optimal"),
        "model": some.planted_lps().map(lambda lp: lp.problem),
        "A": some.matrices(0, 3),
        "flag": st.booleans(),
        "huge": st.just(Fraction(10**5000, 3)),
    }
    false = lemma(inputs)(lambda lp, model, A, flag, huge: A.shape != (0, 3))
    found = false.check(examples=1).counterexample
    found.write(tmp_path / "c.json")
    back = Counterexample.read(tmp_path / "c.json")
    assert all(back.instance[k] == found.instance[k] for k in ("lp", "model", "flag", "huge"))
    assert false.replay(tmp_path / "c.json").status == "violated"


def test_a_version_1_file_replays(root):
    path = root / "tests" / "stored" / "v1" / "counterexample.json"
    assert Counterexample.read(path).instance["x"] == [1, 10]
    assert catalogue("illes-1.12")[0].replay(path).status == "violated"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version"),
        ("exactipm-counterexample", "exactipm-model", "format"),
        ('"10"', '"ten"', r"instance.x\[1\]"),
        ('"10"', '{"empty": [5, 5]}', "no rows"),
        ('"10"', '{"planted": {}}', "lacks the key"),
        ('"part"', '"prat"', "unknown key"),
    ],
)
def test_a_damaged_file_is_refused(root, tmp_path, old, new, message):
    text = (root / "tests" / "stored" / "v1" / "counterexample.json").read_text("utf-8")
    (tmp_path / "c.json").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        Counterexample.read(tmp_path / "c.json")


def test_only_a_proof_that_runs_proves():
    a, b = sympy.symbols("a b", nonnegative=True)

    def outcome(*steps):
        return replace(means, proof=proof("n = 2")(lambda: steps)).check(examples=3).outcome

    assert outcome(nonnegative((a + b) ** 2 - 4 * a * b)) == "proved"
    assert outcome(nonnegative((a + b) ** 2 - 5 * a * b)) == outcome() == outcome(None) == "error"
    false = replace(means.variant(factor=3), proof=proof("all n")(lambda: [True]))
    assert false.check().outcome == "refuted"


def test_false_steps_are_not_confirmed():
    a, r = sympy.Symbol("a", nonnegative=True), sympy.Symbol("r", real=True)
    y, z = vectors("y z")
    assert not any(map(nonnegative, (r, -a, 1 - a, a / (a - 1), r**3, sympy.Symbol("c") ** 2, -1)))
    assert not identity((a + 1) ** 2, a**2 + 1) and not identity(a / 2, a * 0.5 + 1e-30)
    assert not identity(y.T * M * z) and not identity(z.T * D * z) and not identity(M * D, D * M)
    assert identity(z.T * M * z) and nonnegative((1 - r) ** 2 / (1 + a))


def test_reports_do_not_depend_on_the_workers(dask_address):  # noqa: F811
    from distributed import Client

    quick = lemma({"a": st.integers(1, 10**6)}, effort=26)(lambda a: le(a, 10**6 + 1))
    lemmas = [means, means.variant(factor=3), quick, *catalogue("1.12", "6.12")]
    expected = check(lemmas, examples=20, seed=3)
    assert expected[2].met == 520
    thirds = lemma({"a": st.integers(0, 10**9)})(lambda a: a % 3 > 0 or None)
    assert len({thirds.check(examples=30, seed=seed).tried for seed in (3, -3)}) == 2
    with Client(dask_address, set_as_default=False) as client:
        # Hypothesis in one thread reads pytest's modules while another thread imports them.
        client.run(lambda: import_module("pytest").__name__)
        assert check(lemmas, examples=20, seed=3, executor=client.get_executor()) == expected
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            assert check(lemmas, examples=20, seed=3, executor=executor) == expected


@pytest.mark.parametrize(
    "strategy",
    [
        st.integers() | st.fractions(),
        st.floats(0, 1).filter(bool),
        st.decimals(0, 9, places=2),
        st.lists(st.sampled_from([1, 2, 3]), unique=True),
        st.deferred(lambda: st.integers(1, 4).flatmap(some.skew_matrices)),
        st.shared(st.permutations([1, 2, 3, 4])),
        some.planted_lps(n=1, m=0),
    ],
    ids=range(7),
)
def test_a_lemma_pickles_before_and_after_use(strategy):
    anything = lemma({"a": strategy})(lambda a: True)
    before = pickle.dumps(anything)
    report = anything.check(examples=6)
    assert report.ok
    for copy in (before, pickle.dumps(anything)):
        assert pickle.loads(copy).check(examples=6) == report


def test_a_dying_worker_loses_one_lemma_only():
    fatal = lemma(PAIR, id="fatal")(lambda a: os._exit(1))
    with open_executor(jobs=2) as executor:
        reports = check([means, fatal, means], examples=5, executor=executor)
    assert [report.outcome for report in reports] == ["tested", "error", "tested"]


def test_no_global_state_changes():
    def state():
        default = hypothesis.settings.default
        return random.getstate(), repr(default), flint.ctx.prec, sys.gettrace()

    before = state()
    means.variant(factor=3).check()
    assert state() == before


def test_under_pytest_a_false_lemma_fails():
    with pytest.raises(AssertionError, match="counterexample"):
        means.variant(factor=3)()

"""A statement means the mathematics that was typed, wherever it was typed."""

import importlib
import math
import re
import runpy
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from exactipm.lemmas import Lemma, conclude, eq, le, lemma, semidefinite, suppose
from exactipm.lemmas import strategies as some
from exactipm.lemmas.prover.attempt import attempt

TRAPS = runpy.run_path(str(Path(__file__).with_name("traps.py")))
# An inexact value would decide these, or they can be read in two ways.
REFUSED = {"false_by_a_closure", "false_by_a_generator", "false_by_a_refusal_that_is_caught"}
REFUSED |= {"false_by_an_equivalence_of_masks", "false_by_a_sum_of_masks"}
REFUSED |= {"false_by_a_third_argument", "false_by_a_dropped_claim", "false_by_a_caret"}
REFUSED |= {"false_by_a_store_that_cannot_be_repeated"}
NO_FORMULAS = {"true_with_a_mapped_quotient", "false_by_a_default_that_grows"}
BEYOND_THE_SEARCH = {"false_by_a_float_that_overflows", "false_by_a_spent_iterator"}  # a quick one


def statements(namespace):
    return {name: value for name, value in namespace.items() if isinstance(value, Lemma)}


def require_the_right_verdict(name, statement):
    searched, found = statement.check(examples=5), attempt(statement, 60)
    if name in REFUSED:
        assert searched.outcome == "error" and found.is_error
        assert all(re.match(r"line \d+, in \w+: .*: ", r.reason) for r in (searched, found))
        return
    is_true = name.startswith("true")
    assert searched.outcome == ("tested" if is_true or name in BEYOND_THE_SEARCH else "refuted")
    if name in NO_FORMULAS:
        assert found.reason.startswith("it is no formula: ")
    else:
        assert (bool(found.document), bool(found.counterexample)) == (is_true, not is_true)


@pytest.mark.parametrize("name", statements(TRAPS))
def test_a_trap(name):
    require_the_right_verdict(name, TRAPS[name])


def test_the_shared_traps(root):
    if not (path := root.parent / "shared" / "statements" / "traps.py").exists():
        pytest.skip("../shared is absent")
    for name, statement in statements(runpy.run_path(str(path))).items():
        require_the_right_verdict(name, statement)


def test_caches_and_generators_reach_a_worker():
    assert TRAPS["true_with_a_cached_recursion"].prove().certificate
    assert "make it a list" in TRAPS["false_by_a_generator"].prove().reason


def test_data_of_another_module_is_read_from_its_lines(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "their_data.py").write_text(
        "import numpy as np\nTENTH = 0.1\nFACTORIALS = np.cumprod(np.arange(1, 26))\n"
    )
    (tmp_path / "statements.py").write_text(
        """
import their_data
from their_data import FACTORIALS
from exactipm.lemmas import eq, lemma, strategies
import math
T = {"t": strategies.rationals()}
true = lemma(T)(lambda t: eq(FACTORIALS[-1] * their_data.TENTH * 10 * t, math.factorial(25) * t))
def hiding(values): return lambda t: eq(values[-1] * t, 0)
refused = lemma(T)(hiding(FACTORIALS))
"""
    )
    found = runpy.run_path(str(tmp_path / "statements.py"))
    assert attempt(found["true"], 60).document
    assert "may have overflowed" in attempt(found["refused"], 60).reason


def test_lines_that_no_function_can_hold_are_not_repeated(tmp_path):
    (path := tmp_path / "statements.py").write_text(
        """
from exactipm.lemmas import le, lemma, strategies
try:
    from math import *
    COUNT = 3
except ImportError:
    pass
true = lemma({"t": strategies.positive_rationals()})(lambda t: le(t, COUNT * t))
"""
    )
    assert attempt(runpy.run_path(str(path))["true"], 60).document


def test_a_strategy_that_rounds_refutes_only_what_fails_by_more():
    roots = {"t": st.sampled_from([0, 2]).flatmap(st.just).map(math.sqrt)}
    report = lemma(roots)(lambda t: le(t * t, 2)).check(examples=5)
    assert report.outcome == "error" and "strategy rounded" in report.reason
    assert lemma(roots)(lambda t: le(t, 1)).check(examples=5).outcome == "refuted"


def test_an_end_that_was_rounded_decides_nothing():
    true = lemma({"t": st.floats(0, math.sqrt(2))})(lambda t: le(t * t, 2))
    false = lemma({"t": some.rationals(0, 1 - 0.9)})(lambda t: t < 0.1)
    assert true.check(examples=20).outcome == "tested" and not attempt(true, 60).counterexample
    assert not attempt(false, 60).scope
    assert attempt(true.variant(inputs=false.inputs), 60).document


@st.composite
def within(draw, radius):
    return draw(some.rationals(0, radius))


@pytest.mark.parametrize(
    "ending",
    [
        lambda end: some.rationals(0, end),
        lambda end: some.rationals(0, end).map(abs),
        lambda end: st.sampled_from([0, end]),
        within,
    ],
)
@pytest.mark.parametrize("square", [3, 5])
def test_nor_does_one_that_is_handed_on_or_looks_short(ending, square):
    inputs = {"t": ending(math.sqrt(square))}
    true = lemma(inputs)(lambda t: le(t * t, square))
    assert true.check(examples=20).outcome != "refuted" and not attempt(true, 60).counterexample
    assert not attempt(lemma(inputs)(lambda t: t * t < square), 60).scope


def test_an_end_that_was_typed_is_exact():
    statement = lemma({"t": some.rationals(0.12345678901, 1.000000000001)})(lambda t: t < 2)
    assert "[12345678901/100000000000, 1000000000001/1000000000000]" in str(statement.formula())


def test_a_strategys_function_gets_exact_arrays():
    grams = arrays(float, (2, 1), elements=st.floats(1, 2)).map(lambda B: B @ B.T)
    assert lemma({"G": grams})(lambda G: semidefinite(G)).check(examples=10).outcome == "tested"


@pytest.mark.parametrize(
    "true",
    [
        lambda n: np.poly1d([1, 0, 0])(10**10 * int(n)) == 10**20 * n * n,
        lambda n: np.lcm(10**12 + 1, 10**12 * int(n)) >= 10**24,
        lambda n: (1 + sympy.sqrt(int(n))) ** 2 == 1 + n + 2 * sympy.sqrt(int(n)),
        lambda n: not mpmath.isint(math.erf(int(n))),
    ],
)
def test_another_librarys_arithmetic_refutes_nothing(true):
    report = lemma({"n": st.just(20)})(true).check(examples=2)
    assert report.outcome == "error"
    assert re.match(r"line \d+, in .*: .* is not exact: ", report.reason)


def test_its_exact_numbers_may():
    false = lemma({"t": some.rationals(1, 2)})(lambda t: le(t, sympy.Rational(1, 3) * t))
    assert false.check(examples=2).counterexample.detail == "1 <= 1/3"


def test_a_default_may_not_hide_an_input():
    hiding = lemma(dict.fromkeys("tc", some.rationals(0, 1)))(lambda t, c=1: le(t * t, c * t))
    assert "c has a strategy and a default" in hiding.check(examples=2).reason
    assert attempt(hiding, 60).is_error


def test_a_worker_must_have_the_same_statement(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "their_factor.py").write_text("C = 1\ndef times(t): return C * t")
    module = importlib.import_module("their_factor")
    monkeypatch.setattr(module, "C", 0)
    for claim in (lambda t: le(t, module.times(t)), lambda t: le(module.times(t), 0)):
        report = lemma({"t": some.positive_rationals()})(claim).prove()
        assert report.outcome == "error" and "imports your modules afresh" in report.reason


def test_a_comparison_is_shown_only_in_its_own_claim():
    @lemma({"t": some.rationals(0, 1)})
    def statement(t):
        size = t if t >= 0 else -t
        conclude("odd", 3 % 2 == 1)
        conclude("square", size * size >= 0)

    assert statement.formula().lines()[1:] == ["  then 'odd': true", "  then 'square': t^2 >= 0"]


def test_a_last_hypothesis_must_be_defined_too():
    @lemma({"t": some.rationals(0, 1)})
    def statement(t):
        conclude("first", le(0, t))
        suppose("last", le(1 / (t - Fraction(123, 457)), 5))

    assert "ZeroDivisionError" in attempt(statement, 60).reason


def test_claims_and_types_compare_as_one_expects():
    base, derived = TRAPS["Kernel"], TRAPS["Steep"]

    def statement(t):
        is_number = isinstance(t, int | float) and isinstance(derived(), base)
        return is_number and le(0, t) == le(-1, t - 1) and eq(t, t) != le(1, 0)

    assert lemma({"t": some.rationals()})(statement).evaluate(t=3).status == "holds"


CELLS = [
    "from exactipm.lemmas import *\nfrom exactipm.lemmas import strategies as S\nHAIR = 1 + 1e-20",
    "def third(n):\n    return 1 / (49 * n)",
    """T = {"t": S.positive_rationals()}
true = lemma(T)(lambda t: le(t, third(1) * 49 * t) & lt(t, (1 + 1e-20) * t) & lt(t, HAIR * t))
false = lemma(T)(lambda t: le(HAIR * t, t))
print(true.check(examples=5).outcome, true.prove().outcome, false.prove().outcome)""",
]
NOTEBOOK = f"""
from IPython import InteractiveShell
for cell in {CELLS!r}:
    InteractiveShell.instance().run_cell(cell, store_history=True).raise_error()
"""


@pytest.mark.parametrize("place", ["script", "command", "notebook", "input"])
def test_wherever_it_was_typed(place, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    (script := tmp_path / "script.py").write_text(text := "\n".join(CELLS))
    ways = {"script": [script], "command": ["-c", text], "notebook": ["-c", NOTEBOOK], "input": []}
    done = subprocess.run(
        [sys.executable, *ways[place]], input=text, capture_output=True, text=True
    )
    # Python keeps no text of its standard input, so there nobody can tell what 1.0 was.
    expected = "error error error" if place == "input" else "tested proved refuted"
    assert done.stdout.strip() == expected, done.stderr

"""A statement means the mathematics that was typed, wherever it was typed."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from exactipm.lemmas import Lemma
from exactipm.lemmas.prover.attempt import attempt

TRAPS = runpy.run_path(str(Path(__file__).with_name("traps.py")))
# An inexact value would decide these, since the line that rounded it cannot be repeated.
REFUSED = {
    "true_with_a_method",
    "false_by_a_closure",
    "false_by_a_tolerance",
    "false_by_a_generator",
}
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


CELLS = [
    "from exactipm.lemmas import *\nfrom exactipm.lemmas import strategies as S\nHAIR = 1 + 1e-20",
    "def third(n):\n    return 1 / (49 * n)",
    """T = {"t": S.positive_rationals()}
true = lemma(T)(lambda t: le(t, third(1) * 49 * t) & lt(t, (1 + 1e-20) * t))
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

import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

from gmpy2 import mpq

import exactipm as ex
from exactipm.analysis.overview import analyze
from exactipm.lemmas import Outcome
from exactipm.rich_display import RichDisplay


def cells(subject):
    """The text of each cell, once the markup is known to be tables and nothing else."""
    tree = ElementTree.fromstring(subject._repr_html_())
    assert {node.tag for node in tree.iter()} <= {"div", "table", "tr", "th", "td"}
    assert "tex2jax_ignore" in tree.get("class")
    return list(tree.itertext())


def test_every_kind_of_result_and_certificate(results):
    for result in results:
        assert result.status in cells(result) and cells(result.certificate) == cells(result)


def test_names_stay_text(awkward):
    assert "<b>&$\\input{x}_%#^~]\\n\\u202eé名" in cells(ex.solve(awkward))
    assert "-21/4  (-5.25)" in cells(analyze(awkward))


def test_a_false_certificate_is_shown_as_rejected(results):
    shown = cells(replace(results[0].certificate, objective=mpq(0)))
    assert shown[0] == "rejected" and "optimal" not in shown


def test_long_answers_are_cut():
    shown = cells(ex.linprog([1] * 50, bounds=[(10**5000, None)] * 30 + [(0, 1)] * 20))
    assert "x: 30 of 50 are nonzero (the first 20 of 30)" in shown
    assert sum(map(len, shown)) < 2000


def test_conflicts(awkward):
    analysis = analyze(replace(awkward, lower=(mpq(5), mpq(0))), condition="none")
    assert {"[r]", "<=", "4"} <= set(cells(analysis.conflict)) <= set(cells(analysis))


def test_reports_and_counterexamples(report):
    assert {"refuted, but expected tested", "4 of 9 met the hypotheses"} <= set(cells(report))
    assert {report.statement, "[[1/2, -1/2], [1/2, 1/2]]"} <= set(cells(report.counterexample))


def test_a_proof_says_whose_it_is(report):
    proved = replace(report, outcome=Outcome.PROVED, expected=Outcome.PROVED, scope="n < 3")
    by_machine = cells(replace(proved, proved_by="machine", trusted=("Z3",)))
    assert {"proved by machine for n < 3 (Z3's word, with no certificate)", "Z3"} <= set(by_machine)
    assert "author's argument" in "".join(cells(replace(proved, proved_by="argument")))


def test_a_problem_is_shown_briefly():
    shown = cells(ex.linprog_problem([1] * 500, [[2] * 500], [7]))
    assert {"LP, to minimise", "500 in A", "variables (the first 5 of 500)", "7"} <= set(shown)
    assert len(shown) < 60
    assert {"LCP", "w", "1/3"} <= set(cells(ex.LCP(M=[[1]], q=[2], w=["1/3"])))


def test_conditioning(root):
    figures = ex.conditioning(ex.read(root / "examples" / "self_dual.json"))
    assert {"of the self-dual model, of order 5", "sigma"} <= set(cells(figures))


def test_a_run_claims_only_what_it_proved(awkward):
    assert "none: the last iterate proves nothing" in cells(ex.run("long-step", awkward))
    assert {"verified", "optimal"} <= set(cells(ex.run("long-step", awkward, round=True)))


def test_a_trace_shows_its_ends(awkward):
    trace = ex.run("full-newton", awkward).trace
    shown = cells(trace)
    assert f"the first and last 5 of {len(trace.rows)} rows" in shown[0]
    assert f"{trace.rows[-1].gap:.3e}" in shown and len(shown) < 120
    assert cells(replace(trace, rows=())) == []


def test_a_type_without_a_renderer_shows_its_repr():
    class Run(RichDisplay):
        def __repr__(self):
            return "<mine>"

    assert cells(Run()) == ["Run", "<mine>"]


def test_showing_a_result_loads_no_numerical_library(root):
    program = """
import sys, exactipm as ex
result = ex.verify("tests/stored/v1/certificate-convex.json")
assert "verified" in result._repr_html_() and "rows" in result.problem._repr_html_()
assert not {"numpy", "sympy", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], cwd=root, check=True, timeout=120)

import ast
import pickle
import runpy
from itertools import islice

import pytest
from gmpy2 import mpq

from exactipm import lemmas
from exactipm.lemmas import catalogue, sqrt
from exactipm.lemmas.numbers.arrays import sparse, vector
from exactipm.lemmas.papers import dikin, papp
from exactipm.lemmas.papers.entries import COUNTEREXAMPLES, READING
from exactipm.lemmas.prover.attempt import attempt
from exactipm.lemmas.statement.counterexample import load
from exactipm.problems import GravityProblem, SelfDualProblem
from exactipm.runs import iterate

NUMBERS = {
    1: [3, 4, 7, 8, 11, 12, 13, 15, 16, 17, 18, 19, 20, 21, 23, 24],
    2: [1, 2, 3, 5, 7, 8, 10, 12, 14, 15, 16, 17, 18],
    3: [2, 3, 5, 6, 7, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22],
    4: [1, 2],
    5: range(1, 10),
    6: range(1, 16),
}
FALSE = [entry for entry in catalogue() if entry.expected == "refuted"]


def by_id(entry):
    return entry.id


def test_all_71_numbers_are_there():
    printed = {f"Illés 2014, {chapter}.{k}" for chapter, ks in NUMBERS.items() for k in ks}
    assert len(printed) == 71
    assert {e.source for e in catalogue() if e.id.startswith("illes")} == printed
    assert len({e.id for e in catalogue()}) == len(catalogue())
    assert all(e.statement for e in catalogue())


def test_the_false_statements():
    numbers = ["1.8", "1.12", "2.17", "2.18", "3.2", "3.14", "3.16", "3.17", "6.11", "6.15"]
    assert list(map(by_id, FALSE)) == [*(f"illes-{k}" for k in numbers), "von-neumann-step"]
    assert {path.stem for path in COUNTEREXAMPLES.glob("*.json")} == set(map(by_id, FALSE))


@pytest.mark.parametrize("entry", catalogue(), ids=by_id)
def test_a_quick_pass_gives_the_expected_outcome(entry):
    """On a copy, as a worker would get it."""
    report = pickle.loads(pickle.dumps(entry)).check(examples=12, seed=5)
    assert report.ok, report


@pytest.mark.usefixtures("no_shrinking")
@pytest.mark.parametrize("entry", FALSE, ids=by_id)
def test_a_false_statement(entry):
    """The search alone refutes it, its file is current, and the repair survives that file."""
    assert entry.check(replay=False).outcome == "refuted"
    stored = load(entry.counterexample)
    assert entry.check().counterexample == stored and entry.replay(stored).in_domain
    (corrected,) = catalogue(f"{entry.id}-corrected")
    result = corrected.evaluate(**corrected._select(stored.instance))
    assert result.status in ("holds", "unmet")


def test_a_limit_is_checked_only_against_the_analytic_centre():
    M, q = [[0, 1], [-1, 0]], [0, 2]
    for entry in catalogue("2.1", "2.7"):
        assert entry.evaluate(M=M, q=q, x=[1, 1], centre=[1, 0], eps="1e-6").status == "holds"
        assert entry.evaluate(M=M, q=q, x=[1, 1], centre=["1/2", 0], eps=1).status == "unmet"


def test_readings_stand_apart_from_errata_and_added_claims_are_named():
    assert [e.id for e in FALSE if e.note.startswith(READING)] == ["illes-2.17", "illes-6.15"]
    added = ["karmarkar-constant", "infeasible-lp-centring", "convex-qp-step"]
    assert all("this project adds" in e.note for e in catalogue(*added, "weighted-lcp-direction"))


def test_the_catalogue_uses_only_the_public_names_of_the_laboratory(root):
    own = "exactipm.lemmas.papers"
    for folder in ("papers", "papers/arguments"):
        for path in (root / "exactipm" / "lemmas" / folder).glob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                module = node.module if isinstance(node, ast.ImportFrom) else ""
                if module.startswith("exactipm.lemmas") and not module.startswith(own):
                    assert module == "exactipm.lemmas", path
                    assert {alias.name for alias in node.names} <= set(lemmas.__all__), path
                elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "some":
                    assert node.attr in lemmas.strategies.__all__, path


def close(exact, rounded):
    return all(abs(a - mpq(b)) < mpq(1, 10**30) for a, b in zip(exact, rounded, strict=True))


def test_the_library_takes_the_steps_that_the_lemmas_are_about():
    M, q, x = vector([0, 1, -1, 0]).reshape(2, 2), vector([2, 4]), vector([1, 1])
    run = iterate("dikin", SelfDualProblem(M=sparse(M), q=tuple(q)), field="rational:128")
    pairs = list(islice(zip(dikin.iterates(M, q, x, 1 / (2 * sqrt(2))), run), 4))
    assert len(pairs) == 4 and all(close(exact, theirs.x) for (exact, _), theirs in pairs)

    P = vector([5, -3, -4, 0, 4, -3]).reshape(2, 3) / 5
    start = vector([1, 0, 0])
    run = iterate("von-neumann", GravityProblem(P=sparse(P), x0=tuple(start)), field="rational")
    pairs = list(islice(zip(papp._iterates(P, start), run), 4))
    assert len(pairs) == 4 and all(close(b, P @ theirs.x) for b, theirs in pairs)


def test_the_table_and_the_stored_proofs_are_in_step_with_the_catalogue(root):
    """Making the table verifies each proof against its statement."""
    script = runpy.run_path(str(root / "proofs" / "tabulate.py"))
    assert {path.stem for path in script["PROOFS"].iterdir()} == script["BY_MACHINE"].keys()
    assert script["TABLE"].read_text("utf-8") == script["table"](), "run proofs/tabulate.py"


def test_the_prover_builds_on_the_steps_of_a_statement():
    (entry,) = catalogue("illes-6.10-scaled")
    assert "u of length 1 to 3," in attempt(entry, 120, max_size=3).scope

"""Proofs for vectors of every length."""

import math
import random
import runpy
import shutil
import subprocess
from collections import Counter
from fractions import Fraction as F

import pytest
from hypothesis import strategies as st

import exactipm as ex
from exactipm.api.proofs import CheckedProof
from exactipm.cli.main import main
from exactipm.lemmas import conclude, eq, inequalities, le, lemma, log, lt, norm, sqrt, suppose, use
from exactipm.lemmas import strategies as some
from exactipm.lemmas.prover.attempt import _Attempt, attempt
from exactipm.lemmas.prover.driver import _attempt
from exactipm.lemmas.prover.trials import Trials
from exactipm.lemmas.prover.vectors.samples import Samples

ANY, POSITIVE = {"x": some.vectors()}, {"x": some.vectors(sign="positive")}


def pairs(sign="any"):
    first = some.vectors(sign=sign).map(lambda x: {"x": x})
    return some.extend(first, y=lambda drawn: some.vectors(len(drawn["x"]), sign=sign))


def given(hypothesis, conclusion):
    suppose("given", hypothesis)
    return conclusion()


def for_every_size(statement, seconds=60):
    found = attempt(statement, seconds)
    return found.every_size and statement.verify(found.document)


def variance(x):
    return sum((x - sum(x) / len(x)) ** 2)


TRUE = {
    "entrywise": (POSITIVE, lambda x: le(sum(log(x)), sum(x) - len(x))),
    "a spike": (
        pairs(),
        lambda x, y: given(le(0, x @ y), lambda: le(8 * norm(x * y) ** 2, norm(x + y) ** 4)),
    ),
    "a spike that may be 0": (
        ANY,
        lambda x: given(
            le(x @ x, 1), lambda: le(len(x) - 1 + sqrt(1 - x @ x), sum(sqrt(1 - x**2)))
        ),
    ),
    "a tangent": (POSITIVE, lambda x: le(sum(log(x)), len(x) * log(sum(x) / len(x)))),
    "weights": ({"x": some.simplex_points(interior=True)}, lambda x: le(x @ log(x), log(x @ x))),
    "a secant": (ANY, lambda x: le(4 * variance(x), len(x) * (max(x) - min(x)) ** 2)),
    "proportional": (POSITIVE, lambda x: le(len(x) ** 2, sum(x) * sum(1 / x))),
    "one apart": (
        ANY,
        lambda x: le(len(x) * (x - sum(x) / len(x)) ** 2, (len(x) - 1) * variance(x)),
    ),
    "pairs of entries": (ANY, lambda x: le(sum(x) * sum(x**3), len(x) * sum(x**4))),
    "strict": (POSITIVE, lambda x: lt(x @ x, sum(x) ** 2 + min(x))),
    "not for n = 1": (POSITIVE, lambda x: given(len(x) >= 2, lambda: lt(x, sum(x)))),
    "some entry": (ANY, lambda x: given(~eq(x, 0), lambda: lt(0, x @ x))),
    "all or all": (ANY, lambda x: given(le(0, x) | le(x, 0), lambda: le(norm(x, 1), abs(sum(x))))),
    "an empty list": ({"x": st.lists(some.rationals(0, 1))}, lambda x: le(sum(x), len(x))),
    "two lengths": ({"x": some.vectors(), "y": some.vectors()}, lambda x, y: le(0, x @ x + y @ y)),
    "a way that none takes": (ANY, lambda x: le(0, x @ x if x @ x + 1 > max(x) else -1)),
    "a constant's extreme": (ANY, lambda x: le(max(x * 0 + 1), len(x))),
    "a long vector": ({"x": some.vectors(100)}, lambda x: le(norm(x, 1), 10 * norm(x))),
}


@pytest.mark.parametrize("name", TRUE)
def test_each_kind_of_link_gives_a_checked_proof(name):
    inputs, body = TRUE[name]
    assert for_every_size(lemma(inputs)(body))


@pytest.fixture
def unwarned(monkeypatch):
    """Nothing tells the prover that a statement is false, and it tries no single sizes."""
    monkeypatch.setattr(Trials, "_decide", lambda self, instance: "holds")
    monkeypatch.setattr(Trials, "searched", lambda self: False)
    monkeypatch.setattr(Samples, "false_at", lambda self, denial: 0)
    monkeypatch.setattr(_Attempt, "_try_small_sizes", lambda self, trace: True)


FALSE = {
    "for one entry": (POSITIVE, lambda x: lt(x, sum(x))),
    "far out": (ANY, lambda x: le(norm(x, 1), 2000 * norm(x))),
    "at 0": (ANY, lambda x: lt(0, x @ x)),
    "for the empty list": ({"x": st.lists(some.rationals(1, 2))}, lambda x: le(1, sum(x))),
    "not all is not none": (ANY, lambda x: given(~le(x, 0), lambda: lt(0, x))),
    "each is not all": (ANY, lambda x: le(0, x) | le(x, 0)),
    "an undefined entry": (ANY, lambda x: le(0, sum(1 / x**2))),
    "lengths that differ": (
        {"x": some.vectors(), "y": some.vectors()},
        lambda x, y: le(sum(1 + x**2), len(y) + x @ x),
    ),
}


@pytest.mark.usefixtures("unwarned")
@pytest.mark.parametrize("name", FALSE)
def test_what_is_false_is_not_proved(name):
    inputs, body = FALSE[name]
    found = attempt(lemma(inputs)(body), 1.5)
    assert not found.scope and found.reason


ENTRIES = [
    lambda x: x,
    lambda x: x**2,
    lambda x: 1 / x,
    lambda x: abs(x - 1),
    lambda x: x * 0 + 1,
    log,
]
WHOLES = [sum, sum, sum, max, min, norm, lambda x: sum(x) / len(x)]


def random_statement(seed):
    """One that holds at a few small vectors: so it is true, or false in a less obvious place."""
    chance = random.Random(seed)

    def side():
        factors = [
            (chance.choice(WHOLES), chance.choice(ENTRIES)) for _ in range(chance.randint(1, 2))
        ]
        return lambda x: math.prod(whole(entry(x)) for whole, entry in factors)

    while True:
        left, right, relation, c = (
            side(),
            side(),
            chance.choice([le, le, lt]),
            chance.choice([1, 1, 3]),
        )
        found = lemma(POSITIVE)(comparison(relation, left, c, right))
        results = (found.evaluate(x=x) for x in (["3/2", "1/2"], [2, 3, "5/4"], ["1/2", "1/3"]))
        if all(r.status == "holds" and 0 < r.slacks.get("conclusion", 0) < 0.7 for r in results):
            return found


def comparison(relation, left, c, right):
    return lambda x: relation(left(x), c * right(x))


def contest(seeds, seconds=1.5):
    outcomes = Counter()
    for seed in seeds:
        statement = random_statement(seed)
        document, searched = (
            attempt(statement, seconds).document,
            statement.check(examples=60).outcome,
        )
        proved = document and CheckedProof(document)
        assert not (proved and searched in ("refuted", "error")), seed
        outcomes["proved" if proved else searched] += 1
    return outcomes


@pytest.mark.usefixtures("unwarned", "no_shrinking")
def test_the_prover_never_contradicts_the_search():
    outcomes = contest(range(12))
    assert outcomes["proved"] >= 2 and outcomes["refuted"] >= 2, outcomes


def test_a_failure_names_its_conclusion_and_the_sizes_are_then_taken_one_by_one():
    def body(x):
        conclude("easy", le(0, x @ x))
        conclude("short", le(len(x), 10**6))

    found = attempt(lemma(ANY)(body), 60)
    assert found.scope.endswith("length 1 to 5") and not found.every_size
    assert found.reason == "for every length, no proof was found that 'short' holds"


def test_what_floats_find_false_at_a_large_size_is_not_called_proved(monkeypatch):
    monkeypatch.setattr(Trials, "searched", lambda self: False)
    found = attempt(lemma(ANY)(lambda x: le(len(x), 30)), 60)
    assert not found.scope and found.reason.endswith("floats find it false at n = 40")


def test_contradictory_hypotheses_prove_nothing():
    found = attempt(lemma(ANY)(lambda x: given(lt(x @ x + 1, 0), lambda: le(1, x))), 60)
    assert not found.scope and "contradictory" in found.reason


@lemma(POSITIVE, effort=0.02)
def reciprocals(x, c=1):
    suppose("small", le(sum(x), 1))
    conclude("large", le(c * len(x) ** 2, sum(1 / x)))


def user_of(other, scale=1):
    def body(x):
        use(other, x=scale * x / sum(x))
        conclude("own", le(len(x) ** 2, sum(x) * sum(1 / x)))

    return lemma(POSITIVE)(body)


def test_a_used_lemma_is_in_the_certificate():
    user = user_of(reciprocals)
    proof = for_every_size(user)
    assert "then 'reciprocals: small'" in str(proof) and "A lemma: " in ex.explain(proof)
    assert user.check(examples=10).outcome == "tested"
    assert user.verify(attempt(user, 60, max_size=2).document)


def test_a_lemma_may_be_used_in_its_own_letters():
    user = lemma(ANY)(lambda x: use(inequalities.norms, x=x))
    assert for_every_size(user) and attempt(user, 60, max_size=2).document


def test_a_variant_is_used_at_its_constant():
    proof = for_every_size(user_of(reciprocals.variant("half", c=F(1, 2))))
    assert "then 'half: large': 1/2*n^2 <=" in str(proof)


def test_a_fault_of_the_prover_is_not_taken_for_a_dead_worker(monkeypatch):
    monkeypatch.setattr("exactipm.lemmas.prover.attempt.attempt", lambda *_: {}["key"])
    assert _attempt(reciprocals, 0, None).startswith("the prover failed, with KeyError")


@pytest.mark.parametrize(("scale", "part"), [(2, "small"), (-1, "the domain")])
def test_the_hypotheses_of_a_used_lemma_must_hold(scale, part):
    found = attempt(user_of(reciprocals, scale), 60)
    assert found.counterexample.part == f"reciprocals: {part}"


def test_a_used_lemma_must_itself_be_proved():
    """Here it is only used where it holds."""
    false = reciprocals.variant("false", drop="small")
    found = attempt(user_of(false), 60)
    assert not found.scope and "'large' holds in false, which it uses" in found.reason


def test_a_misused_lemma_is_named():
    with pytest.raises(ex.InputError, match="lacks the input 'x'"):
        lemma(ANY)(lambda x: use(reciprocals, y=x)).evaluate(x=[1])
    with pytest.raises(ex.InputError, match="takes a lemma"):
        lemma(ANY)(lambda x: use(abs, x=x)).evaluate(x=[1])
    with pytest.raises(ex.InputError, match="has no input 'z'"):
        lemma(ANY)(lambda x: use(reciprocals, x=x, z=1)).evaluate(x=[1])
    found = attempt(lemma(POSITIVE)(lambda x: use(reciprocals, x=x, c=2)), 60)
    assert found.is_error and "c is a constant of reciprocals" in found.reason
    listed = lemma({"x": st.lists(some.positive_rationals(), min_size=1)})(lambda x: lt(0, sum(x)))
    assert lemma(POSITIVE)(lambda x: use(listed, x=x)).evaluate(x=[F(1, 4), 3]).status == "holds"


@pytest.mark.parametrize("name", sorted(set(inequalities.__all__) - {"karmarkar", "ling"}))
def test_a_standard_inequality_is_proved(name):
    assert for_every_size(getattr(inequalities, name))


def test_the_shared_statements(root):
    path = root.parent / "shared" / "statements" / "every_size.py"
    if not path.exists():
        pytest.skip("../shared/statements is not there")
    statements = runpy.run_path(str(path))
    for name in ("true_ling", "true_update", "true_corrector", "true_karmarkar"):
        assert for_every_size(statements[name]), name


@pytest.fixture(scope="module")
def wright():
    return lemma(pairs(), id="wright")(TRUE["a spike"][1]).prove()


def test_a_report_says_that_no_size_is_left_out(wright):
    assert wright.every_size and wright.as_json()["every_size"] and not wright.reason
    assert wright.verdict.startswith(
        "proved by machine for every integer n >= 1, every real vector"
    )
    with pytest.raises(ex.CertificateError, match="same statement"):
        lemma(pairs())(lambda x, y: le(0, x @ x)).verify(wright.certificate)


def test_a_proof_can_be_read(wright, tmp_path, capsys):
    theorem, steps = ex.explain(wright).split("\nProof.\n")
    *lines, last = [line.strip() for line in steps.splitlines() if not line.startswith("  let")][
        :-1
    ]
    assert theorem == str(wright.certificate) and 3 < len(lines) < 12
    assert all(line.startswith(f"{k}. ") for k, line in enumerate([*lines, last], 1))
    assert "Summing (1): " in lines[1] and "So 'conclusion' holds" in last and "'given'" in last
    wright.certificate.write(tmp_path / "p.json")
    assert main(["verify", "--explain", str(tmp_path / "p.json")]) == 0
    assert capsys.readouterr().out == ex.explain(tmp_path / "p.json") + "\n"


def test_like_terms_are_said_once():
    text = ex.explain(for_every_size(inequalities.norms))
    assert ": sum_i(x[i]^2)*n >= sum_i(|x[i]|)*sum_i(|x[i]|)." in text


def test_each_stored_proof_can_be_read_and_its_cases_are_closed(root):
    for name in ("1.4", "3.15", "6.10", "6.15-constants"):
        text = ex.explain(root / "proofs" / "stored" / f"illes-{name}.json")
        assert ". So '" in text and ": so '" not in text
    with pytest.raises(ex.InputError, match="the report of prove"):
        ex.explain(reciprocals)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_a_proof_compiles(root, tmp_path):
    proofs = (root / "proofs" / "stored" / f"{x}.json" for x in ("illes-6.13", "convex-qp-step"))
    body = "".join(ex.explain(proof, latex=True) for proof in proofs)
    text = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "a.tex").write_text(text, "utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and r"\sum_{i}" in body

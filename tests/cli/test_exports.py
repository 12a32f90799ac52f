import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import exactipm as ex
from exactipm.cli.main import main

FILES = ["--latex", "a.tex", "--script", "a.py", "--coq", "a.v", "--vipr", "a.vipr"]


@pytest.fixture(autouse=True)
def twice(tmp_path, monkeypatch):
    """A model that says one thing twice, and its certificate."""
    monkeypatch.chdir(tmp_path)
    Path("m.lp").write_text("max x\nst\none: x <= 1\ntwo: 2 x <= 2\nend")
    ex.write_certificate(ex.solve("m.lp").certificate, "m.json")


def test_solve_and_verify_make_the_same_things(capsys):
    made = []
    for command in (["solve", "m.lp"], ["verify", "m.json"]):
        assert main([*command, "--short", "--explain", *FILES, "--certificate", "a.json"]) == 0
        out = capsys.readouterr().out
        assert out.endswith(f"\n\n{ex.explain('a.json')}\n") and out.count(" times ") == 1
        assert Path("a.tex").read_text() == ex.explain("a.json", latex=True)
        assert main([*command, "--explain", "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["proof"] == ex.explain("m.json")
        made.append([Path(name).read_text() for name in FILES[1::2]])
        for name in FILES[1::2]:
            os.remove(name)
    assert made[0] == made[1]


def test_the_default_says_how_to_see_the_proof(capsys):
    main(["solve", "m.lp"])
    assert capsys.readouterr().out.endswith("To see the proof: --short --explain\n")


def test_running_out_of_time_keeps_the_verdict(capsys, monkeypatch):
    def late(*_):
        raise ex.NoVerdictError("the time limit of 9 s was reached")

    monkeypatch.setattr("exactipm.analysis.shortening.solve_program", late)
    assert main(["solve", "m.lp", "--short", "--time-limit", "9", "--certificate", "a.json"]) == 0
    assert "shortest proof found by then" in capsys.readouterr().err
    assert ex.verify("a.json").objective == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("verify m.json --script m.json", "overwrite the file of the certificate"),
        ("verify m.json m.lp --latex m.lp", "overwrite the file of the model"),
        ("verify {stored}/certificate-convex.json --latex a.tex --coq a.v", "only linear"),
        ("verify {stored}/proof-e.json --latex a.tex --script a.py", "--script is for a model"),
        ("verify {stored}/proof-e.json --short", "--short is for a model"),
        ("solve {stored}/model-lcp.json --script a.py", "kind is lcp"),
        ("solve m.lp m.lp --short", "--short is for one model"),
        ("solve m.lp m.lp --explain", "--explain is for one model"),
        ("solve m.lp m.lp --latex a.tex", "--latex is for one model"),
        ("solve m.lp m.lp --script a.py", "--script is for one model"),
    ],
)
def test_refusals_write_nothing(words, message, root, capsys):
    assert main([word.format(stored=root / "tests/stored/v1") for word in words.split()]) == 2
    assert message in capsys.readouterr().err and sorted(os.listdir()) == ["m.json", "m.lp"]


def test_a_lemma_gets_its_latex(root):
    stored = root / "tests/stored/v1/proof-e.json"
    assert main(["verify", str(stored), "--latex", "a.tex"]) == 0
    assert Path("a.tex").read_text() == ex.explain(stored, latex=True)


def test_only_what_is_asked_for_is_loaded(root):
    program = f"""
import sys
from exactipm.cli.main import main
assert main(["verify", "m.json"]) == 0 and "exactipm.cli.exports" not in sys.modules
assert main(["verify", "m.json", "--explain", *{FILES}]) == 0
assert not {{"numpy", "flint", "exactipm.analysis.shortening"}} & set(sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": str(root)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr

import json
import subprocess
import sys

import pytest

from exactipm.cli.main import main
from exactipm.lemmas import Counterexample, catalogue


def run(capsys, *words):
    code = main(["lemmas", *map(str, words), "--json"])
    return code, json.loads(capsys.readouterr().out)


def test_list(capsys):
    code, entries = run(capsys, "list")
    assert code == 0 and len(entries) == len(catalogue())
    assert {e["outcome"] for e in entries} == {"proved", "tested", "refuted", "not-checkable"}
    assert main(["lemmas", "list", "3.14"]) == 0
    assert "illes-3.14: refuted (Illés 2014, 3.14)" in capsys.readouterr().out


def test_a_number_selects_its_entries(capsys):
    code, reports = run(capsys, "check", "1.12", "illes-1.12", "--examples", 1, "--seed", -9)
    assert code == 0
    assert [(r["id"], r["source"], r["outcome"], r["scope"]) for r in reports] == [
        ("illes-1.12", "Illés 2014, 1.12", "refuted", ""),
        ("illes-1.12-corrected", "Illés 2014, 1.12", "proved", "all n"),
    ]
    assert reports[0]["counterexample"]["instance"]["x"] == ["1", "10"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["1.2"], "no lemma"),
        (["illes-1.122"], "did you mean"),
        ([""], "no lemma"),
        (["1.7", "--examples", "0"], "examples"),
        (["1.7", "--jobs", "0"], "jobs"),
        (["missing.py"], "no such file"),
        (["1.7", "--save", __file__], "folder"),
    ],
)
def test_bad_arguments(capsys, words, message):
    code, document = run(capsys, "check", *words)
    assert code == 2 and message in document["error"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("x = 1", "no lemma"), ("x = (", "SyntaxError"), ("\n1 / 0", "line 2: ZeroDivisionError")],
)
def test_bad_files(capsys, tmp_path, text, message):
    (tmp_path / "mine.py").write_text(text)
    code, document = run(capsys, "check", tmp_path / "mine.py")
    assert code == 2 and message in document["error"]


def test_a_false_conjecture_exits_with_1_and_is_saved(capsys, root, tmp_path):
    file = root / "examples" / "conjectures.py"
    assert main(["lemmas", "check", str(file), "--examples", "60", "--save", str(tmp_path)]) == 1
    assert "not as expected: product_length\n" in capsys.readouterr().out
    assert Counterexample.read(tmp_path / "product_length.json").part == "the bound"
    assert run(capsys, "check", file, "product_length_repaired", "--examples", 5)[0] == 0


CHATTY = """
from exactipm.lemmas import le, lemma, strategies
from neighbour import limit
print("loading")

@lemma({"a": strategies.rationals(0, 1)})
def small(a):
    print("checking")
    return le(a, limit())
"""


def test_workers_take_a_file_and_leave_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    (tmp_path / "mine.py").write_text(CHATTY)
    (tmp_path / "neighbour.py").write_text("def limit(): return 1")
    command = [sys.executable, "-m", "exactipm", "lemmas", "check", tmp_path / "mine.py", "--json"]
    (tmp_path / "here").mkdir()
    done = subprocess.run(
        [*command, "--jobs", "2"], cwd=tmp_path / "here", capture_output=True, check=True
    )
    assert [report["outcome"] for report in json.loads(done.stdout)] == ["tested"]
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["here", "mine.py", "neighbour.py"]


def test_pytest_collects_lemmas(root, tmp_path):
    text = (root / "examples" / "conjectures.py").read_text("utf-8")
    (tmp_path / "test_mine.py").write_text(text.replace("source=", "effort=0.05, source="), "utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "test_mine.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "FAILED test_mine.py::product_length " in done.stdout
    assert "1 failed, 1 passed" in done.stdout


def test_sharpest(capsys, root, tmp_path):
    file = root / "examples" / "conjectures.py"
    words = ["--constant", "factor", "--false", "1/2", "--true", 2, "--examples", 40]
    options = ["--sizes", 1, "--save", tmp_path]
    code, best = run(capsys, "sharpest", file, "product_length_repaired", *words, *options)
    assert (code, best["value"], best["by_size"]) == (0, "999999999/1000000000", {"1": None})
    assert Counterexample.read(tmp_path / "product_length_repaired.json").part == "the bound"
    code, document = run(capsys, "sharpest", file, *words)
    assert code == 2 and "takes one lemma" in document["error"]


def test_prove(capsys, tmp_path):
    file = tmp_path / "quick.py"
    file.write_text(
        "from exactipm.lemmas import le, lemma, strategies\n"
        "square = lemma({'u': strategies.vectors()}, effort=0.01)(lambda u: le(0, u @ u))\n"
    )
    code, (report,) = run(capsys, "prove", file, "--max-size", 1)
    assert report["scope"] == "every real vector u of length 1"
    assert (code, report["outcome"], report["proved_by"]) == (0, "proved", "machine")


def test_a_saved_proof_is_verified_and_prints_its_theorem(capsys, tmp_path):
    assert main(["lemmas", "prove", "karmarkar-constant", "--save", str(tmp_path)]) == 0
    assert "[2, 1000000], given 'n ≥ 2' (a checked proof)\n" in capsys.readouterr().out
    assert main(["lemmas", "formula", "karmarkar-constant"]) == 0
    formula = capsys.readouterr().out.partition("\n")[2]
    path = tmp_path / "karmarkar-constant.json"
    assert main(["verify", str(path)]) == 0
    assert capsys.readouterr().out.partition("\n")[2] == formula
    path.write_text(path.read_text("utf-8").replace('"5/24"', '"1/4"'), "utf-8")
    assert main(["verify", str(path)]) == 1
    assert "theorem" not in capsys.readouterr().out

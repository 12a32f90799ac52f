import csv
import shutil
import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is read through wait4")
@pytest.mark.parametrize(
    ("objective", "word", "code"), [("-3/4", "exact", 0), ("-2/3", "WRONG", 1)]
)
def test_a_folder_is_held_to_its_table(root, tmp_path, objective, word, code):
    shutil.copy(root / "tests/cases/thirds.lp", tmp_path)
    (tmp_path / "expected.tsv").write_text(
        f"name\tstatus\tobjective\nthirds\toptimal\t{objective}\n"
    )
    options = ["--alone", "--csv", tmp_path / "runs.csv"]
    command = [sys.executable, root / "scripts/benchmark.py", tmp_path, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[1].split()[-1]) == (code, word)
    (row,) = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    assert row["status"] == "optimal"
    assert "verify" in row


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is read through wait4")
def test_a_brief_run_is_held_to_fourteen_digits(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "scripts")
    from benchmark import compare, run_exactipm_briefly

    run = run_exactipm_briefly(root / "tests/cases/thirds.lp", 120)
    tables = ({"status": "optimal", "objective": value} for value in ("-3/4", "-0.750000000001"))
    assert [compare(run, table) for table in tables] == ["as listed", "WRONG"]


def test_short_and_long_models_are_shown_apart(root, monkeypatch, capsys):
    monkeypatch.syspath_prepend(root / "scripts")
    from benchmark import Measurement, Row, summarise

    def row(name, *theirs):
        runs = {"exactipm": Measurement("optimal", 4, 0), "SoPlex": Measurement(*theirs, 0)}
        return Row(root / name, runs, None)

    summarise(
        [row("quick", "optimal", 1), row("slow", "capped", 9), row("odd", "failed", 9)], ["SoPlex"]
    )
    printed = capsys.readouterr().out
    assert "within 1 s: 1, and exactipm is first on 0" in printed
    assert "the others: 2, and exactipm is first on 2" in printed
    assert "SoPlex: 0 ended, 1 capped, 1 given up" in printed
    assert "quick (4.00 s against 1.00)" in printed


def test_the_profile_is_drawn_though_a_solver_ends_nothing(root, monkeypatch, tmp_path):
    pytest.importorskip("matplotlib")
    monkeypatch.syspath_prepend(root / "scripts")
    from benchmark import Measurement, Row, plot_profiles

    runs = {"exactipm": Measurement("optimal", 4, 0), "SoPlex": Measurement("capped", 9, 0)}
    plot_profiles([Row(root / "m", runs, None)], list(runs), tmp_path / "profile.svg")
    assert "SoPlex" in (tmp_path / "profile.svg").read_text(encoding="utf-8")

import json

import pytest

from exactipm.cli.main import main


@pytest.fixture
def cases(root, monkeypatch):
    monkeypatch.chdir(root / "tests" / "cases")


def test_bad_models_lose_no_other_result(cases, capsys):
    models = ["truncated.mps", "ranges_max.mps", "missing.lp", "qp_saddle.lp", "no_rows.lp"]
    assert main(["solve", *models, "--jobs", "2", "--json"]) == 2
    found = json.loads(capsys.readouterr().out)
    statuses = ["bad-input", "optimal", "bad-input", "not-convex", "unbounded"]
    assert [(entry["model"], entry["status"]) for entry in found] == list(zip(models, statuses))


def test_one_line_for_each_model(cases, capsys):
    assert main(["solve", "qp_singular.lp", "zero_row.lp", "--jobs", "1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines == ["qp_singular.lp  optimal     -9/2", "zero_row.lp     infeasible"]


@pytest.mark.parametrize(
    ("options", "code"),
    [("--jobs 1 --time-limit 0", 3), ("--jobs 0", 2), ("--certificate out.json", 2)],
)
def test_exit_codes(cases, options, code):
    assert main(["solve", "thirds.lp", "no_rows.lp", *options.split()]) == code

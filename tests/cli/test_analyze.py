import json

import exactipm as ex
from exactipm.cli.main import main


def document(capsys, *words):
    assert main(["analyze", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_an_optimal_model(root, capsys):
    found = document(capsys, root / "examples" / "diet.lp")
    assert (found["status"], found["primal_unique"], found["dual_unique"]) == (
        "optimal",
        True,
        True,
    )
    assert found["partition"]["variables"]["spinach"] == "lower"
    assert float(found["conditioning"]["hadamard"]) < 1e-50 and found["conflict"] is None


def test_a_second_optimum_is_given(root, capsys):
    model = root / "tests" / "cases" / "line_of_optima.lp"
    found = document(capsys, model, "--condition", "none")
    assert found["second_x"] != found["x"] and found["conditioning"] is None
    assert main(["analyze", str(model)]) == 0
    assert "x          not unique" in capsys.readouterr().out


def test_a_conflict_is_listed_and_written(tmp_path, capsys):
    model, conflict = tmp_path / "model.lp", tmp_path / "conflict.lp"
    model.write_text("min\n x + y\nst\n a: x + y >= 3\n b: x - y <= 9\n c: x + y <= 2\nend\n")
    found = document(capsys, model, "--all", "--conflict", conflict)
    members = found["conflict"]["members"]
    assert found["status"] == "infeasible" and all("witness" in member for member in members)
    assert [(m["name"], m["side"], m["bound"]) for m in members] == [
        ("a", "lower", "3"),
        ("c", "upper", "2"),
    ]
    assert ex.read(conflict).rows == ("a", "c") and ex.solve(conflict).status == "infeasible"
    assert main(["analyze", str(model)]) == 0
    assert "row      a >= 3" in capsys.readouterr().out


def test_exit_codes(root):
    assert main(["analyze", str(root / "examples" / "weighted_lcp.json")]) == 2
    assert main(["analyze", str(root / "examples" / "diet.lp"), "--time-limit", "0"]) == 3


def test_a_bad_destination_is_refused_before_the_model_is_read(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, cause in [("conflict.txt", "must end in .mps"), ("-", "not '-'")]:
        assert main(["analyze", "missing.lp", "--conflict", name]) == 2
        assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_ranges(root, capsys):
    model = root / "examples" / "diet.lp"
    found = document(capsys, model, "--sensitivity", "--condition", "none")["sensitivity"]
    assert found["sides"]["iron"] == {
        "value": "18",
        "low": None,
        "high": "8237877/338720",  # the iron in the optimal diet
        "left_slope": "0",
        "right_slope": "0",
    }
    assert list(found["costs"]) == ["oats", "milk", "lentils", "spinach"]
    assert main(["analyze", str(model), "--sensitivity", "--condition", "none"]) == 0
    assert ex.sensitivity(model).table() in capsys.readouterr().out


def test_ranges_need_an_lp_with_an_optimum(root, capsys):
    found = document(capsys, root / "tests/cases/hair_infeasible.lp", "--sensitivity")
    assert found["sensitivity"] is None and "no ranges: the model is infeasible" in found["notes"]
    assert main(["analyze", str(root / "examples/portfolio.lp"), "--sensitivity"]) == 2
    assert "is a QP" in capsys.readouterr().err


def test_a_stop_keeps_the_finished_ranges(root, capsys, monkeypatch):
    def stop(*_):
        raise ex.NoVerdictError("stopped")

    monkeypatch.setattr("exactipm.cli.analyze._SECONDS_AT_RISK", 0)
    monkeypatch.setattr("exactipm.analysis.ranging.families.SideFamily.items", stop)
    found = document(capsys, root / "examples" / "diet.lp", "--sensitivity")
    assert [len(part) for part in found["sensitivity"].values()] == [4, 0]
    assert found["notes"] == ["the other ranges are skipped: stopped"]

import json
import random
from dataclasses import replace

import pytest

import exactipm as ex
from exactipm.cli.main import main

MODEL = ex.linprog_problem([-3, -2, -1], [[1, 1, 0], [1, 3, 1]], [4, 60], bounds=(0, 3))


def saved(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "start.bas").write_bytes(text.encode(encoding))
    return path


def test_the_file_and_back(tmp_path):
    basis = ex.solve(MODEL, basis=True).basis
    ex.write_basis(basis, path := tmp_path / "own.bas")
    assert path.read_text() == "NAME          BASIS\n UL x0\n XU x1        ub0\n UL x2\nENDATA\n"
    assert ex.solve(MODEL, start=path, basis=True).basis == basis
    assert ex.solve(MODEL, start=basis).strictly_complementary


def test_names_that_mps_cannot_spell_come_back(tmp_path):
    model = replace(MODEL, variables=("a b", "é\n", "ENDATA"), rows=("* x", "NAME"))
    basis = ex.solve(model, basis=True).basis
    ex.write_basis(basis, path := tmp_path / "own.bas.gz")
    assert ex.read_basis(path) == replace(basis, rows={"* x": "upper"})


@pytest.mark.parametrize(
    "text",
    [
        "NAME  soplex.bas\n XU x1             ub0\n UL x0\nENDATA\n",
        "* made by hand\r\nNAME\r\n\r\nxu\tx1\tub0\r\nul x0\r\nENDATA",
        "NAME     m     VALUES\n XU x1     ub0     1.5\n UL x0     _dummy_     3.\nENDATA\n",
        "NAME\n XU x1        ub0\n UL x0        3\nENDATA\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_others_write_them(tmp_path, text, encoding):
    basis = ex.read_basis(saved(tmp_path, text, encoding))
    assert (basis.variables, basis.rows) == ({"x1": "basic", "x0": "upper"}, {"ub0": "upper"})


def test_fixed_names_may_have_spaces(tmp_path):
    basis = ex.read_basis(saved(tmp_path, "NAME\n XL DEDO3 11  BR   1 1\n UL A B\nENDATA\n"))
    assert basis.variables == {"DEDO3 11": "basic", "A B": "upper"}
    assert basis.rows == {"BR   1 1": "lower"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NAME\n XX x0 ub0\nENDATA\n", "line 2: .* not 'XX'"),
        ("NAME\n\n XU x0\nENDATA\n", "line 3: XU needs a column and a row"),
        ("NAME\nUL\nENDATA\n", "line 2: UL needs one column"),
        ("NAME\n XU x0 ub0 and more words\nENDATA\n", "line 2: XU needs"),
        ("NAME\n XU x0 ub0\n UL x0\nENDATA\n", "line 3: column 'x0' has another position"),
        ("NAME\n XU x0 ub0\n", "line 2: the file ends without ENDATA"),
        ("NAME m\nROWS\n N obj\nENDATA\n", "line 2: .* not 'ROWS'"),
        ("", "line 1"),
    ],
)
def test_a_malformed_file_gets_its_line(tmp_path, text, message):
    with pytest.raises(ex.InputError, match=f"start.bas: {message}"):
        ex.solve(MODEL, start=saved(tmp_path, text))


def test_a_wrong_or_stale_basis_costs_only_time(tmp_path):
    rng, expected = random.Random(0), ex.solve(MODEL)
    for _ in range(30):
        pairs = zip(rng.sample([*MODEL.variables, "gone"], 3), rng.sample(["ub0", "ub1", "r"], 3))
        lines = [rng.choice([f" XU {c} {r}", f" XL {c} {r}", f" UL {c}"]) for c, r in pairs]
        assert ex.solve(MODEL, start=saved(tmp_path, "\n".join([*lines, "ENDATA"]))) == expected


def test_only_a_whole_basis_is_written(tmp_path):
    with pytest.raises(ex.InputError, match="basis=True"):
        ex.write_basis(ex.solve(MODEL).basis, tmp_path / "none.bas")
    with pytest.raises(ex.InputError, match="one member for each row"):
        ex.write_basis(replace(ex.solve(MODEL, basis=True).basis, rows={}), tmp_path / "none.bas")


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ex.write(MODEL, "m.mps")
    ex.write(MODEL.with_row("never", [1, 0, 0], lower=9), "none.mps")
    assert main(["solve", "m.mps", "--basis", "m.bas", "--short"]) == 0
    capsys.readouterr()
    assert main(["solve", "m.mps", "--start", "m.bas", "--basis", "m.bas", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["basis"]["rows"] == {"ub0": "upper", "ub1": "basic"}
    assert "presolve" not in printed["seconds"]
    assert main(["solve", "none.mps", "--start", "m.bas", "--basis", "none.bas"]) == 0
    assert "none.bas is not written: the model is infeasible" in capsys.readouterr().err
    assert main(["solve", "m.mps", "--basis", "m.mps"]) == 2
    assert main(["solve", "m.mps", "none.mps", "--basis", "m.bas"]) == 2


def test_the_output_says_where_y_is_no_rate(tmp_path, capsys):
    corner = ex.linprog_problem([-2, -1], [[1, 0], [0, 1], [1, 1]], [1, 1, 2])
    for model, words in ((corner, "not unique, and so not rates"), (MODEL, "only if unique")):
        ex.write(model, tmp_path / "m.mps")
        assert main(["solve", str(tmp_path / "m.mps"), "--all"]) == 0
        assert words in capsys.readouterr().out

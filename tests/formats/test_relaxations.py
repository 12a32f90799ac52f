"""Whatever is written of a relaxed model says so."""

import shutil
import subprocess

import pytest

import exactipm as ex

PLAIN = "Maximize\n 5 a + 4 b\nSubject To\n r: 2 a + 2 b <= 3\nEnd\n"
INTEGER = PLAIN.replace("End", "General\n a b\nEnd")


@pytest.mark.parametrize("text", [INTEGER, PLAIN])
def test_exports_say_whether_integrality_was_dropped(load, tmp_path, text):
    result, relaxed = ex.solve(load(text, relax=True)), text == INTEGER
    ex.write_coq(result.certificate, tmp_path / "m.v")
    ex.write_vipr(result.certificate, tmp_path / "m.vipr")
    lines = (tmp_path / "m.v").read_text().splitlines()
    above = [lines[k - 1] for k, line in enumerate(lines) if line.startswith("Theorem certified")]
    exports = [*above, (tmp_path / "m.vipr").read_text(), ex.to_latex(result)]
    assert ["relaxation" in export for export in exports] == [relaxed] * 4
    assert ex.verify(ex.certificate_to_json(result.certificate)).problem.relaxed == relaxed
    if relaxed and shutil.which("coqc"):
        subprocess.run(["coqc", "m.v"], cwd=tmp_path, check=True)


@pytest.mark.filterwarnings("ignore:.*GLPK")
@pytest.mark.parametrize("name", ["m.lp", "m.mps", "m.json"])
def test_a_relaxation_stays_one_when_changed_and_written(load, tmp_path, name):
    ex.write(load(INTEGER, relax=True).with_row("s", {"a": 1}, upper=1), tmp_path / name)
    assert ex.read(tmp_path / name).relaxed


def test_another_library_s_relaxation():
    pulp = pytest.importorskip("pulp")
    for category in ("Integer", "Continuous"):
        model = pulp.LpProblem("m")
        model += pulp.LpVariable("x", 0, 2, category)
        assert ex.problem_from(model, relax=True).relaxed == (category == "Integer")

import ast
import inspect
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq

import exactipm as ex
from exactipm.certificates.claims import Convexity
from exactipm.formats.script import referee
from exactipm.formats.script.export import script_text
from tests.small_models import matrix, small_program, vector


def run(path):
    command = [sys.executable, "-I", "-S", "-O", str(path)]
    return subprocess.run(command, capture_output=True, text=True)


def loaded(certificate):
    """The script's globals once it has run, and so passed."""
    scope = {"__name__": "__main__", "hasattr": lambda *_: False}  # leaves our digit limit alone
    exec(script_text(certificate), scope)
    return scope


def test_afiro_passes_and_fails_with_another_optimum(shared_data, tmp_path):
    path = tmp_path / "check.py"
    ex.write_script(ex.solve(shared_data / "netlib" / "afiro.mps.gz").certificate, path)
    assert run(path).stdout == "Proved: the minimum is -406659/875\n"
    assert path.read_text().splitlines().index("MODEL = {") <= 50
    path.write_text(path.read_text().replace("-406659/875", "-406660/875"))
    done = run(path)
    assert (done.returncode, done.stdout) == (1, "") and "REJECTED" in done.stderr


def test_long_numbers(tmp_path):
    ex.write_script(ex.linprog([-1], [[mpq(7) ** 6000]], [1]).certificate, tmp_path / "a.py")
    assert run(tmp_path / "a.py").stdout == f"Proved: the minimum is {-1 / mpq(7) ** 6000}\n"


def test_every_verdict(root, capsys):
    cases = root / "tests" / "cases"
    with pytest.raises(ex.NotConvexError) as refusal:
        ex.solve(cases / "qp_saddle.lp")
    claims = [refusal.value.certificate, ex.solve(cases / "crossed_bounds.lp").certificate]
    claims += [ex.solve(small_program(k, quadratic=k % 2)).certificate for k in range(40)]
    for claim in claims:
        loaded(claim)
        said = claim.objective if claim.status == "optimal" else claim.status.replace("-", " ")
        assert capsys.readouterr().out.endswith(f" is {said}\n")
    assert len(set(map(type, claims))) == 5


def test_each_step_of_a_witness_and_a_missing_one():
    Q = [[3, 4, 2, 1], [4, 7, 3, 1], [2, 3, 3, 1], [1, 1, 1, 1]]
    claim = ex.solve_qp(Q, [0] * 4).certificate
    assert loaded(replace(claim, convexity=None))["PROOF"]["convexity"]
    witness = Convexity(
        weights=vector(1),
        squares=matrix([[1, 1, 1, 1]]),
        null_pivots=(3,),
        null_vectors=matrix([[0, 0, 0, 1]]),
        scale=vector(2, -1, 2, 1),
        factor=matrix([[2, -2, 2, 0]]),
    )
    assert len(loaded(replace(claim, convexity=witness))["PROOF"]["convexity"]) == 3


def test_names_stay_text(capsys):
    names = ("'''\"\"\"\\", "\nraise SystemExit(3)\r#\0", "é名\u202e\ud800{x}")
    problem = ex.qp_problem([[2, 1, 0], [1, 2, 0], [0, 0, 0]], [1] * 3, A=[[1, 1, 1]], b=[1])
    problem = replace(problem, variables=names, rows=names[1:2], name=names[1], relaxed=True)
    claim = ex.solve(problem).certificate
    assert script_text(claim).isascii() and tuple(loaded(claim)["MODEL"]["linear"]) == names
    assert "integrality is dropped" in capsys.readouterr().out


def test_refusals(tmp_path):
    optimum, path = ex.linprog([1]), tmp_path / "a.py"
    for other in (ex.solve_lcp([[1]], [-1]), ex.linprog([sympy.sqrt(2)])):
        with pytest.raises(ex.InputError, match="programs with rational data"):
            ex.write_script(other.certificate, path)
    with pytest.raises(ex.InputError, match="a certificate, such as"):
        ex.write_script(optimum, path)
    with pytest.raises(ex.CertificateError):
        ex.write_script(replace(optimum.certificate, objective=mpq(1)), path)
    assert not path.exists()


def forgery(entry, rows=(), linear=None, quadratic=(), sense="min", **proof):
    """A false claim. Each row is (coefficient of x, relation, side)."""
    model = {"sense": sense, "constant": 0, "linear": linear or {}, "quadratic": quadratic}
    model["rows"] = {k: ("r", {"x": a}, *rest) for k, (a, *rest) in enumerate(rows)}
    empty = {"optimum": 0, "point": {}, "weights": {}, "convexity": [], "scale": {}}
    return getattr(referee, entry), model, empty | proof


X, Y, QP = {"x": 1}, {"y": 1}, "convex_and_optimal"
POSITIVE, CAP, SADDLE = (
    (1, ">=", 0),
    [("x", "x", -1)],
    [("x", "x", 1), ("x", "y", 3), ("y", "y", 1)],
)
FORGERIES = [
    ("the point breaks", forgery("optimal", [(1, ">=", 1), (1, "<=", 0)])),
    ("the point breaks", forgery("optimal", [(0, "=", 1)])),
    ("the point breaks", forgery("optimal", [(0, "=", -1)])),
    ("the point breaks", forgery("unbounded", [(0, "<=", -1)], X, direction={"x": -1})),
    ("has the wrong sign", forgery("optimal", [(1, "<=", 0)], X, weights={0: 1})),
    ("has the wrong sign", forgery("infeasible", [(0, ">=", -1)], weights={0: -1})),
    ("do not cancel", forgery("infeasible", [(1, ">=", 1)], weights={0: 1})),
    ("is no contradiction", forgery("infeasible", [(0, ">=", 0)], weights={0: 1})),
    ("is not linear", forgery("optimal", quadratic=CAP)),
    ("does not attain", forgery("optimal", [POSITIVE], X, weights={0: 1}, optimum=-1)),
    ("gradient", forgery("optimal", [POSITIVE], X | Y, weights={0: 1})),
    ("gradient", forgery("optimal", [POSITIVE], X, sense="max", weights={0: 1})),
    ("gradient", forgery(QP, quadratic=[("x", "x", 1)], point=X, optimum=1)),
    ("a weaker bound", forgery("optimal", [POSITIVE], X, weights={0: 1}, point=X, optimum=1)),
    ("a negative weight", forgery(QP, quadratic=CAP, convexity=[(None, -2, X)])),
    ("zero at its pivot", forgery(QP, quadratic=CAP, convexity=[("x", 0, Y)])),
    ("is not null", forgery(QP, quadratic=CAP, convexity=[("x", 0, X)])),
    ("is not positive", forgery(QP, quadratic=CAP, scale={"x": 0})),
    ("convexity is not shown", forgery(QP, quadratic=SADDLE)),
    ("convexity is not shown", forgery(QP, quadratic=SADDLE, scale={"x": 2})),
    ("convexity is not shown", forgery(QP, quadratic=[("x", "x", 1)], sense="max")),
    ("the ray meets", forgery("unbounded", [POSITIVE], X, direction={"x": -1})),
    ("objective curves", forgery("unbounded", [], X, [("x", "x", 1)], direction={"x": -1})),
    ("gains nothing", forgery("unbounded", direction=X)),
    ("gains nothing", forgery("unbounded", [(1, "<=", 0)], X, sense="max", direction={"x": -1})),
    ("the wrong way", forgery("not_convex", direction=X)),
    ("the wrong way", forgery("not_convex", quadratic=CAP, sense="max", direction=X)),
]


@pytest.mark.parametrize(("fault", "forged"), FORGERIES, ids=[fault for fault, _ in FORGERIES])
def test_a_forgery_fails_its_own_test_and_no_other(fault, forged, monkeypatch):
    entry, model, proof = forged
    with pytest.raises(SystemExit, match=fault):
        entry(model, proof)
    faults = []
    monkeypatch.setattr(referee, "require", lambda holds, text: holds or faults.append(text))
    entry(model, proof)
    assert all(fault in text for text in faults)


def test_every_test_of_the_logic_has_a_forgery():
    for node in ast.walk(ast.parse(inspect.getsource(referee))):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "require":
            assert any(fault in ast.unparse(node.args[1]) for fault, _ in FORGERIES), node.lineno

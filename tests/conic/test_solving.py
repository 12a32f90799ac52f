import json
import random
import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy

import exactipm as ex
from exactipm.cli.main import main
from exactipm.solver.conic import feasibility, optimising
from scripts.sdp_families import FAMILIES, Program


@pytest.fixture(autouse=True)
def soon_content(monkeypatch):
    """Where there is no exact optimum, the search for one is cut short."""
    monkeypatch.setattr(optimising, "_FOR_SHORT_DATA", optimising.SECOND / 6)
    monkeypatch.setattr(feasibility, "_DEEPEST", 280)


@pytest.fixture
def family(tmp_path):
    def made(name, size=None):
        program, (build, sizes, *_) = Program(), FAMILIES[name]
        answer = build(program, sizes[0] if size is None else size)
        (path := tmp_path / f"{name}.dat-s").write_text(program.text())
        return path, answer

    return made


PATHOLOGICAL = {
    "duality_gap",
    "weakly_infeasible",
    "rayless",
    "unattained",
    "irrational",
    "khachiyan",
}
REGULAR = [(name, n) for name, own in FAMILIES.items() if name not in PATHOLOGICAL for n in own[1]]


@pytest.mark.parametrize(("name", "size"), [*REGULAR, ("irrational", 3), ("khachiyan", 6)])
def test_exact_answers(family, name, size):
    path, answer = family(name, size)
    result = ex.verify(
        json.loads(json.dumps(ex.certificate_to_json(ex.solve(path).certificate))), path
    )
    assert result.status == answer["status"].replace("pathological", "optimal")
    assert result.objective == (answer["value"] and sympy.sympify(answer["value"]))


@pytest.mark.parametrize(
    ("name", "size", "lower", "upper", "note"),
    [
        ("duality_gap", 3, -3, 0, "further apart"),
        ("weakly_infeasible", 1, 0, None, "no upper bound: .* no feasible x"),
        ("rayless", 4, None, 0, "no lower bound: .* no dual feasible Y"),
    ],
)
def test_a_pathological_program_gets_only_what_is_proved(family, name, size, lower, upper, note):
    result = ex.solve(family(name, size)[0])
    assert (result.status, result.objective) == ("enclosed", None)
    assert (result.lower, result.upper) == (lower, upper)
    assert re.search(note, *result.notes)
    assert "Nothing is claimed" in (text := ex.explain(result)) or "not claimed" in text


def test_an_unattained_infimum_is_enclosed(family):
    result = ex.solve(family("unattained")[0], digits=12)
    assert result.lower == 0 < result.upper <= Fraction(1, 10**12)
    assert not result.notes


def test_without_a_bound_or_a_ray_there_is_no_verdict(family):
    model = ex.read(family("weakly_infeasible")[0])
    with pytest.raises(
        ex.NoVerdictError, match=r"a ray improves the objective, but .* no feasible x"
    ):
        ex.solve(replace(model, c=[-1]))


def planted(rng):
    """A program with a known optimum, which may be degenerate and lack any interior."""

    def integers(*shape):
        values = [rng.randint(-3, 3) * (rng.random() < 0.6) for _ in range(np.prod(shape))]
        return np.array(values, object).reshape(shape)

    def diagonals(n):
        kinds = [rng.randrange(3) for _ in range(n)]
        return (
            np.array([rng.randint(1, 4) * (k == side) for k in kinds], object) for side in (0, 1)
        )

    x, groups = (
        integers(m := rng.randint(0, 8)),
        {"blocks": [], "equations": [], "second_order": []},
    )
    c = 0 * x
    for _ in range(rng.randint(1, 4)):
        kind, n = rng.choice(["matrix", "matrix", *groups]), rng.randint(1, 4)
        S, Y = diagonals(n)
        if kind == "matrix":
            shear = np.triu(integers(n, n), 1)
            Q = np.eye(n, dtype=int) + shear
            inverse = np.array(sympy.Matrix(Q).inv().tolist(), int).astype(object)
            S, Y = Q @ np.diag(S) @ Q.T, inverse.T @ np.diag(Y) @ inverse
        elif kind == "second_order":
            u, opposite = np.array([5, 3, 4], object), np.array([5, -3, -4], object)
            S, Y = rng.choice([(u, opposite), (u, 0 * u), (0 * u, u), (2 * u + opposite, 0 * u)])
        elif kind == "equations":
            S, Y = 0 * S, integers(n)
        terms = [a + a.T for a in (integers(*S.shape) for _ in range(m))]
        c += np.array([(a * Y).sum() for a in terms], object)
        block = {1: S - sum(a * value for a, value in zip(terms, x))}
        scale = Fraction(10) ** rng.choice([0, 0, -9, 9])
        block |= {f"x{j}": a for j, a in enumerate(terms)}
        groups[kind.replace("matrix", "blocks")].append({k: a * scale for k, a in block.items()})
    sign = rng.choice([1, -1])
    costs = {1: 7} | {f"x{j}": sign * cost for j, cost in enumerate(c)}
    return ex.sdp_problem(costs, sense="min" if sign > 0 else "max", **groups), 7 + sign * sum(
        c * x
    )


def test_planted_optima_are_found():
    rng = random.Random(0)
    for _ in range(50):
        problem, value = planted(rng)
        assert ex.solve(problem).objective == value


def test_perturbed_programs_get_every_kind_of_verdict():
    rng, statuses = random.Random(1), set()
    for _ in range(40):
        problem, _ = planted(rng)
        c, offset = (
            [v + rng.choice([0, 0, 0, 1, -1]) for v in own] for own in (problem.c, problem.offset)
        )
        result = ex.solve(replace(problem, c=c, offset=offset), digits=8)
        assert not result.notes
        assert ex.to_latex(result).endswith("\\end{flushleft}\n")
        statuses.add(result.status)
    assert statuses == {"optimal", "enclosed", "infeasible", "unbounded"}


def generic(n=7):
    """A maximum cut's bound, whose degree is too high to find."""
    rng, E = random.Random(2), np.eye(n, dtype=int)
    W = np.triu([[rng.randint(-(10**15), 10**15) for _ in E] for _ in E], 1)
    block = {1: W + W.T} | {f"x{j}": np.diag(row) for j, row in enumerate(E)}
    return ex.sdp_problem({f"x{j}": 1 for j in range(n)}, [block])


@pytest.mark.parametrize("digits", [3, 30, 80])
def test_bounds_agree_to_the_digits_that_are_asked(digits):
    result = ex.solve(generic(), digits=digits)
    assert 0 < result.upper - result.lower <= result.lower / 10**digits
    assert sum(result.x) == result.upper
    low, high = map(Fraction, repr(result).split("from ")[1].split(",")[0].split(" to "))
    assert low <= result.lower < result.upper <= high < low * (1 + Fraction(2, 10**digits))


def test_the_search_goes_on_without_a_compiler(monkeypatch):
    monkeypatch.setitem(sys.modules, "exactipm.fields.wide.field", None)
    problem = generic(5)
    cone = ex.sdp_problem(
        {"a": 10**20 + 1, "b": 3**40}, second_order=[{1: [1, 0, 0], "a": [0, 1, 0], "b": [0, 0, 1]}]
    )
    with pytest.warns(RuntimeWarning, match="cannot be compiled"):
        results = [ex.solve(own, digits=20) for own in (problem, cone)]
    assert all(r.upper - r.lower <= abs(r.lower) / 10**20 for r in results)


def test_a_matrix_variable_with_few_equations_is_searched_from_the_other_side():
    n, lines = 12, []
    E, cells = np.eye(n, dtype=int), [(i, j) for i in range(n) for j in range(i)]
    block = {1: E} | {f"{i},{j}": np.outer(E[i], E[j]) + np.outer(E[j], E[i]) for i, j in cells}
    result = ex.solve(
        ex.sdp_problem({f"{i},{j}": 1 for i, j in cells}, [block]), progress=lines.append
    )
    assert result.objective == -Fraction(n, 2)
    assert any(line.startswith("the optimum: float64") for line in lines)


def test_a_time_limit_ends_the_search_and_leaves_no_state_behind():
    def stop_in_wide_numbers(line):
        if "bits" in line:
            raise ex.NoVerdictError("stopped")

    before = gmpy2.get_context().precision, np.geterr()
    with pytest.raises(ex.NoVerdictError, match="time limit"):
        ex.solve(generic(), time_limit=0)
    with pytest.raises(ex.NoVerdictError, match="stopped"):
        ex.solve(generic(), progress=stop_in_wide_numbers)
    assert (gmpy2.get_context().precision, np.geterr()) == before


def test_a_slow_exact_rounding_does_not_cost_the_bounds(monkeypatch):
    now = [0.0]

    def slow_once_enclosed(pair, reading, clock, rational):
        while reading.iterate.depth > 40:
            now[0] += 1
            clock.check()

    monkeypatch.setattr("exactipm.clock.perf_counter", lambda: now[0])
    monkeypatch.setattr(optimising, "exact_optimum", slow_once_enclosed)
    result = ex.solve(generic(), digits=15, time_limit=100)
    assert now == [50] and result.upper - result.lower <= result.lower / 10**15
    assert "half of the time limit" in result.notes[0]


@pytest.mark.parametrize(
    "call",
    [
        lambda p: ex.solve(p, digits=0),
        lambda p: ex.solve(p, digits=1.5),
        lambda p: ex.solve(p, vertex=True),
        lambda p: ex.solve(p, repair=True),
        lambda p: ex.solve(p, width=1),
        ex.analyze,
        ex.sensitivity,
        ex.conditioning,
        lambda p: ex.run("dikin", p),
        lambda p: ex.certify(p, [0]),
        lambda p: ex.write_coq(ex.solve(p).certificate, "unwritten.v"),
        lambda p: ex.write_script(ex.solve(p).certificate, "unwritten.py"),
    ],
)
def test_what_is_for_other_models_is_refused(call):
    with pytest.raises(ex.InputError, match=r"digits|semidefinite|sdp"):
        call(ex.sdp_problem({"x": 1}, [{"x": [[1]]}]))


def test_batches_mix_kinds(root):
    models = [root / "examples/pentagon.dat-s", ex.linprog_problem([1]), generic(3)]
    theta, lp, last = ex.solve_many(models, jobs=2, digits=5)
    assert (theta.objective, theta.Y[0][0][0], lp.upper) == (sympy.sqrt(5), Fraction(1, 5), 0)
    assert last.lower <= last.upper
    assert "sqrt(5)" in theta._repr_html_() and "semidefinite" in theta.problem._repr_html_()


def test_the_commands_json_proves_its_bounds(family, capsys):
    path, _ = family("descent")
    assert main(["solve", str(path), "--json", "--digits", "10"]) == 0
    answer, problem = json.loads(capsys.readouterr().out), ex.read(path)
    assert answer["objective"] == answer["lower"] == answer["upper"] == "1/6"
    assert sum(c * Fraction(x) for c, x in zip(problem.c, answer["x"])) == Fraction(1, 6)
    gram, diagonal = answer["Y"]
    assert sympy.Matrix(gram).is_positive_semidefinite and min(map(Fraction, diagonal)) == 0


def test_verifying_loads_none_of_the_search(root):
    program = """
import sys
from exactipm.cli.main import main
assert main(["verify", "tests/stored/sdp-v1/certificate-optimal.json", "--explain"]) == 0
assert not {"numpy", "scipy", "sympy", "flint", "exactipm.rounding"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("name", "status", "value"),
    [
        ("truss4", None, "-9.0099962910045"),
        ("hinf2", "enclosed", "10.967055621049"),
        ("qap5", "optimal", "-436"),
        ("infp1", "infeasible", None),
        ("infd1", "unbounded", None),
    ],
)
def test_sdplib(shared_data, name, status, value):
    result = ex.solve(shared_data / "sdplib" / f"{name}.dat-s.gz")
    assert status in (None, result.status)
    if value:
        assert result.upper - result.lower < 1e-28 and abs(result.lower - Fraction(value)) < 1e-11

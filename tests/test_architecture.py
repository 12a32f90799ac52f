import ast
import graphlib
import re
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "exactipm"
LAYERS = [
    "errors",
    "locks",
    "text",
    "user_files",
    "limits",
    "rationals",
    "quotients",
    "clock",
    "memory",
    "processes",
    "executors",
    "rich_display",
    "algebraic",
    "problems",
    "certificates",
    "logic",
    "formats",
    "drawing",
    "modelling",
    "fields",
    "linalg",
    "cones",
    "pivoting",
    "methods",
    "rounding",
    "solver",
    "analysis",
    "api",
    "compat",
    "squares",
    "runs",
    "lemmas",
    "display",
    "cli",
    "__main__",
]
RELEASED_PATHS = {PACKAGE / "solver" / "runs.py"}  # re-exports, which nothing of ours imports


# Two files load a client by name, as a plug-in is loaded: a notebook's renderer, and the papers.
PLUG_INS = {
    PACKAGE / "rich_display.py": "exactipm.display.notebook",
    PACKAGE / "lemmas" / "loading.py": "exactipm.lemmas.papers.*",
}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    names = imports_of(path.read_text("utf-8"))
    return [name for name in names if not fnmatchcase(name, PLUG_INS.get(path, ""))]


def named_modules(node):
    """Our modules that a string may name, whatever call it is later handed to."""
    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
    pattern = "".join(str(part.value) if isinstance(part, ast.Constant) else "*" for part in parts)
    if re.fullmatch(r"exactipm\.[\w.*]+", pattern):
        yield from (name for name in MODULES if fnmatchcase(name, pattern))


def imports_of(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant | ast.JoinedStr):
            yield from named_modules(node)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"line {node.lineno} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def sources(layer):
    return list((PACKAGE / layer).rglob("*.py")) or [PACKAGE / f"{layer}.py"]


def test_every_part_has_its_layer():
    parts = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert parts == {"__init__", *LAYERS}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    allowed = {"__version__", *LAYERS[: LAYERS.index(layer) + 1]}
    for path in set(sources(layer)) - RELEASED_PATHS:
        used = {name.split(".")[1] for name in imports(path) if name.startswith("exactipm.")}
        assert used <= allowed, path


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = {
        module: {name if name in MODULES else name.rpartition(".")[0] for name in imports(path)}
        - {module}
        for module, path in MODULES.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(MODULES)


def test_imports_by_name_are_seen():
    assert "exactipm.display.tex" in imports_of('import_module("exactipm.display.tex").text')
    assert "exactipm.display.tex" in imports_of('__import__(f"exactipm.display.{name}")')


@pytest.mark.parametrize("layer", ["rationals", "problems", "certificates"])
def test_the_checker_rests_on_the_standard_library_and_gmp(layer):
    for path in sources(layer):
        libraries = {name.split(".")[0] for name in imports(path)}
        assert libraries <= sys.stdlib_module_names | {"exactipm", "gmpy2"}, path


def test_the_checker_of_proofs_rests_on_flint_too_and_on_little_of_ours():
    ours = {"exactipm.errors", "exactipm.rationals", "exactipm.logic"}
    for path in sources("logic"):
        used = {
            ".".join(name.split(".")[: 1 + name.startswith("exactipm.")]) for name in imports(path)
        }
        assert used <= sys.stdlib_module_names | {"gmpy2", "flint"} | ours, path


def test_verifying_a_proof_loads_no_prover_and_under_4000_lines(root):
    program = """
import sys
from exactipm.cli.main import main
assert main(["verify", "proofs/stored/illes-6.10.json"]) == 0  # about sums
assert main(["verify", "tests/stored/v1/proof-e.json"]) == 0  # by calculus
assert not {"numpy", "scipy", "sympy", "z3", "hypothesis", "exactipm.lemmas"} & set(sys.modules)
files = [m.__file__ for name, m in sys.modules.items() if name.split(".")[0] == "exactipm"]
assert sum(len(open(file, "rb").readlines()) for file in files) < 4000
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_checkers_hold_no_float():
    for path in sources("certificates") + sources("logic"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(getattr(node, "value", None), float), path
            assert getattr(node, "id", None) not in ("float", "mpfr"), path


def test_verifying_loads_no_numerical_library(root):
    program = """
import sys
from exactipm.cli.main import main
assert main(["verify", "tests/stored/v1/certificate-convex.json"]) == 0
assert not {"numpy", "scipy", "sympy", "flint", "mpmath", "hypothesis"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_solving_changes_no_global_state(root):
    program = """
import gc, sys, warnings
import gmpy2, mpmath, numpy, scipy.linalg, scipy.sparse.csgraph
import exactipm as ex
def state():
    return (repr(gmpy2.get_context().precision), mpmath.mp.prec, numpy.geterr(), gc.get_threshold(),
            sys.get_int_max_str_digits(), list(warnings.filters), numpy.random.get_state()[2])
before = state()
ex.solve("tests/cases/wide_scale.lp"), ex.solve("tests/cases/hair_infeasible.lp")
assert state() == before
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")

"""Break each checker in every small way, and see that the tests notice.

Usage: python scripts/mutate.py [PART_OF_A_PATH ...]

A mutant has one comparison moved by its boundary, one test forced true or false, or one check or
premise dropped. One that survives must be listed in sound_mutants.txt, with the reason why it
accepts nothing false. The exit status is 1 if a survivor is not listed, or a listed one is gone.
"""

import ast
import importlib
import os
import resource
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from importlib.machinery import SourceFileLoader
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SOUND = Path(__file__).with_name("sound_mutants.txt")
STORED = "logic/test_stored.py::test_a_stored_proof_opens_whole_and_holds"
# The checkers, and the tests that must defend them, the likeliest first.
SUITES = {
    "certificates/algebraic.py": "algebraic/test_checker.py",
    "certificates/bases.py": "certificates/test_bases.py",
    "certificates/conic.py": "conic/test_checker.py",
    "certificates/definiteness.py": "conic/test_definiteness.py",
    "squares/identities.py": "squares/test_identities.py",
    "certificates/staircases.py": "certificates/test_staircases.py",
    "certificates/enclosures.py": "certificates/test_enclosures.py",
    "certificates/identity.py": "certificates/test_identity.py algebraic/test_checker.py"
    " conic/test_checker.py",
    "certificates/matrices.py": "certificates/test_matrices.py certificates/test_checker.py",
    "certificates/*.py": "certificates",
    "algebraic/roots.py": "algebraic/test_roots.py algebraic/test_checker.py",
    "algebraic/field.py": "algebraic/test_checker.py",
    "formats/proof_reader.py": "logic/test_reader.py",
    "logic/calculus/*.py": f"logic/test_calculus.py {STORED}",
    "logic/sums.py": f"logic/test_sums.py {STORED}",
    "logic/*.py": f"logic/test_rules.py logic/test_sums.py logic/test_calculus.py {STORED}",
}
NO_CHECKERS = ("notation.py", "work.py")  # they print and count
ONLY = {"field.py": ("holds:", "denotes:")}  # the rest of the file is arithmetic
LIBRARIES = ("flint", "hypothesis", "mpmath", "numpy", "pytest", "scipy.linalg", "sympy")
SECONDS, BYTES = 60, 4 * 2**30  # a mutant that takes more has been noticed
BOUNDARIES = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}


class Mutant(NamedTuple):
    name: str
    path: Path
    source: str
    tests: list[str]


def _called(node: ast.AST) -> str:
    return getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""


def _is_a_test(node: Any, parent: Any, field: str) -> bool:
    is_required = _called(parent) == "require" and parent.args[0] is node
    stands_alone = field in ("test", "ifs", "guard") or (field, type(parent)) == (
        "values",
        ast.BoolOp,
    )
    return not is_required and (stands_alone or isinstance(node, ast.Compare))


def replacements(node: Any, parent: Any, field: str) -> Iterator[ast.AST]:
    if isinstance(node, ast.Compare):
        for k, relation in enumerate(node.ops):
            if type(relation) in BOUNDARIES:
                moved = deepcopy(node)
                moved.ops[k] = BOUNDARIES[type(relation)]()
                yield moved
    if _is_a_test(node, parent, field):
        for truth in (True, False):
            if not isinstance(parent, ast.BoolOp) or truth == isinstance(parent.op, ast.And):
                yield ast.Constant(truth)
    is_a_check = isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    name = _called(node.value).lstrip("_") if is_a_check else ""
    if isinstance(node, ast.Raise) or name.startswith(
        ("require", "check", "places_of", "feasible")
    ):
        yield ast.Pass()
    if isinstance(node, ast.List) and isinstance(parent, ast.Return):  # a rule's premises
        for k in range(len(node.elts)):
            yield ast.List(node.elts[:k] + node.elts[k + 1 :], ast.Load())


def mutations(parent: Any, function: str = "") -> Iterator[str]:
    """The tree is changed in place, for as long as each description is current."""
    for field, held in ast.iter_fields(parent):
        is_list = isinstance(held, list)
        for k, node in enumerate(held if is_list else [held]):
            if not isinstance(node, ast.AST) or _called(node).startswith("charge"):
                continue
            for new in (*replacements(node, parent, field), node):
                setattr(parent, field, [*held[:k], new, *held[k + 1 :]] if is_list else new)
                if new is not node:
                    yield f"{function}: {ast.unparse(node)[:70]} => {ast.unparse(new)[:70]}"
            yield from mutations(node, node.name if isinstance(node, ast.FunctionDef) else function)


def mutants() -> Iterator[Mutant]:
    suites: dict[Path, str] = {}
    for pattern, tests in SUITES.items():
        for path in sorted((ROOT / "exactipm").glob(pattern)):
            suites.setdefault(path, tests)
    for path, tests in suites.items():
        tree, seen = ast.parse(path.read_text("utf-8")), Counter[str]()
        for change in mutations(tree) if path.name not in NO_CHECKERS else ():
            if not change.startswith(ONLY.get(path.name, "")):
                continue
            seen[change] += 1
            name = f"{path.relative_to(ROOT / 'exactipm').as_posix()} {change}"
            name += f" ({seen[change]})" * (seen[change] > 1)
            yield Mutant(name, path, ast.unparse(tree), [f"tests/{t}" for t in tests.split()])


def _test(mutant: Mutant) -> None:
    """In a process of its own, in which the package is not yet imported."""
    import pytest

    original = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        is_mutated = Path(loader.path) == mutant.path
        return compile(mutant.source, loader.path, "exec") if is_mutated else original(loader, name)

    SourceFileLoader.get_code = get_code
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    signal.alarm(SECONDS)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os._exit(pytest.main(["-x", "--tb=no", "--assert=plain", "-pno:cacheprovider", *mutant.tests]))


def survives(mutant: Mutant) -> bool:
    if not (child := os.fork()):
        _test(mutant)
    return os.waitpid(child, 0)[1] == 0


def listed() -> set[str]:
    """The lines that are indented. The others give the reasons."""
    return {line.strip() for line in SOUND.read_text("utf-8").splitlines() if line[:1] == " "}


def main(wanted: list[str]) -> int:
    os.chdir(ROOT)
    for library in LIBRARIES:
        importlib.import_module(library)
    chosen = [m for m in mutants() if not wanted or any(part in m.name for part in wanted)]
    for mutant in {str(m.tests): m for m in chosen}.values():
        if not survives(mutant._replace(source=mutant.path.read_text("utf-8"))):
            sys.exit(f"{' '.join(mutant.tests)} must pass before anything is changed")
    sound, verdicts = listed(), Counter[str]()
    with get_context("fork").Pool() as pool:
        for mutant, alive in zip(chosen, pool.imap(survives, chosen)):
            is_listed = mutant.name in sound
            verdict = ("killed", "LISTED BUT KILLED", "SURVIVED", "sound")[2 * alive + is_listed]
            verdicts[verdict] += 1
            if verdict.isupper():
                print(f"{verdict}  {mutant.name}", flush=True)
    for name in sorted(sound - {mutant.name for mutant in mutants()}):
        verdicts["LISTED BUT GONE"] += 1
        print(f"LISTED BUT GONE  {name}")
    print(f"{len(chosen)} mutants: {', '.join(f'{n} {v}' for v, n in verdicts.items())}")
    return int(any(map(str.isupper, verdicts)))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Run the tests with the lowest version of each package that pyproject.toml allows.

Usage: python scripts/lowest_versions.py [--keep FOLDER] [PYTEST_ARGUMENT ...]

The environment is a temporary one, unless --keep names a folder to make it in or to reuse.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from itertools import chain
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def lowest(project: dict[str, Any]) -> list[str]:
    """Each dependency, and each package of an extra, pinned to its lower bound."""
    pins = []
    for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
        if requirement.startswith(f"{project['name']}["):
            continue
        if not (bounded := re.fullmatch(r"([\w.\[\],-]+)>=([\w.]+)(,<[\w.]+)?", requirement)):
            sys.exit(f"pyproject.toml: write {requirement!r} as NAME>=VERSION")
        pins.append(f"{bounded[1]}=={bounded[2]}")
    return pins


def run_tests(folder: Path, arguments: list[str]) -> int:
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    pins = lowest(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"])
    print("Installing", *pins, flush=True)
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pytest = [python, "-m", "pytest", "-q", "--numprocesses", "auto", "--maxprocesses", "4"]
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.call([*pip, *pins, "--editable", ROOT]) or subprocess.call(
        [*pytest, *arguments], cwd=ROOT, env=settings
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0], allow_abbrev=False)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="make or reuse it here")
    options, arguments = parser.parse_known_args()
    if options.keep:
        return run_tests(options.keep.resolve(), arguments)
    with tempfile.TemporaryDirectory() as folder:
        return run_tests(Path(folder), arguments)


if __name__ == "__main__":
    sys.exit(main())

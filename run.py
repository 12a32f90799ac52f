"""Set up a private environment in .venv, then run exactipm or its checks in it.

python3 run.py solve examples/diet.lp     # any exactipm command
python3 run.py test                       # ruff, mypy and the tests
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CHECKS = [
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["mypy"],
    ["pytest", "-q", "--numprocesses", "auto", "--maxprocesses", "4"],
]


def install(extra: str) -> None:
    """Install once for each state of pyproject.toml."""
    stamp, wanted = ENVIRONMENT / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing exactipm[{extra}] into {ENVIRONMENT} ...", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--editable", f".[{extra}]"], cwd=ROOT, check=True, stdout=sys.stderr)
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):
        sys.exit("exactipm needs Python 3.11 or later")
    try:
        if arguments != ["test"]:
            install("plot")
            return subprocess.call([PYTHON, "-m", "exactipm", *arguments])
        install("dev")
        # The tests run side by side, so threads within each would only compete.
        settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        for check in CHECKS:
            subprocess.run([PYTHON, "-m", *check], cwd=ROOT, env=settings, check=True)
    except subprocess.CalledProcessError as error:
        return error.returncode
    except KeyboardInterrupt:
        return 3
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

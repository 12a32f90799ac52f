"""Commands whose surroundings are hostile: exits in users' code, closed streams, little memory."""

import json
import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

LEMMA = """
import atexit, os, sys
from exactipm.lemmas import le, lemma, strategies
{loading}
@lemma({{"t": strategies.positive_rationals()}})
def untrue(t):
    {stating}
    return le(t + 1, t)
"""


def command(root, *words, before=None):
    done = subprocess.run(
        [sys.executable, *([] if words[0] == "-c" else ["-m", "exactipm"]), *words],
        cwd=root,
        capture_output=True,
        text=True,
        preexec_fn=before,
        timeout=120,
    )
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize(
    ("verb", "loading", "stating", "code", "words"),
    [
        ("prove", "", "sys.exit()", 1, "line 7 calls sys.exit"),
        ("list", "os._exit(0)", "", 3, "exited with code 0"),
        ("check", "", "os._exit(0)", 3, "exited with code 0"),
        ("check", "atexit.register(os._exit, 0)", "", 1, "refuted"),
        ("formula", "", "sys.exit(0)", 2, "exit"),
    ],
)
def test_an_exit_in_a_users_file_is_a_failure(root, tmp_path, verb, loading, stating, code, words):
    (file := tmp_path / "claims.py").write_text(LEMMA.format(loading=loading, stating=stating))
    done = command(root, "lemmas", verb, file)
    assert done.returncode == code and words in done.stdout + done.stderr


@pytest.mark.parametrize("closed", [[1], [0, 1, 2]])
def test_closed_streams_cost_only_the_output(root, tmp_path, closed):
    proof = tmp_path / "proof.json"
    words = "solve", "tests/cases/all_fixed.lp", "--certificate", proof
    assert command(root, *words, before=lambda: list(map(os.close, closed))).returncode == 0
    assert json.loads(proof.read_text())["status"] == "optimal"


def test_a_worker_starts_without_standard_streams(root):
    program = (
        "from exactipm.processes.workers import Worker\n"
        "raise SystemExit(Worker().run(lambda: print('lost') or 7))"
    )
    assert command(root, "-c", program, before=lambda: os.closerange(0, 3)).returncode == 7


def capped(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)


linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore the cap")


@linux
@pytest.mark.parametrize("megabytes", [100, 200])
@pytest.mark.parametrize("words", [["analyze"], ["run", "mehrotra"], ["solve", "--jobs", "2"]])
def test_a_low_cap_on_memory_is_named(root, words, megabytes):
    done = command(root, *words, "examples/portfolio.lp", before=capped(megabytes))
    assert done.returncode == 3 and f"limit of {megabytes} MB" in done.stdout + done.stderr


@linux
def test_the_library_raises_under_a_low_cap(root):
    program = (
        "import exactipm as ex\n"
        "for name in 'solve', 'analyze', 'run':\n"
        "    try: getattr(ex, name)('examples/portfolio.lp')\n"
        "    except ex.NoVerdictError as stop: print(stop)"
    )
    assert command(root, "-c", program, before=capped(200)).stdout.count("limit of 200 MB") == 3

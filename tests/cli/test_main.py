import os
import subprocess
import sys
import time

import pytest

from exactipm import __version__
from exactipm.cli import progress
from exactipm.cli.main import main


def python(*words, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    return subprocess.run([sys.executable, *map(str, words)], text=True, timeout=120, **settings)


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"exactipm {__version__}\n"
    for words in ([], ["solve"], ["verify"]):
        assert main([*words, "--help"]) == 0
        assert "examples:\n  exactipm " in capsys.readouterr().out


@pytest.mark.parametrize("words", [[], ["frobnicate"], ["solve"]])
def test_misuse_points_to_the_help(capsys, words):
    assert main(words) == 2
    assert "--help" in capsys.readouterr().err


def test_verify_loads_none_of_the_search(root):
    certificate = root / "tests/stored/v1/certificate-convex.json"
    done = python("-X", "importtime", "-m", "exactipm", "verify", certificate)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "gmpy2" in loaded
    assert not loaded & {"numpy", "scipy", "sympy", "flint", "hypothesis", "rich"}


def test_a_closed_pipe_is_quiet(root):
    reading, writing = os.pipe()
    os.close(reading)
    certificate = root / "tests/stored/v1/certificate-optimal.json"
    done = python("-m", "exactipm", "verify", certificate, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


def test_an_ascii_terminal_gets_escapes(tmp_path):
    (tmp_path / "a.lp").write_text("min 水\nend", encoding="utf-8")
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = python("-m", "exactipm", "solve", tmp_path / "a.lp", env=ascii_only)
    assert done.returncode == 0 and r"\u6c34" in done.stdout


def test_progress_shows_on_a_terminal_only(capsys, monkeypatch):
    with progress.watched_clock() as clock:
        assert clock.progress is None
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    out = err = ""
    with progress.watched_clock(time_limit=60) as clock:
        while "step [bold]7" not in err:
            clock.report("step [bold]7")
            time.sleep(0.05)
            out, err = map(str.__add__, (out, err), capsys.readouterr())
    assert not out

"""Commands that are stuck in a C call which holds the GIL. Unless they are ended, these hang."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the supervisor needs fork")

PROGRAM = """
import itertools, os, signal, subprocess, sys
from exactipm.cli import main

def stuck(*_, **__):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # or it may come before the C call
    print("stuck", file=sys.stderr, flush=True)
    sum(itertools.repeat(0))

def in_the_worker(main=main.main):
    import exactipm.cli.solve as solve
    {sabotage}
    return main()

main.main = in_the_worker
sys.exit(main.program())
"""
SOLVING = "solve.solve = stuck"


@pytest.fixture
def start(root, tmp_path):
    """Start a command on the diet model, and return when it is stuck."""
    families = []

    def started(sabotage, command, *options):
        words = [sys.executable, "-c", PROGRAM.format(sabotage=sabotage), command]
        process = subprocess.Popen(
            [*words, root / "examples" / "diet.lp", "--json", *options],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(root)},
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        parent = psutil.Process(process.pid)
        families.append(parent)
        assert process.stderr.readline() == "stuck\n"
        families.extend(parent.children(recursive=True))
        return process

    yield started
    for member in families:
        if member.is_running():
            member.kill()


def ending(process):
    """The pipes close only when every process that holds them is gone."""
    out, err = process.communicate(timeout=60)
    assert "Traceback" not in err
    return process.returncode, out and json.loads(out)


def test_the_time_limit_ends_it(start):
    code, answer = ending(start(SOLVING, "solve", "--time-limit", "0.5"))
    assert (code, answer["error"]) == (3, "no verdict: the time limit of 0.5 s was reached")


@pytest.mark.parametrize("send", [os.kill, getattr(os, "killpg", None)], ids=["alone", "group"])
def test_ctrl_c_leaves_no_file_and_no_process(start, tmp_path, send):
    sabotage = (
        "import pathlib; pathlib.Path.write_bytes = lambda *_: "
        "stuck(subprocess.Popen(['sleep', '600'], start_new_session=True)); "
        "solve.solve = lambda *_, **__: __import__('exactipm').linprog([1], bounds=(0, 0))"
    )
    process = start(sabotage, "solve", "--certificate", "proof.json")
    assert list(tmp_path.iterdir())
    send(process.pid, signal.SIGINT)
    assert ending(process) == (3, {"status": "stopped", "error": "no verdict: interrupted"})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"][: 1 + (sys.platform == "linux")])
def test_the_worker_does_not_outlive_the_command(start, name):
    process = start(SOLVING, "solve")
    process.send_signal(getattr(signal, name))
    assert ending(process) == (-getattr(signal, name), "")


def test_a_worker_that_the_system_kills_is_reported(start):
    process = start(SOLVING, "solve")
    psutil.Process(process.pid).children()[0].kill()
    code, answer = ending(process)
    assert code == 3 and "lack of memory" in answer["error"]


def test_a_finished_analysis_outlasts_its_figures(start):
    sabotage = "import exactipm.analysis.conditioning as c; c._extents = stuck"
    process = start(sabotage, "analyze")
    process.send_signal(signal.SIGINT)
    code, answer = ending(process)
    assert code == 0 and answer["primal_unique"] and answer["conditioning"]["hadamard"]
    assert answer["notes"] == ["sigma itself is skipped: interrupted"]


def test_a_batch_ends_each_model_at_its_limit(start):
    sabotage = "solve._solve_in_batch = stuck"
    code, answers = ending(start(sabotage, "solve", "--jobs", "1", "--time-limit", "0.1"))
    assert code == 3 and "time limit" in answers[0]["error"]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a stuck worker cannot notice")
def test_a_stuck_worker_of_a_batch_does_not_outlive_a_killed_command(start):
    process = start("solve._solve_in_batch = stuck", "solve", "--jobs", "2")
    assert len(psutil.Process(process.pid).children(recursive=True)) == 2
    process.kill()
    assert ending(process) == (-signal.SIGKILL, "")

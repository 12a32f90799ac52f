import multiprocessing
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing

import pytest

from exactipm import executors
from exactipm.errors import InputError, NoVerdictError
from exactipm.executors import isolated_map, open_executor
from exactipm.processes.messages import keep
from exactipm.processes.workers import Worker


def mapped(function, items, **where):
    with open_executor(**where) as executor:
        return list(isolated_map(function, items, executor))


@pytest.mark.parametrize("jobs", [1, 2])
def test_values_and_exceptions_keep_their_order(jobs):
    first, second, third = mapped(lambda k: 6 // k, [2, 0, 3], jobs=jobs)
    assert (first, type(second), third) == (3, ZeroDivisionError, 2)


# `eval` is a task that every kind of worker can import.
DEADLY = ["1", "__import__('os')._exit(1)", "2", "3", "4"]


def assert_only_the_culprit_is_lost(outcomes):
    assert isinstance(outcomes.pop(1), NoVerdictError)
    assert outcomes == [1, 2, 3, 4]


def test_a_dead_local_worker_loses_no_other_result():
    assert_only_the_culprit_is_lost(mapped(eval, DEADLY, jobs=2))


def test_a_broken_pool_of_the_caller_loses_no_other_result():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_only_the_culprit_is_lost(mapped(eval, DEADLY, executor=pool))


def test_a_dead_dask_worker_loses_no_other_result(dask_address):
    assert_only_the_culprit_is_lost(mapped(eval, DEADLY, dask=dask_address))


def test_the_executor_of_the_caller_stays_open():
    with ThreadPoolExecutor(2) as pool:
        assert mapped(abs, [-1, -2], executor=pool) == [1, 2]
        assert pool.submit(abs, -3).result() == 3


def test_leaving_ends_busy_workers():
    def task(seconds):
        time.sleep(seconds)
        return os.getpid()

    with open_executor(jobs=2) as executor:
        worker = next(isolated_map(task, [0, 3600, 3600, 3600], executor))
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from exactipm.executors import isolated_map, open_executor\n"
        "def double(k): return 2 * k\n"
        "with open_executor(jobs=2) as executor:\n"
        "    print(list(isolated_map(double, [1, 2], executor)))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("[2, 4]\n", "")


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"jobs": 0}, "from 1 up"),
        ({"jobs": "2"}, "whole number"),
        ({"jobs": 2, "dask": "tcp://127.0.0.1:1"}, "only one"),
        ({"executor": 4}, "executor is needed"),
        ({"dask": ""}, "Dask address"),
    ],
)
def test_bad_choices_are_refused(where, message):
    with pytest.raises(InputError, match=message):
        mapped(abs, [], **where)


def test_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"exactipm\[dask\]"):
        mapped(abs, [], dask="tcp://127.0.0.1:1")


def test_a_silent_scheduler_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound, so that the port is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            mapped(abs, [], dask=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exit_is_that_tasks_failure(jobs):
    exited, value = mapped(eval, ["__import__('sys').exit(0)", "1"], jobs=jobs)
    assert isinstance(exited, InputError) and "sys.exit(0)" in str(exited) and value == 1


def test_an_answer_that_cannot_travel_costs_only_itself():
    lost, value = mapped(eval, ["__import__('threading').Lock()", "1"], jobs=2)
    assert "cannot be sent" in str(lost) and value == 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the target is a closure")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_daemonic_process_can_have_workers():
    def work():
        os._exit(sum(mapped(abs, [-3, -4], jobs=2)))

    daemon = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    daemon.start()
    daemon.join()
    assert daemon.exitcode == 7


def test_what_a_worker_kept_outlasts_it():
    def task():
        keep("so far")
        os._exit(0)

    with closing(Worker()) as worker:
        with pytest.raises(NoVerdictError, match="exited with code 0"):
            worker.run(task)
        assert worker.kept() == ["so far"] and worker.run(lambda: 1) == 1

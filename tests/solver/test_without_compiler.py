"""The ladder where code cannot be compiled, and in a process that is forked while it is."""

import os
import subprocess
import sys

import pytest

SOLVING = """
import sys
import exactipm as ex
from exactipm.solver import pivots
pivots.settled_by_pivots = lambda _: None
def solved():
    return ex.solve("tests/cases/wide_scale.lp")
"""
LLVM = "import llvmlite.binding as llvm; llvm."
OBSTACLES = {
    "no library": "sys.modules['llvmlite'] = None",
    "no executable memory": LLVM + "check_jit_execution = lambda: open('')",
    "no target": LLVM + "get_process_triple = lambda: 'abacus'",
}


def printed(root, program):
    words = [sys.executable, "-c", SOLVING + program]
    done = subprocess.run(words, cwd=root, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_the_search_goes_on_and_says_so_once(root, obstacle):
    out, err = printed(root, f"{OBSTACLES[obstacle]}\nprint(solved().status)")
    assert out == "optimal\n" and err.count("RuntimeWarning: code cannot be compiled") == 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_fork_in_the_midst_of_compiling_can_solve(root):
    program = """
import os, signal, threading, time
from llvmlite import binding
from exactipm.fields.wide.field import wide_field
inside, main = threading.Event(), threading.current_thread()
def linger():  # with llvmlite's lock held
    if threading.current_thread() is not main and not inside.is_set():
        inside.set(), time.sleep(0.3)
binding.ffi.register_lock_callback(linger, lambda: None)
threading.Thread(target=wide_field, args=[3000]).start()
inside.wait()
if not os.fork():
    signal.alarm(60)
    os._exit(solved().status != "optimal")
print(os.wait()[1])
"""
    assert printed(root, program)[0] == "0\n"

"""Settings for the command's own process, which the library may not make in a user's."""

import atexit
import gc
import importlib.util
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from exactipm.processes.streams import open_closed_streams

# These are imported and then never used: by SciPy's `from numpy import *`, and by its docstrings.
_SELDOM_USED = {
    *(f"numpy.{name}" for name in ("char", "ctypeslib", "f2py", "fft", "ma", "polynomial")),
    *("numpy.strings", "numpy.testing", "pydoc"),
}


class _Deferring:
    """An import hook under which those modules load when first used."""

    @staticmethod
    def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec is not None and spec.loader is not None:
            spec.loader = importlib.util.LazyLoader(spec.loader)
        return spec


def tune_process() -> None:
    open_closed_streams()
    # NumPy and SciPy each bring a pool of BLAS threads, and the two pools slow each other down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.meta_path.insert(0, _Deferring)
    # A large model is a great many small tuples and no cycles, so looking for cycles is wasted.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)


def load_gmpy2() -> None:
    """It asks `importlib.metadata` for its own version, and loading that takes a sixth of a small
    solve. The name of its folder of metadata tells the same."""
    spec, name = importlib.util.find_spec("gmpy2"), "importlib.metadata"
    if name in sys.modules or spec is None or spec.origin is None:
        return
    # Whatever fails here fails again, and is reported, where gmpy2 is needed.
    with suppress(OSError, ValueError, ImportError, AttributeError, MemoryError):
        folders = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
        (found,) = filter(None, map(re.compile(r"gmpy2-(.+)\.dist-info").fullmatch, folders))
        sys.modules[name] = stand_in = ModuleType(name)
        vars(stand_in)["version"] = lambda _: found[1]
        try:
            import gmpy2  # noqa: F401
        finally:
            del sys.modules[name]


def without_teardown(command: Callable[[], int]) -> int:
    """Run a command that flushes its own output. Once its exit handlers have run, the process ends
    without freeing each module and object, which takes longer than solving a small model."""
    codes: list[int] = []
    atexit.register(lambda: codes and os._exit(codes[0]))  # first in, so last to run
    codes.append(command())
    sys.stdout.flush()
    return codes[0]

"""Working under a cap on memory, such as `ulimit -v` sets."""

import os
import sys
from functools import cache
from importlib import import_module

from exactipm.errors import NoVerdictError

_MB = 2**20
# NumPy and SciPy each bring an OpenBLAS, with this much code, and buffers for each thread.
_CODE, _FIRST_THREAD, _FURTHER_THREAD, _MOST_THREADS = 44, 84, 42, 64
_BUFFER = 34  # of the first thread's share, what is taken only on first use
_ORDER_OF_A_BLOCKED_PRODUCT = 200


def cap() -> int | None:
    """In megabytes."""
    if sys.platform == "win32":
        return None
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((n // _MB for n in limits if n != resource.RLIM_INFINITY), default=None)


def lack_of_memory() -> str:
    return "lack of memory" + (f" under the limit of {limit} MB" if (limit := cap()) else "")


def no_thread() -> NoVerdictError:
    return NoVerdictError(f"no thread could be started, perhaps for {lack_of_memory()}")


@cache
def reserve_for_blas() -> None:
    """Under a cap, let OpenBLAS take its buffers now, while there is known to be room. Where it
    finds none, it tries for ever, or ends the process."""
    if cap() is None:
        return
    _require_room("numpy")
    square = import_module("numpy").ones((_ORDER_OF_A_BLOCKED_PRODUCT,) * 2)
    square @= square
    _require_room("scipy.linalg")
    import_module("scipy.linalg").blas.dgemm(1, square, square)


def _require_room(library: str) -> None:
    import mmap

    asked = os.environ.get("OPENBLAS_NUM_THREADS") or os.environ.get("OMP_NUM_THREADS") or ""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    threads = min(int(asked) if asked.isdecimal() and int(asked) else cores, cores, _MOST_THREADS)
    code, data = _CODE, _FIRST_THREAD + _FURTHER_THREAD * (threads - 1)
    if library in sys.modules:
        code, data = 1, _BUFFER
    try:
        with mmap.mmap(-1, code * _MB, mmap.MAP_PRIVATE, mmap.PROT_READ):
            mmap.mmap(-1, data * _MB, mmap.MAP_PRIVATE).close()
    except OSError:
        advice = ", or set OPENBLAS_NUM_THREADS=1" * (threads > 1)
        raise NoVerdictError(
            f"the memory limit of {cap()} MB leaves no room for NumPy and SciPy, which need about "
            f"{300 + 2 * _FURTHER_THREAD * (threads - 1)} MB: raise it{advice}"
        ) from None

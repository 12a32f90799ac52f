"""Going on without compiled code, where the system allows none."""

from collections.abc import Callable
from typing import TypeVar

from exactipm.errors import warn
from exactipm.locks import fork_safe_lock

Made = TypeVar("Made")

COMPILING = fork_safe_lock()  # llvmlite has a lock of its own, which no fork waits for


def compiled_or(compiled: Callable[[], Made], slower: Callable[[], Made]) -> Made:
    """`compiled` imports the compiler too, since even that may fail."""
    try:
        with COMPILING:
            return compiled()
    except (ImportError, OSError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
    warn(f"code cannot be compiled here, so the search is slower: {cause}", RuntimeWarning)
    return slower()

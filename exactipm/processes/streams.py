"""The standard streams of a process that is our own."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout


def open_closed_streams() -> None:
    """Put the null device in their place, or the next file to be opened would take it."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(null := os.open(os.devnull, os.O_RDWR), number)
            os.set_inheritable(number, True)
            if null != number:
                os.close(null)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """What a user's code prints, even from C, must not spoil a command's output."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)

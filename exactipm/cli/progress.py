"""Progress on a terminal, and the time limit of a whole command."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import perf_counter
from typing import Any

from exactipm.cli.output import printable
from exactipm.clock import Clock

_QUIET_SECONDS = 0.5  # a short run shows nothing, and does not pay for importing rich
_LONGEST_ALARM = 1e8


@contextmanager
def watched_clock(time_limit: float | None = None) -> Iterator[Clock]:
    """A clock whose reports show on a terminal, and whose limit also ends loops that never ask."""
    with ExitStack() as stack:
        clock = Clock(time_limit, _Spinner(stack).show if sys.stderr.isatty() else None)
        clock.check()
        main_thread = threading.current_thread() is threading.main_thread()
        if (
            time_limit
            and time_limit < _LONGEST_ALARM
            and main_thread
            and hasattr(signal, "SIGALRM")
        ):
            previous = signal.signal(signal.SIGALRM, lambda *_: clock.check())
            stack.callback(signal.signal, signal.SIGALRM, previous)
            stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, time_limit, 0.1)
        try:
            yield clock
        except (ImportError, RuntimeError, SystemError):
            clock.check()  # an alarm during an import can come out as one of these
            raise


class _Spinner:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._start = perf_counter()
        self._status: Any = None

    def show(self, message: str) -> None:
        elapsed = perf_counter() - self._start
        if elapsed < _QUIET_SECONDS:
            return
        from rich.console import Console
        from rich.text import Text

        text = Text(f"{elapsed:.0f} s  {printable(message)}")
        if self._status is None:
            self._status = self._stack.enter_context(
                Console(stderr=True).status(text, spinner="line")
            )
        self._status.update(text)

"""Progress on a terminal, and the time limit of a whole command."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import perf_counter

from exactipm.cli.alarm import alarm
from exactipm.clock import LONGEST_TIMER, Clock
from exactipm.processes.messages import killed_after
from exactipm.text import printable

_QUIET_SECONDS = 0.5  # a short run shows nothing, and does not pay for importing rich
_FRAME_SECONDS = 0.2


@contextmanager
def watched_clock(time_limit: float | None = None) -> Iterator[Clock]:
    """A clock whose reports show on a terminal, and whose limit also ends loops that never ask."""
    with ExitStack() as stack:
        progress = stack.enter_context(_spinner()) if sys.stderr.isatty() else None
        clock = Clock(time_limit, progress)
        clock.check()
        if time_limit and time_limit < LONGEST_TIMER:
            stack.enter_context(killed_after(time_limit))
            stack.enter_context(alarm(time_limit, clock.check))
        try:
            yield clock
        except (ImportError, RuntimeError, SystemError):
            clock.check()  # an alarm during an import can come out as one of these
            raise


@contextmanager
def _spinner() -> Iterator[Callable[[str], None]]:
    """Show the seconds and the latest report from a thread, so that a long step still ticks."""
    start, done, latest = perf_counter(), threading.Event(), deque(["working"], maxlen=1)

    def draw() -> None:
        if done.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        spinner, console = Spinner("line"), Console(file=sys.stderr)
        with Live(
            spinner, console=console, auto_refresh=False, transient=True, redirect_stdout=False
        ) as live:
            while not done.wait(_FRAME_SECONDS):
                spinner.update(text=Text(f"{perf_counter() - start:.0f} s  {printable(latest[0])}"))
                live.refresh()

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield latest.append
    finally:
        done.set()
        thread.join()

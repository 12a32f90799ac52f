"""An alarm that breaks into Python code in the main thread, on every system."""

import _thread
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exactipm.processes.messages import Message, send

_REPEAT_SECONDS = 0.1  # a library may swallow the first exception
# Windows has no SIGALRM. The signal is only simulated, so any other serves.
_SIGNAL = getattr(signal, "SIGALRM", signal.SIGTERM)
_cancelled = threading.Event()


@contextmanager
def alarm(seconds: float, ring: Callable[[], None]) -> Iterator[None]:
    """After `seconds`, call `ring` again and again between the steps of the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def keep_ringing() -> None:
        wait = seconds
        while not _cancelled.wait(wait):
            _thread.interrupt_main(_SIGNAL)
            wait = _REPEAT_SECONDS

    _cancelled.clear()
    previous = signal.signal(_SIGNAL, lambda *_: None if _cancelled.is_set() else ring())
    timer = threading.Thread(target=keep_ringing, daemon=True)
    try:
        timer.start()
        yield
    finally:
        _cancelled.set()
        if timer.is_alive():
            timer.join()
        signal.signal(_SIGNAL, previous)


def wind_up() -> None:
    """The work has stopped, and what there is gets written: only another Ctrl-C cuts that short."""
    _cancelled.set()
    send(Message.WINDING_UP)

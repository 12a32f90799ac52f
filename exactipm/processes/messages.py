"""What a process tells its supervisor. Unsupervised, the messages go nowhere."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import IntEnum
from typing import IO

from exactipm.clock import LONGEST_TIMER

_LENGTH_BYTES = 8


class Message(IntEnum):
    TIME_LIMIT = 0  # the seconds from now, or nothing to lift the limit
    TEMPORARY = 1  # the path of a file that must not outlast the process
    IF_KILLED = 2
    KEEP = 3
    WINDING_UP = 4  # only another stop may end it now
    ANSWER = 5
    TASK = 6  # the one message that goes the other way


_pipe: int | None = None


def connect(pipe: int) -> None:
    global _pipe
    _pipe = pipe
    if hasattr(os, "fork"):  # the supervisor takes the pipe's closing for this process's end
        os.register_at_fork(after_in_child=_disconnect)


def _disconnect() -> None:
    global _pipe
    if _pipe is not None:
        os.close(_pipe)
        _pipe = None


def end_with_the_supervisor(lifeline: int) -> None:
    """However the supervisor dies, its end of this pipe closes, and the system sends SIGIO."""
    import fcntl

    # On Linux the signal ends a process by default, and so needs no GIL.
    signal.signal(signal.SIGIO, signal.SIG_DFL if sys.platform == "linux" else _end)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGIO])
    with suppress(OSError):
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
        os.read(lifeline, 1)  # fails, unless it has closed already
        _end()


def _end(*_: object) -> None:
    os._exit(1)


def write(pipe: int, kind: Message, body: bytes) -> None:
    rest = memoryview(bytes([kind]) + len(body).to_bytes(_LENGTH_BYTES) + body)
    while rest:
        rest = rest[os.write(pipe, rest) :]


def read(stream: IO[bytes]) -> Iterator[tuple[Message, bytes]]:
    """Each whole message, until the other end closes."""
    while len(head := stream.read(1 + _LENGTH_BYTES)) > _LENGTH_BYTES:
        length = int.from_bytes(head[1:])
        if len(body := stream.read(length)) == length:
            yield Message(head[0]), body


def send(kind: Message, body: bytes = b"") -> None:
    if _pipe is None:
        return
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):  # a handler's exception must not cut it in two
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGALRM))
        write(_pipe, kind, body)


@contextmanager
def killed_after(time_limit: float | None) -> Iterator[None]:
    """Have the supervisor end this process if the block overruns."""
    if time_limit is not None and time_limit < LONGEST_TIMER:
        send(Message.TIME_LIMIT, str(time_limit).encode())
    try:
        yield
    finally:
        send(Message.TIME_LIMIT)


def if_killed(function: Callable[..., int | None], *args: object) -> None:
    """Should a command have to be killed, its supervisor calls `function(*args, reason, kept)`
    with the list of all that was passed to `keep`. It returns the exit code, or None to have the
    stop reported as usual. A later call replaces this one."""
    _send_pickled(Message.IF_KILLED, (function, args))


def keep(item: object) -> None:
    """Hand the supervisor a partial result."""
    _send_pickled(Message.KEEP, item)


def _send_pickled(kind: Message, value: object) -> None:
    if _pipe is not None:
        import pickle

        send(kind, pickle.dumps(value))

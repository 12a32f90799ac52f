"""A supervised process that runs one task after another.

It is a fresh interpreter, and no child in the sense of `multiprocessing`. So it does not import the
user's script again, inherits no lock, and can be started from within a daemonic process.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import IO, Any, TypeVar

import cloudpickle

from exactipm.errors import NoVerdictError
from exactipm.memory import reserve_for_blas
from exactipm.processes import messages
from exactipm.processes.messages import Message
from exactipm.processes.streams import open_closed_streams
from exactipm.processes.supervisor import Supervisor
from exactipm.user_files import describe, outcome_of

Value = TypeVar("Value")

# The workers already fill the cores; more threads in each would only fight for them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_PROGRAM = "import sys; sys.path[:], sys.argv[:] = {!r}, {!r}; from {} import serve; serve({}, {})"
_READY = b"exactipm worker\n"  # the interpreter's own start may print before it


class Worker:
    """The process starts with the first task, and again after a death."""

    def __init__(self) -> None:
        self._supervisor: Supervisor | None = None
        self._resources = ExitStack()
        self._cancelled = False

    def _start(self) -> Supervisor:
        self.close()
        lifeline, held_end = os.pipe()
        self._resources.callback(os.close, held_end)
        while lifeline <= 2:  # a standard stream is closed here, and the worker needs its number
            self._resources.callback(os.close, lifeline)
            lifeline = os.dup(lifeline)
        paths, arguments = list(map(str, sys.path)), list(map(str, sys.argv[:1]))
        try:
            process = subprocess.Popen(
                [
                    sys.executable,
                    "-c",
                    _PROGRAM.format(paths, arguments, __name__, lifeline, os.getpid()),
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                pass_fds=[lifeline] * hasattr(os, "fork"),
                start_new_session=True,  # Ctrl-C is the caller's to act on
            )
        except OSError as error:
            raise NoVerdictError(f"no worker process could be started: {error}") from None
        finally:
            os.close(lifeline)
        assert process.stdin is not None and process.stdout is not None
        self._tasks = self._resources.enter_context(process.stdin).fileno()
        return Supervisor("worker process", process.pid, _heard(process.stdout), process.wait)

    def run(
        self,
        task: Callable[[], Value],
        *,
        time_limit: float | None = None,
        deadline: float | None = None,
    ) -> Value:
        """The task's value or exception. The worker is killed soon after the task has run for
        `time_limit`, or `deadline` seconds from now; that, like a death, is no verdict."""
        parcel = cloudpickle.dumps((task, time_limit))
        if self._supervisor is None or self._supervisor.code is not None:
            self._supervisor = self._start()
        self._supervisor.take(Message.KEEP)
        if deadline is not None:
            self._supervisor.stop("the time ran out", deadline)
        if self._cancelled:
            self.cancel()
        with suppress(OSError):  # it has died, which the supervisor will tell
            messages.write(self._tasks, Message.TASK, parcel)
        value, error = pickle.loads(self._supervisor.answer())
        if error is not None:
            raise error
        return value  # type: ignore[no-any-return]

    def kept(self) -> list[Any]:
        """What the last task passed to `keep`."""
        return self._supervisor.take(Message.KEEP) if self._supervisor else []

    def cancel(self) -> None:
        """From another thread, end the task that is running or about to."""
        self._cancelled = True
        if self._supervisor is not None:
            self._supervisor.stop("the task was cancelled")

    def close(self) -> None:
        with self._resources:
            if self._supervisor is not None:
                self._supervisor.kill()


def _heard(stream: IO[bytes]) -> Iterator[tuple[Message, bytes]]:
    with stream:
        if any(line.endswith(_READY) for line in stream):
            yield from messages.read(stream)


def serve(lifeline: int, supervisor: int) -> None:
    """The worker's side. Its first two streams carry the messages, so it prints to the third."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    open_closed_streams()
    if hasattr(os, "fork"):
        messages.end_with_the_supervisor(lifeline)
    else:
        threading.Thread(target=_end_with, args=[supervisor], daemon=True).start()
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    os.write(answers, _READY)
    messages.connect(answers)
    for _, parcel in messages.read(tasks):
        value, error = outcome_of(_perform, parcel)
        sys.stderr.flush()
        try:
            answer = cloudpickle.dumps((value, error))
        except Exception as fault:
            reason = f"a worker's answer cannot be sent: {describe(error or fault)}"
            answer = pickle.dumps((None, NoVerdictError(reason)))
        messages.send(Message.ANSWER, answer)


def _perform(parcel: bytes) -> Any:
    reserve_for_blas()
    task, time_limit = pickle.loads(parcel)
    with messages.killed_after(time_limit):
        return task()


def _end_with(process: int) -> None:
    import psutil

    with suppress(psutil.Error):
        psutil.Process(process).wait()
    os._exit(1)

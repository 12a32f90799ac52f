"""Waiting for a process's answer, and ending the process if it cannot end itself.

Python acts on a signal only between its own steps, and one call into GMP or FLINT can take minutes.
"""

import os
import signal
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from exactipm.clock import GRACE_SECONDS, out_of_time
from exactipm.errors import NoVerdictError
from exactipm.memory import lack_of_memory, no_thread
from exactipm.processes.messages import Message

_LAST_WORDS_SECONDS = 1  # to read what a process wrote before it was killed


class Supervisor:
    def __init__(
        self,
        name: str,
        pid: int,
        messages: Iterable[tuple[Message, bytes]],
        reap: Callable[[], int],
    ) -> None:
        """`reap` waits for the process, and gives its exit code or its signal's negative."""
        self._name, self._pid, self._reap = name, pid, reap
        self.code: int | None = None
        self._heard: dict[Message, list[bytes]] = defaultdict(list)
        self._stops: list[tuple[float, str]] = []  # when to kill, and why
        self._limit: list[tuple[float, str]] = []
        self._events: SimpleQueue[tuple[Message | str | None, Any]] = SimpleQueue()
        self._listener = threading.Thread(target=self._listen, args=[messages], daemon=True)
        try:
            self._listener.start()
        except RuntimeError:
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            reap()
            raise no_thread() from None

    def _listen(self, messages: Iterable[tuple[Message, bytes]]) -> None:
        with suppress(OSError, MemoryError):
            for message in messages:
                self._events.put(message)
        self._events.put((None, None))

    def stop(self, reason: str, seconds: float = 0) -> None:
        """Have `answer` kill the process that much later. Safe in any thread or signal handler."""
        self._events.put((reason, monotonic() + seconds))

    def answer(self) -> bytes:
        """The next; or, once the process has ended without one, a `NoVerdictError`."""
        while self.code is None:
            deadline, reason = min(self._stops + self._limit, default=(None, ""))
            try:
                wait = None if deadline is None else max(deadline - monotonic(), 0)
                if wait == 0:
                    raise Empty
                kind, body = self._events.get(timeout=wait)
            except Empty:
                self.kill()
                if late := self._heard.pop(Message.ANSWER, None):
                    return late[0]
                raise NoVerdictError(reason) from None
            if kind is None:
                self._bury()
            elif kind == Message.ANSWER:
                self._stops.clear()
                return bytes(body)
            else:
                self._note(kind, body)
        if self.code < 0:
            raise NoVerdictError(f"the {self._name} died, perhaps for {lack_of_memory()}")
        raise NoVerdictError(f"the {self._name} died: it exited with code {self.code} in mid-work")

    def _note(self, kind: Message | str, body: Any) -> None:
        if isinstance(kind, str):
            self._stops.append((body, kind))
        elif kind == Message.WINDING_UP:
            self._stops, self._limit = [], []
        elif kind == Message.TIME_LIMIT:
            self._limit = [
                (monotonic() + limit + GRACE_SECONDS, str(out_of_time(limit)))
                for limit in map(float, body.split())
            ]
        else:
            self._heard[kind].append(body)

    def take(self, kind: Message) -> list[Any]:
        """The values that came in messages of this kind since they were last taken."""
        from pickle import loads  # of what our own child wrote

        return list(map(loads, self._heard.pop(kind, ())))

    def kill(self) -> None:
        """With all that it has started."""
        if self.code is not None:
            return
        import psutil

        with suppress(psutil.Error):
            process = psutil.Process(self._pid)
            process.suspend()  # so that it starts no more
            for member in (*process.children(recursive=True), process):
                with suppress(psutil.Error):
                    member.kill()
        self._bury()

    def _bury(self) -> None:
        self.code = self._reap()
        self._listener.join(_LAST_WORDS_SECONDS)
        while not self._events.empty():
            kind, body = self._events.get()
            if kind is not None:
                self._note(kind, body)
        for path in self._heard.pop(Message.TEMPORARY, ()):
            with suppress(OSError):
                os.unlink(path)

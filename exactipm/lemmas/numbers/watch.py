"""What the numbers must know of the statement that is running."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from exactipm.errors import NoVerdictError


class InstanceTimeout(BaseException):
    """Ends a statement; no `except Exception` in it can swallow this."""


class UndecidedError(NoVerdictError):
    """A comparison stayed open, or a witness was not found."""


@dataclass
class Watch:
    deadline: float
    made_a_float: bool = False
    stand_in: Any = None  # takes even the claims about plain numbers, so that a formula shows them


_current: ContextVar[Watch | None] = ContextVar("watch", default=None)
running = _current.get


@contextmanager
def watching(time_limit: float | None) -> Iterator[Watch]:
    watch = Watch(perf_counter() + (float("inf") if time_limit is None else time_limit))
    token = _current.set(watch)
    try:
        yield watch
    finally:
        _current.reset(token)


def check_time() -> None:
    if (watch := running()) and perf_counter() > watch.deadline:
        raise InstanceTimeout


def excuse(seconds: float) -> None:
    """Time spent waiting for another thread is not the statement's."""
    if watch := running():
        watch.deadline += seconds


def made_a_float() -> bool:
    """Whether the running statement has turned one of its numbers into a float."""
    watch = running()
    return watch is not None and watch.made_a_float

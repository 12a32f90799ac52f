"""The file that is written in another's stead, and those that a killed process left behind."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exactipm.processes.messages import Message, send

_NAME = re.compile(r"\.([0-9]{1,9})-[0-9a-f]{12}(\.[^.]*)?")
_CROWDED = 1000  # files in a folder, which is then searched only once: each write would list them
_searched: set[Path] = set()


@contextmanager
def temporary_beside(target: Path) -> Iterator[Path]:
    """An empty file with the same suffix, which is gone when the block ends."""
    _remove_abandoned(target.parent)
    temporary = target.with_name(f".{os.getpid()}-{os.urandom(6).hex()}{target.suffix}")
    send(Message.TEMPORARY, os.fsencode(temporary.absolute()))
    temporary.touch(exist_ok=False)
    try:
        with _locked(temporary):
            yield temporary
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _locked(path: Path) -> Iterator[bool]:
    """Gives whether no one else holds the lock. On a shared disk the writer may be a process of
    another machine, whose number means nothing here."""
    if sys.platform == "win32":
        yield True
        return
    import fcntl

    with path.open("rb") as file:
        is_free = True
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            is_free = not isinstance(error, BlockingIOError)  # some file systems have no locks
        yield is_free


def _remove_abandoned(folder: Path) -> None:
    names = []
    with suppress(OSError):
        names = [] if folder in _searched else os.listdir(folder)
    if len(names) > _CROWDED:
        _searched.add(folder)
    for match in filter(None, map(_NAME.fullmatch, names)):
        path = folder / match[0]
        if path.is_file() and not _is_running(int(match[1])):
            with suppress(OSError), _locked(path) as is_free:
                if is_free:
                    path.unlink()


def _is_running(process: int) -> bool:
    import psutil

    try:
        return bool(psutil.Process(process).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)

"""Running a user's Python file, and saying where it went wrong."""

import os
import runpy
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from traceback import extract_tb
from typing import Any

from exactipm.errors import InputError, NoVerdictError


def last_line(error: BaseException, file: str | None) -> int | None:
    """The last line of `file` that the error passed through."""
    frames = reversed(extract_tb(error.__traceback__))
    return next((frame.lineno for frame in frames if frame.filename == file), None)


def describe(error: BaseException, file: str = "") -> str:
    """The error, after the last line of `file` that it passed through."""
    line = last_line(error, file)
    return f"line {line}: " * (line is not None) + f"{type(error).__name__}: {error}"


def outcome_of(function: Callable[..., Any], *args: Any) -> tuple[Any, Exception | None]:
    """The value, or the error. Code that calls `sys.exit` has failed, whatever code it gives."""
    try:
        return function(*args), None
    except SystemExit as error:
        return None, exited(error)
    except Exception as error:
        return None, error


def exited(error: SystemExit) -> InputError:
    frame = extract_tb(error.__traceback__)[-1]
    return InputError(f"{frame.filename}: line {frame.lineno} calls sys.exit({error.code!r})")


@contextmanager
def namespace_of_file(path: str | os.PathLike[str]) -> Iterator[dict[str, Any]]:
    """Run a Python file, and give the names that it defines. Until the block ends, it can import
    its neighbours as a script can, and so can workers that start meanwhile."""
    file = Path(path).resolve()
    if not file.is_file():
        raise InputError(f"{path}: there is no such file")
    sys.path.insert(0, folder := str(file.parent))
    try:
        try:
            namespace = runpy.run_path(str(file))
        except NoVerdictError:  # the command's time limit is no fault of the file
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"{path}: {describe(error, str(file))}") from None
        yield namespace
    finally:
        if folder in sys.path:  # the file may have changed it
            sys.path.remove(folder)

"""The files that a command will write, checked before its work."""

import os
from collections.abc import Mapping

from exactipm.errors import InputError
from exactipm.formats.files import require_writable


def require_outputs(model: str, paths: Mapping[str, str | None]) -> None:
    """Each option's file can be written, and is neither the model nor another option's."""
    used = {os.path.realpath(model): "the model"}
    for option, path in paths.items():
        if path == "-":
            raise InputError(f"{option} takes a file's name, not '-'; for a pipe, use /dev/stdout")
        if path is not None:
            require_writable(path)
            if (other := used.setdefault(os.path.realpath(path), option)) != option:
                raise InputError(f"{path}: {option} would overwrite the file of {other}")

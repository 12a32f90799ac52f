"""The files that a command will write, checked before its work."""

import os
from collections.abc import Mapping

from exactipm.errors import InputError
from exactipm.formats.files import require_writable


def require_outputs(
    model: str | None, paths: Mapping[str, str | None], certificate: str | None = None
) -> None:
    """Each option's file can be written, and is neither an input nor another option's."""
    inputs = {"the model": model, "the certificate": certificate}
    used = {os.path.realpath(path): name for name, path in inputs.items() if path is not None}
    for option, path in paths.items():
        if path == "-":
            raise InputError(f"{option} takes a file's name, not '-'; for a pipe, use /dev/stdout")
        if path is not None:
            require_writable(path)
            if (other := used.setdefault(os.path.realpath(path), option)) != option:
                raise InputError(f"{path}: {option} would overwrite the file of {other}")

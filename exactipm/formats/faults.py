"""How every reader names a fault."""

from exactipm.errors import InputError
from exactipm.rationals import clip


class LineError(InputError):
    """A fault on one line of a file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def quoted(text: str) -> str:
    return repr(clip(text))

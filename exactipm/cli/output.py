"""The terminal: JSON on standard output, and text that no name in a file can take over."""

import json
import sys
from itertools import islice
from operator import call
from typing import TextIO

from exactipm.text import printable

_PIECES_AT_ONCE = 1000


def say(*lines: str, file: TextIO | None = None) -> None:
    """Print each line, escaping what is not printable or not in the stream's encoding."""
    stream = file or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding), file=stream)
    stream.flush()  # what was said must outlast a kill


def complain(label: str, message: object) -> None:
    say(f"exactipm: {label}: {message}", file=sys.stderr)


def print_json(document: object) -> None:
    """A function in the document stands for its value, which is held only while it is written."""
    pieces = json.JSONEncoder(indent=2, default=call).iterencode(document)
    while batch := "".join(islice(pieces, _PIECES_AT_ONCE)):
        sys.stdout.write(batch)
    print()

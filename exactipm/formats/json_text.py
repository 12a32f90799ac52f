"""Strict JSON: no number is rounded, no key is lost, and the depth is limited."""

import json
import re
from collections import Counter
from typing import Any

from exactipm.errors import InputError
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.files import PathLike, read_text
from exactipm.limits import DEFAULT_LIMITS, Limits

_NEXT_BRACKET = re.compile(r'(?:[^\[\]{}"]++|"(?:[^"\\]++|\\.)*+"?)*+(?:([\[{])|([\]}])|\Z)', re.S)


class Numeral(str):
    """A JSON number, as it was written."""

    __slots__ = ()


def parse_json(text: str, limits: Limits = DEFAULT_LIMITS) -> Any:
    """Parse a document, leaving each number as a `Numeral`."""
    depth = 0
    for match in _NEXT_BRACKET.finditer(text):
        depth += 1 if match.lastindex == 1 else -1
        if depth > limits.nesting:
            line = text.count("\n", 0, match.end()) + 1
            raise LineError(line, f"the JSON passes the limit on nesting, {limits.nesting}")
    try:
        return json.loads(
            text,
            parse_int=Numeral,
            parse_float=Numeral,
            parse_constant=Numeral,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        found = quoted(text[error.pos : error.pos + 20]) if error.pos < len(text) else "the end"
        cause = f"invalid JSON in column {error.colno}: {error.msg.removesuffix(' at')}, at {found}"
        if text[error.pos : error.pos + 1] == "\\" and not text[error.pos - 1].isascii():
            cause += "; if the file is in a double-byte code page, save it as UTF-8"
        raise LineError(error.lineno, cause) from None
    except RecursionError:
        raise InputError("the JSON's nesting is deeper than Python can follow") from None


def read_document(path: PathLike, kind: str, limits: Limits = DEFAULT_LIMITS) -> Any:
    text = read_text(path, limits)
    if not (start := text.lstrip()[:20]).startswith(("{", "[")):
        found = f"starts with {start!r}" if start else "is empty"
        raise InputError(f"this is not {kind}, which is a JSON object: the file {found}")
    return parse_json(text, limits)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) != len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(key)} appears twice in one JSON object")
    return members


def json_text(document: object, indent: str = "") -> str:
    """One line per key, and per object in a list; other lists stay on their line."""
    inner = indent + "  "
    if isinstance(document, dict) and document:
        members = (f"{inner}{_compact(key)}: {json_text(v, inner)}" for key, v in document.items())
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if isinstance(document, list) and document and isinstance(document[0], dict):
        return "[\n" + ",\n".join(inner + _compact(item) for item in document) + f"\n{indent}]"
    return _compact(document)


_compact = json.JSONEncoder(ensure_ascii=False).encode

"""Objects, lists and strings out of parsed JSON. Each error says where in the document it is."""

import difflib
from collections.abc import Collection, Mapping
from typing import Any

from exactipm.errors import InputError
from exactipm.formats.faults import quoted
from exactipm.formats.json_text import Numeral
from exactipm.rationals import clip

VERSION = 1
SDP_CERTIFICATE = "exactipm-sdp-certificate"


def wrong(where: str, needed: str, value: Any) -> InputError:
    if isinstance(value, str):
        found = clip(value) if isinstance(value, Numeral) else quoted(value)
    elif value is None or isinstance(value, bool):
        found = {None: "null", True: "true", False: "false"}[value]
    else:
        kinds: dict[type, str] = {list: "a list", dict: "an object"}
        found = kinds.get(type(value), f"a value of type {type(value).__name__}")
    return InputError(f"{where} must be {needed}, not {found}")


def as_object(value: Any, where: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise wrong(where, "an object", value)
    return value


def as_list(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise wrong(where, "a list", value)
    return value


def as_text(value: Any, where: str) -> str:
    if not isinstance(value, str) or isinstance(value, Numeral):
        raise wrong(where, "a string", value)
    return value


def with_keys(
    value: Any, where: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    members, known = as_object(value, where), [*required, *optional]
    for key in members:
        if key not in known:
            close = [k for k in known if k.lower() == key.lower().strip()]
            close = close or difflib.get_close_matches(clip(key), known, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"it takes {', '.join(known)}"
            raise InputError(f"{where} has the unknown key {quoted(key)}; {hint}")
    for key in required:
        if key not in members:
            raise InputError(f"{where} lacks the key {key!r}")
    return members


def require_format(document: Mapping[str, Any], name: str, newest: int = VERSION) -> None:
    if document.get("format", name) != name:
        raise wrong("format", repr(name), document["format"])
    version = document.get("version", newest)
    if version is True or version not in (newest, str(newest), f"{newest}.0"):
        raise wrong("version", f"{newest}, the newest that this release reads", version)

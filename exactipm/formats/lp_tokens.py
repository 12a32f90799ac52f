"""The layout of an LP file: its sections and their tokens."""

import re
from dataclasses import dataclass, field

from exactipm.formats.draft import LineError, quoted

_KEYWORDS = {
    "min": r"min(?:imi[sz]e|imum)?",
    "max": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to:?|such\s+that:?|(?:s\.t\.?|st\.?)(?::(?=\s*$))?",
    "bounds": r"bounds?",
    "general": r"gen(?:erals?)?(?!\s+constr)|int(?:egers?)?",
    "binary": r"bin(?:ary|aries)?",
    "semi": r"semi(?:s|-continuous)?",
    "sos": r"sos",
    "other": r"lazy\s+constraints|user\s+cuts|general\s+constraints|pwlobj",
    "end": r"end",
}
_HEADER = re.compile(
    r"\s*+(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _KEYWORDS.items()) + r")(?!\S)",
    re.IGNORECASE,
)
_OPENING = re.compile(rf"\s*+(?:(?P<min>{_KEYWORDS['min']})|(?P<max>{_KEYWORDS['max']}))\b:?", re.I)
_COMMENT = re.compile(r"\\\*[^\\]*+(?<=\*)\\|\\[^\n]*")  # \* a block *\, or to the line's end
_USED_AS_NAME = re.compile(r"\s*(?:[-+:<>=*^]|free\s*$)", re.IGNORECASE)

_NAME_PART = r"[^\s\-+*^:<>=\[\]]"
# In 2d+3y the d is a variable; in 2d+3 y it is Fortran's exponent.
_DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++|[dD][+-]?[0-9]++(?![^\W0-9]))?+"
_TOKEN = re.compile(
    rf"(?![0-9./,;]){_NAME_PART}++(?:\[[^\s\[\]^*:<>=]*+\]{_NAME_PART}*+)*+"
    rf"|{_DECIMAL}(?:/{_DECIMAL})?+|[<>=]=|=[<>]|->|\S"
)
_NOT_NAME_STARTS = frozenset("0123456789./,;-+*^:<>=[]\n")
END = "\n"  # the token after a section's last


def is_name(token: str) -> bool:
    return token[0] not in _NOT_NAME_STARTS


def is_number(token: str) -> bool:
    return token[0] in "0123456789."


def is_keyword(name: str) -> bool:
    return _HEADER.fullmatch(name) is not None


@dataclass
class Section:
    keyword: str
    title: str
    line: int
    tokens: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of each token


def sections(text: str) -> list[Section]:
    found: list[Section] = []
    for number, line in enumerate(_COMMENT.sub(_blank, text).split("\n"), 1):
        if not line or line.isspace():
            continue
        header = _header(line, found) if found else _OPENING.match(line)
        if header:
            found.append(Section(str(header.lastgroup), header[0].strip(), number))
            line = line[header.end() :]
        elif not found:
            raise LineError(number, f"expected Minimize or Maximize, but found {quoted(line)}")
        tokens = _TOKEN.findall(line)
        found[-1].tokens += tokens
        found[-1].lines += [number] * len(tokens)
    return found


def _blank(comment: re.Match[str]) -> str:
    return " " + "\n" * comment[0].count("\n")


def _header(line: str, found: list[Section]) -> re.Match[str] | None:
    """A keyword opens a section unless the line uses it as a name."""
    match = _HEADER.match(line)
    if match is None or not line[match.end() :].strip() or len(match[0].split()) > 1:
        return match
    if _USED_AS_NAME.match(line, match.end()):
        return None
    opens_rows = match.lastgroup == "rows" and len(found) == 1
    return match if opens_rows or not line[0].isspace() else None

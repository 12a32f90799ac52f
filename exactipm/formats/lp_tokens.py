"""The layout of an LP file: its sections and their tokens."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from exactipm.formats.draft import Draft
from exactipm.formats.faults import LineError, quoted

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
_MORE_ON_LINE = re.compile(r"[^\S\n]*+[^\s\\]")
_LISTS = ("general", "binary")  # the sections in which a name stands alone on its line
_USED_AS_NAME = re.compile(r"\s*(?:[-+:<>=*^]|free\s*$)", re.IGNORECASE)

_NAME_PART = r"[^\s\-+*^:<>=\[\]]"
_DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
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
    indent: int
    tokens: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of each token


def sections(text: str, draft: Draft) -> list[Section]:
    """`draft` takes the warnings."""
    found: list[Section] = []
    variables: set[str] = set()  # gathered when the first list of integer variables opens
    lines = _without_comments(text, draft).rstrip().split("\n")
    for number, line in enumerate(lines, 1):
        if not line or line.isspace():
            continue
        header = _header(line, found) if found else _OPENING.match(line)
        if header:
            title, indent = header[0].strip(), len(line) - len(line.lstrip())
            if title in variables and found[-1].keyword in _LISTS and number < len(lines):
                if indent <= found[-1].indent:
                    message = f"{quoted(title)} is read as the variable, not as a section"
                    draft.warn("keyword", number, message)
            else:
                found.append(Section(str(header.lastgroup), title, number, indent))
                line = line[header.end() :]
                if header.lastgroup in _LISTS and not variables:
                    variables = _unlabelled_tokens(found)
        elif not found:
            raise LineError(number, f"expected Minimize or Maximize, but found {quoted(line)}")
        tokens = _TOKEN.findall(line)
        found[-1].tokens += tokens
        found[-1].lines += [number] * len(tokens)
    return found


def _unlabelled_tokens(found: list[Section]) -> set[str]:
    pairs = (pair for section in found for pair in pairwise([*section.tokens, END]))
    return {END} | {token for token, following in pairs if following != ":"}


def _without_comments(text: str, draft: Draft) -> str:
    line, counted = 1, 0

    def blank(comment: re.Match[str]) -> str:
        nonlocal line, counted
        if _MORE_ON_LINE.match(text, comment.end()):
            line, counted = line + text.count("\n", counted, comment.end()), comment.end()
            message = "the text after *\\ is read; CPLEX, GLPK and HiGHS skip the rest of the line"
            draft.warn("comment", line, message)
        return " " + "\n" * comment[0].count("\n")

    return _COMMENT.sub(blank, text)


def _header(line: str, found: list[Section]) -> re.Match[str] | None:
    """A keyword opens a section unless the line uses it as a name."""
    match = _HEADER.match(line)
    if match is None or not line[match.end() :].strip() or len(match[0].split()) > 1:
        return match
    if _USED_AS_NAME.match(line, match.end()):
        return None
    opens_rows = match.lastgroup == "rows" and len(found) == 1
    return match if opens_rows or not line[0].isspace() else None

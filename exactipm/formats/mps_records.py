"""The layout of an MPS file: its sections, and the fields of free and fixed lines."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactipm.errors import InputError

REFUSED_SECTIONS = {
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "QCMATRIX": "quadratic rows",
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
# Free MPS need not indent its data, and RHS is also the usual name of a set: so a keyword
# opens a section only alone on its line, or with the one argument that it takes.
_HEADER = re.compile(
    r"\n[^\S\n]*+(?:"
    rf"(ROWS|COLUMNS|RHS|RANGES|BOUNDS|QUADOBJ|QMATRIX|ENDATA|{'|'.join(REFUSED_SECTIONS)})"
    r"|(?<=\n)(?:(OBJSENSE?|OBJNAME|QSECTION|QCMATRIX|CSECTION)([^\S\n][^\n]*)?)"
    r")[^\S\n]*+(?=\n)",
    re.IGNORECASE,
)
FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 38), (39, 47), (49, 72))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (38, 39), (47, 49))


class Section(NamedTuple):
    keyword: str  # empty before the first header
    argument: str
    line: int
    body: str


def sections(text: str) -> Iterator[Section]:
    text = f"\n{text}\n"
    keyword, argument, line, start = "", "", 0, 0
    for match in _HEADER.finditer(text):
        yield Section(keyword, argument, line, text[start + 1 : match.start()])
        line += text.count("\n", start, match.end())
        keyword, argument = (match[1] or match[2]).upper(), (match[3] or "").strip()
        start = match.end()
    yield Section(keyword, argument, line, text[start + 1 :])


def fixed_fields(line: str, keyword: str) -> list[str]:
    """The fields that free MPS would give, with "" for a blank name."""
    for marker in (14, 39):
        if line[marker : marker + 2].rstrip() == "$":
            line = line[:marker]
    if "'MARKER'" in line or not line.strip():
        return line.split()
    fields = [line[start:end].strip() for start, end in FIXED_FIELDS]
    typed = keyword in ("ROWS", "BOUNDS")
    if any(line[start:end].strip() for start, end in _FIXED_GAPS) or (fields[0] and not typed):
        raise InputError("the fields are not in the columns of fixed MPS")
    if line[71:73].strip() == line[71:73] != line[71:72]:
        raise InputError("a number runs past column 72 of fixed MPS")
    while fields and not fields[-1]:
        fields.pop()
    return fields if typed else fields[1:]

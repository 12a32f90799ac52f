"""What the readers of all MPS sections share: the current line, the names and the sets."""

from collections.abc import Iterator
from typing import TypeAlias

from exactipm.errors import InputError
from exactipm.formats.draft import Draft, ReadOptions
from exactipm.formats.faults import quoted
from exactipm.formats.mps_records import Section, fixed_fields
from exactipm.rationals import Rational

Records: TypeAlias = Iterator[list[str]]


class MpsDraft(Draft):
    def __init__(self, options: ReadOptions) -> None:
        super().__init__(options)
        self.line = 0
        self.columns_are_read = False
        self.entries: dict[str, dict[int, Rational]] = {}  # of all rows, N rows too
        self._first_set: dict[str, str] = {}
        self._current_set: dict[str, str] = {}

    def records(self, section: Section, fixed: bool = False) -> Records:
        for self.line, line in enumerate(section.body.split("\n"), section.line + 1):
            fields = line.split()
            if not fields or line[0] == "*":
                continue
            if fields[0] == "*" and "*" not in self.columns and not self._is_entry(fields):
                continue  # an indented comment
            if not fixed or (fields := fixed_fields(line, section.keyword)):
                yield fields

    def _is_entry(self, fields: list[str]) -> bool:
        return (
            len(fields) in (3, 5) and fields[1] in self.entries and fields[2][-1] in ".0123456789"
        )

    def uncommented(self, fields: list[str], counts: tuple[int, ...], form: str) -> list[str]:
        """Cut a trailing $ comment, and check the number of fields."""
        for k, field in enumerate(fields[2:], 2):
            if field.startswith("$") and field not in self.entries and field not in self.columns:
                fields = fields[:k]
                break
        if len(fields) not in counts:
            raise InputError(f"expected {form}, but found {quoted(' '.join(fields))}")
        return fields

    def require_row(self, name: str) -> None:
        if name not in self.entries:
            raise InputError(f"row {quoted(name)} is not declared in ROWS")

    def column(self, name: str) -> int:
        """A later section may name a column without entries, which PuLP leaves out of COLUMNS."""
        if name not in self.columns:
            if not (name and self.columns_are_read):
                raise InputError(f"column {quoted(name)} is not declared in COLUMNS")
            self.columns[name] = len(self.columns)
            message = f"{quoted(name)} is in no row, nor in COLUMNS; it is added, as in HiGHS"
            self.warn("unused", self.line, message)
        return self.columns[name]

    def in_first_set(self, keyword: str, name: str) -> bool:
        """A blank name continues the set of the line before."""
        name = self._current_set[keyword] = name or self._current_set.get(keyword, "")
        first = self._first_set.setdefault(keyword, name)
        if name != first:
            message = f"{keyword} set {quoted(name)} is ignored; only {quoted(first)} is used"
            self.warn(keyword, self.line, message)
        return name == first

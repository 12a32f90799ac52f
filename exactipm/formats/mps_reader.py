"""Reads MPS and QPS, free and fixed."""

from collections.abc import Callable

from exactipm.errors import InputError
from exactipm.formats.aliases import free_rows
from exactipm.formats.draft import MAXIMIZE, MINIMIZE, Draft, ReadOptions
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.infinity import is_infinity_word
from exactipm.formats.mps_bounds import BoundsReader
from exactipm.formats.mps_draft import MpsDraft, Records
from exactipm.formats.mps_records import REFUSED_SECTIONS, Section, sections
from exactipm.formats.remarks import apply_mps_remarks
from exactipm.rationals import ZERO, Rational

_PREAMBLE = ("", "OBJSENSE", "OBJSENS", "OBJNAME")


def read_mps(text: str, options: ReadOptions, fixed: bool | None = None) -> Draft:
    """Read as told, or else free and then fixed; the attempt that got further is reported."""
    faults = []
    for layout in (False, True) if fixed is None else (fixed,):
        try:
            return _Reader(options, layout).read(text)
        except LineError as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: fault.line)


class _Reader(MpsDraft):
    def __init__(self, options: ReadOptions, fixed: bool) -> None:
        super().__init__(options)
        self.fixed = fixed
        self.head = ""  # the text before ROWS
        self.sense_is_stated = False
        self.within_markers = False
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}
        self.rhs: dict[str, tuple[str, int]] = {}
        self.ranges: dict[str, tuple[str, int]] = {}
        self.bounds = BoundsReader(self)

    def read(self, text: str) -> Draft:
        try:
            parts = sections(text)
            for section in parts:
                self.line = section.line
                if section.keyword == "ENDATA":
                    self._finish(section, next(parts, None))
                    apply_mps_remarks(self, self.head, self.sense_is_stated)
                    return self
                if section.keyword == "ROWS" and not self.head:
                    self.head = "\n".join(text.split("\n", section.line)[:-1])
                self._section(section)
            self.line = text.rstrip().count("\n") + 1
            raise InputError("the file ends without ENDATA; it may have been cut short")
        except InputError as error:
            raise LineError(self.line, str(error)) from None

    def _section(self, section: Section) -> None:
        keyword = section.keyword
        if keyword in _PREAMBLE:
            words = [keyword, *section.argument.split()] if keyword else []
            self._preamble(words, self.records(section))
            return
        records = self.records(section, self.fixed)
        if keyword == "QSECTION" and section.argument not in ("", self._objective()):
            keyword = "QCMATRIX"
        readers: dict[str, Callable[[Records], None]] = {
            "ROWS": self._rows,
            "COLUMNS": self._columns,
            "RHS": lambda records: self._row_values(records, "RHS", self.rhs),
            "RANGES": lambda records: self._row_values(records, "RANGES", self.ranges),
            "BOUNDS": self.bounds.read,
            "QMATRIX": lambda records: self._quadratic(records, mirror=False),
            "QUADOBJ": lambda records: self._quadratic(records, mirror=True),
            "QSECTION": lambda records: self._quadratic(records, mirror=True),
        }
        if keyword in readers:
            readers[keyword](records)
        elif next(self.records(section), None):
            raise InputError(f"{REFUSED_SECTIONS[keyword]} ({section.keyword}) are not supported")

    def _preamble(self, words: list[str], records: Records) -> None:
        """NAME; and OBJSENSE and OBJNAME, whose value is on the same line or the next."""
        words = self._setting(words)
        for fields in records:
            words = self._setting(words + fields)
        if words:
            raise InputError(f"{words[0]} has no value")

    def _setting(self, words: list[str]) -> list[str]:
        """Apply a setting; return its keyword if the value is yet to come."""
        keyword, value = "".join(words[:1]).upper(), " ".join(words[1:])
        if keyword == "NAME":
            self.name = value
        elif keyword not in _PREAMBLE:
            raise InputError(f"{quoted(' '.join(words))} is not an MPS section, nor inside one")
        elif not value:
            return words
        elif keyword == "OBJNAME":
            self.objective = value
        elif value.upper() in MINIMIZE + MAXIMIZE:
            self.sense = "max" if value.upper() in MAXIMIZE else "min"
            self.sense_is_stated = True
        else:
            raise InputError(f"OBJSENSE must be MIN or MAX, not {quoted(value)}")
        return []

    def _rows(self, records: Records) -> None:
        for fields in records:
            if len(fields) != 2:
                fields = self.uncommented(fields, (2,), "a row's type and name")
            kind, name = fields[0].upper(), fields[1]
            if kind not in ("N", "L", "G", "E"):
                raise InputError(f"{quoted(fields[0])} is not a row type (N, L, G or E)")
            if name in self.entries:
                raise InputError(f"row {quoted(name)} is declared twice")
            self.kinds[name], self.entries[name] = kind, {}

    def _columns(self, records: Records) -> None:
        entries, numbers = self.entries, self.numbers
        name, j, self.columns_are_read = "", 0, True
        for fields in records:
            count = len(fields)
            if count not in (3, 5) or fields[1] not in entries or fields[-2] not in entries:
                fields = self._odd_column_line(fields)
                if not (count := len(fields)):
                    continue
            if fields[0] != name and fields[0]:  # fixed MPS may leave a repeated name blank
                name = fields[0]
                j = self._open_column(name)
            elif not name:
                raise InputError("the column has no name")
            for k in (1, 3) if count == 5 else (1,):
                row = entries[fields[k]]
                if j in row:
                    raise InputError(
                        f"the entry of column {quoted(name)} in row {quoted(fields[k])} is repeated"
                    )
                row[j] = numbers[fields[k + 1]]

    def _open_column(self, name: str) -> int:
        if name in self.columns:
            message = f"column {quoted(name)} is continued here; HiGHS starts a second variable"
            self.warn("scattered", self.line, message)
        if self.within_markers:
            self.bounds.marked.append(name)
        return self.columns.setdefault(name, len(self.columns))

    def _odd_column_line(self, fields: list[str]) -> list[str]:
        """A marker (nothing is returned), a line with a comment, or a fault."""
        words = [field.strip("'\"").upper() for field in fields]
        if "MARKER" in words[:-1] and words[-1] in ("INTORG", "INTEND"):
            self.drop_integrality("a marker opens integer columns")
            self.within_markers = words[-1] == "INTORG"
            return []
        if "MARKER" in words and {"SOSORG", "SOSEND"} & set(words):
            raise InputError("SOS constraints are not supported")
        fields = self.uncommented(fields, (3, 5), "a column, then one or two rows with values")
        for name in fields[1::2]:
            self.require_row(name)
        return fields

    def _row_values(self, records: Records, keyword: str, into: dict[str, tuple[str, int]]) -> None:
        for fields in records:
            fields = self.uncommented(fields, (2, 3, 4, 5), "a set, then rows with values")
            if len(fields) == 2 and fields[0] not in self.entries and fields[1] in self.entries:
                raise InputError(f"row {quoted(fields[1])} has no value")
            group = fields.pop(0) if len(fields) % 2 else ""
            for name, text in zip(fields[::2], fields[1::2]):
                self.require_row(name)
                is_infinity_word(text) or self.numbers[text]  # a wrong layout fails here
            if self.in_first_set(keyword, group):
                for name, text in zip(fields[::2], fields[1::2]):
                    if name in into:
                        raise InputError(f"the {keyword} entry of row {quoted(name)} is repeated")
                    into[name] = text, self.line

    def _quadratic(self, records: Records, mirror: bool) -> None:
        Q = self.quadratic
        lines = {}
        for fields in records:
            if len(fields) != 3:
                fields = self.uncommented(fields, (3, 5), "two columns and a value")
            i = self.column(fields[0])
            for k in range(1, len(fields), 2):
                j = self.column(fields[k])
                if (i, j) in Q:
                    hint = "; QUADOBJ takes one triangle, QMATRIX both" * (mirror and i != j)
                    pair = f"{quoted(fields[0])}, {quoted(fields[k])}"
                    raise InputError(f"the quadratic entry ({pair}) is repeated{hint}")
                Q[i, j] = self.numbers[fields[k + 1]]
                if mirror:
                    Q[j, i] = Q[i, j]
                else:
                    lines[i, j] = self.line, fields[0], fields[k]
        for (i, j), (self.line, first, second) in lines.items():
            if Q[i, j] != Q.get((j, i), ZERO):
                raise InputError(
                    f"QMATRIX is not symmetric: entry ({first}, {second}) "
                    f"differs from entry ({second}, {first})"
                )

    def _objective(self) -> str | None:
        return self.objective or next(
            (row for row, kind in self.kinds.items() if kind == "N"), None
        )

    def _finish(self, end: Section, following: Section | None) -> None:
        if following is not None:
            self.line = following.line
            raise InputError(f"the section {following.keyword} comes after ENDATA")
        objective = self._objective()
        if objective is not None and self.kinds.get(objective) != "N":
            raise InputError(f"OBJNAME names {quoted(objective)}, which is not an N row")
        kept = free_rows(self.head)
        for name, kind in self.kinds.items():
            text, self.line = self.rhs.get(name, ("0", end.line))
            if name == objective:
                self.cost, self.constant = self.entries[name], -self.numbers[text]
            elif kind == "N" and name in kept:
                self.rows[name], self.sides[name] = self.entries[name], (None, None)
            elif kind == "N":
                self.warn("N", 0, f"the extra N row {quoted(name)} is ignored")
            else:
                self.rows[name], self.sides[name] = (
                    self.entries[name],
                    self._sides(name, kind, text),
                )
            if kind == "N" and name in self.ranges:
                self.warn(
                    "range", self.ranges[name][1], f"the range of N row {quoted(name)} is ignored"
                )
        self.bounds.finish()
        if next(self.records(end), None):
            self.warn("end", self.line, "the text after ENDATA is ignored")

    def _sides(self, name: str, kind: str, text: str) -> tuple[Rational | None, Rational | None]:
        lower = None if kind == "L" else self.bound(text, -1, self.line)
        upper = None if kind == "G" else self.bound(text, 1, self.line)
        if name not in self.ranges:
            return lower, upper
        span, self.line = self.ranges[name]
        side = upper if lower is None else lower
        if side is None:
            raise InputError(f"row {quoted(name)} has a range, but its right side is infinite")
        width = self.extended(span, self.line)
        if kind == "G" or (kind == "E" and not span.startswith("-")):
            return side, None if width is None else side + abs(width)
        return None if width is None else side - abs(width), side

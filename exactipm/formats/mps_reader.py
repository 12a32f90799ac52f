"""Reads MPS and QPS, free and fixed."""

from collections.abc import Callable, Iterator

from exactipm.errors import InputError
from exactipm.formats.draft import MAXIMIZE, MINIMIZE, Draft, LineError, ReadOptions, quoted
from exactipm.formats.mps_records import REFUSED_SECTIONS, Section, fixed_fields, sections
from exactipm.rationals import ONE, ZERO, Rational

_Records = Iterator[list[str]]

_VALUED_BOUNDS = ("LO", "UP", "FX", "LI", "UI")
_BARE_BOUNDS = ("FR", "MI", "PL", "BV")


def read_mps(text: str, options: ReadOptions, fixed: bool | None = None) -> Draft:
    """Read as told, or else free and then fixed; the attempt that got further is reported."""
    faults = []
    for layout in (False, True) if fixed is None else (fixed,):
        try:
            return _Reader(options, layout).read(text)
        except LineError as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: fault.line)


class _Reader(Draft):
    def __init__(self, options: ReadOptions, fixed: bool) -> None:
        super().__init__(options)
        self.fixed = fixed
        self.line = 0
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, dict[int, Rational]] = {}  # of all rows, N rows too
        self.rhs: dict[str, tuple[str, int]] = {}
        self.ranges: dict[str, tuple[str, int]] = {}
        self.sets: dict[str, str] = {}
        self.stated: set[tuple[str, int]] = set()
        self.negative_upper: dict[str, int] = {}

    def read(self, text: str) -> Draft:
        try:
            parts = sections(text)
            for section in parts:
                self.line = section.line
                if section.keyword == "ENDATA":
                    self._finish(section, next(parts, None))
                    return self
                self._section(section)
            self.line = text.rstrip().count("\n") + 1
            raise InputError("the file ends without ENDATA; it may have been cut short")
        except InputError as error:
            raise LineError(self.line, str(error)) from None

    def _records(self, section: Section, fixed: bool = False) -> _Records:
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

    def _section(self, section: Section) -> None:
        keyword = section.keyword
        if keyword in ("", "OBJSENSE", "OBJSENS", "OBJNAME"):
            words = [keyword, *section.argument.split()] if keyword else []
            self._preamble(words, self._records(section))
            return
        records = self._records(section, self.fixed)
        if keyword == "QSECTION" and section.argument not in ("", self._objective()):
            keyword = "QCMATRIX"
        readers: dict[str, Callable[[_Records], None]] = {
            "ROWS": self._rows,
            "COLUMNS": self._columns,
            "RHS": lambda records: self._row_values(records, "RHS", self.rhs),
            "RANGES": lambda records: self._row_values(records, "RANGES", self.ranges),
            "BOUNDS": self._bounds,
            "QMATRIX": lambda records: self._quadratic(records, mirror=False),
            "QUADOBJ": lambda records: self._quadratic(records, mirror=True),
            "QSECTION": lambda records: self._quadratic(records, mirror=True),
        }
        if keyword in readers:
            readers[keyword](records)
        elif next(self._records(section), None):
            raise InputError(f"{REFUSED_SECTIONS[keyword]} ({section.keyword}) are not supported")

    def _preamble(self, words: list[str], records: _Records) -> None:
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
        elif keyword not in ("", "OBJSENSE", "OBJSENS", "OBJNAME"):
            raise InputError(f"{quoted(' '.join(words))} is not an MPS section, nor inside one")
        elif not value:
            return words
        elif keyword == "OBJNAME":
            self.objective = value
        elif value.upper() in MINIMIZE + MAXIMIZE:
            self.sense = "max" if value.upper() in MAXIMIZE else "min"
        else:
            raise InputError(f"OBJSENSE must be MIN or MAX, not {quoted(value)}")
        return []

    def _uncommented(self, fields: list[str], counts: tuple[int, ...], form: str) -> list[str]:
        """Cut a trailing $ comment, and check the number of fields."""
        for k, field in enumerate(fields[2:], 2):
            if field.startswith("$") and field not in self.entries and field not in self.columns:
                fields = fields[:k]
                break
        if len(fields) not in counts:
            raise InputError(f"expected {form}, but found {quoted(' '.join(fields))}")
        return fields

    def _rows(self, records: _Records) -> None:
        for fields in records:
            if len(fields) != 2:
                fields = self._uncommented(fields, (2,), "a row's type and name")
            kind, name = fields[0].upper(), fields[1]
            if kind not in ("N", "L", "G", "E"):
                raise InputError(f"{quoted(fields[0])} is not a row type (N, L, G or E)")
            if name in self.entries:
                raise InputError(f"row {quoted(name)} is declared twice")
            self.kinds[name], self.entries[name] = kind, {}

    def _columns(self, records: _Records) -> None:
        columns, entries, numbers = self.columns, self.entries, self.numbers
        name, j = "", 0
        for fields in records:
            if len(fields) not in (3, 5) or fields[1] not in entries or fields[-2] not in entries:
                fields = self._odd_column_line(fields)
                if not fields:
                    continue
            if fields[0] and fields[0] != name:  # fixed MPS may leave a repeated name blank
                name = fields[0]
                j = columns.setdefault(name, len(columns))
            elif not name:
                raise InputError("the column has no name")
            for k in (1, 3) if len(fields) == 5 else (1,):
                row = entries[fields[k]]
                if j in row:
                    raise InputError(
                        f"the entry of column {quoted(name)} in row {quoted(fields[k])} is repeated"
                    )
                row[j] = numbers[fields[k + 1]]

    def _odd_column_line(self, fields: list[str]) -> list[str]:
        """A marker (nothing is returned), a line with a comment, or a fault."""
        words = [field.strip("'\"").upper() for field in fields]
        if "MARKER" in words[:-1] and words[-1] in ("INTORG", "INTEND"):
            self.drop_integrality("a marker opens integer columns")
            return []
        if "MARKER" in words and {"SOSORG", "SOSEND"} & set(words):
            raise InputError("SOS constraints are not supported")
        fields = self._uncommented(fields, (3, 5), "a column, then one or two rows with values")
        for name in fields[1::2]:
            self._require_row(name)
        return fields

    def _require_row(self, name: str) -> None:
        if name not in self.entries:
            raise InputError(f"row {quoted(name)} is not declared in ROWS")

    def _column(self, name: str) -> int:
        if name not in self.columns:
            raise InputError(f"column {quoted(name)} is not declared in COLUMNS")
        return self.columns[name]

    def _in_first_set(self, keyword: str, name: str) -> bool:
        first = self.sets.setdefault(keyword, name)
        if name != first:
            message = f"{keyword} set {quoted(name)} is ignored; only {quoted(first)} is used"
            self.warn(keyword, self.line, message)
        return name == first

    def _row_values(
        self, records: _Records, keyword: str, into: dict[str, tuple[str, int]]
    ) -> None:
        for fields in records:
            fields = self._uncommented(fields, (2, 3, 4, 5), "a set, then rows with values")
            if len(fields) == 2 and fields[0] not in self.entries and fields[1] in self.entries:
                raise InputError(f"row {quoted(fields[1])} has no value")
            group = fields.pop(0) if len(fields) % 2 else ""
            for name, text in zip(fields[::2], fields[1::2]):
                self._require_row(name)
                self.is_infinite(text) or self.numbers[text]  # a wrong layout fails here
            if self._in_first_set(keyword, group):
                for name, text in zip(fields[::2], fields[1::2]):
                    if name in into:
                        raise InputError(f"the {keyword} entry of row {quoted(name)} is repeated")
                    into[name] = text, self.line

    def _bounds(self, records: _Records) -> None:
        for fields in records:
            kind = fields[0].upper()
            if kind in ("SC", "SI"):
                raise InputError(f"semicontinuous variables (bound type {kind}) are not supported")
            if kind not in _VALUED_BOUNDS + _BARE_BOUNDS:
                raise InputError(f"{quoted(fields[0])} is not a bound type")
            valued = kind in _VALUED_BOUNDS
            if len(fields) != 4 or not valued:
                counts = (3, 4) if valued else (2, 3, 4)
                fields = self._uncommented(fields, counts, "a bound's type, set, column and value")
            if len(fields) == 3 and valued and fields[1] not in self.columns:
                self._column(fields[2] if fields[2] in self.columns else fields[1])
                raise InputError(f"the {kind} bound of {quoted(fields[2])} has no value")
            if len(fields) == 2 or (len(fields) == 3 and (valued or self._lacks_set(fields))):
                fields.insert(1, "")
            j = self._column(fields[2])
            if self._in_first_set("BOUNDS", fields[1]):
                self._bound(kind, fields[2], j, fields[-1])

    def _lacks_set(self, fields: list[str]) -> bool:
        return fields[1] in self.columns and fields[2] not in self.columns

    def _bound(self, kind: str, name: str, j: int, text: str) -> None:
        if (kind, j) in self.stated:
            raise InputError(f"the {kind} bound of column {quoted(name)} is repeated")
        self.stated.add((kind, j))
        if kind in ("BV", "LI", "UI"):
            self.drop_integrality(f"column {quoted(name)} has a {kind} bound")
        if kind in ("LO", "LI", "FX"):
            self.lower[j] = self.bound(text, -1)
        if kind in ("UP", "UI", "FX"):
            upper = self.upper[j] = self.bound(text, 1)
            if upper is not None and upper < 0:
                self.negative_upper[name] = self.line
        if kind in ("MI", "FR"):
            self.lower[j] = None
        if kind in ("PL", "FR"):
            self.upper[j] = None
        if kind == "BV":
            self.lower[j], self.upper[j] = ZERO, ONE

    def _quadratic(self, records: _Records, mirror: bool) -> None:
        Q = self.quadratic
        lines = {}
        for fields in records:
            if len(fields) != 3:
                fields = self._uncommented(fields, (3, 5), "two columns and a value")
            i = self._column(fields[0])
            for k in range(1, len(fields), 2):
                j = self._column(fields[k])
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
        for name, kind in self.kinds.items():
            text, self.line = self.rhs.get(name, ("0", end.line))
            if name == objective:
                self.cost, self.constant = self.entries[name], -self.numbers[text]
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
        for name, line in self.negative_upper.items():
            if self.columns[name] not in self.lower:
                self.lower[self.columns[name]] = None
                message = f"{quoted(name)} has a negative upper bound and no lower bound"
                self.warn("UP", line, f"{message}, so its lower bound is -infinity")
        if next(self._records(end), None):
            self.warn("end", self.line, "the text after ENDATA is ignored")

    def _sides(self, name: str, kind: str, text: str) -> tuple[Rational | None, Rational | None]:
        lower = None if kind == "L" else self.bound(text, -1)
        upper = None if kind == "G" else self.bound(text, 1)
        if name not in self.ranges:
            return lower, upper
        span, self.line = self.ranges[name]
        if lower is None and upper is None:
            raise InputError(f"row {quoted(name)} has a range, but its right side is infinite")
        side, width = (
            self.numbers[text],
            None if self.is_infinite(span) else abs(self.numbers[span]),
        )
        if kind == "G" or (kind == "E" and not span.startswith("-")):
            return side, None if width is None else side + width
        return None if width is None else side - width, side

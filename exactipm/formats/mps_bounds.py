"""Reads the BOUNDS section of MPS, and supplies the bounds that it leaves unsaid."""

from exactipm.errors import InputError
from exactipm.formats.faults import quoted
from exactipm.formats.infinity import is_infinity_word
from exactipm.formats.mps_draft import MpsDraft, Records
from exactipm.rationals import ONE, ZERO, Rational

# The sides that each type sets: -1 is the lower, 1 the upper.
_VALUED = {"LO": (-1,), "UP": (1,), "FX": (-1, 1), "LI": (-1,), "UI": (1,)}
_BARE: dict[str, dict[int, Rational | None]] = {
    "FR": {-1: None, 1: None},
    "MI": {-1: None},
    "PL": {1: None},
    "BV": {-1: ZERO, 1: ONE},
}


class BoundsReader:
    def __init__(self, draft: MpsDraft) -> None:
        self.draft = draft
        self.marked: list[str] = []  # the columns between integer markers
        self._lines: dict[tuple[str, str], int] = {}  # by type and column

    def read(self, records: Records) -> None:
        draft = self.draft
        for fields in records:
            kind = fields[0].upper()
            if len(fields) != 4 or kind not in _VALUED:
                fields = self._in_full(kind, fields)
            name = fields[2]
            if name not in draft.columns and len(fields) == 4 and not is_infinity_word(fields[3]):
                draft.numbers[fields[3]]  # a fixed name with a space fails here
            j = draft.column(name)
            if draft.in_first_set("BOUNDS", fields[1]):
                self._apply(kind, name, j, fields[-1])

    def _in_full(self, kind: str, fields: list[str]) -> list[str]:
        """The type, set, column and perhaps value of a line that may lack its set."""
        columns, valued = self.draft.columns, kind in _VALUED
        if kind in ("SC", "SI"):
            raise InputError(f"semicontinuous variables (bound type {kind}) are not supported")
        if not valued and kind not in _BARE:
            raise InputError(f"{quoted(fields[0])} is not a bound type")
        counts = (3, 4) if valued else (2, 3, 4)
        fields = self.draft.uncommented(fields, counts, "a bound's type, set, column and value")
        if len(fields) == 3 and valued and fields[1] not in columns:
            fault = f"the {kind} bound of {quoted(fields[2])} has no value"
            other = f", or column {quoted(fields[1])} is not declared in COLUMNS"
            raise InputError(fault + other * (fields[2] not in columns))
        column_first = len(fields) == 3 and fields[1] in columns
        if len(fields) == 2 or (column_first and (valued or fields[2] not in columns)):
            fields.insert(1, "")
        return fields

    def _apply(self, kind: str, name: str, j: int, text: str) -> None:
        draft = self.draft
        if (kind, name) in self._lines:
            raise InputError(f"the {kind} bound of column {quoted(name)} is repeated")
        self._lines[kind, name] = draft.line
        if kind in ("BV", "LI", "UI"):
            draft.drop_integrality(f"column {quoted(name)} has a {kind} bound")
        for side in _VALUED.get(kind) or _BARE[kind]:
            value = draft.bound(text, side, draft.line) if kind in _VALUED else _BARE[kind][side]
            bounds = draft.lower if side < 0 else draft.upper
            if j in bounds and bounds[j] != value:
                message = f"this bound of {quoted(name)} replaces an earlier one, which HiGHS keeps"
                draft.warn("again", draft.line, message)
            bounds[j] = value

    def finish(self) -> None:
        draft, lower, upper = self.draft, self.draft.lower, self.draft.upper
        for name in self.marked:
            j = draft.columns[name]
            if j not in upper and j not in lower:
                upper[j] = ONE
            # A lone lower bound of 0 has no purpose but to lift the upper bound.
            elif j not in upper and lower[j] != 0:
                message = f"the integer column {quoted(name)} has only a lower bound"
                draft.warn("marked", 0, f"{message}, so no upper bound; GLPK gives it 1")
        for (_, name), line in self._lines.items():
            j = draft.columns[name]
            if j not in lower and (upper[j] or ZERO) < 0:
                lower[j] = None
                message = f"{quoted(name)} has a negative upper bound and no lower bound"
                draft.warn("UP", line, f"{message}, so its lower bound is -infinity")

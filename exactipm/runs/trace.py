"""A run's figures, iteration by iteration: as objects, CSV and JSON."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from exactipm.formats.files import COMPRESSORS, PathLike, naming, read_text, write_text
from exactipm.formats.json_shapes import (
    as_list,
    as_object,
    as_text,
    require_format,
    with_keys,
    wrong,
)
from exactipm.formats.json_text import json_text, parse_json
from exactipm.formats.tables import csv_text
from exactipm.rationals import decimal_text
from exactipm.rich_display import RichDisplay

FORMAT, VERSION = "exactipm-trace", 1
_DISTANCE = "distance"
_COUNT = re.compile(r"[0-9]{1,18}")
_FIGURE = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,17})?")


class TraceRow(NamedTuple):
    """Figures have 17 digits and any magnitude; what a method does not define is None."""

    iteration: int
    kind: str
    mu: Decimal | None
    gap: Decimal | None
    proximity: Decimal | None
    step: Decimal | None
    primal_residual: Decimal | None
    dual_residual: Decimal | None
    bits: int  # of the longest number in x and s
    gap_bound: Decimal | None  # what the method's theorem promises


@dataclass(frozen=True)
class Trace(RichDisplay):
    method: str
    field: str
    parameters: Mapping[str, str]
    rows: tuple[TraceRow, ...]
    distances: tuple[Decimal | None, ...] | None = None  # |xs - w| by row, if there are weights

    def _table(self) -> list[tuple[Any, ...]]:
        """The names of the columns, then the rows."""
        table: list[tuple[Any, ...]] = [TraceRow._fields, *self.rows]
        if self.distances is None:
            return table
        return [(*row, last) for row, last in zip(table, (_DISTANCE, *self.distances))]

    def to_csv(self) -> str:
        return csv_text(self._table())

    def to_json(self) -> str:
        """Figures are strings, since they may be beyond the range of a float."""
        head = {"format": FORMAT, "version": VERSION, "method": self.method, "field": self.field}
        keys, *table = self._table()
        rows = [
            {key: str(v) if isinstance(v, Decimal) else v for key, v in zip(keys, row)}
            for row in table
        ]
        return json_text(head | {"parameters": dict(self.parameters), "rows": rows}) + "\n"

    def write(self, path: PathLike) -> None:
        """As JSON if the name ends in .json, which .gz, .bz2 or .xz may follow; else as CSV."""
        as_json = str(path).lower().endswith(tuple(f".json{end}" for end in ("", *COMPRESSORS)))
        write_text(path, self.to_json() if as_json else self.to_csv())


def parameter_texts(parameters: Mapping[str, Fraction | str], digits: int = 17) -> dict[str, str]:
    return {
        name: value if isinstance(value, str) else decimal_text(value, digits)
        for name, value in parameters.items()
    }


def read_trace(path: PathLike) -> Trace:
    """Read a trace that was written as JSON."""
    with naming(path):
        return _trace(parse_json(read_text(path)))


def _trace(document: Any) -> Trace:
    require_format(as_object(document, "the trace"), FORMAT)
    keys = "format", "version", "method", "field", "parameters", "rows"
    members = with_keys(document, "the trace", keys)
    parameters = as_object(members["parameters"], "parameters")
    rows = as_list(members["rows"], "rows")
    weighted = bool(rows) and _DISTANCE in as_object(rows[0], "rows[0]")
    columns = TraceRow._fields + (_DISTANCE,) * weighted
    table = [_row(row, columns, f"rows[{k}]") for k, row in enumerate(rows)]
    return Trace(
        as_text(members["method"], "method"),
        as_text(members["field"], "field"),
        {name: as_text(value, f"parameters.{name}") for name, value in parameters.items()},
        tuple(TraceRow._make(cells[: len(TraceRow._fields)]) for cells in table),
        tuple(cells[-1] for cells in table) if weighted else None,
    )


def _row(value: Any, columns: Sequence[str], where: str) -> list[Any]:
    row = with_keys(value, where, columns)
    return [_cell(key, row[key], f"{where}.{key}") for key in columns]


def _cell(key: str, value: Any, where: str) -> int | str | Decimal | None:
    if key == "kind":
        return as_text(value, where)
    counts = key in ("iteration", "bits")
    if value is None and not counts:
        return None
    if not isinstance(value, str) or not (_COUNT if counts else _FIGURE).fullmatch(value):
        raise wrong(where, "a whole number" if counts else "a decimal number or null", value)
    return int(value) if counts else Decimal(value)

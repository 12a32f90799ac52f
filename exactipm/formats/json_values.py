"""Numbers, vectors and matrices out of parsed JSON. Each error says where in the document it is."""

from collections.abc import Mapping
from typing import Any

from exactipm.errors import InputError
from exactipm.formats.faults import quoted
from exactipm.formats.json_shapes import as_list, as_object, with_keys, wrong
from exactipm.formats.number_table import Numbers
from exactipm.limits import Limits
from exactipm.problems import Matrix
from exactipm.problems.arrays import exact_number, irrational, is_formula
from exactipm.problems.floats import StandIn
from exactipm.rationals import ZERO, Rational, Vector


class Values:
    """Reads the numbers, vectors and matrices of one document."""

    def __init__(
        self,
        limits: Limits,
        listed: int = 0,
        numbers: Numbers | None = None,
        stand_in: StandIn | None = None,
    ) -> None:
        """`listed` counts the items that the document lists, which vouch for a matrix's shape.

        The parts of one file that share `numbers` share the limit on their total size.
        `stand_in` reads the formulas, which are otherwise refused.
        """
        self.stand_in = stand_in
        self._limits = limits
        self._listed = listed
        self._numbers = Numbers(limits) if numbers is None else numbers

    def number(self, value: Any, where: str) -> Rational:
        if isinstance(value, bool | list | dict) or value is None:
            raise wrong(where, "a number", value)
        if not isinstance(value, str):  # from a document that the caller parsed
            return exact_number(value, where)
        try:
            return self._written(value.strip())
        except InputError as error:
            raise type(error)(f"{where}: {error}") from None

    def _written(self, text: str) -> Rational:
        try:
            return self._numbers[text]
        except InputError:
            if not is_formula(text):
                raise
        return irrational(text, self.stand_in)

    def count_copies(self, value: Any, copies: int) -> None:
        """Count the numbers in a value, or in its lists, that applies in several places."""
        if isinstance(value, list):
            for item in value:
                self.count_copies(item, copies)
        elif type(value) is Rational:
            self._numbers.count_copies(value, copies)

    def vector(self, value: Any, where: str) -> Vector:
        items = as_list(value, where)
        return tuple([self.number(item, f"{where}[{k}]") for k, item in enumerate(items)])

    def by_name(self, value: Any, where: str, places: Mapping[str, int]) -> dict[int, Rational]:
        entries = {}
        for name, item in as_object(value, where).items():
            if name not in places:
                raise self.unknown_name(where, name)
            entries[places[name]] = self.number(item, f"{where}[{quoted(name)}]")
        return entries

    def named_vector(self, value: Any, where: str, places: Mapping[str, int]) -> Vector:
        entries = self.by_name(value, where, places)
        return tuple([entries.get(j, ZERO) for j in range(len(places))])

    def unknown_name(self, where: str, name: str) -> ValueError:
        return InputError(f"{where} names {quoted(name)}, which is not declared")

    def matrix(self, value: Any, where: str, columns: Mapping[str, int] | None = None) -> Matrix:
        """Rows as lists, rows as objects keyed by column name, or a sparse object."""
        if isinstance(value, Mapping):
            return self._sparse(value, where)
        rows = as_list(value, where)
        if columns is not None and all(isinstance(row, Mapping) for row in rows):
            named = (self.by_name(row, f"{where}[{i}]", columns) for i, row in enumerate(rows))
            return Matrix.from_rows(named, len(columns))
        dense = [self.vector(row, f"{where}[{i}]") for i, row in enumerate(rows)]
        for i, row in enumerate(dense):
            if len(row) != len(dense[0]):
                raise InputError(
                    f"{where}[{i}] has {len(row)} entries, but {where}[0] has {len(dense[0])}"
                )
        return Matrix.from_dense(dense)

    def _sparse(self, value: Mapping[str, Any], where: str) -> Matrix:
        parts = ("row", "col", "data") if "data" in value else ("entries",)
        with_keys(value, where, ("shape", *parts))
        lists = [as_list(value[key], f"{where}.{key}") for key in parts]
        if len(set(map(len, lists))) > 1:
            raise InputError(f"{where}: row, col and data differ in length")
        height, width = self._shape(value["shape"], f"{where}.shape")
        rows: dict[int, dict[int, Rational]] = {}
        for k, entry in enumerate(map(list, zip(*lists)) if len(lists) > 1 else lists[0]):
            place = f"entry {k} of {where}"
            if not isinstance(entry, list) or len(entry) != 3:
                raise wrong(place, "a list of three: row, column and value", entry)
            i, j = as_index(entry[0], place), as_index(entry[1], place)
            if i >= height or j >= width:
                raise InputError(f"{place} lies outside the shape; indices count from 0")
            row = rows.setdefault(i, {})
            if j in row:
                raise InputError(f"{place} repeats row {i}, column {j}")
            row[j] = self.number(entry[2], place)
        # Empty rows must cost next to nothing: they may be most of the matrix.
        filled = Matrix.from_rows(rows.values(), width)
        indices: list[tuple[int, ...]] = [()] * height
        values: list[Vector] = [()] * height
        for i, columns, entries in zip(rows, filled.indices, filled.values):
            indices[i], values[i] = columns, entries
        return Matrix(width, tuple(indices), tuple(values))

    def _shape(self, value: Any, where: str) -> list[int]:
        shape = [as_index(size, where) for size in as_list(value, where)]
        if len(shape) != 2:
            raise InputError(f"{where} must hold two sizes, the rows and the columns")
        if max(shape) > self._limits.dimension:
            raise InputError(f"{where} passes the limit on dimension, {self._limits.dimension}")
        if max(shape) - self._listed > self._limits.unlisted:
            raise InputError(
                f"{where} declares {max(shape)} rows or columns, far more than the model fills; "
                f"that passes the limit on unlisted ones, {self._limits.unlisted}"
            )
        return shape


def as_index(value: Any, where: str) -> int:
    if type(value) is int and value >= 0:
        return value
    digits = value.removesuffix(".0") if isinstance(value, str) else ""
    if not (digits.isascii() and digits.isdigit()):
        raise wrong(f"{where}: an index or size", "a whole number from 0 up", value)
    return int(digits.lstrip("0")[:20] or 0)  # 20 digits are past every limit

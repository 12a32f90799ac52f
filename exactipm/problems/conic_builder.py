"""Semidefinite programs from plain Python: each block maps variables to their coefficients."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from exactipm.errors import InputError, warn
from exactipm.problems.arrays import (
    exact_matrix,
    exact_number,
    exact_vector,
    is_sequence,
    listed,
)
from exactipm.problems.conic import SDP, Block, Cone, packed
from exactipm.problems.floats import FloatReading, Floats
from exactipm.problems.matrix import Matrix
from exactipm.problems.names import name_of
from exactipm.rationals import ZERO, Rational, abbreviate, clip, rational_of

_CONSTANT = -1  # its column, while the rows are gathered


def sdp_problem(
    objective: Mapping[Any, Any],
    blocks: Any = (),
    *,
    equations: Any = (),
    second_order: Any = (),
    sense: Literal["min", "max"] = "min",
    floats: Floats = "decimal",
) -> SDP:
    """The program with this objective, in which each of `blocks` is positive semidefinite.

    The objective and each block map the variables' names to their coefficients, and the key 1 to
    the constant term: {"t": I, 1: -C} is tI - C. A block of symmetric matrices is semidefinite, and
    one of vectors or numbers is not negative. `equations` are zero, and in each of `second_order`
    the first entry is at least the length of the rest. Give each kind as a list, or as a dict by
    name.
    """
    reader = _Reader(FloatReading(floats))
    costs = {
        j: exact_number(v, where, reader.floats)
        for j, where, v in reader.terms(objective, "objective")
    }
    for label, group, cone in (
        ("blocks", blocks, None),
        ("equations", equations, Cone.ZERO),
        ("second_order", second_order, Cone.SECOND_ORDER),
    ):
        for name, where, block in _named(label, group):
            reader.add(name, where, block, cone)
    offset = tuple(row.pop(_CONSTANT, ZERO) for row in reader.rows)
    reader.warn_of_slips(costs)
    program = SDP(
        variables=tuple(reader.columns),
        blocks=tuple(reader.blocks),
        c=tuple(costs.get(j, ZERO) for j in reader.columns.values()),
        A=Matrix.from_rows(reader.rows, len(reader.columns)),
        offset=offset,
        constant=costs.get(_CONSTANT, ZERO),
        sense=sense,
    )
    return reader.floats.mark(program)


def _named(label: str, group: Any) -> Iterator[tuple[str, str, Any]]:
    if not isinstance(group, Mapping):
        yield from (
            (f"{label}[{k}]",) * 2 + (block,) for k, block in enumerate(listed(group, label))
        )
        return
    for name, block in group.items():
        if not isinstance(block, Mapping):
            raise InputError(
                f"{label} must be a list of blocks or a dict of them; for one, use [ ]"
            )
        yield name_of(name, "block"), f"{label}[{clip(str(name))!r}]", block


class _Reader:
    def __init__(self, floats: FloatReading) -> None:
        self.floats = floats
        self.columns: dict[str, int] = {}
        self.blocks: list[Block] = []
        self.rows: list[dict[int, Rational]] = []

    def terms(self, terms: Any, where: str) -> Iterator[tuple[int, str, Any]]:
        if not isinstance(terms, Mapping):
            raise InputError(
                f"{where} must be a dict from the variables' names, or 1, to coefficients"
            )
        seen = set()
        for key, value in terms.items():
            try:
                is_constant = rational_of(key) == 1
                name = None if is_constant else name_of(key, "variable")
            except InputError as error:
                raise InputError(f"{where}: {error}; the constant term's key is 1") from None
            if name in seen:
                raise InputError(f"{where} has {name!r} twice")
            seen.add(name)
            column = _CONSTANT if name is None else self.columns.setdefault(name, len(self.columns))
            yield column, f"{where}[{clip(repr(name or 1))}]", value

    def add(self, name: str, where: str, terms: Any, cone: Cone | None) -> None:
        block, start = None, len(self.rows)
        for column, place, value in self.terms(terms, where):
            own, entries = self._coefficient(name, value, place, cone)
            if block is None:
                block = own
                self.rows += ({} for _ in range(own.length))
            elif own != block:
                raise InputError(
                    f"{place} is {_shape(own)}, but the term before is {_shape(block)}"
                )
            for k, entry in entries.items():
                self.rows[start + k][column] = entry
        if block is None or not block.size:
            raise InputError(f"{where} is empty")
        self.blocks.append(block)

    def warn_of_slips(self, costs: Mapping[int, Rational]) -> None:
        """Any new key makes a variable, a mistyped one too."""
        used = set[int]().union(*self.rows)
        if idle := [name for name, j in self.columns.items() if costs.get(j) and j not in used]:
            warn(f"the variable {clip(idle[0])!r} is in the objective, but in no constraint")
        if list(filter(str.isdecimal, self.columns)) == ["1"]:
            warn("the key '1' is read as a variable's name; the constant term's is the number 1")

    def _coefficient(
        self, name: str, value: Any, where: str, cone: Cone | None
    ) -> tuple[Block, dict[int, Rational]]:
        if cone is not None or not _is_matrix(value, where):
            vector = exact_vector(value, where, self.floats)
            return Block(name, cone or Cone.ORTHANT, len(vector)), dict(enumerate(vector))
        F = exact_matrix(value, where, self.floats)
        if F.height != F.width:
            raise InputError(f"{where} is {F.height} x {F.width}, and not square")
        if place := F.first_difference(F.T):
            here, there = (abbreviate(F.row(i).get(j, ZERO)) for i, j in (place, place[::-1]))
            raise InputError(
                f"{where} is not symmetric: entry {place} is {here}, but its mirror is {there}"
            )
        entries = {packed(i, j): v for i, row in enumerate(F.rows()) for j, v in row.items()}
        return Block(name, Cone.SEMIDEFINITE, F.height), entries


def _is_matrix(value: Any, where: str) -> bool:
    if hasattr(value, "tocoo"):
        return len(value.shape) == 2
    return is_sequence(value) and any(map(is_sequence, listed(value, where)[:1]))


def _shape(block: Block) -> str:
    is_matrix = block.cone == Cone.SEMIDEFINITE
    return f"a matrix of order {block.size}" if is_matrix else f"a vector of length {block.size}"

"""The MPS basis format. It lists how a basis differs from that of all rows."""

import re

from exactipm.certificates.bases import Basis, Position
from exactipm.errors import InputError
from exactipm.formats.aliases import meanings
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.files import PathLike, naming, read_text, write_text
from exactipm.formats.mps_writer import spellings
from exactipm.limits import DEFAULT_LIMITS, Limits

# What each type of line says of its column, and of its row.
_TYPES = {
    "XU": (Position.BASIC, Position.UPPER),
    "XL": (Position.BASIC, Position.LOWER),
    "UL": (Position.UPPER,),
    "LL": (Position.LOWER,),
    "BS": (Position.BASIC,),
}
_VALUES = re.compile(r"(_dummy_ ?)?([+-]?\.?\d\S* ?)*")  # some solvers add them after the names
_FIXED = re.compile(r" \w\w (\S.{0,7}?) *(?:(?<=^.{14})(\S.{0,7}?))? *")


def basis_text(basis: Basis) -> str:
    """Names are spelled as in our MPS file of the model."""
    rows, columns = spellings(basis.rows, basis.variables)
    tight = [pair for pair in zip(rows.names, basis.rows.values()) if pair[1] != Position.BASIC]
    if len(tight) != list(basis.variables.values()).count(Position.BASIC):
        raise InputError("the basis does not have one member for each row")
    lines, partners = (
        ["NAME          BASIS", *rows.comments("*"), *columns.comments("*")],
        iter(tight),
    )
    for column, position in zip(columns.names, basis.variables.values()):
        if position == Position.BASIC:
            row, side = next(partners)
            lines.append(f" {'XU' if side == Position.UPPER else 'XL'} {column:8}  {row}")
        elif position == Position.UPPER:
            lines.append(f" UL {column}")
    return "\n".join([*lines, "ENDATA", ""])


def write_basis(basis: Basis, path: PathLike) -> None:
    """Write a result's `basis` in the MPS basis format."""
    if not isinstance(basis, Basis):
        raise InputError(
            "write_basis takes result.basis, which an optimum has after solve(basis=True), "
            f"not {'None' if basis is None else 'a ' + type(basis).__name__}"
        )
    write_text(path, basis_text(basis))


def read_basis(path: PathLike, limits: Limits = DEFAULT_LIMITS) -> Basis:
    """With the names in the file: other variables are at their lower bounds, other rows basic."""
    text = read_text(path, limits)
    with naming(path):
        meaning, basis, number = meanings(text), Basis({}, {}), 1
        for number, line in enumerate(text.split("\n"), 1):
            kind, *words = line.split() or ["*"]
            if (kind := kind.upper()) == "ENDATA":
                return basis
            if kind.startswith("*") or (kind == "NAME" and not basis.variables):
                continue
            if kind not in _TYPES:
                known = ", ".join(_TYPES)
                raise LineError(
                    number, f"a line of a basis begins with {known}, not {quoted(kind)}"
                )
            names = _names(line, words, len(_TYPES[kind]))
            if names is None:
                needs = "a column and a row" if kind[0] == "X" else "one column"
                raise LineError(number, f"{kind} needs {needs}")
            for name, position, what, positions in zip(
                names, _TYPES[kind], ("column", "row"), (basis.variables, basis.rows)
            ):
                if positions.setdefault(meaning[what].get(name, name), position) != position:
                    raise LineError(number, f"{what} {quoted(name)} has another position already")
        raise LineError(number - text.endswith("\n"), "the file ends without ENDATA")


def _names(line: str, words: list[str], count: int) -> list[str] | None:
    """In fixed columns a name may have spaces."""
    fixed = _FIXED.fullmatch(line)
    if fixed and len(names := list(filter(None, fixed.groups()))) == count == 2:
        return names
    if len(words) >= count and _VALUES.fullmatch(" ".join(words[count:])):
        return words[:count]
    return names if fixed and len(names) == count else None

"""Stand-ins for names that a format cannot spell, and the comments that bring the names back.

Other solvers skip the comments, and so read the same model under the stand-ins. Free rows, which
constrain nothing and which those solvers cannot hold, come back from comments too, as does the fact
that a model is a relaxation.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import count

from exactipm.errors import InputError
from exactipm.formats.draft import RELAXATION, Draft
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.numerals import LONGEST_TOKEN
from exactipm.problems import Problem

_COMMENT = re.compile(r'^[ \t]*[*\\] exactipm: (row|column) (\S+) is (".*")[ \t]*$', re.M)
_FREE_ROW = re.compile(r"^\* exactipm: row (\S+) is free[ \t]*$", re.M)
_RELAXED = f"exactipm: this is {RELAXATION}"
LP_FREE_ROW = "\\ exactipm: free row"  # before each line of one


class Aliases:
    """The spelling, in one file, of the rows or the columns."""

    def __init__(self, kind: str, names: Iterable[str], legal: Callable[[str], object]) -> None:
        names = list(names)
        taken = set(names)
        self._kind = kind
        self._unused = (name for k in count(1) if (name := f"{kind[0].upper()}{k}") not in taken)
        self._meaning: dict[str, str] = {}
        self.names = [name if legal(name) else self.add(name) for name in names]

    def add(self, name: str) -> str:
        """A new stand-in for `name`."""
        alias = next(self._unused)
        self._meaning[alias] = name
        return alias

    def spare(self, wish: str) -> str:
        """A name that nothing else has, for the objective."""
        return next(self._unused) if wish in self.names else wish

    def comments(self, mark: str) -> list[str]:
        return [
            f"{mark} exactipm: {self._kind} {alias} is {json.dumps(name)}"
            for alias, name in self._meaning.items()
        ]


def title(name: str) -> str:
    """A model's name as one line of printable text, cut to a length that every reader takes."""
    line = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    return line.encode()[:LONGEST_TOKEN].decode(errors="ignore")


def relaxation_comments(problem: Problem, mark: str) -> list[str]:
    return [f"{mark} {_RELAXED}"] * problem.relaxed


def free_row_comment(name: str) -> str:
    return f"* exactipm: row {name} is free"


def free_rows(text: str) -> set[str]:
    """The N rows of an MPS file that are rows of the model."""
    return set(_FREE_ROW.findall(text))


def meanings(text: str) -> dict[str, dict[str, str]]:
    """For "row" and "column", the name behind each stand-in."""
    meaning: dict[str, dict[str, str]] = {"row": {}, "column": {}}
    for match in _COMMENT.finditer(text):
        try:
            meaning[match[1].lower()][match[2]] = json.loads(match[3])
        except ValueError:
            line = text.count("\n", 0, match.start()) + 1
            raise LineError(line, "the name in this comment is not a JSON string") from None
    return meaning


def restore_names(draft: Draft, text: str) -> None:
    """Undo the stand-ins. Two rows that come to share a name are the sides of one ranged row."""
    if "exactipm: " not in text:
        return
    draft.relaxed |= _RELAXED in text
    meaning = meanings(text)
    columns: dict[str, int] = {}
    for alias, j in draft.columns.items():
        name = meaning["column"].get(alias, alias)
        if columns.setdefault(name, j) != j:
            raise InputError(f"the comments give two columns the name {quoted(name)}")
    draft.columns = columns
    _restore_rows(draft, meaning["row"])


def _restore_rows(draft: Draft, meaning: Mapping[str, str]) -> None:
    rows, sides = draft.rows, draft.sides
    draft.rows, draft.sides = {}, {}
    for alias, terms in rows.items():
        name, (lower, upper) = meaning.get(alias, alias), sides[alias]
        if name in draft.rows:
            if draft.rows[name] != terms or lower is not None or draft.sides[name][1] is not None:
                raise InputError(
                    f"a comment makes row {quoted(alias)} the upper side of row {quoted(name)}, "
                    "but the two do not match; mend the row or delete the comment"
                )
            lower = draft.sides[name][0]
        draft.rows[name], draft.sides[name] = terms, (lower, upper)

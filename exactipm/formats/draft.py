"""What the MPS and LP readers share: their options, numbers, and the model under construction."""

from dataclasses import dataclass
from typing import Literal

from exactipm.errors import InputError
from exactipm.formats.faults import quoted
from exactipm.formats.infinity import DISPUTED, STAND_INS, is_infinity_word, is_stand_in
from exactipm.formats.number_table import Numbers
from exactipm.limits import Limits
from exactipm.problems import Matrix, Problem
from exactipm.rationals import ZERO, Rational

MINIMIZE = ("MIN", "MINIMIZE", "MINIMISE")
MAXIMIZE = ("MAX", "MAXIMIZE", "MAXIMISE")
RELAXATION = "the relaxation of a model with integer variables: integrality is dropped"
_KEEP_FINITE = "--infinity off (infinity=None) keeps it finite"


@dataclass(frozen=True)
class ReadOptions:
    relax: bool
    infinity: Rational | Literal["stand-ins"] | None
    limits: Limits


class Draft:
    """A problem that grows as its file is read."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.numbers = Numbers(options.limits)
        self.name = ""
        self.relaxed = False
        self.sense: Literal["min", "max"] = "min"
        self.constant = ZERO
        self.columns: dict[str, int] = {}
        self.cost: dict[int, Rational] = {}
        self.quadratic: dict[tuple[int, int], Rational] = {}
        self.lower: dict[int, Rational | None] = {}
        self.upper: dict[int, Rational | None] = {}
        self.rows: dict[str, dict[int, Rational]] = {}
        self.sides: dict[str, tuple[Rational | None, Rational | None]] = {}
        self.warnings: dict[str, tuple[int, str]] = {}

    def warn(self, kind: str, line: int, message: str) -> None:
        """Keep the first warning of each kind, and count the others."""
        count, first = self.warnings.get(kind, (0, f"line {line}: {message}" if line else message))
        self.warnings[kind] = count + 1, first

    def messages(self) -> list[str]:
        return [
            first + (f" (and {count - 1} more like it)" if count > 1 else "")
            for count, first in self.warnings.values()
        ]

    def extended(self, text: str, line: int) -> Rational | None:
        """A bound, side or range; None if it is infinite.

        A quotient is always finite, which lets a file state any bound under any threshold.
        """
        if is_infinity_word(text):
            return None
        value, threshold = self.numbers[text], self.options.infinity
        if threshold is None or "/" in text:
            return value
        if not isinstance(threshold, str):
            return value if abs(value) < threshold else None
        return value if abs(value) < DISPUTED else self._disputed(text, value, line)

    def _disputed(self, text: str, value: Rational, line: int) -> Rational | None:
        if not is_stand_in(text, value):
            message = (
                f"{quoted(text)} is read as finite, but HiGHS and SciPy read it as infinite; "
                "--infinity 1e20 (infinity=1e20) does as they do"
            )
            self.warn("finite", line, message)
            return value
        if abs(value) != STAND_INS:
            message = f"{quoted(text)} is read as infinite, but not by every solver; {_KEEP_FINITE}"
            self.warn("infinite", line, message)
        return None

    def bound(self, text: str, side: int, line: int) -> Rational | None:
        """A lower (side -1) or upper (side 1) bound; None if it is infinite."""
        value = self.extended(text, line)
        if value is None and text.startswith("-") != (side < 0):
            which = "a lower" if side < 0 else "an upper"
            hint = "" if is_infinity_word(text) else f"; {_KEEP_FINITE}"
            raise InputError(
                f"{quoted(text)} counts as infinite, and no value meets {which} bound there{hint}"
            )
        return value

    def drop_integrality(self, subject: str) -> None:
        if not self.options.relax:
            raise InputError(
                f"{subject}, but integer variables are not supported; "
                "--relax (relax=True) drops integrality"
            )
        self.relaxed = True

    def problem(self) -> Problem:
        n = len(self.columns)
        Q: list[dict[int, Rational]] = [{} for _ in range(n if self.quadratic else 0)]
        for (i, j), value in self.quadratic.items():
            Q[i][j] = value
        sides = [self.sides[name] for name in self.rows]
        return Problem(
            name=self.name,
            relaxed=self.relaxed,
            sense=self.sense,
            variables=tuple(self.columns),
            rows=tuple(self.rows),
            constant=self.constant,
            c=tuple([self.cost.get(j, ZERO) for j in range(n)]),
            Q=Matrix.from_rows(Q, n) if Q else None,
            A=Matrix.from_rows(self.rows.values(), n),
            row_lower=tuple([lower for lower, _ in sides]),
            row_upper=tuple([upper for _, upper in sides]),
            lower=tuple([self.lower.get(j, ZERO) for j in range(n)]),
            upper=tuple(map(self.upper.get, range(n))),
        )

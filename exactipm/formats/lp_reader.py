"""Reads the CPLEX LP format."""

import re
from itertools import pairwise
from typing import NoReturn

from exactipm.errors import InputError
from exactipm.formats.aliases import LP_FREE_ROW
from exactipm.formats.draft import Draft, ReadOptions
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.infinity import INFINITY_WORDS
from exactipm.formats.lp_tokens import END, Section, is_name, is_number, sections
from exactipm.formats.remarks import apply_lp_remarks
from exactipm.rationals import ONE, ZERO, Rational

_Terms = dict[int, Rational]
_Sides = dict[int, Rational | None]  # -1: the lower side, 1: the upper

# The sides of the expression on its left that a relation bounds.
_RELATIONS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("<", "<=", "=<"), (1,)),
    **dict.fromkeys((">", ">=", "=>"), (-1,)),
    **dict.fromkeys(("=", "=="), (-1, 1)),
}
_SIGNS = ("+", "-")
_REFUSED = {"semi": "semicontinuous variables", "sos": "SOS constraints", "other": "these parts"}
_TITLE = re.compile(r"\\ ?Problem name: *(.*)")
_D_EXPONENT = re.compile(r"(?<!\S)[0-9.]+ [dD][0-9]*(?!\S)")  # as two tokens
_LOOKS_LIKE_ARITHMETIC = re.compile(r"/[0-9.]+$|[−–≤≥×·²]|^\([^)]*$")


def read_lp(text: str, options: ReadOptions) -> Draft:
    reader = _Reader(options)
    parts = sections(text.replace(f"\n{LP_FREE_ROW} ", "\n "), reader)
    for before, section in pairwise(parts[1:]):
        if section.keyword == "rows" and not before.tokens:
            cause = f"{quoted(before.title)} opens an empty section before the rows"
            raise LineError(before.line, f"{cause}; if it is a variable, join it to its term")
    for section in parts:
        reader.read(section, section is parts[0])
    if not parts or parts[-1].keyword != "end":
        line = text.rstrip().count("\n") + 1
        raise LineError(line, "the file ends without End; it may have been cut short")
    reader.finish()
    apply_lp_remarks(reader, text)
    if title := _TITLE.search(text, 0, 1000):
        reader.name = title[1].strip()
    return reader


class _Reader(Draft):
    def __init__(self, options: ReadOptions) -> None:
        super().__init__(options)
        self.tokens: list[str] = []
        self.lines: list[int] = []
        self.at = 0
        self.ended = False
        self.constraints: list[tuple[str | None, _Terms, _Sides]] = []
        self.labels: set[str] = set()
        self.binary: dict[str, int] = {}  # with their lines, as are the next two
        self.exponent_names: dict[str, int] = {}  # the e1 of a constant 2e1
        self.negative_upper: dict[str, int] = {}

    def read(self, section: Section, first: bool) -> None:
        keyword, title = section.keyword, quoted(section.title)
        if self.ended or (keyword in ("min", "max") and not first):
            place = "End" if self.ended else "the objective"
            raise LineError(section.line, f"the section {title} cannot come after {place}")
        self.tokens = [*section.tokens, END, END]
        self.lines = section.lines + (section.lines[-1:] or [section.line]) * 2
        self.at = 0
        try:
            if first:
                self.sense = "max" if keyword == "max" else "min"
                self._objective()
            elif keyword == "end":
                self.ended = True
                if section.tokens:
                    self.warn("end", self.lines[0], "the text after End is ignored")
            elif keyword in _REFUSED and section.tokens:
                raise InputError(f"{_REFUSED[keyword]} (section {title}) are not supported")
            while not self.ended and self.token != END:
                if keyword == "rows":
                    self._constraint()
                elif keyword == "bounds":
                    self._bound()
                else:
                    self._integer(section)
        except LineError:
            raise
        except InputError as error:
            raise LineError(self.lines[max(self.at - 1, 0)], str(error)) from None

    @property
    def token(self) -> str:
        return self.tokens[self.at]

    def _take(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return found

    def _expected(self, what: str) -> NoReturn:
        found = "the end of the section" if self.token == END else quoted(self.token)
        hint = {
            ";": " (this is not lp_solve's LP format, but CPLEX's)",
            ",": " (numbers take a decimal point, and no thousands separator)",
            "->": " (indicator constraints are not supported)",
        }.get(self.token if self.token == "->" else self.token[-1], "")
        if _D_EXPONENT.search(" ".join(self.tokens[max(self.at - 2, 0) : self.at + 1])):
            hint = " (an exponent in an LP file is written with E, not D)"
        raise LineError(self.lines[self.at], f"expected {what}, but found {found}{hint}")

    def _label(self) -> str | None:
        if self.tokens[self.at + 1] != ":" or not (is_name(self.token) or is_number(self.token)):
            return None
        self.at += 2
        return self.tokens[self.at - 2]

    def _variable(self) -> int:
        name = self.tokens[self.at]
        if name not in self.columns:
            if not is_name(name) or name.lower() in INFINITY_WORDS or name.endswith(";"):
                self._expected("a variable")
            if _LOOKS_LIKE_ARITHMETIC.search(name):
                self.warn("name", self.lines[self.at], f"{quoted(name)} is read as one name")
            self.columns[name] = len(self.columns)
        self.at += 1
        return self.columns[name]

    def _negated(self) -> bool:
        negated = False
        while (token := self.tokens[self.at]) in _SIGNS:
            negated ^= token == "-"
            self.at += 1
        return negated

    def _number(self) -> str:
        text = self.tokens[self.at]
        self.at += 1
        if self.tokens[self.at] == "/" and is_number(self.tokens[self.at + 1]):
            text += "/" + self.tokens[self.at + 1]
            self.at += 2
        return text

    def _side(self) -> str | None:
        """The signed number or infinity that comes next, if one does."""
        start, sign = self.at, "-" * self._negated()
        if is_number(self.token) or self.token.lower() in INFINITY_WORDS:
            return sign + self._number()
        self.at = start
        return None

    def _expression(self, objective: bool = False) -> tuple[_Terms, Rational]:
        terms: _Terms = {}
        constant, tokens = ZERO, self.tokens
        more = self.token != END and self.token not in _RELATIONS
        while more:
            negated = self._negated()
            text = self._number() if is_number(tokens[self.at]) else None
            value = ONE if text is None else self.numbers[text]
            value = -value if negated else value
            if tokens[self.at] == "[":
                if not objective:
                    raise LineError(self.lines[self.at], "quadratic rows are not supported")
                self._quadratic(value)
            elif text is None or is_name(tokens[self.at]) or self._take("*"):
                j = self._variable()
                terms[j] = terms[j] + value if j in terms else value
            else:
                constant += value
                self.exponent_names[text.lstrip("0123456789.")] = self.lines[self.at - 1]
            more = tokens[self.at] in _SIGNS
        if self.token in ("^", "*"):
            raise InputError("a quadratic term must be in the objective, inside [ ... ] / 2")
        return terms, constant

    def _quadratic(self, factor: Rational) -> None:
        self.at += 1
        while not self._take("]"):
            self.numbers.count_copies(factor, 1)
            value = -factor if self._negated() else factor
            if is_number(self.token):
                value *= self.numbers[self._number()]
                self._take("*")
            i = j = self._variable()
            if self._take("*"):
                j = self._variable()
            elif not (self._take("^") and self._take("2")):
                self._expected("'^ 2' or '* variable'")
            for place in ((i, j), (j, i)):
                self.quadratic[place] = self.quadratic.get(place, ZERO) + value / 2
            if self.token not in (*_SIGNS, "]"):
                self._expected("'+', '-' or ']'")
        if not (self._take("/") and is_number(self.token) and self.numbers[self.token] == 2):
            self._expected("'/ 2' after ']'")
        self.at += 1

    def _objective(self) -> None:
        self._label()
        self.cost, self.constant = self._expression(objective=True)
        if self.token != END:
            self._expected("'+', '-' or a line 'Subject To'")

    def _relation(self) -> tuple[int, ...]:
        if self.token not in _RELATIONS:
            self._expected("'<=', '>=' or '='")
        self.at += 1
        return _RELATIONS[self.tokens[self.at - 1]]

    def _left_side(self) -> _Sides:
        """The opening `3 <=` of `3 <= x + y` or `3 <= x <= 5`, if there is one."""
        start, text = self.at, self._side()
        if text is not None and self.token in _RELATIONS:
            sides, middle = self._relation(), self.at
            constant_row = self._side() is not None and self._statement_ends()
            self.at = middle
            if not constant_row:
                return {-side: self.bound(text, -side, self.lines[start]) for side in sides}
        self.at = start
        return {}

    def _right_side(self, sides: _Sides) -> None:
        if not sides or self.token in _RELATIONS:
            relation, text = self._relation(), self._side()
            if text is None:
                self._expected("a number on the right side")
            if not sides.keys().isdisjoint(relation):
                raise InputError("the two relations of a range must both be <= or both be >=")
            line = self.lines[self.at - 1]
            sides.update({side: self.bound(text, side, line) for side in relation})

    def _statement_ends(self) -> bool:
        new_line = self.lines[self.at] != self.lines[self.at - 1]
        return new_line or self.token == END or self.tokens[self.at + 1] == ":"

    def _constraint(self) -> None:
        start, label = self.at, self._label()
        if label in self.labels:
            raise InputError(f"two rows are named {quoted(str(label))}")
        if label is not None:
            self.labels.add(label)
        sides = self._left_side()
        terms, constant = self._expression()
        self._right_side(sides)
        if not self._statement_ends():
            self._expected("the end of the line (the right side is one number)")
        if label is None and self.tokens[start] in _RELATIONS:
            message = "this relation has nothing on its left, and is read as a row of its own"
            self.warn("empty", self.lines[start], message)
        moved = {side: None if v is None else v - constant for side, v in sides.items()}
        self.constraints.append((label, terms, moved))

    def _bound(self) -> None:
        sides = self._left_side()
        name, line = self.token, self.lines[self.at]
        j = self._used_variable()
        if not sides and self.token.lower() == "free":
            self.at += 1
            sides = {-1: None, 1: None}
        else:
            self._right_side(sides)
        if not self._statement_ends():
            self._expected("the end of the line")
        for side, value in sides.items():
            bounds = self.lower if side < 0 else self.upper
            if bounds.get(j) is not None and bounds[j] != value:
                self.warn("again", line, f"this bound of {quoted(name)} replaces an earlier one")
            bounds[j] = value
        if (sides.get(1) or ZERO) < 0:
            self.negative_upper[name] = line

    def _used_variable(self) -> int:
        if is_name(self.token) and self.token not in self.columns:
            message = f"{quoted(self.token)} is in no row and not in the objective"
            self.warn("unused", self.lines[self.at], message)
        return self._variable()

    def _integer(self, section: Section) -> None:
        name, line = self.token, self.lines[self.at]
        self._used_variable()
        self.drop_integrality(f"{quoted(name)} is in the section {quoted(section.title)}")
        if section.keyword == "binary":
            self.binary[name] = line

    def _confine_binary(self, name: str, line: int) -> None:
        j = self.columns[name]
        lower, upper = stated = self.lower.get(j, ZERO), self.upper.get(j, ONE)
        self.lower[j] = ZERO if lower is None else max(lower, ZERO)
        self.upper[j] = ONE if upper is None else min(upper, ONE)
        if (self.lower[j], self.upper[j]) != stated:
            message = f"the binary {quoted(name)} is kept within [0, 1]"
            self.warn("binary", line, f"{message}; GLPK and HiGHS keep its wider bounds")

    def finish(self) -> None:
        for number, (label, terms, sides) in enumerate(self.constraints, 1):
            name = label or f"c{number}"
            while label is None and name in self.labels:
                name += "_"
            self.rows[name], self.sides[name] = terms, (sides.get(-1), sides.get(1))
        for name, line in self.binary.items():
            self._confine_binary(name, line)
        for name, line in self.exponent_names.items():
            if name in self.columns:
                message = (
                    f"{quoted(name)} after a digit is read as an exponent, not as the variable"
                )
                self.warn("exponent", line, message)
        for name, line in self.negative_upper.items():
            if self.columns[name] not in self.lower:
                message = f"{quoted(name)} has a negative upper bound, and its lower bound stays 0"
                self.warn("UP", line, message)

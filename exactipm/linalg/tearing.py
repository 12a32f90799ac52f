"""Systems that become triangular once a few unknowns are given, as chains and narrow bands do.

Substitution multiplies long numbers by short ones only, so its time is linear in the length of the
answer.
"""

import heapq
from collections import Counter
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from gmpy2 import divexact, gcd, mpq, mpz, sign

from exactipm.clock import Clock
from exactipm.locks import cached_property
from exactipm.problems import Matrix
from exactipm.rationals import Integer, Rational

_MOST_TORN = 8  # each costs one pass over the matrix, and all together their cube in long products
_SMALL_BLOCK = 12  # steps after a tear within which an equation can still undo it in short numbers


class _Step(NamedTuple):
    """An equation: these multiples of unknowns add up to those of the right sides."""

    entries: dict[int, Integer]
    sides: dict[int, Integer]
    yields: int | None  # None if it is an equation for the torn unknowns

    def without(self, other: "_Step") -> "_Step":
        """With the unknown that the other yields eliminated."""
        if other.yields not in self.entries:
            return self
        mine, theirs = other.entries[other.yields], self.entries[other.yields]
        divisor = gcd(mine, theirs)

        def combined(u: dict[int, Integer], v: dict[int, Integer]) -> dict[int, Integer]:
            sums = ((k, mine * u.get(k, 0) - theirs * v.get(k, 0)) for k in u | v)
            return {k: total // divisor for k, total in sums if total}

        return _Step(combined(self.entries, other.entries), combined(self.sides, other.sides), None)


class Tearing:
    """Of a square matrix of integers."""

    def __init__(self, torn: list[int], steps: list[_Step], clock: Clock) -> None:
        self._torn, self._steps, self._clock = torn, steps, clock

    @staticmethod
    def of(A: Matrix, clock: Clock) -> "Tearing | None":
        """None if it would take many unknowns. Of the rows that known ones reach, that with the
        fewest open ones goes next."""
        counts, rows_of = list(map(len, A.indices)), A.T.indices
        if min(counts, default=0) > _MOST_TORN + 1:
            return None
        starts = sorted(range(A.height), key=lambda i: -counts[i])
        open_rows, open_columns = set(starts), set(range(A.width))
        reached: list[tuple[int, int]] = []
        tears: list[tuple[int, int]] = []  # each unknown, and the step that needed it
        steps: list[_Step] = []
        while open_rows:
            if (i := heapq.heappop(reached)[1] if reached else starts.pop()) not in open_rows:
                continue
            open_rows.remove(i)
            # Those in the most rows are torn, which helps the most rows on.
            own = sorted(open_columns.intersection(A.indices[i]), key=lambda j: len(rows_of[j]))
            open_columns.difference_update(own)
            tears += [(j, len(steps)) for j in own[1:]]
            if len(tears) > _MOST_TORN:
                return None
            step = _Step(A.row(i), {i: 1}, own[0] if own else None)
            if own or not _mend_last_tear(step, tears, steps):
                steps.append(step)
            for other in (other for j in own for other in rows_of[j]):
                counts[other] -= 1
                heapq.heappush(reached, (counts[other], other))
        return None if open_columns else Tearing([j for j, _ in tears], steps, clock)

    def solve(self, b: Sequence[Integer]) -> tuple[list[Rational], Integer]:
        """A multiple of x, and the factor. Raises `ZeroDivisionError` if A is singular."""
        columns = *self._responses, self._shortfalls(b, None)
        values, scale = _solve_fraction_free(list(map(list, zip(*columns))), self._unit)
        x = dict(zip(self._torn, map(mpq, values)))
        for step in self._steps:
            if (j := step.yields) is not None:
                x[j] = self._rest(step, x, b, scale) / mpq(step.entries[j])
        return [x[j] for j in range(len(x))], scale

    def _rest(
        self, step: _Step, x: dict[int, Rational], b: Sequence[Integer], scale: Integer
    ) -> Rational:
        """What the known unknowns leave of the step's side, if that is scaled."""
        self._clock.check()
        rest = sum(share * b[i] for i, share in step.sides.items()) * scale
        for k, entry in step.entries.items():
            if k != step.yields and x[k]:
                rest -= entry * x[k]
        return rest

    @cached_property
    def _unit(self) -> Integer:
        """The product of the pivots. Counted in its reciprocal, every unknown is whole."""
        return prod((row[j] for row, _, j in self._steps if j is not None), start=mpz(1))

    @cached_property
    def _responses(self) -> list[list[Integer]]:
        return [self._shortfalls([0] * len(self._steps), j) for j in self._torn]

    def _shortfalls(self, b: Sequence[Integer], lowered: int | None) -> list[Integer]:
        """What the equations for the torn unknowns lack if those are 0, but for one that is -1."""
        x = {j: -self._unit * (j == lowered) for j in self._torn}
        uses, shortfalls = Counter(k for step in self._steps for k in step.entries), []
        for step in self._steps:
            rest = self._rest(step, x, b, self._unit)
            if step.yields is None:
                shortfalls.append(rest)
            else:
                x[step.yields] = divexact(rest, step.entries[step.yields])
            for k in step.entries:
                uses[k] -= 1
                if not uses[k]:  # all of them together could fill the memory
                    del x[k]
        return shortfalls


def _mend_last_tear(equation: _Step, tears: list[tuple[int, int]], steps: list[_Step]) -> bool:
    """If the steps since that tear are a small block, make the equation yield the torn unknown."""
    if not tears or len(steps) - tears[-1][1] > _SMALL_BLOCK:
        return False
    unknown, start = tears[-1]
    for step in reversed(steps[start:]):
        equation = equation.without(step)
    if unknown not in equation.entries:
        return False
    steps.insert(start, equation._replace(yields=unknown))
    tears.pop()
    return True


def _solve_fraction_free(rows: list[list[Integer]], last: Integer) -> tuple[list[Integer], Integer]:
    """Goes on with an elimination of Bareiss's kind whose last pivot is given, so that no number is
    longer than a minor of the whole matrix. Each row ends with its right side."""
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: not row[k])
        own = rows[k]
        if not own[k]:
            raise ZeroDivisionError
        for row in rows[:k] + rows[k + 1 :]:
            later = zip(row[k + 1 :], own[k + 1 :])
            row[k + 1 :] = [divexact(own[k] * u - row[k] * v, last) for u, v in later]
        last = own[k]
    divisor = gcd(last, *(row[-1] for row in rows)) * sign(last)
    return [row[-1] // divisor for row in rows], last // divisor

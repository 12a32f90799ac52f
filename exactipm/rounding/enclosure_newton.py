"""Newton's method on one face of a weighted LCP, to any number of bits from a short factor."""

from collections.abc import Sequence
from dataclasses import dataclass

import gmpy2
import numpy as np
from gmpy2 import mpfr

from exactipm.clock import Clock
from exactipm.fields.base import Array
from exactipm.fields.floating import MPFR, Float64
from exactipm.linalg.exact import solve_square
from exactipm.linalg.exact_entries import ExactEntries
from exactipm.linalg.pivoting import choose_pivots, nth_prime
from exactipm.linalg.unsymmetric import UnsymmetricSystem
from exactipm.problems import LCP, Matrix
from exactipm.problems.embedding import slack
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Rational

_GUARD = 64  # bits carried beyond those asked for
_FIRST_STEPS = 6  # steps that may be slow, while the point is still far off


class WrongFaceError(ArithmeticError):
    """The face holds no solution near the point, or the field is too short to find it."""


@dataclass(frozen=True)
class Face:
    """x is positive on `support` and zero off it; s is zero on `tight`."""

    support: tuple[int, ...]
    tight: tuple[int, ...]


class FaceNewton:
    """Solves a nonsingular part of the face's equations. The columns left out of it are the
    freedom of a solution that is not unique, and keep the values they are given."""

    def __init__(
        self, problem: LCP, face: Face, x: Sequence[Rational], field: Float64 | MPFR, clock: Clock
    ) -> None:
        assert problem.w is not None
        self._problem, self._w, self._face = problem, problem.w, face
        self._field, self._clock = field, clock
        weighted = [i for i, weight in enumerate(self._w) if weight]
        self._rows, self.columns = weighted, weighted
        if len(face.support) > len(weighted):
            jacobian = list(problem.M.rows())
            for i in weighted:  # few bits, so that entries which are equal in the limit are equal
                diagonal = Rational(mpfr(self._w[i] / x[i] ** 2, 16))
                jacobian[i][i] = jacobian[i].get(i, ZERO) + diagonal
            whole = Matrix.from_rows(jacobian, len(x))
            self._rows, self.columns = self._nonsingular_part(whole, [*weighted, *face.tight], x)
        row_of, column_of = ({i: k for k, i in enumerate(v)} for v in (self._rows, self.columns))
        self._curved = [i for i in self._rows if self._w[i] and i in column_of]
        self._matrix = problem.M.select(self._rows, self.columns)
        places = [(row_of[i], column_of[i]) for i in self._curved]
        self._system = UnsymmetricSystem(field, self._matrix, places, clock)

    def _nonsingular_part(
        self, A: Matrix, rows: Sequence[int], x: Sequence[Rational]
    ) -> tuple[list[int], list[int]]:
        """Large coordinates go first: they can absorb a correction and stay positive."""
        support = self._face.support
        sizes = np.array([gmpy2.get_exp(mpfr(x[j])) for j in support], dtype=np.intp)
        entries = ExactEntries.of(A.select(rows, support))
        part = choose_pivots(entries, sizes, nth_prime(0), self._clock)
        return [rows[k] for k in part[0]], [support[k] for k in part[1]]

    def refine(self, start: Sequence[Rational], bits: int) -> list[Rational]:
        """The solution to `bits` bits in each coordinate."""
        field, w, s_start = self._field, self._w, slack(self._problem.M, self._problem.q, start)
        with gmpy2.context(precision=bits + _GUARD):
            x, s = {j: mpfr(v) for j, v in enumerate(start)}, [mpfr(s_start[i]) for i in self._rows]
            change, steps = mpfr(1), 0
            while change > mpfr(2) ** -bits:
                self._clock.check()
                if change > field.epsilon:
                    diagonal = [Rational(mpfr(w[i] / x[i] ** 2, field.bits)) for i in self._curved]
                    with field.active():
                        solve = self._system.factor(field.array(diagonal))
                residual = [(w[i] - x[i] * si) if w[i] else -si for i, si in zip(self._rows, s)]
                with gmpy2.context(precision=field.bits):
                    residual = [+r / +x[i] if w[i] else +r for i, r in zip(self._rows, residual)]
                    exponent = gmpy2.get_exp(max(map(abs, residual)))
                    side = field.array(_shift(r, -exponent) for r in residual)
                with field.active():
                    step, scale = self._exact(solve(side))
                exponent -= scale.bit_length() - 1
                s = [si + _shift(v, exponent) for si, v in zip(s, self._matrix.dot(step))]
                moves = {j: _shift(v, exponent) for j, v in zip(self.columns, step)}
                with gmpy2.context(precision=32):
                    previous, change = change, max(abs(move) / +x[j] for j, move in moves.items())
                for j, move in moves.items():
                    x[j] += move
                steps += 1
                if any(x[j] <= 0 for j in moves) or (
                    steps > _FIRST_STEPS and change > previous / 8
                ):
                    raise WrongFaceError
        return [Rational(x[j]) if j in moves else value for j, value in enumerate(start)]

    def _exact(self, step: Array) -> tuple[list[Rational], Rational]:
        if not (abs(step) < np.inf).all():
            raise WrongFaceError
        return over_one_denominator([self._field.exact(value) for value in step])

    def project(self, x: Sequence[Rational]) -> list[Rational]:
        """Make the tight slacks exactly zero."""
        M, moved = self._problem.M, list(x)
        if self._face.tight:
            rows, columns = self._nonsingular_part(M, self._face.tight, x)
            s = slack(M, self._problem.q, x)
            step = solve_square(M.select(rows, columns), [s[i] for i in rows], self._clock)
            for j, change in zip(columns, step):
                moved[j] -= change
        return moved


def _shift(value: Rational, exponent: int) -> Rational:
    """value * 2**exponent at the current precision."""
    rounded = mpfr(value)
    return (
        gmpy2.mul_2exp(rounded, exponent) if exponent >= 0 else gmpy2.div_2exp(rounded, -exponent)
    )

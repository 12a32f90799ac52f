"""The search on an LCP that need not be monotone: a path guesses a support, and pivots conclude."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

import numpy as np

from exactipm.certificates.claims import Certificate, Infeasible, Optimal, Solved
from exactipm.clock import Clock, OutOfBitsError, PrecisionLimit
from exactipm.errors import SingularError
from exactipm.fields.floating import MPFR, Float64
from exactipm.methods.sufficient_path import Point, SufficientPath
from exactipm.pivoting.complementary import (
    Complementary,
    Ending,
    Support,
    block_pivots,
    criss_cross,
    nonsingular_part,
)
from exactipm.problems import LCP
from exactipm.problems.conversions import over_feasible_set
from exactipm.rationals import ZERO
from exactipm.solver.pipeline import solve_program

_FALL = 100  # of mu, between two guesses
_FEW_PIVOTS = 4  # mend a guess that is nearly right, or meet a plain witness
_FIRST_BITS = 128
_BITS_PER_STEP = 3  # a path has stalled if a fall takes more steps than its bits over this


class SufficientSearch:
    def __init__(self, problem: LCP, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._guess: Support = frozenset()
        self._tried: set[tuple[Support | None, int]] = set()

    def run(self) -> Ending:
        if all(side >= 0 for side in self._problem.q):
            return Solved(self._problem, (ZERO,) * len(self._problem.q))
        return next(filter(None, self._attempts()))

    def _attempts(self) -> Iterator[Ending | None]:
        """The cheapest first. One criss-cross run is resumed for ever longer, so the search ends
        however the paths fare."""
        problem, clock, n = self._problem, self._clock, len(self._problem.q)
        yield self._follow(Float64())
        # An infeasible problem's path runs off along a null vector of a principal submatrix.
        if nonsingular_part(problem.M, self._guess, clock) != self._guess:
            yield self._on_face(self._guess, Float64.bits) or self._refute(Float64.bits)
        yield self._mend(_FEW_PIVOTS)
        yield self._resume(criss_cross(problem, self._guess, clock), 2 * _FEW_PIVOTS)
        yield self._mend(n)
        finite, pivots, bits = criss_cross(problem, self._guess, clock), n, Float64.bits
        for doubling in count():
            yield self._resume(finite, pivots) or self._refute(bits)
            pivots, bits = 4 * pivots, _FIRST_BITS << doubling
            yield self._follow(MPFR(bits)) or self._mend(n)

    def _follow(self, field: Float64 | MPFR) -> Solved | None:
        """Try each guess that is made twice running."""
        self._clock.report(f"following the central path in {field.name}")
        for guess in self._guesses(field):
            settled, self._guess = guess == self._guess, guess
            if settled and (solved := self._on_face(guess, field.bits)):
                return solved
        return None

    def _guesses(self, field: Float64 | MPFR) -> Iterator[Support]:
        path = SufficientPath(self._problem, field, self._clock)
        points = path.points(2 ** (field.bits // 4))
        with field.active():
            later = next(points)
        falling = True
        while falling:
            with field.active():
                allowed = islice(points, field.bits // _BITS_PER_STEP)
                earlier, later = later, _after_a_fall(later, allowed)
                falling = field.number(field.epsilon) < later.mu < earlier.mu / _FALL
                guess = _staying(earlier, later)
            if later is not earlier:
                yield guess  # outside the field's context, which must not reach the caller

    def _on_face(self, support: Support, bits: int) -> Solved | None:
        """A solution with x zero off the support and s zero on it."""
        problem = self._problem
        try:
            x, basic = Complementary(problem, support, self._clock).point()
        except SingularError:
            verdict = self._linear_verdict(support, bits)
            return Solved(problem, verdict.x) if isinstance(verdict, Optimal) else None
        return Solved(problem, x) if min(basic) >= 0 else None

    def _refute(self, bits: int) -> Infeasible | None:
        verdict = self._linear_verdict(None, bits)
        return Infeasible(self._problem, verdict.y) if isinstance(verdict, Infeasible) else None

    def _linear_verdict(self, support: Support | None, bits: int) -> Certificate | None:
        """On the feasible set or a face, unless it was tried. The LP can be far harder than the
        LCP, as it is on Csizmadia's matrix, so it gets no more bits than the path had."""
        if (support, bits) in self._tried:
            return None
        self._tried.add((support, bits))
        q = self._problem.q
        program = over_feasible_set(self._problem, (ZERO,) * len(q))
        if support is not None:
            upper = tuple(None if j in support else ZERO for j in range(len(q)))
            row_upper = tuple(-side if i in support else None for i, side in enumerate(q))
            program = replace(program, upper=upper, row_upper=row_upper)
        with suppress(OutOfBitsError):
            return solve_program(
                program, PrecisionLimit(self._clock, bits, self._clock.progress)
            ).certificate
        return None

    def _mend(self, most: int) -> Solved | None:
        """If these pivots fail, they leave a guess that is right where they have settled."""
        self._clock.report(f"taking up to {most} block pivots")
        with self._clock.phase("pivoting"):
            for step in islice(block_pivots(self._problem, self._guess, self._clock), most + 1):
                if isinstance(step, Solved):
                    return step
                self._guess = step
        return None

    def _resume(self, pivots: Iterator[Ending | None], most: int) -> Ending | None:
        self._clock.report(f"taking up to {most} criss-cross pivots")
        with self._clock.phase("pivoting"):
            return next(filter(None, islice(pivots, most)), None)


def _after_a_fall(start: Point, points: Iterator[Point]) -> Point:
    """The first point whose mu is much smaller, or the last of all."""
    point = start
    # A singular or overflowing step ends this path only: the next has more bits and range.
    with suppress(ArithmeticError):
        for point in points:
            if point.mu < start.mu / _FALL:
                break
    return point


def _staying(earlier: Point, later: Point) -> Support:
    """The indices at which x falls less than half as fast as s. Where both end at zero they fall
    alike, and the index is left out."""
    x_kept, s_kept = later.x / earlier.x, later.s / earlier.s
    return frozenset(np.flatnonzero(x_kept * x_kept > s_kept).tolist())

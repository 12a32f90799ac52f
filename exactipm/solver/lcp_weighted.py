"""The search for the solution of a monotone weighted LCP, in fields of rising precision."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from exactipm.certificates.claims import Enclosed, Solved
from exactipm.clock import Clock
from exactipm.fields.floating import MPFR, Float64
from exactipm.methods.weighted_path import WeightedPoint, weighted_path
from exactipm.problems import LCP
from exactipm.problems.embedding import slack
from exactipm.rationals import ONE, ZERO, Rational, Vector, to_fraction
from exactipm.rounding.enclosure import guess_face, round_on_face
from exactipm.rounding.enclosure_newton import Face

MOST_BITS = 8192
_FALL = 1000  # of mu, between two guesses


class WeightedSearch:
    """Runs along the path, and remembers the last point of each for a report of failure."""

    def __init__(self, problem: LCP, radius: Rational, clock: Clock) -> None:
        assert problem.w is not None
        self._problem, self._w, self._radius, self._clock = problem, problem.w, radius, clock
        self._ends: list[Vector] = [(ZERO,) * len(problem.q)]

    def in_float64(self) -> Solved | Enclosed | None:
        runs = (self._run(Float64(), Rational(2) ** power) for power in (6, 20))
        return next(filter(None, runs), None)

    def in_mpfr(self) -> Solved | Enclosed | None:
        bits, claim = 128, None
        while claim is None and bits <= MOST_BITS:
            claim = self._run(MPFR(bits), Rational(2) ** (bits // 4))
            bits *= 2
        return claim

    def nearest(self) -> tuple[Fraction, tuple[Fraction, ...]]:
        """The least residual met, which is the largest of all |xs - w| and -s, and its x."""
        residual, x = min((self._residual(x), x) for x in self._ends)
        return to_fraction(residual), tuple(map(to_fraction, x))

    def _residual(self, x: Vector) -> Rational:
        s = slack(self._problem.M, self._problem.q, x)
        return max(max(abs(xi * si - wi), -si) for xi, si, wi in zip(x, s, self._w))

    def _run(self, field: Float64 | MPFR, reach: Rational) -> Solved | Enclosed | None:
        problem, clock = self._problem, self._clock
        seen: Counter[Face] = Counter()
        clock.report(f"following the weighted path in {field.name}")
        # A singular or overflowing step ends this run only: the next has more bits and range.
        with suppress(ArithmeticError), field.active():
            for earlier, later in self._checkpoints(field, reach):
                if (face := guess_face(problem, earlier, later)) is None:
                    continue
                seen[face] += 1
                if seen[face].bit_count() > 1:  # a face that failed is tried ever more seldom
                    continue
                freedom = ONE / 16 / _FALL ** (seen[face] - 1)
                with suppress(ArithmeticError), clock.phase("rounding"):
                    x = self._ends[-1]
                    return round_on_face(
                        problem, face, x, self._radius, freedom=freedom, field=field, clock=clock
                    )
        return None

    def _checkpoints(
        self, field: Float64 | MPFR, reach: Rational
    ) -> Iterator[tuple[WeightedPoint, WeightedPoint]]:
        lightest = field.number(min(filter(None, self._w)))
        deepest = lightest * field.number(field.epsilon**2)
        self._ends.append(self._ends[-1])
        earlier = None
        for point in weighted_path(self._problem, field, reach, self._clock):
            if not deepest < point.mu < float("inf"):
                return
            self._ends[-1] = tuple(map(field.exact, point.x))
            if earlier is None and point.mu < lightest:
                earlier = point
            elif earlier is not None and point.mu * _FALL < earlier.mu:
                yield earlier, point
                earlier = point

"""From exact points of the boxed form back to claims about the user's problem, and their trial."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import neg

from gmpy2 import gcd, mpq

from exactipm.certificates.claims import (
    Certificate,
    Convexity,
    Infeasible,
    Optimal,
    Partition,
    Place,
    Unbounded,
)
from exactipm.clock import Clock
from exactipm.errors import CertificateError
from exactipm.locks import cached_property
from exactipm.problems import Problem
from exactipm.problems.boxed import BoxedProblem
from exactipm.problems.presolve import Presolved
from exactipm.quotients import for_an_answer, over_one_denominator
from exactipm.rationals import Rational, Vector, same
from exactipm.solver.result import Result


class Candidates:
    def __init__(self, presolved: Presolved, convexity: Convexity | None, clock: Clock) -> None:
        self.presolved, self.convexity, self.clock = presolved, convexity, clock
        self.problem = presolved.original

    @cached_property
    def boxed(self) -> BoxedProblem:
        return BoxedProblem.of(self.presolved.reduced)

    def boxed_point(
        self, x: Sequence[Rational], y: Sequence[Rational]
    ) -> tuple[list[Rational], list[Rational]]:
        """A point and multipliers of the user's problem, as those of the boxed one."""
        presolved, sign = self.presolved, self.problem.sign
        own = self.boxed.extended([x[j] for j in presolved.columns])
        return own, [sign * y[i] for i in presolved.rows]

    def still_optimal(self, x: Sequence[Rational], y: Sequence[Rational]) -> Result | None:
        """Most changes cut the old point off, which is seen without the checker."""
        boxed = self.boxed
        sides = zip(boxed.side_signs, boxed.side_variables, boxed.side_bounds)
        if any(x[j] < bound if sign > 0 else x[j] > bound for sign, j, bound in sides):
            return None
        return self.optimal(x, y)

    def point(self, x: Sequence[Rational]) -> list[Rational]:
        """The user's variables, from those of the boxed problem."""
        own = for_an_answer(x[: len(self.presolved.columns)], self.clock.check)
        return self.presolved.restore_x(own)

    def accepted(self, claim: Certificate) -> Result | None:
        return first_accepted([claim], self.clock)

    def optimal(
        self, x: Sequence[Rational], y: Sequence[Rational], *, strict: bool = True
    ) -> Result | None:
        """With `strict`, an LP's optimum must be strictly complementary, and a QP's is said to be
        so if it is."""
        problem, presolved = self.problem, self.presolved
        x = self.point(x)
        y = presolved.restore_y(for_an_answer(y, self.clock.check), x)
        signed = tuple(y if problem.sign > 0 else map(neg, y))
        claim = Optimal(
            problem, problem.objective_at(x), tuple(x), signed, convexity=self.convexity
        )
        if strict:
            try:
                return Result(
                    replace(claim, partition=claimed_partition(problem, x, y)), self.clock
                )
            except CertificateError as error:
                if not problem.Q or error.condition not in ("partition", "strict complementarity"):
                    return None
        return self.accepted(claim)

    def infeasible(self, y: Sequence[Rational]) -> Result | None:
        return self.accepted(Infeasible(self.problem, primitive(self.presolved.restore_y(y, None))))

    def unbounded(self, x: Sequence[Rational], ray: Sequence[Rational]) -> Result | None:
        """From a point of the user's problem."""
        return self.accepted(Unbounded(self.problem, tuple(x), self.ray(ray)))

    def ray(self, ray: Sequence[Rational]) -> Vector:
        return primitive(self.presolved.restore_ray(ray[: len(self.presolved.columns)]))


def first_accepted(claims: Iterable[Certificate], clock: Clock) -> Result | None:
    for claim in claims:
        with suppress(CertificateError):
            return Result(claim, clock)
    return None


def claimed_partition(problem: Problem, x: Sequence[Rational], y: Sequence[Rational]) -> Partition:
    """A row is taken to lie on the side that its multiplier presses, which spares Ax."""
    rows = zip(y, problem.row_lower, problem.row_upper)
    return Partition(
        tuple(map(place_of, x, problem.lower, problem.upper)),
        tuple(place_of(low if v > 0 else high if v else None, low, high) for v, low, high in rows),
    )


def place_of(value: Rational | None, lower: Rational | None, upper: Rational | None) -> Place:
    if same(lower, upper):
        return Place.FIXED
    if same(value, lower):
        return Place.LOWER
    return Place.UPPER if same(value, upper) else Place.BETWEEN


def primitive(direction: Sequence[Rational]) -> Vector:
    """The multiple of a direction that has coprime integer entries."""
    integers, _ = over_one_denominator(direction)
    divisor = reduce(gcd, integers, 0) or 1
    return tuple(mpq(value // divisor) for value in integers)

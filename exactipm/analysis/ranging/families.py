"""An LP whose costs, or whose sides, are its own plus t times a direction."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from exactipm.analysis.faces import all_bounds, all_values, held_at, multipliers_for, with_bounds
from exactipm.certificates.claims import Certificate, Infeasible, Optimal, Place, Unbounded
from exactipm.certificates.staircases import Half
from exactipm.errors import InputError
from exactipm.modelling.sources import Source, solvable
from exactipm.problems import LCP, Problem
from exactipm.problems.program import Bounds, reduced_costs, symbols_of, with_symbols
from exactipm.rationals import ZERO, Rational, Vector, dot
from exactipm.solver.candidates import place_of


def linear_program(source: Source) -> Problem:
    model = solvable(source)
    if isinstance(model, Problem) and model.Q is None:
        return model
    kind = "an LCP" if isinstance(model, LCP) else "a QP, whose value is not piecewise linear"
    raise InputError(f"sensitivity and parametric analysis are for an LP, but this model is {kind}")


@dataclass(frozen=True)
class Family(ABC):
    """A `way` is 1 for a rising t and -1 for a falling one."""

    problem: Problem
    direction: Vector
    shifting: ClassVar[Half]

    def at(self, t: Rational) -> Problem:
        return with_symbols(self._shifted(t), symbols_of(self.problem)) if t else self.problem

    def slope(self, held: Vector) -> Rational:
        return dot(self.direction, held)

    def optimum(self, problem: Problem, held: Vector, moving: Vector) -> Optimal:
        """The claim, not yet checked, that these two are optimal for the problem."""
        x, y = self.arranged(held, moving)
        return Optimal(problem, problem.objective_at(x), x, y)

    @abstractmethod
    def items(self, way: int) -> dict[int, Rational]:
        """The direction that way, as a `Staircase` takes it."""

    @staticmethod
    @abstractmethod
    def arranged(first: Vector, second: Vector) -> tuple[Vector, Vector]:
        """From x and y to the held and the moving half, and back."""

    @abstractmethod
    def _shifted(self, t: Rational) -> Problem: ...

    @abstractmethod
    def limit(self, way: int) -> Problem:
        """The problem that the direction alone makes. If its optimum has the same held half as an
        optimum at t, its moving half is a rate at which that one stays optimal without end."""

    @abstractmethod
    def candidates(self) -> Problem:
        """Its points are all feasible moving halves at t = 0. As t changes, the sides of its rows
        shift by the direction."""

    @abstractmethod
    def ending(self, claim: Optimal, way: int, rates: Sequence[Rational]) -> Certificate:
        """From the items' rates in a step without end, the claim that the LP for the slope of the
        claim's value this way has no optimum."""

    @abstractmethod
    def refutation(self, ending: Certificate, t: Rational) -> Certificate:
        """From the verdict of `ending`, the claim at a t past that end."""


class CostFamily(Family):
    shifting = "d"

    def items(self, way: int) -> dict[int, Rational]:
        return {j: way * self.problem.sign * d for j, d in enumerate(self.direction) if d}

    @staticmethod
    def arranged(first: Vector, second: Vector) -> tuple[Vector, Vector]:
        return first, second

    def _shifted(self, t: Rational) -> Problem:
        return replace(self.problem, c=_plus(self.problem.c, t, self.direction))

    def limit(self, way: int) -> Problem:
        return replace(self.problem, c=tuple(way * d for d in self.direction), constant=ZERO)

    def candidates(self) -> Problem:
        finite = {
            (True, True): Place.FIXED,  # a multiplier of either sign has a bound to press
            (True, False): Place.LOWER,
            (False, True): Place.UPPER,
            (False, False): Place.BETWEEN,
        }
        where = [finite[a is not None, b is not None] for a, b in all_bounds(self.problem)]
        return multipliers_for(self.problem, where)

    def ending(self, claim: Optimal, way: int, rates: Sequence[Rational]) -> Certificate:
        """That LP has the direction as its objective, over the optimal face."""
        derivative = held_at(self.limit(way), _places_pressed_by_y(claim))
        return Unbounded(derivative, claim.x, tuple(rates[: len(claim.x)]))

    def refutation(self, ending: Certificate, t: Rational) -> Certificate:
        assert isinstance(ending, Unbounded)  # the optimal face has a point
        return replace(ending, problem=self.at(t))


class SideFamily(Family):
    """A row's finite sides move together."""

    shifting = "z"

    def items(self, way: int) -> dict[int, Rational]:
        return {j: way * d for j, d in enumerate(self.direction, len(self.problem.c)) if d}

    @staticmethod
    def arranged(first: Vector, second: Vector) -> tuple[Vector, Vector]:
        return second, first

    def _shifted(self, t: Rational) -> Problem:
        return replace(
            self.problem,
            row_lower=_plus(self.problem.row_lower, t, self.direction),
            row_upper=_plus(self.problem.row_upper, t, self.direction),
        )

    def limit(self, way: int) -> Problem:
        kept = [(low is not None, high is not None) for low, high in all_bounds(self.problem)]
        return self._cone(kept, way)

    def candidates(self) -> Problem:
        return self.problem

    def ending(self, claim: Optimal, way: int, rates: Sequence[Rational]) -> Certificate:
        """That LP seeks the best rate of change of x, under the bounds that x is at."""
        lower, upper = (Place.LOWER, Place.FIXED), (Place.UPPER, Place.FIXED)
        derivative = self._cone([(p in lower, p in upper) for p in _places_of_x(claim)], way)
        return Infeasible(derivative, tuple(rates[len(claim.x) :]))

    def refutation(self, ending: Certificate, t: Rational) -> Certificate:
        assert isinstance(ending, Infeasible)  # an optimal y is feasible for its dual
        return replace(ending, problem=self.at(t))

    def _cone(self, kept: Sequence[tuple[bool, bool]], way: int) -> Problem:
        """The lower and upper bounds that are kept, each replaced by its rate of change."""
        rates = [ZERO] * len(self.problem.c) + [way * d for d in self.direction]
        return with_bounds(
            replace(self.problem, constant=ZERO),
            [rate if low else None for rate, (low, _) in zip(rates, kept)],
            [rate if high else None for rate, (_, high) in zip(rates, kept)],
        )


def _plus(data: Bounds, t: Rational, direction: Vector) -> Bounds:
    return tuple(v + t * d if d and v is not None else v for v, d in zip(data, direction))


def _places_of_x(claim: Optimal) -> list[Place]:
    pairs = zip(all_values(claim.problem, claim.x), all_bounds(claim.problem))
    return [place_of(value, low, high) for value, (low, high) in pairs]


def _places_pressed_by_y(claim: Optimal) -> list[Place]:
    """Any optimal y serves: a feasible x is optimal just if it is at every bound that y presses."""
    problem = claim.problem
    signed = (problem.sign * v for v in (*reduced_costs(problem, claim.x, claim.y), *claim.y))
    return [Place.LOWER if v > 0 else Place.UPPER if v else Place.BETWEEN for v in signed]

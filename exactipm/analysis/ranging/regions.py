"""How far the sides of a polyhedron can be shifted before it is empty."""

from dataclasses import replace

from exactipm.analysis.faces import all_bounds, all_values
from exactipm.certificates.claims import Certificate, Optimal, Unbounded
from exactipm.clock import Clock
from exactipm.linalg.exact import SquareSystem
from exactipm.linalg.ranks import rank_profile
from exactipm.locks import cached_property
from exactipm.problems import Problem
from exactipm.rationals import ONE, ZERO, Rational, Vector, dot, same, scattered
from exactipm.solver.candidates import first_accepted
from exactipm.solver.pipeline import solve_program
from exactipm.solver.result import Result


def with_step(problem: Problem, shift: Vector) -> Problem:
    """A problem with no objective and a last variable, free, which adds itself times `shift` to the
    rows' sides."""
    name = "step"
    while name in problem.variables:
        name += "'"
    flat = replace(problem, c=(ZERO,) * len(problem.c), constant=ZERO)
    return flat.with_column(name, [-value for value in shift], lower=None)


class Region:
    """The feasible set of a problem, with one of its points.

    Where its equations leave a single point for each shift, as at a nondegenerate optimum, two
    linear systems and a ratio test take the place of an LP. The checker decides if they suffice.
    """

    def __init__(self, problem: Problem, point: Vector, clock: Clock) -> None:
        self.problem, self.point, self._clock = problem, point, clock
        self._bounds, self._values = all_bounds(problem), all_values(problem, point)
        n, is_fixed = len(point), [same(low, high) for low, high in self._bounds]
        self._equations = [i for i, fixed in enumerate(is_fixed[n:]) if fixed]
        loose = [j for j in range(n) if not is_fixed[j]]
        rows, columns = rank_profile(problem.A.select(self._equations, loose), clock)
        self._rows, self._columns = [self._equations[i] for i in rows], [loose[j] for j in columns]
        self._system = SquareSystem(problem.A.select(self._rows, self._columns), clock)

    @cached_property
    def _transposed(self) -> SquareSystem:
        return SquareSystem(self._system.A.T, self._clock)

    def farthest(self, shift: Vector, ways: tuple[int, ...]) -> list[Result] | None:
        """For each way, 1 or -1, the result of taking `with_step`'s step as far as it goes. None if
        the equations alone allow no step."""
        solution = self._system.solve([shift[i] for i in self._rows])
        rate = scattered(solution, self._columns, [ZERO] * len(self.point))
        drift = [value - side for value, side in zip(self.problem.A.times(rate), shift)]
        if any(drift[i] for i in self._equations):
            return None
        stepping, results = with_step(self.problem, shift), []
        for way in ways:
            cost = (*stepping.c[:-1], ONE)
            problem = replace(stepping, c=cost, sense="max" if way > 0 else "min")
            claim = self._along_a_line(problem, shift, [way * v for v in rate + drift], way)
            result = first_accepted([claim], self._clock)
            results.append(result or solve_program(problem, self._clock))
        return results

    def _along_a_line(
        self, problem: Problem, shift: Vector, changes: list[Rational], way: int
    ) -> Certificate:
        """The claim that no step goes farther than the one with these changes of the variables and
        rows."""
        n, stops = len(self.point), []
        for k, ((low, high), value, change) in enumerate(zip(self._bounds, self._values, changes)):
            if change and (bound := high if change > 0 else low) is not None:
                stops.append(((bound - value) / change, k))
        if not stops:
            return Unbounded(problem, (*self.point, ZERO), (*changes[:n], way * ONE))
        length, k = min(stops)
        x = (value + length * change for value, change in zip(self.point, changes))
        return Optimal(problem, way * length, (*x, way * length), self._multipliers(k, shift))

    def _multipliers(self, blocking: int, shift: Vector) -> Vector:
        """The combination of the equations with the blocking variable or row that leaves only the
        step."""
        n, y = len(self.point), [ZERO] * len(shift)
        normal = {blocking: ONE}
        if blocking >= n:
            normal, y[blocking - n] = self.problem.A.row(blocking - n), -ONE
        weights = self._transposed.solve([normal.get(j, ZERO) for j in self._columns])
        y = scattered(weights, self._rows, y)
        scale = -dot(shift, y)
        return tuple(value / scale for value in y)

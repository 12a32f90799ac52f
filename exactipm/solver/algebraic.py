"""From an LP with real algebraic data to a checked result.

Rounding the data would make dependent equations inconsistent, and part the facets that meet in a
degenerate vertex. So the search gets a copy with more digits than its own arithmetic has: it cannot
tell that from the true problem, and gives out at a gap far above the copy's error. If all its
guesses fail in the number field, it starts again with more stages and a finer copy.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from typing import Any

from gmpy2 import gcd

from exactipm.algebraic.extension import containing
from exactipm.algebraic.field import Exact, approximate, formula_of
from exactipm.certificates.claims import (
    Certificate,
    Crossed,
    Infeasible,
    Optimal,
    Unbounded,
)
from exactipm.clock import Clock
from exactipm.locks import cached_property
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.problems import Matrix
from exactipm.problems.algebraic import cleared, dot, mapped
from exactipm.problems.boxed import BoxedProblem
from exactipm.problems.presolve import first_crossed
from exactipm.rationals import ZERO, same, scattered
from exactipm.rounding.algebraic import FieldRounding, null_vector
from exactipm.rounding.completion import Attempt
from exactipm.rounding.indicators import Reading
from exactipm.solver.candidates import claimed_partition, first_accepted
from exactipm.solver.result import Result
from exactipm.solver.search import Search

_FIRST_STAGES, _MORE_STAGES = 4, 2
_COPY_BITS = 256  # doubled for each stage, which keeps it above the search's own precision


def solve_algebraic(problem: Any, clock: Clock) -> Result:
    """Only the clock's limit ends the search without a verdict."""
    clock.check()
    problem = _in_its_own_field(problem)
    if (name := first_crossed(problem)) is not None:
        return Result(Crossed(problem, name), clock)
    with clock.phase("search"):
        result = first_accepted(_Claims(problem, clock).without_end(), clock)
    assert result is not None
    return result


def _in_its_own_field(problem: Any) -> Any:
    """A problem out of a certificate may have any polynomial that the checker accepts, but solving
    needs an irreducible one whose field the atoms generate."""
    field = containing(atom for atom, _ in problem.field.atoms)
    if field == problem.field:
        return problem
    return replace(
        problem, field=field, **mapped(vars(problem), lambda v: field.value(formula_of(v)))
    )


class _Claims:
    def __init__(self, problem: Any, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self._failures: Counter[object] = Counter()
        fixed = list(map(same, problem.lower, problem.upper))
        self._moving = [j for j, is_fixed in enumerate(fixed) if not is_fixed]
        self._start = [bound if is_fixed else ZERO for bound, is_fixed in zip(problem.lower, fixed)]

    @cached_property
    def _boxed(self) -> BoxedProblem:
        """Without the fixed variables, and with the field's numbers."""
        problem, used = self.problem, dot(self.problem.A, self._start)
        columns = {
            key: tuple(getattr(problem, key)[j] for j in self._moving)
            for key in ("variables", "c", "lower", "upper")
        }
        sides = {
            key: tuple(s if s is None else s - u for s, u in zip(getattr(problem, key), used))
            for key in ("row_lower", "row_upper")
        }
        A = problem.A.select(range(len(used)), self._moving)
        return BoxedProblem.of(replace(problem, A=A, **columns, **sides))

    def without_end(self) -> Iterator[Certificate]:
        if not self._boxed.A.width:
            yield self._optimal([], [ZERO] * len(self.problem.rows))
            yield Infeasible(self.problem, self._boxed.b)
        for restart in count():
            stages = _FIRST_STAGES + _MORE_STAGES * restart
            if (copy := _rounded(self._boxed, _COPY_BITS << stages)) is None:
                continue
            search = Search(Scaling(copy), self.clock)
            for stage in range(stages):
                for reading in search.next_stage():
                    yield from self._rounded_from(reading)
                if not stage:
                    yield from self._obstructions(Attempt(self.clock, restart))

    def _rounded_from(self, reading: Reading) -> Iterator[Certificate]:
        problem, attempt = self.problem, Attempt(self.clock, self._failures[reading.key])
        self._failures[reading.key] += 1
        self.clock.report("rounding to an exact point of the number field")
        rounding = FieldRounding(
            problem.field, self._boxed, reading.scaling, reading.guess, attempt
        )
        if reading.has_optimum:
            if point := rounding.optimum():
                yield self._optimal(*point)
            return
        if (gap := reading.contradiction) is not None and (y := rounding.farkas(gap)):
            yield Infeasible(problem, _primitive(y))
        if (slope := reading.improvement) is not None and (ray := rounding.ray(slope)):
            yield self._unbounded(ray)

    def _obstructions(self, attempt: Attempt) -> Iterator[Certificate]:
        """Equations that contradict each other, or a free direction with a cost."""
        field, boxed = self.problem.field, self._boxed
        if y := null_vector(field, boxed.A.T, boxed.b, attempt):
            yield Infeasible(self.problem, _primitive(y))
        free = sorted(set(range(boxed.A.width)).difference(boxed.side_variables))
        E = boxed.A.select(range(boxed.A.height), free)
        if ray := null_vector(field, E, [-boxed.c[j] for j in free], attempt):
            yield self._unbounded(scattered(ray, free, [ZERO] * boxed.A.width))

    def _restored(self, values: Sequence[Exact], others: Sequence[Exact]) -> tuple[Exact, ...]:
        return tuple(scattered(values[: len(self._moving)], self._moving, others))

    def _optimal(self, values: Sequence[Exact], y: Sequence[Exact]) -> Optimal:
        problem, x = self.problem, self._restored(values, self._start)
        signed = tuple(problem.sign * multiplier for multiplier in y)
        partition = claimed_partition(problem, x, y)
        return Optimal(problem, problem.objective_at(x), x, signed, partition)

    def _unbounded(self, ray: Sequence[Exact]) -> Certificate:
        claim = self._feasibility
        if isinstance(claim, Optimal):
            direction = _primitive(self._restored(ray, [ZERO] * len(claim.x)))
            return Unbounded(self.problem, claim.x, direction)
        return replace(claim, problem=self.problem)

    @cached_property
    def _feasibility(self) -> Certificate:
        """A ray proves unboundedness only together with a feasible point."""
        flat = replace(self.problem, c=(ZERO,) * len(self.problem.c))
        return solve_algebraic(flat, self.clock).certificate


def _primitive(direction: Sequence[Exact]) -> tuple[Exact, ...]:
    """The multiple whose coefficients are coprime integers."""
    whole, _ = cleared(direction)
    content = gcd(0, *(k for v in whole for k in getattr(v, "integers", None) or [v.numerator]))
    return tuple(value / (content or 1) for value in whole)


def _rounded(exact: BoxedProblem, bits: int) -> BoxedProblem | None:
    """None if these digits do not tell some variable's bounds apart."""
    near = cache(lambda value: None if value is None else approximate(value, bits))
    b, c, lower, upper = (tuple(map(near, v)) for v in (exact.b, exact.c, exact.lower, exact.upper))
    if any(low is not None and high is not None and low >= high for low, high in zip(lower, upper)):
        return None
    values = tuple(tuple(map(near, row)) for row in exact.A.values)
    return BoxedProblem(Matrix(exact.A.width, exact.A.indices, values), b, c, None, lower, upper)

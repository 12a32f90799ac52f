"""The solver's own engine as the method `mehrotra`, with the solver's presolve and rounding."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from types import MappingProxyType

import numpy as np
from gmpy2 import mpq

from exactipm.certificates.claims import Optimal
from exactipm.clock import Clock
from exactipm.fields.base import Array, Field
from exactipm.fields.rational import Rationals, ShortRationals
from exactipm.linalg.kkt.system import FactorError
from exactipm.methods.base import Method
from exactipm.methods.iterate import BreakdownError, Iterate
from exactipm.methods.mehrotra.engine import mehrotra
from exactipm.methods.mehrotra.scaling import ScaledProblem, Scaling, unscale
from exactipm.modelling.sources import solvable
from exactipm.problems import LCP, Problem
from exactipm.problems.conversions import gap_program
from exactipm.problems.embedding import slack
from exactipm.problems.program import reduced_costs
from exactipm.rationals import ZERO, Rational
from exactipm.rounding.indicators import Reading
from exactipm.runs.formulations.base import Formulation, Formulator
from exactipm.runs.formulations.conditions import ModelPoint
from exactipm.runs.formulations.faces import Numbers
from exactipm.solver.convexity import prove_convex
from exactipm.solver.lcp import as_lcp_claim
from exactipm.solver.pipeline import Pipeline
from exactipm.solver.result import Result


@dataclass(frozen=True, kw_only=True, slots=True)
class EngineIterate(Iterate):
    """x is the distances to the bounds, then tau; s is their multipliers, then kappa; y is the
    variables, then the rows' multipliers. All are of the presolved and scaled problem."""

    reading: Reading | None


class EngineFormulation(Formulation):
    description = "the homogeneous embedding of the presolved model"

    def __init__(self, source: Problem | LCP, clock: Clock) -> None:
        self.source, self.clock, self.problem = source, clock, self
        self.n = len(source.variables)
        if isinstance(source, LCP):
            prove_convex(source, clock)  # refuses in the LCP's own terms
            source = gap_program(source)
        self._pipeline = Pipeline(source, clock)
        self._settled = self._pipeline.settled_by_presolve()
        self.scaling = None if self._settled else self._pipeline.interior.scaling

    def in_model(self, point: Iterate) -> ModelPoint:
        assert isinstance(point, EngineIterate)
        program, reading = self._pipeline.problem, point.reading
        y: Numbers
        if reading is None:
            claim = self._settled and self._settled.certificate
            x = getattr(claim, "x", (ZERO,) * len(program.c))
            y = claim.y if isinstance(claim, Optimal) else (ZERO,) * len(program.rows)
        else:
            own, presolved = reading.iterate.point, self._pipeline.candidates.presolved
            x = unscale(reading.field, own.x, reading.scaling.x_shifts)
            x = presolved.restore_x(x[: len(presolved.columns)])
            y = presolved.restore_y(unscale(reading.field, own.y, reading.scaling.y_shifts), x)
            y = [program.sign * value for value in y]
        if isinstance(self.source, LCP):
            return ModelPoint(x, slack(self.source.M, self.source.q, x), ())
        return ModelPoint(x, reduced_costs(program, x, y), y)

    def diverges(self, point: Iterate) -> bool:
        assert isinstance(point, EngineIterate)
        if point.reading is None:
            return not isinstance(self._settled and self._settled.certificate, Optimal)
        return not point.reading.has_optimum

    def round(self, point: Iterate) -> Result | None:
        assert isinstance(point, EngineIterate)
        reading, result = point.reading, self._settled
        if reading is not None and (reading.is_clear or reading.is_late):
            result = self._pipeline.interior.round(reading)
        if result is None or not isinstance(self.source, LCP):
            return result
        return Result(as_lcp_claim(self.source, result.certificate), self.clock)


class EngineForm(Formulator):
    def require_suitable(self) -> None:
        """The engine is sparse, and its pipeline proves convexity itself."""

    def embedded(self, zeta: Rational | None) -> Formulation:
        return EngineFormulation(solvable(self.subject.model), self.subject.clock)


def _arithmetic(field: Field) -> Field:
    if not field.shortens:
        return field
    # Iterative refinement would compound exact numbers. The engine skips it in a field without
    # rounding errors, and a much finer factor takes its place.
    unrefined = ShortRationals(field.bits)
    unrefined.epsilon = ZERO
    return unrefined


class Mehrotra(Method):
    name = "mehrotra"
    accepts = MappingProxyType({})
    default_iterations = 500

    def __init__(self, problem: EngineFormulation, field: Field) -> None:
        self.field, self._scaling, self._clock = field, problem.scaling, problem.clock

    def steps(self) -> Iterator[Iterate]:
        if self._scaling is not None:
            try:
                yield from self._steps(self._scaling)
            except FactorError:
                raise BreakdownError("the Newton system cannot be factored") from None
        none, zero = self.field.array([]), self.field.number(0)
        yield EngineIterate(
            x=none, s=none, y=none, gap=zero, error=zero, kind="start", reading=None
        )

    def _steps(self, scaling: Scaling) -> Iterator[Iterate]:
        field, first = _arithmetic(self.field), None
        problem, unit = ScaledProblem(scaling, field), field.number(mpq(2) ** -scaling.objective)
        for own in mehrotra(problem, self._clock):
            point, reading = own.point, Reading(scaling, problem, own)
            first, products = first or point, point.s * point.z
            if not (own.drift < 1000 and (abs(own.affine.p) < inf).all()):
                raise BreakdownError(f"{field.name} cannot hold the equations any longer")
            gap = products.sum() * unit
            # Without an optimum the point grows, and what falls is the embedding's own mu.
            fall = (point.allowance[0] / first.allowance[0]) ** 2 * first.mu / point.mu
            yield EngineIterate(
                x=point.s,
                s=point.z,
                y=np.concatenate((point.x, point.y)),
                gap=gap,
                error=max(gap, *point.allowance) if reading.has_optimum else fall,
                mu=point.mu * unit,
                proximity=point.mu / products.min(),
                step=None if point is first else own.step,
                kind="start" if point is first else "step",
                reading=reading,
            )
            if isinstance(field, Rationals):  # a step solves several systems, one upon the other
                field.admit(field.size(point.s) * 8 * (len(point.x) + len(point.y)))

    def residuals(self, iterate: Iterate) -> tuple[Array, Array]:
        assert isinstance(iterate, EngineIterate)
        if iterate.reading is None:
            return iterate.x, iterate.x
        problem, point = iterate.reading.problem, iterate.reading.iterate.point
        primal = problem.b - problem.A @ point.x, problem.h - problem.G @ point.x + point.s[:-1]
        dual = problem.c - problem.A.T @ point.y - problem.G.T @ point.z[:-1]
        return np.concatenate(primal), dual if problem.Q is None else dual + problem.Q @ point.x

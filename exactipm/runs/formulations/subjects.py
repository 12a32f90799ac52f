"""The model of a run, seen as a program or as an LCP. Each knows its conditions and its starts."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from exactipm.certificates.claims import Convexity
from exactipm.clock import Clock
from exactipm.errors import InputError, NotConvexError
from exactipm.fields.floating import Float64
from exactipm.linalg.dense import dense
from exactipm.locks import cached_property
from exactipm.modelling.sources import solvable
from exactipm.problems import LCP, Matrix, Model, Problem, SelfDualProblem
from exactipm.problems.forms import standard_form, symmetric_form
from exactipm.rationals import ONE, Rational, Vector
from exactipm.runs.formulations import starts
from exactipm.runs.formulations.conditions import Conditions, LCPConditions, ProgramConditions
from exactipm.runs.formulations.weighted import WeightedConditions
from exactipm.solver.convexity import prove_convex

_PROVED_AT_ONCE = 40  # variables
_ROUNDOFF = 1e-10  # a negative eigenvalue this small, beside the entries, may be LAPACK's doing
_POINTER = ". If M is sufficient (P*(kappa)), run with sufficient=True or --sufficient"


class Start(NamedTuple):
    """A start in the model's own conditions."""

    conditions: Conditions
    description: str
    z: Vector | None  # None leaves it to the method
    equations: Sequence[int] = ()  # the independent ones, of a standard form
    zeta: Rational | None = None


class Subject(ABC):
    source: Problem | LCP | SelfDualProblem
    weights: Vector | None = None
    sufficient = False  # M need not be monotone
    partners: Sequence[str]  # the names of s
    multipliers: Sequence[str]  # the names of y

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock = model, clock
        self.convexity = cache(self._prove_convex)

    @property
    @abstractmethod
    def conditions(self) -> Conditions:
        """The model as an LCP."""

    @abstractmethod
    def interior_start(self) -> Start | None:
        """The model's x0, or else all ones. Raises `NotInteriorError` if that is not interior."""

    @abstractmethod
    def infeasible_start(self, zeta: Rational | None) -> Start | None: ...

    @abstractmethod
    def require_linear(self, method: str) -> None: ...

    @abstractmethod
    def _curvature(self) -> Matrix | None:
        """The matrix whose quadratic form must not be negative."""

    def require_convex(self) -> None:
        """A run claims nothing, so a large model's proof of convexity can wait for a verdict."""
        if (form := self._curvature()) and (form.width <= _PROVED_AT_ONCE or not _looks_psd(form)):
            self.convexity()

    def _prove_convex(self) -> Convexity | None:
        source = self.source
        return None if isinstance(source, SelfDualProblem) else prove_convex(source, self.clock)


class ProgramSubject(Subject):
    source: Problem

    def __init__(self, model: Model, program: Problem, clock: Clock) -> None:
        super().__init__(model, clock)
        self.source, self.partners, self.multipliers = program, program.variables, program.rows

    @cached_property
    def conditions(self) -> Conditions:
        return ProgramConditions(symmetric_form(self.source), self.convexity, self.clock)

    @cached_property
    def standard(self) -> ProgramConditions:
        return ProgramConditions(standard_form(self.source), self.convexity, self.clock)

    def interior_start(self) -> Start | None:
        program, form = self.source, self.standard.form
        if program is not self.model or not form.A.width:
            return None
        x0 = program.x0 or (ONE,) * len(program.variables)
        starts.require_feasible(form, x0)
        equations = starts.independent_equations(form) or []
        z = starts.primal_dual_start(form, equations, x0)
        # The embedding is centred, so only a well centred all-ones start is better.
        if program.x0 or starts.is_centred(self.standard.restricted(equations, z)):
            return Start(self.standard, "the standard form", z, equations)
        return None

    def infeasible_start(self, zeta: Rational | None) -> Start | None:
        standard, x0 = self.standard, self.source.x0
        equations = starts.independent_equations(standard.form)
        if equations is None or not standard.system.n:
            return None
        zeta = zeta or standard.size
        x = starts.lifted(standard.form, x0) if x0 else []
        z = tuple(value if value > 0 else zeta for value in x) or None
        return Start(standard, "the standard form", z, equations, zeta)

    def require_linear(self, method: str) -> None:
        if self.source.Q:
            raise InputError(f"{method} is a method for LPs, but this is a QP; try qp-full-newton")

    def _curvature(self) -> Matrix | None:
        Q = self.source.Q
        return Q if Q is None or self.source.sign > 0 else -Q


class LCPSubject(Subject):
    source: LCP | SelfDualProblem

    def __init__(self, model: LCP | SelfDualProblem, clock: Clock, sufficient: bool) -> None:
        super().__init__(model, clock)
        self.sufficient = sufficient
        self.source, self.weights = model, getattr(model, "w", None)
        self.partners, self.multipliers = model.rows, () if isinstance(model, LCP) else model.rows

    @cached_property
    def conditions(self) -> Conditions:
        kind = WeightedConditions if self.weights else LCPConditions
        return kind(self.source, self.convexity, self.clock)

    def interior_start(self) -> Start:
        lcp = self.source
        starts.require_interior(lcp.M, lcp.q, lcp.x0 or (ONE,) * len(lcp.q))
        return Start(self.conditions, "the model", lcp.x0)

    def infeasible_start(self, zeta: Rational | None) -> Start:
        starts.require_positive("x", self.source.x0 or ())
        zeta = zeta or self.conditions.size
        return Start(self.conditions, "the model", self.source.x0, zeta=zeta)

    def require_linear(self, method: str) -> None:
        if place := self.source.M.first_difference(-self.source.M.T):
            i, j = place
            needed = "0" if i == j else f"-M[{j}][{i}]"
            raise InputError(
                f"M is not skew-symmetric, as {method} needs: M[{i}][{j}] is not {needed}"
            )

    def require_convex(self) -> None:
        try:
            super().require_convex()
        except NotConvexError as error:
            message = str(error) + _POINTER * (not self.weights)
            raise NotConvexError(message, error.direction, error.certificate) from None

    def _curvature(self) -> Matrix | None:
        return self.source.M if isinstance(self.source, LCP) and not self.sufficient else None


def subject_of(model: Model, clock: Clock, sufficient: bool) -> Subject:
    """With `sufficient`, an LCP need not be monotone: neither of its verdicts rests on that."""
    source = model if isinstance(model, SelfDualProblem) else solvable(model)
    if not source.variables and not isinstance(model, Problem):
        raise InputError("the model has no variables")
    if sufficient and (isinstance(source, Problem) or getattr(source, "w", None)):
        raise InputError("sufficient is for an LCP without weights")
    if isinstance(source, Problem):
        return ProgramSubject(model, source, clock)
    return LCPSubject(source, clock, sufficient)


def _looks_psd(form: Matrix) -> bool:
    with suppress(OverflowError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        array = dense(Float64(), form)
        return bool(np.linalg.eigvalsh(array + array.T)[0] >= -_ROUNDOFF * abs(array).max())
    return False

"""Problems from CVXPY's `Problem`, in the user's own variables and constraints."""

from typing import Any

import cvxpy
import numpy as np
from cvxpy import constraints as kinds
from scipy import sparse

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.cvxpy_arrays import Grid, each, grid
from exactipm.modelling.cvxpy_expressions import LEAVES, Expressions
from exactipm.modelling.epigraphs import Epigraphs
from exactipm.modelling.libraries import require_known, subscripted
from exactipm.modelling.polynomials import Polynomial, degree, negated, value_of
from exactipm.problems import Problem
from exactipm.problems.conic import SDP
from exactipm.rationals import ZERO, Rational

# Any other attribute, such as complex, is refused.
_ATTRIBUTES = frozenset(
    {"nonneg", "nonpos", "pos", "neg", "bounds", "symmetric", "diag", "sparsity"}
    | {"integer", "boolean", "PSD", "NSD"}
)
# Whether a constraint bounds its left side less its right from below, and from above.
_SIDES = {
    kinds.Equality: (True, True),
    kinds.Zero: (True, True),
    kinds.Inequality: (False, True),
    kinds.NonPos: (False, True),
    kinds.NonNeg: (True, False),
}


def read(model: Any, assembly: Assembly) -> Problem | SDP:
    reader = _Reader(assembly)
    variables = sorted(model.variables(), key=lambda variable: variable.id)
    for variable in variables:
        with assembly.at("variable", variable.name()):
            reader.declare(variable)
    for k, constraint in enumerate(model.constraints):
        with assembly.at("constraint", name := getattr(constraint, "label", None) or f"c{k}"):
            reader.constrain(name, constraint)
    maximised = isinstance(model.objective, cvxpy.Maximize)
    with assembly.at("the objective"):
        objective = reader.objective(model.objective)
        reader.epigraphs.require_convex(negated(objective) if maximised else objective)
        if (cones := reader.cones).constraints:
            turned = negated if maximised else dict
            objective = turned(cones.linearised(turned(objective)))
    problem = assembly.problem(objective, "max" if maximised else "min", "")
    return assembly.floats.mark(cones.program(problem)) if cones.constraints else problem


def _mask(shape: tuple[int, ...], marked: Any) -> Any:
    """Where an attribute holds, which is given as a bool or as one sequence for each axis."""
    if isinstance(marked, bool) or not len(marked):
        return np.full(shape, marked is True)
    mask = np.zeros(shape or (1,), bool)
    mask[tuple(marked)] = True
    return mask.reshape(shape)


class _Reader:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self.epigraphs = Epigraphs(assembly)
        self.expressions = Expressions(assembly, self.epigraphs)
        self.cones = self.expressions.cones

    def declare(self, variable: Any) -> None:
        """A column for every entry, row by row, whatever structure the variable has."""
        require_known(variable, LEAVES)
        attributes, shape, name = variable.attributes, variable.shape, variable.name()
        for attribute, setting in attributes.items():
            if attribute not in _ATTRIBUTES and setting:
                raise InputError(f"the attribute {attribute} is no part of a real LP, QP or SDP")
        binary, integer = _mask(shape, attributes["boolean"]), _mask(shape, attributes["integer"])
        zero = ~_mask(shape, variable.sparse_idx if attributes["sparsity"] else True)
        if attributes["diag"]:
            zero = np.broadcast_to(~np.eye(shape[-1], dtype=bool), shape)
        floor = zero | binary | bool(attributes["nonneg"] or attributes["pos"])
        ceiling = zero | bool(attributes["nonpos"] or attributes["neg"])
        lows, highs = (self._stated(end, shape) for end in variable.bounds or (-np.inf, np.inf))
        columns = []
        for index in np.ndindex(shape):
            lower = [self._end(lows[index], -1), ZERO if floor[index] else None]
            upper = [self._end(highs[index], 1), ZERO if ceiling[index] else None]
            upper.append(self._assembly.number(1) if binary[index] else None)
            columns.append(
                self._assembly.variable(
                    subscripted(name, index),
                    max((end for end in lower if end is not None), default=None),
                    min((end for end in upper if end is not None), default=None),
                    integer=bool(binary[index] or integer[index]),
                )
            )
        self.expressions.variables[variable.id] = entries = grid(columns, shape)
        if attributes["symmetric"] or attributes["PSD"] or attributes["NSD"]:
            self._tie_to_transpose(name, entries)
        if attributes["PSD"] or attributes["NSD"]:
            self._semidefinite(name, entries if attributes["PSD"] else each(negated, entries))

    def _semidefinite(self, name: str, matrices: Grid) -> None:
        for index in np.ndindex(matrices.shape[:-2]):
            self.cones.semidefinite(subscripted(name, index), matrices[index].tolist())

    def _second_order(self, name: str, constraint: Any) -> None:
        bounds, items = map(self.expressions.entries, constraint.args)
        lines = items.reshape(1, -1) if items.ndim < 2 else items if constraint.axis else items.T
        for k, (bound, line) in enumerate(zip(bounds.flat, lines.tolist(), strict=True)):
            self.cones.second_order(subscripted(name, (k,) * (len(lines) > 1)), bound, line)

    def _tie_to_transpose(self, name: str, entries: Any) -> None:
        for index in np.ndindex(entries.shape):
            *outer, i, j = index
            if i < j:
                gap = self._assembly.difference(entries[index], entries[(*outer, j, i)])
                self._assembly.row(subscripted(f"_symmetric_{name}", index), gap, ZERO, ZERO)

    def _stated(self, bound: Any, shape: tuple[int, ...]) -> Grid:
        if isinstance(bound, cvxpy.Expression):
            values = self.expressions.entries(bound, infinite=True)
        else:
            values = self.expressions.numbers(bound.toarray() if sparse.issparse(bound) else bound)
        return np.broadcast_to(values.reshape(()) if values.size == 1 else values, shape)

    def _end(self, entry: Any, side: int) -> Rational | None:
        if isinstance(entry, float):
            return self._assembly.bound(entry, side)
        return value_of(entry, "a bound")

    def objective(self, objective: Any) -> Polynomial:
        """Costs go to the user's own variables. Outside CVXPY's rules so do products, which may
        be convex only when they are written out, as x @ cumsum(x) is."""
        require_known(objective, ("cvxpy.problems", "cvxpy.utilities"))
        terms = self.expressions.entries(objective.expr).item()
        shorthands = self.expressions.shorthands
        if shorthands.are_multiplied_in(terms) and not objective.is_dcp():
            return shorthands.without_any(terms)
        return shorthands.without_linear(terms)

    def constrain(self, name: str, constraint: Any) -> None:
        if type(constraint) is kinds.PSD:
            return self._semidefinite(name, self.expressions.entries(constraint.args[0]))
        if type(constraint) is kinds.SOC:
            return self._second_order(name, constraint)
        if type(constraint) not in _SIDES:
            raise InputError(
                f"a {type(constraint).__name__} constraint is no part of an LP, QP or SDP"
            )
        below, above = _SIDES[type(constraint)]
        sides = [
            self.expressions.spread(side, constraint.size, infinite=True)
            for side in constraint.args
        ]
        left, right = np.broadcast_arrays(*sides, grid([{}], ()))[:2]
        for index in np.ndindex(left.shape):
            self._row(subscripted(name, index), left[index], right[index], below, above)

    def _row(self, name: str, left: Any, right: Any, below: bool, above: bool) -> None:
        if isinstance(left, float) or isinstance(right, float):  # infinite
            gap = (left if isinstance(left, float) else 0) - (
                right if isinstance(right, float) else 0
            )
            if (below and not gap > 0) or (above and not gap < 0):
                raise InputError("it has an infinite side that nothing can meet")
            self._assembly.row(name, {}, None, None)
            return
        body = self._assembly.difference(left, right)
        if degree(body) > 1 and above != below:
            turned = negated if below else dict
            body = turned(self.cones.linearised(turned(body)))
        if above:
            self.epigraphs.require_convex(body)
        if below:
            self.epigraphs.require_convex(negated(body))
        self._assembly.row(name, body, ZERO if below else None, ZERO if above else None)

"""Problems from COBRApy's metabolic models, with one variable for each reaction's flux.

The model's solver is what is read, since only it has the objective and the user's own constraints.
It splits each flux into a forward and a reverse part, which are joined again here.
"""

import math
from dataclasses import replace
from typing import Any

from exactipm.modelling.assembly import Assembly
from exactipm.modelling.optlang_models import Reader, is_copy_of, plain
from exactipm.modelling.polynomials import Polynomial
from exactipm.problems import Matrix, Problem
from exactipm.rationals import ONE, ZERO, Rational


def read(model: Any, assembly: Assembly) -> Problem:
    split = _Reader(model, assembly).problem(model.id or "")
    column = {name: j for j, name in enumerate(split.variables)}
    pairs = {column[reaction.id]: column[reaction.reverse_id] for reaction in model.reactions}
    apart = {f: r for f, r in pairs.items() if not _cancel(split, f, r)}
    return assembly.floats.mark(_with_fluxes(split, pairs, apart))


class _Reader(Reader):
    """The solver holds floats. Where one is a reaction's own number, rounded, we take that."""

    def __init__(self, model: Any, assembly: Assembly) -> None:
        super().__init__(model.solver, assembly)
        self._stated_bounds: dict[str, tuple[Any, Any]] = {}
        self._stoichiometry: dict[str, dict[str, Any]] = {m.id: {} for m in model.metabolites}
        for reaction in model.reactions:
            low, high = reaction.bounds
            reverse = reaction.reverse_id
            self._stated_bounds[reaction.id] = max(low, 0), max(high, 0)
            self._stated_bounds[reverse] = max(-high, 0), max(-low, 0)
            for metabolite, amount in reaction.metabolites.items():
                row = self._stoichiometry.setdefault(metabolite.id, {})
                row[reaction.id], row[reverse] = amount, -amount

    def bounds(self, variable: Any) -> tuple[Any, Any]:
        low, high = self._stated_bounds.get(variable.name, (None, None))
        return _original(variable.lb, low), _original(variable.ub, high)

    def body(self, constraint: Any) -> Polynomial:
        if (stated := self._stoichiometry.get(constraint.name)) is None:
            return super().body(constraint)
        terms: Polynomial = {}
        for variable, held in constraint.expression.as_coefficients_dict().items():
            amount = self._assembly.constant(
                _original(plain(held), stated.get(getattr(variable, "name", "")))
            )
            terms |= self._assembly.product(amount, self._polynomial(variable))
        return terms


def _original(held: Any, stated: Any) -> Any:
    known = held is not None and stated is not None and abs(stated) != math.inf
    return stated if known and is_copy_of(held, stated) else held


def _cancel(split: Problem, forward: int, reverse: int) -> bool:
    """Whether the model holds two columns only as their difference."""
    matrices = [split.A.T] if split.Q is None else [split.A.T, split.Q]
    return split.c[forward] == -split.c[reverse] and all(
        M.row(forward) == {i: -value for i, value in M.row(reverse).items()} for M in matrices
    )


def _with_fluxes(split: Problem, pairs: dict[int, int], apart: dict[int, int]) -> Problem:
    """The fluxes first, then the other variables. A pair that must stay `apart`, as in the sum that
    parsimonious analysis minimises, is among the latter, and a row ties it to its flux."""
    n = len(split.variables)
    joined = {j for f, r in pairs.items() if f not in apart for j in (f, r)}
    others = [j for j in range(n) if j not in joined]
    flux = {f: n + k for k, f in enumerate(apart)}  # new columns, empty but for their ties
    columns, width = [flux.get(f, f) for f in pairs] + others, n + len(flux)
    ties = Matrix.from_rows(({flux[f]: ONE, f: -ONE, r: ONE} for f, r in apart.items()), width)
    Q = split.Q and split.Q.above(Matrix.zeros(len(flux), width)).select(columns, columns)
    lower, upper = split.lower, split.upper
    return replace(
        split,
        variables=(
            *(split.variables[f] for f in pairs),
            *(split.variables[j] + "_forward" * (j in apart) for j in others),
        ),
        rows=(*split.rows, *(f"{split.variables[f]}_flux" for f in apart)),
        c=tuple(split.c[j] if j < n else ZERO for j in columns),
        Q=Q,
        A=split.A.above(ties).select(range(split.A.height + ties.height), columns),
        row_lower=split.row_lower + (ZERO,) * len(apart),
        row_upper=split.row_upper + (ZERO,) * len(apart),
        lower=(
            *(None if f in apart else _less(lower[f], upper[r]) for f, r in pairs.items()),
            *(lower[j] for j in others),
        ),
        upper=(
            *(None if f in apart else _less(upper[f], lower[r]) for f, r in pairs.items()),
            *(upper[j] for j in others),
        ),
    )


def _less(first: Rational | None, second: Rational | None) -> Rational | None:
    return None if first is None or second is None else first - second

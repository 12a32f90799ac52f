"""Hypothesis strategies that construct valid instances.

Numbers are gmpy2 rationals, and vectors and matrices are NumPy arrays of them. A strategy for
several related values gives a dict, which can serve as a lemma's `inputs`.
"""

import inspect
from collections.abc import Callable
from typing import ParamSpec

from exactipm.lemmas.domains import combinators, pairs, programs, scalars, scaled, self_dual
from exactipm.lemmas.domains import matrices as _matrices
from exactipm.lemmas.domains import vectors as _vectors
from exactipm.lemmas.domains.base import Domain, Strategy, strategy_for
from exactipm.lemmas.domains.programs import PlantedLP as PlantedLP

_Arguments = ParamSpec("_Arguments")


def _public(kind: Callable[_Arguments, Domain], name: str) -> Callable[_Arguments, Strategy]:
    def strategy(*given: _Arguments.args, **options: _Arguments.kwargs) -> Strategy:
        return strategy_for(kind(*given, **options))

    vars(strategy).update(__signature__=inspect.signature(kind).replace(return_annotation=Strategy))
    strategy.__name__, strategy.__qualname__, strategy.__doc__ = name, name, kind.__doc__
    __all__.append(name)
    return strategy


__all__ = ["PlantedLP"]
extend = _public(combinators.Extended, "extend")
feasible_points = _public(self_dual.FeasiblePoints, "feasible_points")
matrices = _public(_matrices.Matrices, "matrices")
monotone_matrices = _public(_matrices.MonotoneMatrices, "monotone_matrices")
orthogonal_pairs = _public(_vectors.OrthogonalPairs, "orthogonal_pairs")
p_star_matrices = _public(_matrices.PStarMatrices, "p_star_matrices")
planted_lps = _public(programs.PlantedLPs, "planted_lps")
planted_self_dual_problems = _public(
    self_dual.PlantedSelfDualProblems, "planted_self_dual_problems"
)
positive_rationals = _public(scalars.PositiveRationals, "positive_rationals")
primal_dual_points = _public(pairs.PrimalDualPoints, "primal_dual_points")
rationals = _public(scalars.Rationals, "rationals")
scaled_steps = _public(scaled.ScaledSteps, "scaled_steps")
self_dual_points = _public(self_dual.SelfDualPoints, "self_dual_points")
self_dual_problems = _public(self_dual.SelfDualProblems, "self_dual_problems")
semidefinite_matrices = _public(_matrices.SemidefiniteMatrices, "semidefinite_matrices")
simplex_points = _public(_vectors.SimplexPoints, "simplex_points")
skew_matrices = _public(_matrices.SkewMatrices, "skew_matrices")
symmetric_pairs = _public(pairs.SymmetricPairs, "symmetric_pairs")
unit_vectors = _public(_vectors.UnitVectors, "unit_vectors")
vectors = _public(_vectors.Vectors, "vectors")

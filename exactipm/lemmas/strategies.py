"""Hypothesis strategies that construct valid instances.

Numbers are gmpy2 rationals, and vectors and matrices are NumPy arrays of them. A strategy for
several related values gives a dict, which can serve as a lemma's `inputs`.
"""

from exactipm.lemmas.domains import combinators, pairs, programs, scalars, scaled, self_dual
from exactipm.lemmas.domains import matrices as _matrices
from exactipm.lemmas.domains import vectors as _vectors
from exactipm.lemmas.domains.base import strategy_of
from exactipm.lemmas.domains.programs import PlantedLP as PlantedLP

extend = strategy_of(combinators.Extended, "extend")
feasible_points = strategy_of(self_dual.FeasiblePoints, "feasible_points")
matrices = strategy_of(_matrices.Matrices, "matrices")
monotone_matrices = strategy_of(_matrices.MonotoneMatrices, "monotone_matrices")
orthogonal_pairs = strategy_of(_vectors.OrthogonalPairs, "orthogonal_pairs")
p_star_matrices = strategy_of(_matrices.PStarMatrices, "p_star_matrices")
planted_lps = strategy_of(programs.PlantedLPs, "planted_lps")
planted_self_dual_problems = strategy_of(
    self_dual.PlantedSelfDualProblems, "planted_self_dual_problems"
)
positive_rationals = strategy_of(scalars.PositiveRationals, "positive_rationals")
primal_dual_points = strategy_of(pairs.PrimalDualPoints, "primal_dual_points")
rationals = strategy_of(scalars.Rationals, "rationals")
scaled_steps = strategy_of(scaled.ScaledSteps, "scaled_steps")
self_dual_points = strategy_of(self_dual.SelfDualPoints, "self_dual_points")
self_dual_problems = strategy_of(self_dual.SelfDualProblems, "self_dual_problems")
semidefinite_matrices = strategy_of(_matrices.SemidefiniteMatrices, "semidefinite_matrices")
simplex_points = strategy_of(_vectors.SimplexPoints, "simplex_points")
skew_matrices = strategy_of(_matrices.SkewMatrices, "skew_matrices")
symmetric_pairs = strategy_of(pairs.SymmetricPairs, "symmetric_pairs")
unit_vectors = strategy_of(_vectors.UnitVectors, "unit_vectors")
vectors = strategy_of(_vectors.Vectors, "vectors")

__all__ = ["PlantedLP"]
__all__ += [name for name, value in vars().items() if getattr(value, "__module__", "") == __name__]

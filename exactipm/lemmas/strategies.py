"""Hypothesis strategies that construct valid instances.

Numbers are gmpy2 rationals, and vectors and matrices are NumPy arrays of them. A strategy for
several related values gives a dict, which can serve as a lemma's `inputs`.
"""

from exactipm.lemmas.domains.matrices import (
    matrices,
    monotone_matrices,
    p_star_matrices,
    semidefinite_matrices,
    skew_matrices,
)
from exactipm.lemmas.domains.pairs import primal_dual_points, symmetric_pairs
from exactipm.lemmas.domains.programs import PlantedLP, planted_lps
from exactipm.lemmas.domains.scaled import scaled_steps
from exactipm.lemmas.domains.self_dual import (
    feasible_points,
    planted_self_dual_problems,
    self_dual_points,
    self_dual_problems,
)
from exactipm.lemmas.domains.vectors import (
    extend,
    orthogonal_pairs,
    positive_rationals,
    rationals,
    simplex_points,
    unit_vectors,
    vectors,
)

__all__ = [
    "PlantedLP",
    "extend",
    "feasible_points",
    "matrices",
    "monotone_matrices",
    "orthogonal_pairs",
    "p_star_matrices",
    "planted_lps",
    "planted_self_dual_problems",
    "positive_rationals",
    "primal_dual_points",
    "rationals",
    "scaled_steps",
    "self_dual_points",
    "self_dual_problems",
    "semidefinite_matrices",
    "simplex_points",
    "skew_matrices",
    "symmetric_pairs",
    "unit_vectors",
    "vectors",
]

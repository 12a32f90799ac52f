"""Immutable exact models, and the maps between them."""

from typing import TypeAlias

from exactipm.problems.lcp import LCP, SelfDualProblem
from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Problem
from exactipm.problems.simplex import GravityProblem, KarmarkarProblem

Model: TypeAlias = Problem | LCP | SelfDualProblem | GravityProblem | KarmarkarProblem

__all__ = [
    "LCP",
    "GravityProblem",
    "KarmarkarProblem",
    "Matrix",
    "Model",
    "Problem",
    "SelfDualProblem",
]

"""The lemma laboratory: state a lemma, and learn whether it survives an exact search."""

from exactipm.fields.base import Array
from exactipm.lemmas import strategies
from exactipm.lemmas.arguments import identity, nonnegative, proof
from exactipm.lemmas.laboratory import Lemma, lemma
from exactipm.lemmas.loading import catalogue
from exactipm.lemmas.numbers.arrays import (
    determinant,
    diag,
    eye,
    ones,
    positive_definite,
    rank,
    semidefinite,
    solve_linear,
    support,
    vector,
    zeros,
)
from exactipm.lemmas.numbers.claims import Claim, eq, iff, le, lt
from exactipm.lemmas.numbers.functions import (
    Number,
    Real,
    UndecidedError,
    approximate,
    deferred,
    exp,
    log,
    norm,
    pi,
    power,
    sqrt,
    tan,
)
from exactipm.lemmas.numbers.newton import (
    lcp_direction,
    newton_direction,
    proximity,
    squared_proximity,
)
from exactipm.lemmas.report import Outcome, Report, Tightest
from exactipm.lemmas.search.batch import check
from exactipm.lemmas.search.sharpness import Sharpest
from exactipm.lemmas.statement.counterexample import Counterexample
from exactipm.lemmas.statement.evaluation import Evaluation, conclude, suppose

__all__ = [
    "Array",
    "Claim",
    "Counterexample",
    "Evaluation",
    "Lemma",
    "Number",
    "Outcome",
    "Real",
    "Report",
    "Sharpest",
    "Tightest",
    "UndecidedError",
    "approximate",
    "catalogue",
    "check",
    "conclude",
    "deferred",
    "determinant",
    "diag",
    "eq",
    "exp",
    "eye",
    "identity",
    "iff",
    "lcp_direction",
    "le",
    "lemma",
    "log",
    "lt",
    "newton_direction",
    "nonnegative",
    "norm",
    "ones",
    "pi",
    "positive_definite",
    "power",
    "proof",
    "proximity",
    "rank",
    "semidefinite",
    "solve_linear",
    "sqrt",
    "squared_proximity",
    "strategies",
    "support",
    "suppose",
    "tan",
    "vector",
    "zeros",
]

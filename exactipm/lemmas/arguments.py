"""Symbolic proofs: a function yields steps, and SymPy must confirm every one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from exactipm.errors import ExactipmError


class ProofError(ExactipmError):
    """A step of a proof was not confirmed."""


@dataclass(frozen=True)
class Proof:
    """`scope` is "all n", or names the sizes that the proof covers."""

    scope: str
    steps: Callable[[], Iterable[bool]]

    def run(self) -> int:
        """Confirm the steps, and count them."""
        count = 0
        for count, confirmed in enumerate(self.steps(), 1):
            if confirmed is not True:
                raise ProofError(f"step {count} of the proof was not confirmed")
        if not count:
            raise ProofError("the proof has no step")
        return count


def proof(scope: str) -> Callable[[Callable[[], Iterable[bool]]], Proof]:
    """Make a `Proof` of a function that yields `identity` and `nonnegative` steps."""
    return lambda steps: Proof(scope, steps)


def identity(left: Any, right: Any = 0) -> bool:
    """Whether two SymPy expressions are equal for all values of their symbols. They may be matrix
    expressions of symbolic size."""
    import sympy

    difference = sympy.sympify(left if right == 0 else left - right, strict=True)
    if difference.has(sympy.Float):
        return False
    if not isinstance(difference, sympy.MatrixExpr):
        return bool(sympy.simplify(difference) == 0)
    if difference.shape == (1, 1):  # a number is its own transpose
        difference += difference.T
    while (expanded := difference.doit().expand().doit()) != difference:
        difference = expanded
    return (
        isinstance(difference, sympy.ZeroMatrix) or getattr(difference, "is_zero_matrix", 0) is True
    )


def nonnegative(expression: Any) -> bool:
    """Whether a rational function is visibly >= 0: every factor is a square, or has terms of one
    sign by the assumptions on its symbols."""
    import sympy

    expression = sympy.sympify(expression, strict=True)
    if expression.has(sympy.Float):
        return False
    if expression.is_number:
        return expression.is_nonnegative is True
    top, bottom = sympy.fraction(sympy.together(expression))
    constant, factors = sympy.factor_list(sympy.expand(top * bottom))
    for factor, power in factors:
        terms = sympy.Add.make_args(sympy.expand(factor))
        if (power % 2 == 0 and factor.is_real) or all(term.is_nonnegative for term in terms):
            continue
        if not all(term.is_nonpositive for term in terms):
            return False
        constant = -constant
    return constant.is_nonnegative is True

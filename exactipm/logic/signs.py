"""Sets of signs, and their arithmetic."""

from functools import cache
from typing import Any, TypeAlias

Signs: TypeAlias = frozenset[int]

NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONNEGATIVE, NONPOSITIVE, NONZERO = ZERO | POSITIVE, ZERO | NEGATIVE, NEGATIVE | POSITIVE
ANY = NONZERO | ZERO


def sign_of(value: Any) -> int:
    """Of a rational; of a ball, 0 where it is not certain."""
    return int(value > 0) - int(value < 0)


@cache
def product_signs(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


@cache
def sum_signs(left: Signs, right: Signs) -> Signs:
    if -1 in product_signs(left, right):
        return ANY
    return frozenset(a or b for a in left for b in right)

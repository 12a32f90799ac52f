"""Comparisons that are decided exactly and remember by how much they hold."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactipm.errors import InputError
from exactipm.lemmas.reals import Number, Real, UndecidedError, approximate, exact, sign
from exactipm.rationals import abbreviate, clip


@dataclass(frozen=True)
class Claim:
    """True, false, or undecided (None). `slack` is the relative room left in an inequality: from
    1 down to 0 at equality, and negative if it fails."""

    truth: bool | None
    slack: float | None = None
    describe: Callable[[], str] = field(default=str, repr=False, compare=False)

    def __bool__(self) -> bool:
        if self.truth is None:
            raise UndecidedError(f"undecided: {self.describe()}")
        return self.truth

    def __and__(self, other: Any) -> "Claim":
        return _conjunction([self, as_claim(other)])

    __rand__ = __and__


def as_claim(value: Any) -> Claim:
    """A Claim from itself, a truth value, or an array of truth values that must all hold."""
    if isinstance(value, Claim):
        return value
    if np.asarray(value).dtype != bool:
        raise InputError(f"{clip(repr(value))} is neither a comparison nor a truth value")
    return Claim(bool(np.all(value)))


def _conjunction(claims: list[Claim]) -> Claim:
    """The worst of the claims speaks for all."""

    def standing(claim: Claim) -> tuple[int, float]:
        return (False, None, True).index(claim.truth), 2 if claim.slack is None else claim.slack

    return min(claims, key=standing, default=Claim(True))


def _text(value: Number) -> str:
    return repr(value) if isinstance(value, Real) else abbreviate(value)


def _slack(left: Number, right: Number) -> float | None:
    a, b = approximate(left), approximate(right)
    if not a and not b:
        return None  # 0 <= 0 says nothing about sharpness, and would trap the search
    return float((b - a) / (abs(a) + abs(b) + int(not a or not b)))


def _compare(symbol: str, holds: Callable[[int, int], bool], left: Any, right: Any) -> Claim:
    def one(a: Number, b: Number) -> Claim:
        def describe() -> str:
            return f"{_text(a)} {symbol} {_text(b)}"

        try:
            side = sign(a - b)
            slack = None if symbol == "=" else _slack(a, b)
        except UndecidedError:
            return Claim(None, None, describe)
        return Claim(holds(side, 0), slack if side or slack is None else 0.0, describe)

    lefts, rights = np.asarray(left, dtype=object), np.asarray(right, dtype=object)
    if lefts.ndim and rights.ndim and lefts.shape != rights.shape:
        raise InputError(f"arrays of shapes {lefts.shape} and {rights.shape} cannot be compared")
    return _conjunction([one(exact(a), exact(b)) for a, b in np.broadcast(lefts, rights)])


def le(left: Any, right: Any) -> Claim:
    """left <= right, for numbers or in every entry of arrays."""
    return _compare("<=", operator.le, left, right)


def lt(left: Any, right: Any) -> Claim:
    """left < right, for numbers or in every entry of arrays."""
    return _compare("<", operator.lt, left, right)


def eq(left: Any, right: Any) -> Claim:
    """left = right, for numbers or in every entry of arrays."""
    return _compare("=", operator.eq, left, right)


def iff(left: Any, right: Any) -> Claim:
    """Both hold, or neither."""
    a, b = as_claim(left).truth, as_claim(right).truth
    if a is None or b is None:
        return Claim(None, None, lambda: "one side of an equivalence")
    return Claim(a == b, None, lambda: f"{str(a).lower()} if and only if {str(b).lower()}")

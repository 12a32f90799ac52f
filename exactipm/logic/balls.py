"""Arb's balls, each of which is certain to contain the number that it stands for."""

import operator
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from math import prod
from typing import Any

from flint import arb, ctx, fmpq

from exactipm.logic.terms import Term, subterms
from exactipm.logic.work import charge_for

BITS = 320  # with which proofs are checked
_ONE_AT_A_TIME = threading.RLock()

ON_BALLS: dict[str, Callable[..., Any]] = {
    "add": lambda first, *others: sum(others, first),
    "multiply": lambda first, *others: prod(others, start=first),
    "negate": operator.neg,
    "divide": operator.truediv,
    "abs": abs,
    "log": arb.log,
    "exp": arb.exp,
    "tan": arb.tan,
    "pi": arb.pi,
    "max": lambda *values: reduce(arb.max, values),
    "min": lambda *values: reduce(arb.min, values),
}


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Arb has one working precision for all threads, so they take turns."""
    with _ONE_AT_A_TIME, ctx.workprec(bits):
        yield


def flint_rational(value: Any) -> Any:
    charge_for(value)
    return fmpq(int(value.numerator), int(value.denominator))


def ball(value: Any) -> Any:
    charge_for(value)
    top, bottom = int(value.numerator), int(value.denominator)
    return arb(top) if bottom == 1 else arb(top) / bottom


def constant_ball(term: Term, balls: dict[Term, Any]) -> Any:
    """Of a number with no variable. It is the whole line where nothing better is known. `balls`
    keeps those of its subterms."""
    for node in subterms([term], skip=balls.__contains__):
        operands = [balls[operand] for operand in node.operands]
        if node.is_number:
            balls[node] = ball(node.value)
        elif node.operation == "power":
            balls[node] = operands[0] ** ball(node.value)
        else:
            balls[node] = ON_BALLS[node.operation](*operands)
    return balls[term]

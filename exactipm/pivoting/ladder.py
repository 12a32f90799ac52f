"""Floats find a basis, for exact pivots to confirm, or to mend where rounding misled them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from exactipm.certificates.bases import Position
from exactipm.clock import Clock
from exactipm.pivoting.budget import Budget
from exactipm.pivoting.forms import ExactForm, FloatForm
from exactipm.pivoting.simplex import Simplex
from exactipm.rationals import same

_LARGEST_TABLEAU = 1_000_000  # entries, beyond which sparse steps cost less


class Found(NamedTuple):
    positions: Sequence[Position]
    seems_unique: bool = False  # an optimum, with neither half degenerate


def crash_basis(form: ExactForm) -> list[Position]:
    """Any variable may be basic in an equation, which spares a pivot for each."""
    fixed = list(map(same, form.lower, form.upper))
    wanted = [any(fixed[form.n :])] * form.n + [True] * form.m
    return [Position.BASIC if w and not f else Position.LOWER for w, f in zip(wanted, fixed)]


def in_floats(form: ExactForm, start: Sequence[Position], clock: Clock, budget: Budget) -> Found:
    """Where floats end or give out. The budget must be finite: they may cycle."""
    if form.is_tiny:
        return Found(start)
    if not form.is_small and 0 < form.m * form.n <= _LARGEST_TABLEAU:
        with suppress(ArithmeticError):
            return on_a_tableau(form, start, clock, budget)
    simplex = None
    with suppress(ArithmeticError):
        simplex = Simplex.at(FloatForm(form.problem), start, clock, budget)
        simplex.optimise()
    return Found(start if simplex is None else simplex.positions())


def on_a_tableau(form: ExactForm, start: Sequence[Position], clock: Clock, budget: Budget) -> Found:
    """Raises `ArithmeticError` if floats give out."""
    from exactipm.pivoting.numerical.dense import optimised  # loads NumPy

    return Found(*optimised(form.problem, start, clock, budget))

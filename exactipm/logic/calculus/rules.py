"""The rules about the sign of a function on a cell. Each returns goals that together imply the one
in hand. docs/rules.md says why."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import prod

from gmpy2 import mpq

from exactipm.logic.calculus.building import Builder
from exactipm.logic.calculus.cells import Goal
from exactipm.logic.calculus.cuts import Cut, pieces
from exactipm.logic.calculus.forms import (
    ONE,
    PI,
    Form,
    SingularError,
    atom,
    derivative,
    essence,
    numerator,
    product,
    total,
)
from exactipm.logic.calculus.intervals import bernstein_coefficients, enclosure, is_positive_on
from exactipm.logic.calculus.limits import limit
from exactipm.logic.steps import require


def coefficients(goal: Goal, builder: Builder) -> list[Goal]:
    require(has_positive_coefficients(goal, builder), "a Bernstein coefficient may be too low")
    return []


def has_positive_coefficients(goal: Goal, builder: Builder) -> bool:
    top = numerator(goal.form)
    for form in (top, *_without_poles(top, builder)):
        lows = [enclosure(c, goal.cell).low for c in bernstein_coefficients(form, goal.cell)]
        if all(low >= 0 for low in lows) and (not goal.strict or any(low > 0 for low in lows)):
            return True
    return False


def _without_poles(form: Form, builder: Builder) -> Iterator[Form]:
    """Forms of the same sign, with tan h = ±(g cot g)/g for g = π/2 ∓ h."""
    for a in form.atoms:
        if a.kind == "tan" and a.variables:
            ends = enclosure(product([(a, 1)]), builder.cell)
            if ends.low.is_finite() != ends.high.is_finite():
                side = 1 if ends.low.is_finite() else -1
                gap = PI.scaled(mpq(1, 2)) - a.inner.scaled(side)
                with suppress(SingularError):
                    tangent = builder.power(gap, -1).scaled(side).times([(atom("xcot", gap), 1)])
                    yield numerator(total(c * tangent**k for k, c in form.by_powers_of(a).items()))


def boxes(goal: Goal, builder: Builder, *script: Form) -> list[Goal]:
    """The script bisects the cell, lower halves first: x - c cuts at c, and 0 ends a branch. Each
    box has a positive lower bound, which passes to the cuts by continuity."""
    waiting = [goal.cell]
    for order in script:
        require(waiting, "the bisection goes on after its end")
        cell = waiting.pop()
        if order:
            x = _variable(Form(term for term in order.terms.items() if term[0]))
            waiting += cell.halves(x, -order.terms.get(frozenset(), mpq(0)))[::-1]
        else:
            require(is_positive_on(goal.form, cell), "a box has no positive lower bound")
    require(not waiting, "the bisection leaves a box out")
    return []


def cut(goal: Goal, builder: Builder, x: Form, position: Form) -> list[Goal]:
    """A weak inequality passes to the cut by continuity; a strict one needs a proof there."""
    below, above, on = pieces(Cut(_variable(x), position), builder)
    needed = (on, below, above) if goal.strict else (below, above)
    return [Goal(piece.carry(goal.form, builder), piece.cell, goal.strict) for piece in needed]


def factors(goal: Goal, builder: Builder, *parts: Form) -> list[Goal]:
    """Two equal parts are a square, which a weak inequality may pass over."""
    _require_same_sign(goal.form, prod(parts, start=ONE))
    return [goal._replace(form=p) for p, k in Counter(parts).items() if goal.strict or k % 2]


def summands(goal: Goal, builder: Builder, part: Form) -> list[Goal]:
    return [goal._replace(form=part), Goal(numerator(goal.form) - part, goal.cell, False)]


def squares(goal: Goal, builder: Builder, p: Form) -> list[Goal]:
    """For p >= 0, p + q is positive if p² - q² is."""
    q = numerator(goal.form) - p
    return [Goal(p, goal.cell, False), goal._replace(form=p * p - q * q)]


def logarithms(goal: Goal, builder: Builder, p: Form) -> list[Goal]:
    """Positive p and q compare as their logarithms do."""
    return [goal._replace(form=builder.log(p) - builder.log(p - numerator(goal.form)))]


def tangents(goal: Goal, builder: Builder, a: Form, b: Form) -> list[Goal]:
    """Within ±π/2, tan a - tan b has the sign of a - b."""
    _require_same_sign(goal.form, builder.principal_tan(a) - builder.principal_tan(b))
    return [goal._replace(form=a - b)]


def monotone(goal: Goal, builder: Builder, x: Form, way: Form, strict_start: Form) -> list[Goal]:
    """A function that rises from a nonnegative limit is nonnegative. It rises with x if `way` is 1,
    and else against it. A strict goal needs a strict slope, or else `strict_start`."""
    name, falls = _variable(x), way != ONE
    slope = derivative(goal.form, name).scaled(-1 if falls else 1)
    start = Goal(limit(goal.form, name, falls, builder), goal.cell, strict_start == ONE)
    return [start, Goal(slope, goal.cell, goal.strict and not start.strict)]


def peaked(goal: Goal, builder: Builder, x: Form, slope: Form) -> list[Goal]:
    """If `slope` has the sign of the derivative, and falls, the function is least at an end."""
    name = _variable(x)
    _require_same_sign(derivative(goal.form, name), slope)
    ends = [Goal(limit(goal.form, name, up, builder), goal.cell, False) for up in (False, True)]
    return [*ends, goal._replace(form=-derivative(slope, name))]


def _variable(form: Form) -> str:
    only = form.as_single()
    require(only and only.kind == "variable", "a variable is needed")
    return min(form.variables)


def _require_same_sign(form: Form, other: Form) -> None:
    require(essence(form) == essence(other), "two functions differ by no positive factor")


# With the number of forms that each takes, if that is fixed.
RULES: dict[str, tuple[Callable[..., list[Goal]], int | None]] = {
    "coefficients": (coefficients, 0),
    "boxes": (boxes, None),
    "cut": (cut, 2),
    "factors": (factors, None),
    "summands": (summands, 1),
    "squares": (squares, 1),
    "logarithms": (logarithms, 1),
    "tangents": (tangents, 2),
    "monotone": (monotone, 3),
    "peaked": (peaked, 2),
}

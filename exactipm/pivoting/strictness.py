"""From an optimal basis to a strictly complementary optimum.

Only the items that are at a bound with no multiplier are in doubt. Dual pivots look for an optimal
direction that takes them all off their bounds. Each row that forbids it gives some a multiplier.
"""

from collections.abc import Iterable
from random import Random

from exactipm.pivoting.forms import Sparse
from exactipm.pivoting.simplex import Simplex
from exactipm.rationals import ONE, ZERO, Rational, magnitude, same

_GENERIC_BITS = 40


def made_strict(optimal: Simplex) -> tuple[list[Rational], list[Rational]]:
    """The items' values and reduced costs."""
    z, d, lower, upper = optimal.z, optimal.d.copy(), optimal.lower, optimal.upper
    ways = {
        j: ONE if same(z[j], low) else -ONE
        for j, (low, high) in enumerate(zip(lower, upper))
        if not d[j] and same(z[j], low) != same(z[j], high)
    }
    if not ways:
        return z, d
    cone = _cone(optimal, ways)
    row: Sparse | None = _motionless(cone, ways)
    while row is not None:
        margins = ((d[j], rate) for j, rate in row.items() if not same(lower[j], upper[j]))
        length = _short_step(margins)
        for j, rate in row.items():
            d[j] += length * rate
        settled = [j for j in row if ways.pop(j, None)]
        narrowed = _hold(cone, settled)
        if not (row := _motionless(cone, ways) if narrowed else None):
            farkas = cone.make_feasible()
            row = None if farkas is None else farkas.weights
    length = _short_step(
        (value - bound, rate)
        for value, rate, *bounds in zip(z, cone.z, lower, upper)
        for bound in (bounds if rate else ())
        if bound is not None
    )
    return [value + length * rate if rate else value for value, rate in zip(z, cone.z)], d


def _cone(optimal: Simplex, ways: Sparse) -> Simplex:
    """The optimal directions on which each item in doubt moves its way, by 1 or more."""
    cone, count = optimal.copy(), len(optimal.z)
    cone.z, cone.d = [ZERO] * count, [ZERO] * count
    held = map(same, optimal.lower, optimal.upper)
    cone.lower = [ZERO if cost or fixed else None for cost, fixed in zip(optimal.d, held)]
    cone.upper = cone.lower.copy()
    for j, way in ways.items():
        (cone.lower if way > 0 else cone.upper)[j] = way
        if j not in cone.place:
            cone.z[j] = cone.d[j] = way  # without costs every pivot would stall
    cone.note(j for j in range(count) if j not in cone.place)
    cone.complete()
    return cone


def _motionless(cone: Simplex, ways: Sparse) -> Sparse:
    """One row for all the basic items that no direction moves, which are usually most."""
    random, free = Random(0), (j for j, up in enumerate(cone.rises) if up or cone.falls[j])
    moved = cone.edge({j: ONE + random.getrandbits(_GENERIC_BITS) for j in free})
    row = cone.row({j: way for j, way in ways.items() if j not in moved})
    return {} if any(cone.rises[j] or cone.falls[j] for j in row) else row


def _hold(cone: Simplex, items: list[int]) -> bool:
    """Whether any of them was nonbasic."""
    for j in items:
        cone.lower[j] = cone.upper[j] = ZERO
    if nonbasic := {j: -cone.z[j] for j in items if j not in cone.place}:
        cone.move(cone.edge(nonbasic), ONE)
        cone.note(nonbasic)
    return bool(nonbasic)


def _short_step(margins_and_rates: Iterable[tuple[Rational, Rational]]) -> Rational:
    """A power of two that uses at most half of each margin that shrinks."""
    shrinking = (-m / rate for m, rate in margins_and_rates if m and (m > 0) != (rate > 0))
    half = min(shrinking, default=2 * ONE) / 2
    power = (2 * ONE) ** magnitude(half)
    return power if power <= half else power / 2

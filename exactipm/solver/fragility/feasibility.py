"""Does some point meet every constraint, once each float may move by its rounding error?"""

from collections.abc import Sequence

from gmpy2 import mpq

from exactipm.certificates.claims import Optimal
from exactipm.clock import Clock
from exactipm.problems import Matrix, Problem
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, Vector, dot, magnitude
from exactipm.solver.fragility.slack import Slack, sizes_of
from exactipm.solver.pipeline import solve_program

_WEIGHINGS = 2  # the first guesses the size of the point, and the second knows it


def is_plainly_infeasible(system: Problem, y: Vector, epsilon: Rational) -> bool:
    """Spares most models the LPs below: Farkas's y leaves a gap that rounding cannot close, even
    at points larger than the data suggest by half the floats' digits."""
    multipliers = [-price for price in system.A.T.times(y)] + list(y)
    ends = zip(system.lower + system.row_lower, system.upper + system.row_upper)
    pressed = [(low if m > 0 else high) or ZERO for m, (low, high) in zip(multipliers, ends)]
    gap, size = dot(multipliers, pressed), dot(map(abs, multipliers), map(abs, pressed))
    reach = _likely_size(system)
    size += reach * sum(abs(yi) * sum(map(abs, row)) for yi, row in zip(y, system.A.values) if yi)
    return bool(gap > 0 and gap**2 > epsilon * size**2)


def _likely_size(system: Problem) -> Rational:
    """Of a coordinate, as the bounds and the rows' sides suggest."""
    sizes = [abs(bound) for bound in system.lower + system.upper if bound]
    for row, *sides in zip(system.A.values, system.row_lower, system.row_upper):
        sizes += [abs(side) / max(map(abs, row)) for side in sides if side and row]
    return max(sizes, default=ONE)


def nearly_feasible_point(system: Problem, slack: Slack, clock: Clock) -> Vector | None:
    """One at which each row is off by no more than its floats allow, if one is found."""
    n = len(system.variables)
    widened = slack.loosened(slack.of_rows([ZERO] * n))
    allowed = slack.of_entries([_likely_size(system)] * n)
    for _ in range(_WEIGHINGS):
        if (x := _least_violating(widened, allowed, clock)) is None:
            return None
        allowed = slack.of_entries(sizes_of(x))
        rows = zip(system.A.times(x), allowed, widened.row_lower, widened.row_upper)
        if all(
            (low is None or low <= value + room) and (high is None or value - room <= high)
            for value, room, low, high in rows
        ):
            return x
    return None


def _least_violating(system: Problem, weights: Sequence[Rational], clock: Clock) -> Vector | None:
    """The x that needs the least multiple of the weights added to the sides, if any will do."""
    n, largest = len(system.variables), max(weights, default=ZERO)
    rows: list[tuple[dict[int, Rational], Rational | None, Rational | None]] = []
    for row, weight, low, high in zip(system.A.rows(), weights, system.row_lower, system.row_upper):
        if not weight:
            rows.append((row, low, high))
            continue
        stretch = mpq(2) ** magnitude(weight / largest)
        rows += [(row | {n: stretch}, low, None)] * (low is not None)
        rows += [(row | {n: -stretch}, None, high)] * (high is not None)
    elastic = Problem(
        variables=numbered("x", n + 1),
        rows=numbered("r", len(rows)),
        c=(*[ZERO] * n, ONE),
        A=Matrix.from_rows((row for row, _, _ in rows), n + 1),
        row_lower=tuple(low for _, low, _ in rows),
        row_upper=tuple(high for _, _, high in rows),
        lower=(*system.lower, ZERO),
        upper=(*system.upper, None),
    )
    claim = solve_program(elastic, clock).certificate
    return claim.x[:n] if isinstance(claim, Optimal) else None

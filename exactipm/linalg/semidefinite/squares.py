"""Taking squares off a symmetric matrix, and finding where what is left curves downward."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from heapq import heapify, heappop, heappush

from exactipm.certificates.matrices import Row, Rows, subtract_squares
from exactipm.clock import Clock
from exactipm.rationals import ONE, ZERO, Rational

Square = tuple[Rational, Row]  # weight * v v'
Step = tuple[int, Row]  # a pivot and its row, which holds it and later pivots only


class NegativeCurvature(Exception):
    """Ends the search for a proof: d'Sd < 0 for this d."""

    def __init__(self, direction: Row) -> None:
        super().__init__(direction)
        self.direction = direction


def curvature(rest: Rows, d: Row) -> Rational:
    rows = (d[i] * sum(v * d[j] for j, v in rest[i].items() if j in d) for i in d)
    return sum(rows, ZERO)


def without_zeros(rest: Rows) -> Rows:
    """A copy that holds no zero entry and no empty row."""
    rows = ((i, {j: v for j, v in row.items() if v}) for i, row in rest.items())
    return {i: row for i, row in rows if row}


def require_small_minors(rest: Rows) -> None:
    """Look for negative curvature in one or two variables."""
    for i, row in rest.items():
        if row.get(i, ZERO) < 0:
            raise NegativeCurvature({i: ONE})
    for i, row in rest.items():
        a = row.get(i, ZERO)
        for j, b in row.items():
            if j > i and b * b > a * (c := rest[j].get(j, ZERO)):
                raise NegativeCurvature({i: -b / a if a else -(c + abs(b)) / b, j: ONE})


def eliminate(rest: Rows, wanted: Callable[[Row], bool], clock: Clock) -> Iterator[Step]:
    """Replace `rest` by Schur complements, shortest rows first, in any kind of number.

    Only rows that are `wanted` and have a positive pivot are eliminated.
    """
    queue = [(len(row), i) for i, row in rest.items()]
    heapify(queue)
    while queue:
        length, k = heappop(queue)
        if k not in rest or length != len(rest[k]) or rest[k].get(k, 0) <= 0 or not wanted(rest[k]):
            continue
        clock.check()
        row = rest.pop(k)
        others = [(j, value) for j, value in row.items() if j != k]
        for count, (i, left) in enumerate(others, 1):
            target, factor = rest[i], left / row[k]
            del target[k]
            for j, right in others[:count] if factor else ():
                target[j] = rest[j][i] = target.get(j, 0) - factor * right
        for i, _ in others:
            heappush(queue, (len(rest[i]), i))
        yield k, row


def back_substitute(steps: Sequence[Step], direction: Row) -> Row:
    """Extend a direction of the Schur complement so that its curvature stays the same."""
    d = dict(direction)
    for k, row in reversed(steps):
        if total := sum(value * d[j] for j, value in row.items() if j in d):
            d[k] = -total / row[k]
    return d


def peel_cliques(rest: Rows, clock: Clock) -> list[Square]:
    """Subtract squares of signed sums, guessed from couplings of equal size.

    Sums of such squares fill in badly under elimination. A wrong guess leaves `rest` indefinite.
    """
    squares: list[Square] = []
    pending = set(rest)
    while pending:
        clock.check()
        i = pending.pop()
        groups = defaultdict(list)
        for j, value in rest[i].items():
            if value and j != i:
                groups[abs(value)].append(j)
        for weight, group in groups.items():
            signs = {i: ONE}
            for j in group:
                sign = rest[i][j] / weight
                if all(sign * other * rest[j].get(k, 0) >= weight for k, other in signs.items()):
                    signs[j] = sign
            if len(signs) > 2:
                subtract_squares(rest, [weight], [signs])
                squares.append((weight, signs))
                pending.update(signs)
    return squares

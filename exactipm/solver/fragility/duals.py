"""A program's dual, in which a question about columns becomes the same question about rows."""

from collections.abc import Sequence

from exactipm.problems import Matrix, Problem
from exactipm.problems.algebra import blocks, diagonal
from exactipm.problems.validation import numbered
from exactipm.rationals import ONE, ZERO, Rational, Vector, same


class Dual:
    """Minimise u'Qu/2 less the sum of each finite bound or side times its multiplier, which must
    answer c + Qu. Its rows have the names of the variables, and x is their multiplier."""

    def __init__(self, primal: Problem) -> None:
        n, sign = len(primal.variables), primal.sign
        self._sign, self._is_quadratic = sign, primal.Q is not None
        self._ends: list[tuple[int, int, Rational]] = []  # its place, the multiplier's sign, itself
        for k, (low, high) in enumerate(
            zip(primal.row_lower + primal.lower, primal.row_upper + primal.upper)
        ):
            ways = [(0, low)] if same(low, high) else [(1, low), (-1, high)]
            self._ends += [(k, way, end) for way, end in ways if end is not None]
        places = [k for k, _, _ in self._ends]
        A, Q = primal.A.above(diagonal([ONE] * n)).select(places, range(n)).T, primal.Q
        if Q is not None:
            Q = Q if sign > 0 else -Q
            A = blocks([A, -Q])
            Q = Matrix.zeros(len(places), 0).above(blocks([Matrix.zeros(n, len(places)), Q]))
        others, c = A.width - len(places), tuple(sign * cost for cost in primal.c)
        self.problem = Problem(
            variables=numbered("y", A.width),
            rows=primal.variables,
            c=(*(-end for _, _, end in self._ends), *[ZERO] * others),
            Q=Q,
            A=A,
            row_lower=c,
            row_upper=c,
            lower=(*(ZERO if way > 0 else None for _, way, _ in self._ends), *[None] * others),
            upper=(*(ZERO if way < 0 else None for _, way, _ in self._ends), *[None] * others),
        )

    def optimum(self, x: Vector, y: Vector, s: Sequence[Rational]) -> Vector:
        """From the primal's optimum, multipliers and reduced costs."""
        prices = [self._sign * price for price in (*y, *s)]
        own = (prices[k] if way * prices[k] >= 0 else ZERO for k, way, _ in self._ends)
        return (*own, *(x if self._is_quadratic else ()))

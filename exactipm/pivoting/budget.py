"""What pivots may cost, where another method could answer too. It is counted in work, not time, so
that an answer does not depend on the machine."""

from dataclasses import dataclass
from math import inf


class OverBudgetError(Exception):
    pass


@dataclass
class Budget:
    """`work` counts products of floats in Python. `passes` counts pivots too, but one on a basis
    that fills in as many."""

    pivots: float = inf
    work: float = inf
    passes: float = inf
    elimination: float = 20_000  # the work from which a basis is left to a numerical library
    allows_libraries: bool = True

    def spend(self, pivots: float = 0, work: float = 0, passes: float = 0) -> None:
        self.pivots -= pivots
        self.work -= work
        self.passes -= passes
        if self.pivots < 0 or self.work < 0 or self.passes < 0:
            raise OverBudgetError

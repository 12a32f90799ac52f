"""A basis with its factor, its point and its reduced costs, kept in step through exchanges."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from math import inf
from typing import Protocol, Self

from exactipm.certificates.bases import Position
from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.pivoting.budget import Budget, OverBudgetError
from exactipm.pivoting.elimination import Elimination, TooDenseError, substitute
from exactipm.pivoting.forms import ExactForm, Line, Number, Sparse

_CHOOSING = 10  # pivots on a sparse basis that cost as much as choosing a dense one's columns


class Factor(Protocol):
    basic: list[int]
    most_updates: int
    effort: int  # of a solve, in those of a sparse factor
    size: int  # the entries that a solve passes in Python

    def solve(self, side: list[Number], /) -> list[Number]: ...

    def solve_transposed(self, side: list[Number], /) -> list[Number]: ...


class Tableau:
    """`z` and `d` are the items' values and reduced costs. A nonbasic item may lie anywhere within
    its bounds; `rises` and `falls` tell which ways it can move."""

    def __init__(
        self,
        form: ExactForm,
        wanted: Sequence[int],
        z: Sequence[Number],
        clock: Clock,
        budget: Budget,
        *,
        repairing: bool = True,
    ) -> None:
        """Dependent items among the wanted stay out, and rows' activities fill the gaps; or,
        without `repairing`, they raise `SingularError`."""
        self.form, self.clock, self.budget = form, clock, budget
        self._fills_in, self._price = False, 1.0
        self.cost, self.lower, self.upper = form.cost.copy(), form.lower.copy(), form.upper.copy()
        self.z, self.d = list(z), self.cost.copy()
        try:
            self._factorise(wanted, len(wanted) == form.m)
            self.complete()
        except SingularError:
            if repairing:
                self._factorise(wanted, False)
                self.complete()
            else:
                raise
        if not repairing and self.place.keys() != set(wanted):
            raise SingularError

    @classmethod
    def at(
        cls, form: ExactForm, positions: Sequence[Position], clock: Clock, budget: Budget
    ) -> Self:
        z = form.at(positions)
        return cls(form, [j for j, p in enumerate(positions) if p == "basic"], z, clock, budget)

    def positions(self) -> list[Position]:
        """A fixed item is at the bound that its multiplier presses."""
        by_freedom = {
            (True, False): Position.LOWER,
            (False, True): Position.UPPER,
            (True, True): Position.ZERO,
        }
        positions = [
            by_freedom.get(ways) or (Position.UPPER if cost < 0 else Position.LOWER)
            for ways, cost in zip(zip(self.rises, self.falls), self.d)
        ]
        for j in self.basic:
            positions[j] = Position.BASIC
        return positions

    @property
    def effort(self) -> int:
        return self._factor.effort

    def _counted(self, solution: list[Number], entries: int) -> list[Number]:
        """A solve passes every item, and multiplies the entries that meet no zero."""
        if self.budget.work < inf:
            share = sum(map(bool, solution)) / (len(solution) or 1)
            self.budget.spend(work=len(self.z) / 2 + self._price * entries * share)
        return solution

    def _new_factor(self, wanted: Sequence[int], seems_regular: bool) -> Factor:
        form, budget = self.form, self.budget
        if not self._fills_in:
            with suppress(TooDenseError):
                elimination = Elimination(form, wanted, budget.elimination)
                budget.spend(work=elimination.work + 10 * elimination.size)
                return elimination
        if not budget.allows_libraries:
            raise OverBudgetError
        from exactipm.pivoting import large  # loads NumPy

        self._fills_in = True
        if not seems_regular:
            budget.spend(_CHOOSING)
            wanted = large.independent(form, wanted, self.clock)
        factor = (large.FloatFactor if form.noise else large.ExactFactor)(form, wanted, self.clock)
        budget.spend(factor.effort - 1)
        return factor

    def _factorise(self, wanted: Sequence[int], seems_regular: bool) -> None:
        form, self._factor = self.form, self._new_factor(wanted, seems_regular)
        self._size = self._factor.size
        self.basic = self._factor.basic.copy()
        self._updates: list[tuple[int, Number, Line]] = []
        self.place = dict(zip(self.basic, range(form.m)))
        self.rises, self.falls = [False] * len(self.z), [False] * len(self.z)
        self.note(j for j in range(len(self.z)) if j not in self.place)

    def copy(self) -> Self:
        twin = copy(self)
        vars(twin).update((k, v.copy()) for k, v in vars(self).items() if type(v) in (list, dict))
        return twin

    def note(self, nonbasic: Iterable[int]) -> None:
        """After their values or bounds have changed."""
        for j in nonbasic:
            self.rises[j] = self.upper[j] is None or self.z[j] < self.upper[j]
            self.falls[j] = self.lower[j] is None or self.z[j] > self.lower[j]

    def complete(self) -> None:
        """Find the basic values from the others."""
        nonbasic = {j: value for j, value in enumerate(self.z) if value and j not in self.place}
        for j, value in zip(self.basic, self.column(nonbasic)):
            self.z[j] = -value
        sample = self.basic[:: 1 + len(self.basic) // 8]
        self._price = max((self.form.work(self.z[j]) for j in sample), default=1)

    def price(self) -> None:
        """Find the reduced costs from the costs."""
        self.d = self.reduced(self.cost)

    def reduced(self, cost: Sequence[Number]) -> list[Number]:
        y = self._solve_transposed([cost[j] for j in self.basic])
        prices, n = self.form.prices(y), self.form.n
        d = [c - price for c, price in zip(cost, prices)] + [c + v for c, v in zip(cost[n:], y)]
        for j in self.basic:
            d[j] = self.form.zero
        return d

    def _solve_transposed(self, side: list[Number]) -> list[Number]:
        if not any(side):
            return side
        for i, pivot, entries in reversed(self._updates):
            side[i] = (side[i] - sum([a * side[k] for k, a in entries if side[k]])) / pivot
        y = self._factor.solve_transposed(side)
        return self._counted(y, self._size + self.form.problem.A.nonzeros)

    def column(self, rates: Sparse) -> list[Number]:
        """By place, how fast the basic items fall as nonbasic ones rise at these rates."""
        side = [self.form.zero] * self.form.m
        for j, rate in rates.items():
            for i, value in self.form.columns[j]:
                side[i] += rate * value
        return self._counted(substitute(self._updates, self._factor.solve(side)), self._size)

    def edge(self, rates: Sparse) -> Sparse:
        """The rates of all items that move with these nonbasic ones."""
        noise = self.form.noise
        return rates | {
            j: -v for j, v in zip(self.basic, self.column(rates)) if v and abs(v) > noise
        }

    def row(self, weights: Sparse) -> Sparse:
        """The weights of nonbasic items that, with these of basic ones, sum every z to zero."""
        form, side = self.form, [self.form.zero] * self.form.m
        for j, weight in weights.items():
            side[self.place[j]] = weight
        y, place, noise = self._solve_transposed(side), self.place, form.noise
        entries = enumerate(form.prices(y) + [v and -v for v in y])
        return weights | {j: v for j, v in entries if v and j not in place and abs(v) > noise}

    def move(self, edge: Sparse, length: Number) -> None:
        for j, rate in edge.items() if length else ():
            self.z[j] += length * rate

    def turn(self, row: Sparse, length: Number) -> None:
        for j, rate in row.items() if length else ():
            self.d[j] += length * rate

    def exchange(self, leaving: int, entering: int, edge: Sparse) -> None:
        """Change the basis, and neither z nor d. `edge` is the entering item's."""
        if leaving not in edge:  # floats can find an entry in its row, and none in its column
            raise SingularError
        place, scale = self.place, -edge[entering]
        entries = [(place[j], v / scale) for j, v in edge.items() if j in place and j != leaving]
        i = place[entering] = place.pop(leaving)
        self.basic[i] = entering
        self._updates.append((i, edge[leaving] / scale, entries))
        self.rises[entering] = self.falls[entering] = False
        self.note([leaving])
        self._size += len(entries)
        self._price = (self._price + self.form.work(edge[leaving])) / 2
        self.budget.spend(self.effort)

    def refresh(self, *, pricing: bool = False, anew: bool = False) -> None:
        """Factor anew if the updates have grown long, and then rid z, or d too, of rounding."""
        self.clock.check()
        if len(self._updates) >= (1 if anew else self._factor.most_updates):
            self._factorise(self.basic, True)
            if self.form.noise:
                self.complete()
                if pricing:
                    self.price()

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
from exactipm.pivoting.elimination import Elimination, TooDenseError
from exactipm.pivoting.forms import ExactForm, Number, Sparse

_MANY_ROWS = 1000  # from here, a library is quicker even on a triangular basis of floats
_HEAVY = 20  # times the factor's entries: with as many in the updates, it is made anew
_BUILDING = 10  # the work of placing an entry in a factor
_SAMPLES = 4  # of a solution, that tell how long its numbers are
_CHOOSING = 10  # pivots on a sparse basis that cost as much as choosing a dense one's columns


class Factor(Protocol):
    basic: list[int]
    most_updates: int
    effort: int  # of a solve, in those of a sparse factor
    size: int  # the entries that a solve passes in Python

    def solve(self, side: Sparse, /) -> Sparse: ...

    def solve_transposed(self, side: Sparse, /) -> Sparse: ...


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
        self._fills_in = False
        self.cost, self.lower, self.upper = form.cost.copy(), form.lower.copy(), form.upper.copy()
        self.z, self.d = list(z), self.cost.copy()
        self.place: dict[int, int] = {}
        self.rises, self.falls = [False] * len(z), [False] * len(z)
        self.note(range(len(z)))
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

    def _counted(self, solution: Sparse, entries: int) -> Sparse:
        """A solve passes every row, and multiplies the entries that meet no zero."""
        if solution and self.budget.work < inf:
            values, m = list(solution.values()), self.form.m
            each = max(map(self.form.work, values[:: 1 + len(values) // _SAMPLES]))
            self.budget.spend(work=m / 2 + each * entries * len(values) / m)
        return solution

    def _new_factor(self, wanted: Sequence[int], seems_regular: bool) -> Factor:
        form, budget = self.form, self.budget
        is_long = form.noise and form.m > _MANY_ROWS and seems_regular and budget.allows_libraries
        if not (self._fills_in or is_long):
            with suppress(TooDenseError):
                elimination = Elimination(
                    form, wanted, budget.elimination * (1 + form.m / _MANY_ROWS)
                )
                work = elimination.work + _BUILDING * elimination.size
                budget.spend(work=work, passes=elimination.effort - 1)
                return elimination
        if not budget.allows_libraries:
            raise OverBudgetError
        from exactipm.pivoting.numerical import large  # loads NumPy

        self._fills_in = True
        if not seems_regular:
            budget.spend(passes=_CHOOSING)
            wanted = large.independent(form, wanted, self.clock)
        factor = (large.FloatFactor if form.noise else large.ExactFactor)(form, wanted, self.clock)
        budget.spend(passes=factor.effort - 1)
        return factor

    def _factorise(self, wanted: Sequence[int], seems_regular: bool) -> None:
        form, self._factor = self.form, self._new_factor(wanted, seems_regular)
        self._size = self._factor.size
        earlier, self.basic = self.place, self._factor.basic.copy()
        self._updates: list[tuple[int, Number, Sparse]] = []
        self.place = dict(zip(self.basic, range(form.m)))
        self.note(earlier.keys() - self.place.keys())
        for j in self.basic:
            self.rises[j] = self.falls[j] = False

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
        edge = self.edge(nonbasic)
        for j in self.basic:
            self.z[j] = edge.get(j, self.form.zero)

    def price(self) -> None:
        """Find the reduced costs from the costs."""
        self.d = self.cost.copy()
        self.turn(self.row({j: self.cost[j] for j in self.basic if self.cost[j]}), -self.form.one)

    def edge(self, rates: Sparse) -> Sparse:
        """The rates of all items that move with these nonbasic ones."""
        return rates | self.response(rates)

    def response(self, rates: Sparse) -> Sparse:
        """The rates of the basic items that make up for these multiples of the items' columns."""
        side: Sparse = {}
        basic, zero, noise = self.basic, self.form.zero, self.form.noise
        for j, rate in rates.items():
            for i, value in self.form.columns[j]:
                side[i] = side.get(i, zero) - rate * value
        side = self._factor.solve(side) if side else side
        for i, pivot, entries in self._updates:
            if side.get(i):
                side[i] = value = side[i] / pivot
                for other, entry in entries.items():
                    side[other] = side.get(other, zero) - entry * value
        return {basic[i]: v for i, v in self._counted(side, self._size).items() if abs(v) > noise}

    def row(self, weights: Sparse) -> Sparse:
        """The weights of nonbasic items that, with these of basic ones, sum every z to zero."""
        if not weights:
            return {}
        form, place, noise = self.form, self.place, self.form.noise
        side = {place[j]: weight for j, weight in weights.items()}
        for i, pivot, entries in reversed(self._updates):
            shared = side.keys() & entries.keys()
            if shared or i in side:
                side[i] = (side.get(i, 0) - sum([entries[k] * side[k] for k in shared])) / pivot
        entry_count = self._size + form.problem.A.nonzeros
        prices = form.prices(self._counted(self._factor.solve_transposed(side), entry_count))
        return weights | {j: v for j, v in prices.items() if j not in place and abs(v) > noise}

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
        entries = {place[j]: v / scale for j, v in edge.items() if j in place and j != leaving}
        i = place[entering] = place.pop(leaving)
        self.basic[i] = entering
        self._updates.append((i, edge[leaving] / scale, entries))
        self.rises[entering] = self.falls[entering] = False
        self.note([leaving])
        self._size += len(entries)
        self.budget.spend(1, passes=self._factor.effort)

    def refresh(self, *, pricing: bool = False, anew: bool = False) -> None:
        """Factor anew if the updates have grown long, and then rid z, or d too, of rounding."""
        self.clock.check()
        is_heavy = self._size > _HEAVY * (self._factor.size + self.form.m)
        if is_heavy or len(self._updates) >= (1 if anew else self._factor.most_updates):
            self._factorise(self.basic, True)
            if self.form.noise:
                self.complete()
                if pricing:
                    self.price()

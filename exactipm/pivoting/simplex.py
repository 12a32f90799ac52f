"""Primal and dual steps with bounds."""

from collections.abc import Iterable
from typing import NamedTuple

from exactipm.certificates.claims import Optimal
from exactipm.errors import SingularError
from exactipm.pivoting.forms import Number, Sparse
from exactipm.pivoting.tableau import Tableau
from exactipm.rationals import Vector

_STALL = 50  # steps without progress, after which Bland's rule of least indices ends any cycle
PERTURBATION = 1e-6  # of float costs, which keeps the dual steps from stalling
GOLDEN = 0.6180339887  # its multiples' fractions serve as random numbers


class Farkas(NamedTuple):
    weights: Sparse


class Ray(NamedTuple):
    edge: Sparse


class Block(NamedTuple):
    length: Number
    item: int


class Simplex(Tableau):
    _stalled = 0

    def optimise(self) -> Farkas | Ray | None:
        """Dual steps until z is feasible, under costs shifted to allow them; then primal ones. None
        at an optimum."""
        self.price()
        if self.broken():
            true_cost = self.cost.copy()
            self._shift_costs()
            farkas, is_shifted = self.make_feasible(), self.cost != true_cost
            self.cost = true_cost
            if farkas:
                return farkas
            if is_shifted:
                self.price()
        return self._improve()

    def solution(self) -> tuple[Vector, Vector]:
        return self.form.solution(self.z, self.d)

    def claim(self) -> Optimal:
        """At an exact optimum."""
        problem, (x, y) = self.form.problem, self.solution()
        return Optimal(problem, problem.objective_at(x), x, y)

    def broken(self) -> Sparse:
        """How far each basic item that is outside its bounds must move."""
        z, lower, upper, tolerance = self.z, self.lower, self.upper, self.form.tolerance
        gaps = {}
        for j in self.basic:
            if ((bound := lower[j]) is not None and z[j] < bound) or (
                (bound := upper[j]) is not None and z[j] > bound
            ):
                gaps[j] = bound - z[j]
        return {j: gap for j, gap in gaps.items() if abs(gap) > tolerance}

    def improving(self, costs: Iterable[tuple[int, Number]]) -> Sparse:
        """The nonbasic items that are free to move against these costs."""
        rises, falls, high = self.rises, self.falls, self.form.tolerance
        low = -high
        return {j: v for j, v in costs if (rises[j] and v < low) or (falls[j] and v > high)}

    def _shift_costs(self) -> None:
        wrong, flipped = self.improving(enumerate(self.d)), []
        for j, value in wrong.items():
            if (bound := (self.upper if value < 0 else self.lower)[j]) is not None:
                self.z[j] = bound
                flipped.append(j)
            else:
                self._shift(j, -value * (1 + (self.rises[j] != self.falls[j])))
        if flipped:
            self.note(flipped)
            self.complete()
        for j, (rises, falls) in enumerate(zip(self.rises, self.falls)) if self.form.noise else ():
            size = PERTURBATION * (1 + abs(self.cost[j])) * (1 + j * GOLDEN % 1)
            self._shift(j, (rises - falls) * size)

    def _shift(self, j: int, change: Number) -> None:
        self.cost[j] += change
        self.d[j] += change

    def make_feasible(self) -> Farkas | None:
        weights: Sparse = {}
        while broken := self.broken():
            leaving = self._steepest(broken, weights)
            way = 1 if broken[leaving] > 0 else -1
            row = self.row({leaving: way * self.form.one})
            if (block := self.dual_block(row)) is None:
                return Farkas(row)
            edge = self.edge({block.item: self.form.one})
            self.move(edge, broken[leaving] / _pivot_in(edge, leaving))
            self.z[leaving] = (self.lower if way > 0 else self.upper)[leaving]
            self.turn(row, block.length)
            self._reweigh(weights, edge, leaving, block.item)
            self.pivot(leaving, block.item, edge, block.length)
        return None

    def _improve(self) -> Ray | None:
        weights: Sparse = {}
        while improving := self.improving(enumerate(self.d)):
            entering = self._steepest(improving, weights)
            edge = self.edge({entering: self.form.one * (1 if improving[entering] < 0 else -1)})
            if (block := self.primal_block(edge)) is None:
                return Ray(edge)
            self.advance(edge, block)
            if block.item != entering:
                row = self.row({block.item: self.form.one})
                self.turn(row, -self.d[entering] / _pivot_in(row, entering))
                self._reweigh(weights, row, entering, block.item)
                self.pivot(block.item, entering, edge, block.length)
        return None

    def _steepest(self, gaps: Sparse, weights: Sparse) -> int:
        if self._stalled > _STALL and not self.form.noise:
            return min(gaps)
        return max(gaps, key=lambda j: abs(gaps[j]) / weights.get(j, 1))

    def _reweigh(self, weights: Sparse, line: Sparse, chosen: int, partner: int) -> None:
        """Harris's Devex estimates of the edges' lengths; exact steps are too few to need them."""
        if self.form.noise:
            scale = weights.get(chosen, 1) / abs(line[chosen])
            for j, value in line.items():
                if (weight := abs(value) * scale) > weights.get(j, 1):
                    weights[j] = weight

    def primal_block(self, edge: Sparse) -> Block | None:
        """How far z can move along an edge, and the item that then meets its bound."""
        z, lower, upper, least = self.z, self.lower, self.upper, self.form.least_pivot
        margins = []
        for j, rate in edge.items():
            if rate > least and upper[j] is not None:
                margins.append((upper[j] - z[j], rate, j))
            elif rate < -least and lower[j] is not None:
                margins.append((z[j] - lower[j], -rate, j))
        return self._first(margins)

    def dual_block(self, row: Sparse) -> Block | None:
        """How far d can move along a row, and the item whose reduced cost then vanishes."""
        d, rises, falls, least = self.d, self.rises, self.falls, self.form.least_pivot
        margins = []
        for j, rate in row.items():
            if rises[j] and rate < -least:
                margins.append((d[j], -rate, j))
            elif falls[j] and rate > least:
                margins.append((-d[j], rate, j))
        return self._first(margins)

    def _first(self, margins: list[tuple[Number, Number, int]]) -> Block | None:
        """Of those that block within the tolerance of the first, the one with the best pivot."""
        if not margins:
            return None
        tolerance = self.form.tolerance
        longest = min([(margin + tolerance) / rate for margin, rate, _ in margins])
        ties = [each for each in margins if each[0] <= longest * each[1]] or margins
        is_bland = self._stalled > _STALL and not tolerance
        margin, rate, item = max(ties, key=lambda each: -each[2] if is_bland else each[1])
        return Block(max(margin / rate, self.form.zero), item)

    def advance(self, edge: Sparse, block: Block) -> None:
        self.move(edge, block.length)
        self.z[block.item] = (self.upper if edge[block.item] > 0 else self.lower)[block.item]
        self.note(j for j in edge if j not in self.place)

    def pivot(self, leaving: int, entering: int, edge: Sparse, progress: Number) -> None:
        self._stalled = 0 if progress else self._stalled + 1
        self.d[entering] = self.form.zero
        self.exchange(leaving, entering, edge)
        self.refresh(pricing=True)


def _pivot_in(line: Sparse, j: int) -> Number:
    """Floats can find an entry in its row, and none in its column."""
    if j not in line:
        raise SingularError
    return line[j]

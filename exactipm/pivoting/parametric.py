"""Parametric pivots: the steps of the staircase that `certificates/staircases.py` describes.

A pivot that changes neither half of the optimum is no step, so degeneracy ends no range.
"""

from collections.abc import Iterator

from exactipm.certificates.staircases import Half, Step
from exactipm.pivoting.forms import Sparse
from exactipm.pivoting.simplex import Simplex
from exactipm.rationals import ONE, ZERO


def steps(simplex: Simplex, shifting: Half, direction: Sparse) -> Iterator[Step]:
    """The simplex is at each step's start when that is yielded. The last step has no end."""
    return (_of_sides if shifting == "z" else _of_costs)(simplex, direction)


def _of_sides(simplex: Simplex, direction: Sparse) -> Iterator[Step]:
    while True:
        rates = simplex.response(direction)
        if (stop := simplex.primal_block(rates)) is None or stop.length:
            yield Step("z", rates, stop and stop.length)
        if stop is None:
            return
        simplex.advance(rates, stop)
        row = simplex.row({stop.item: ONE if rates[stop.item] < 0 else -ONE})
        if (block := simplex.dual_block(row)) is None or block.length:
            yield Step("d", row, block and block.length)
        if block is None:
            return
        simplex.turn(row, block.length)
        edge = simplex.edge({block.item: ONE})
        simplex.pivot(stop.item, block.item, edge, stop.length or block.length)


def _of_costs(simplex: Simplex, direction: Sparse) -> Iterator[Step]:
    while True:
        rates = simplex.row({j: -rate for j, rate in direction.items() if j in simplex.place})
        rates |= {j: rates.get(j, ZERO) + rate for j, rate in direction.items()}
        rates = {j: rate for j, rate in rates.items() if rate}
        if (stop := simplex.dual_block(rates)) is None or stop.length:
            yield Step("d", rates, stop and stop.length)
        if stop is None:
            return
        simplex.turn(rates, stop.length)
        edge = simplex.edge({stop.item: ONE if rates[stop.item] < 0 else -ONE})
        if (block := simplex.primal_block(edge)) is None or block.length:
            yield Step("z", edge, block and block.length)
        if block is None:
            return
        simplex.advance(edge, block)
        if block.item != stop.item:
            simplex.pivot(block.item, stop.item, edge, stop.length or block.length)

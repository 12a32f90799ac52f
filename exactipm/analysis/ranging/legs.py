"""From the steps of parametric pivots to checked pieces and ends."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from exactipm.analysis.ranging.families import Family
from exactipm.analysis.ranging.pieces import End, Knot, Piece
from exactipm.pivoting.parametric import steps
from exactipm.pivoting.simplex import Simplex
from exactipm.rationals import ZERO, Rational, Vector, decimal_text
from exactipm.solver.result import Result


class _Leg(NamedTuple):
    held: Vector
    start: Knot
    stop: Knot


def traced(
    family: Family, t: Rational, optimal: Simplex, most: int | None = None
) -> tuple[list[Piece], list[End]]:
    """From an optimal basis at t, each way to the domain's end, or to the `most`th piece or end."""
    walks = [list(islice(_walk(family, t, optimal.copy(), way), most)) for way in (-1, 1)]
    down, up = ([leg for leg in walk if isinstance(leg, _Leg)] for walk in walks)
    spans = [(held, (stop, start, start)) for held, start, stop in reversed(down)]
    if down and up and family.slope(down[0].held) == family.slope(up[0].held):  # t is in a piece
        held, start, stop = up.pop(0)
        spans[-1] = (held, (down[0].stop, start, stop))
    spans += [(held, (start, start, stop)) for held, start, stop in up]
    if not spans:
        held, moving = family.arranged(*optimal.solution())
        spans = [(held, (Knot(t, moving),) * 3)]
    pieces = [Piece(family, held, knots, optimal.clock) for held, knots in spans]
    return pieces, [end for walk in walks for end in walk if isinstance(end, End)]


def _walk(family: Family, t: Rational, simplex: Simplex, way: int) -> Iterator[_Leg | End]:
    clock, start = simplex.clock, None
    for half, rates, length in steps(simplex, family.shifting, family.items(way)):
        held, moving = family.arranged(*simplex.solution())
        change = [rates.get(j, ZERO) for j in range(len(simplex.z))]
        if half == family.shifting:
            clock.report(f"following the value from t = {decimal_text(t)}")
            start = start or Knot(t, moving)
            if length is None:
                rate = family.arranged(*simplex.form.solution(change, change))[1]
                yield _Leg(held, start, Knot(None, rate))
            else:
                t += way * length
            continue
        if start is not None:
            yield _Leg(held, start, Knot(t, moving))
            start = None
        if length is None:
            ending = family.ending(family.optimum(family.at(t), held, moving), way, change)
            yield End(family, t, way, Result(ending, clock), clock)

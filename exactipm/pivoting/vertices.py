"""The vertices of a polyhedron, by a walk along its edges.

A degenerate vertex can have exponentially many bases, so its edges are found as the extreme rays of
its tangent cone, by Motzkin's double description. That waits until single pivots find no more.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from exactipm.pivoting.forms import Sparse
from exactipm.pivoting.simplex import Ray, Simplex
from exactipm.rationals import ONE, ZERO, Rational, same


class _Generator(NamedTuple):
    rates: Sparse
    leaves: int  # a bit for each bound, of those imposed so far, that it moves away from


def vertices(first: Simplex) -> Iterator[list[Rational] | Ray]:
    """The items' values at each vertex, once; and each unbounded edge."""
    form, start = first.form, tuple(first.z)
    seen, unpivoted, degenerate = {start}, deque([start]), deque[tuple[Rational, ...]]()
    yield list(start)
    while unpivoted or degenerate:
        is_new = bool(unpivoted)
        z = (unpivoted or degenerate).popleft()
        simplex = Simplex(form, form.loose(z), z, first.clock, first.budget)
        edges, blocked = _basic_edges(simplex), False
        for edge in edges if is_new else _extreme_rays(simplex, list(edges)):
            first.clock.check()
            if (block := simplex.primal_block(edge)) is None:
                yield Ray(edge)
                continue
            blocked |= not block.length
            there = tuple(v + block.length * edge[j] if j in edge else v for j, v in enumerate(z))
            if there not in seen:
                seen.add(there)
                unpivoted.append(there)
                yield list(there)
        degenerate += [z] * blocked


def _basic_edges(simplex: Simplex) -> Iterator[Sparse]:
    """Once no fixed item is basic that any of them would move."""
    for j in [j for j in simplex.basic if same(simplex.lower[j], simplex.upper[j])]:
        for k in simplex.row({j: ONE}):
            if simplex.rises[k] or simplex.falls[k]:
                simplex.exchange(j, k, simplex.edge({k: ONE}))
                simplex.refresh()
                break
    for j, (rises, falls) in enumerate(zip(simplex.rises, simplex.falls)):
        if rises or falls:
            yield simplex.edge({j: ONE if rises else -ONE})


def _extreme_rays(simplex: Simplex, edges: list[Sparse]) -> list[Sparse]:
    """Of the cone that the edges span, cut by each bound that a basic item is at."""
    rays, z = [_Generator(edge, 1 << k) for k, edge in enumerate(edges)], simplex.z
    cuts = [(j, 1) for j in simplex.basic if same(z[j], simplex.lower[j])]
    cuts += [(j, -1) for j in simplex.basic if same(z[j], simplex.upper[j])]
    for count, (j, way) in enumerate(cuts):
        inside = [ray for ray in rays if way * ray.rates.get(j, ZERO) > 0]
        outside = [ray for ray in rays if way * ray.rates.get(j, ZERO) < 0]
        kept = [ray for ray in rays if j not in ray.rates]
        for first in outside:
            simplex.clock.check()
            for second in inside:
                face = first.leaves | second.leaves
                if face.bit_count() <= count + 2 and _has_two(rays, face):
                    kept.append(_Generator(_without(j, first.rates, second.rates), face))
        bit = 1 << len(edges) + count
        rays = kept + [_Generator(ray.rates, ray.leaves | bit) for ray in inside]
    return [ray.rates for ray in rays]


def _has_two(rays: list[_Generator], face: int) -> bool:
    """Two rays are adjacent if no third lies in the least face that holds them."""
    return sum(ray.leaves | face == face for ray in rays) == 2


def _without(j: int, first: Sparse, second: Sparse) -> Sparse:
    """Their mixture in which item j stands still."""
    share, total = first[j] / (first[j] - second[j]), {}
    for k in first | second:
        if rate := (1 - share) * first.get(k, ZERO) + share * second.get(k, ZERO):
            total[k] = rate
    return total

"""Shorter identities. The search's Gram matrices have the greatest rank and so the most squares;
with fewer monomials to choose from, it finds fewer."""

from collections.abc import Iterator
from contextlib import suppress
from typing import cast

from exactipm.certificates.conic import ConicCertificate
from exactipm.clock import Clock, PrecisionLimit
from exactipm.errors import NoVerdictError
from exactipm.fields.floating import Float64
from exactipm.problems.conic import Cone
from exactipm.rationals import ZERO
from exactipm.solver.conic.pipeline import solve_conic
from exactipm.squares.identities import Identity
from exactipm.squares.relaxations import Part, Relaxation
from exactipm.squares.writing import Writer

_SHORT_ENOUGH = 2  # times the length of the polynomial and its constraints
_MOST_SOLVES, _WORK = 60, 6000  # in all; and the entries that their programs may hold together


def shortened(found: Identity, parts: list[Part], clock: Clock) -> Identity:
    """From within these parts. A cut that leaves an identity is kept."""
    writer, (f, constraints) = Writer(), found.statement
    enough = _SHORT_ENOUGH * sum(len(writer.polynomial(p)) for p in [f, *dict(constraints)])
    less, best, parts = found.statement.less(found.bound), found, list(parts)

    def length(own: Identity) -> int:
        return len(writer.identity(own))

    def is_solved(fewer: list[Part]) -> bool:
        nonlocal best
        relaxation = Relaxation(less, fewer, False, clock)
        with suppress(NoVerdictError):
            in_floats = PrecisionLimit(clock, Float64.bits)  # more is not worth the time
            result = solve_conic(relaxation.program, in_floats, 1, rational=True)
            if Y := cast(ConicCertificate, result.certificate).Y:
                own = relaxation.identity(Y.values, ZERO)
                best = min(best, own.about(found.statement, found.bound), key=length)
                return True
        return False

    size = sum(len(part.basis) ** 2 // 2 for part in parts if part.cone == Cone.SEMIDEFINITE)
    with clock.optional():
        for _, (k, cut) in zip(range(min(_MOST_SOLVES, _WORK // max(size, 1))), _cuts(parts)):
            if length(best) <= enough:
                break
            fewer = [*parts[:k], cut, *parts[k + 1 :]]
            if is_solved(fewer):
                parts[k] = cut
    return best


def _cuts(parts: list[Part]) -> Iterator[tuple[int, Part]]:
    """Of the parts as they are at each moment: whole ones, then degrees, then single monomials."""
    order = [k for k, part in enumerate(parts) if part.cone == Cone.SEMIDEFINITE][::-1]
    yield from enumerate(parts[:1])  # none at all: a bound that was rounded down leaves room
    yield from ((k, parts[k]._replace(basis=[])) for k in order)
    for k in order:
        for degree in sorted(set(map(sum, parts[k].basis)), reverse=True)[:-1]:
            cut = parts[k]._replace(basis=[m for m in parts[k].basis if sum(m) < degree])
            yield k, cut
            if parts[k] is not cut:
                break
    for k in order:
        for monomial in parts[k].basis[::-1]:
            if len(parts[k].basis) > 1:
                yield k, parts[k]._replace(basis=[m for m in parts[k].basis if m != monomial])

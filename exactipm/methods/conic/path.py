"""Following the central path, as far as one field's precision allows.

Mehrotra's steps reach a milestone. There the point is centred, which puts its error at mu and not
at the root of mu. From a centred point, one long step along the tangent can double the digits.
"""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, count
from math import log2

import numpy as np

from exactipm.linalg.field_matrix import logarithms
from exactipm.linalg.stacks.base import NotDefiniteError
from exactipm.locks import cached_property
from exactipm.methods.conic.embedding import ConicPoint, Embedding, Newton, Spectra
from exactipm.rationals import Rational, magnitude

_FIRST_MILESTONE = 20  # bits of mu; before it, what vanishes is seldom told from what stays
_FARTHEST = 40  # bits from one milestone to the next, where no long step was possible
_USABLE_SHARE = 0.6  # of a field's bits, since the Schur complement's condition is up to 1/mu**2
_NEAR_THE_FLOOR = 4  # bits; a step of fewer is not worth another centring
_MOST_CENTRINGS = 14
_QUADRATIC = 0.05  # from a correction this small, the next one is far smaller, or else noise
_LEAST_LEAP = 6  # bits, which one of Mehrotra's steps gains too
_FLOAT_RESOLUTION = 2.0**-40  # of a step's distance from 1, as the spectra tell it
_DRIFT = 4  # bits by which the residuals may lag behind mu, before the steps count as inexact
_PATIENCE = 24  # steps in which mu must halve


@dataclass(frozen=True)
class Iterate:
    """`closeness` is the bits of its distance from the path, where it has been centred."""

    embedding: Embedding
    point: ConicPoint
    closeness: float | None = None

    @cached_property
    def depth(self) -> int:
        """The bits by which mu has fallen."""
        return -magnitude(self.embedding.field.exact(self.embedding.mu(self.point)))

    @cached_property
    def newton(self) -> Newton:
        return Newton(self.embedding, self.point)

    @cached_property
    def tangent(self) -> ConicPoint:
        return self.newton.toward(0)

    @cached_property
    def trend(self) -> Spectra:
        """Near the end, an eigenvalue that vanishes like mu**p has -p here."""
        return self.newton.spectra(self.tangent)


def follow(start: Iterate) -> Iterator[Iterate]:
    """The iterates that can be trusted. Each costs its Newton system only once that is used."""
    return _while_trusted(_by_milestones(start))


def plain_steps(start: Iterate) -> Iterator[Iterate]:
    """Likewise by Mehrotra's steps alone, where a rough point will do."""
    return _while_trusted(accumulate(count(), lambda last, _: _mehrotra_step(last), initial=start))


def _while_trusted(iterates: Iterator[Iterate]) -> Iterator[Iterate]:
    depths: list[int] = []
    with suppress(NotDefiniteError, OverflowError):
        for iterate in iterates:
            lag = _lag(iterate)
            if not depths:
                most_lag = max(lag, 0) + _DRIFT
            depths.append(iterate.depth)
            if not lag <= most_lag or (
                len(depths) > _PATIENCE and depths[-1] <= depths[-_PATIENCE]
            ):
                return
            yield iterate


def _by_milestones(iterate: Iterate) -> Iterator[Iterate]:
    floor, milestone = int(_USABLE_SHARE * iterate.embedding.field.bits), _FIRST_MILESTONE
    while True:
        yield iterate
        depth = iterate.depth
        if iterate.closeness is None:
            is_due = depth >= min(milestone, floor - _NEAR_THE_FLOOR)
            iterate = (yield from _centred(iterate)) if is_due else _mehrotra_step(iterate)
        elif depth >= floor - _NEAR_THE_FLOOR:
            return
        else:
            iterate = _leap(iterate, floor - depth) or _mehrotra_step(iterate)
            milestone = 0 if 3 * iterate.depth > 4 * depth else depth + min(depth, _FARTHEST)


def _lag(iterate: Iterate) -> float:
    """Exact steps keep the residuals in proportion to mu."""
    embedding = iterate.embedding
    sizes = logarithms(embedding.field, np.concatenate(embedding.residuals(iterate.point)))
    return float(sizes.max()) + iterate.depth


def _mehrotra_step(iterate: Iterate) -> Iterate:
    """With the exponent and the damping of Toh, Todd and Tütüncü's SDPT3."""
    newton, reach = iterate.newton, min(iterate.trend.longest_step, 1)
    direction = newton.toward((1 - reach) ** max(1, 3 * reach**2), iterate.tangent)
    step = min((0.9 + 0.09 * reach) * newton.spectra(direction).longest_step, 1)
    return Iterate(iterate.embedding, iterate.point.moved(direction, step))


def _centred(iterate: Iterate) -> Generator[Iterate, None, Iterate]:
    last, closeness = np.inf, 0.0
    for done in range(_MOST_CENTRINGS):
        if done:
            yield iterate
        direction = iterate.newton.toward(1)
        spectra = iterate.newton.spectra(direction)
        size, step = max(spectra.norm, np.finfo(float).tiny), min(0.8 * spectra.longest_step, 1)
        iterate = Iterate(iterate.embedding, iterate.point.moved(direction, step))
        is_noise = last < _QUADRATIC and size > last / 4
        last, closeness = size, max(-log2(size) * (1 if is_noise else 2), 0)
        if is_noise or 2 * closeness >= iterate.depth:
            break
    return Iterate(iterate.embedding, iterate.point, closeness)


def _leap(iterate: Iterate, most: int) -> Iterate | None:
    """The tangent's error is about mu**2, so it may lead that far. It stops at twice its distance
    from the cone's boundary."""
    embedding, shortfall = iterate.embedding, 1 - iterate.trend.longest_step
    bits, retreat = min(most, iterate.depth, int(2 * (iterate.closeness or 0))), 2
    if shortfall > _FLOAT_RESOLUTION:
        bits = min(bits, int(-log2(shortfall)) - 1)

    def leaving(bits: int) -> ConicPoint:
        step = embedding.field.number(1 - Rational(1, 2**bits))
        return iterate.point.moved(iterate.tangent, step)

    while bits >= _LEAST_LEAP:
        with suppress(NotDefiniteError):
            embedding.frames(leaving(bits + 1))
            return Iterate(embedding, leaving(bits))
        bits, retreat = bits - retreat, 2 * retreat
    return None

"""One search for the optimum of a pair. It encloses the value, and looks for the exact optimum at
each centred iterate; with both sides' interior points, the first is sure to succeed."""

from collections.abc import Callable, Mapping
from itertools import chain

import numpy as np

from exactipm.clock import Clock
from exactipm.fields.floating import Float64
from exactipm.rationals import Rational, magnitude
from exactipm.rounding.conic.pairs import Pair, Point, Side
from exactipm.rounding.conic.readings import Reading
from exactipm.rounding.conic.rounding import Inside, Mixture, exact_optimum
from exactipm.solver.conic.findings import Findings
from exactipm.solver.conic.search import SECOND, ConicSearch

# What the search may spend beyond the digits that were asked for. An optimum's degree is low only
# by some structure, which long decimals make unlikely and symmetry likely.
_FOR_LONG_DATA, _FOR_SHORT_DATA, _FOR_SYMMETRY = SECOND / 5, SECOND, 40 * SECOND
_SHORT = 48  # bits of a numerator and its denominator
_REPEATS = 6  # of an average value in a solution that counts as symmetric
_TOLD_APART = 1e-11
_DEEPEST, _DEEPEST_FOR_SYMMETRY = 1000, 4000  # bits of mu; looking for relations gets dear
_FRESH = 1.15  # times the depth of the last failure, from which a reading is worth another try
_SPARE_DEPTH = 40  # bits beyond those of the digits, to which mu is always driven
_REGULAR_DEPTH = 8  # times as deep, where the search must converge
_SHARES = 16  # of the width: one for the gap, and four for each side's mixture
_RETRY = 2**8  # by which the gap must shrink before a failed enclosure is tried again


class Optimiser:
    def __init__(
        self,
        pair: Pair,
        interiors: Mapping[Side, Point] | None,
        findings: Findings,
        offer: Callable[[Inside], None],
        clock: Clock,
    ) -> None:
        """Without `interiors`, only an exact optimum is looked for."""
        self._pair, self._interiors, self._clock = pair, interiors or {}, clock
        self._findings, self._offer = findings, offer
        self._search = ConicSearch(pair, clock, "the optimum")
        self._wants_enclosure, self._wants_optimum = interiors is not None, True
        self._closest: Reading | None = None
        self._failed_at: Rational | None = None
        self._needed: float | None = None  # the effort that the enclosure took
        self._deepest, self._tried_at = _DEEPEST, 0.0
        self._depth = _SPARE_DEPTH - magnitude(findings.tolerance)
        self._depth *= _REGULAR_DEPTH if len(self._interiors) == len(Side) else 1
        numbers = set(chain(pair.c, pair.offset, *pair.A.values))
        lengths = (v.numerator.bit_length() + v.denominator.bit_length() for v in numbers)
        self._allowance = _FOR_SHORT_DATA if max(lengths, default=0) <= _SHORT else _FOR_LONG_DATA

    def run(self) -> bool:
        """Whether the pair's exact optimum was found."""
        with self._clock.phase("search"):
            self._search.run(self._is_enough)
        if self._wants_enclosure and self._closest and not self._findings.is_final:
            with self._clock.phase("rounding"), self._closest.iterate.embedding.field.active():
                for mixture in self._mixtures(self._closest).values():
                    if found := mixture.best():
                        self._offer(found)
        return not self._wants_optimum

    def _is_enough(self, reading: Reading) -> bool:
        with self._clock.phase("rounding"):
            if self._wants_optimum:
                with self._clock.optional():
                    self._try_optimum(reading)
            if self._wants_enclosure and not self._findings.is_final:
                self._try_enclosure(reading)
        depth = reading.iterate.depth
        if self._findings.is_final:
            return True
        if self._wants_enclosure and depth < self._depth:
            return False
        self._needed = self._search.effort if self._needed is None else self._needed
        is_wanted = self._wants_enclosure or self._wants_optimum
        is_spent = self._search.is_beyond(self._needed + self._allowance, reading)
        return not is_wanted or is_spent or depth > self._deepest

    def _try_optimum(self, reading: Reading) -> None:
        iterate, rational = reading.iterate, self._findings.rational
        if iterate.closeness is None or iterate.depth < self._tried_at * _FRESH:
            return
        self._tried_at = min(iterate.depth, iterate.closeness + iterate.depth / 2)
        if self._allowance == _FOR_SHORT_DATA and _is_symmetric(reading):
            self._allowance, self._deepest = _FOR_SYMMETRY, _DEEPEST_FOR_SYMMETRY
        for found in exact_optimum(self._pair, reading, self._clock, rational=rational) or ():
            self._offer(found)
            self._wants_optimum = False

    def _mixtures(self, reading: Reading) -> dict[Side, Mixture]:
        return {
            side: Mixture(self._pair, side, reading, self._interiors.get(side), self._clock)
            for side in Side
        }

    def _try_enclosure(self, reading: Reading) -> None:
        value, gap = reading.estimates
        if self._closest is None or gap < self._closest.estimates[1]:
            self._closest = reading
        share = self._findings.width_at(self._pair.constant + value) / _SHARES
        if gap > share or (self._failed_at is not None and gap * _RETRY > self._failed_at):
            return
        found = {side: own.losing(4 * share) for side, own in self._mixtures(reading).items()}
        if not all(map(found.get, self._interiors)):
            self._failed_at = gap
            return
        self._wants_enclosure = False
        for point in filter(None, found.values()):
            self._offer(point)


def _is_symmetric(reading: Reading) -> bool:
    """Whether a centred Y repeats a few values, as far as doubles tell."""
    iterate = reading.iterate
    if iterate.depth < Float64.bits:
        return False
    Y = abs(iterate.point.Y[reading.scaling.layout.places].astype(float))
    values = np.sort(Y[_TOLD_APART * Y.max() < Y])
    return bool(_REPEATS * (1 + (np.diff(values) > _TOLD_APART * values[1:]).sum()) <= len(values))

"""The approximate search for a pair, up the ladder of precisions, and what its steps cost."""

from collections.abc import Callable
from contextlib import suppress

from exactipm.clock import Clock
from exactipm.fields.floating import MPFR, UNBOUNDED_BITS, Float64
from exactipm.fields.ladder import next_bits, search_field
from exactipm.linalg.stacks.base import NotDefiniteError
from exactipm.methods.conic.path import Iterate, follow
from exactipm.methods.conic.scaling import ConicScaling
from exactipm.problems.conic import Cone
from exactipm.rounding.conic.pairs import Pair
from exactipm.rounding.conic.readings import Reading

# The effort of a step is counted, not timed, so that a model gets the same answer on every run.
# Its unit is about a nanosecond.
SECOND = 10**9
_PRODUCTS_PER_STEP = 10  # of dense matrices
_LONGEST_COMPILED = 4096  # bits; longer numbers take many seconds to compile, and GMP is as quick
_STEPS_PER_READING = 5
_CALLS = 10**6  # the effort of a step apart from its products, for each kind and size of cone


def _product_effort(bits: int) -> float:
    return 0.1 if bits == Float64.bits else 4 if bits < UNBOUNDED_BITS else 20 * (bits / 248) ** 1.7


class ConicSearch:
    def __init__(self, pair: Pair, clock: Clock, task: str) -> None:
        self._clock, self._task = clock, task
        self.scaling = ConicScaling(pair.blocks, pair.A, pair.offset, pair.c)
        m, entries = pair.A.width, pair.A.nonzeros
        cubes = sum(block.size**3 for block in pair.blocks if block.cone == Cone.SEMIDEFINITE)
        largest = max(block.size if block.cone == Cone.SEMIDEFINITE else 1 for block in pair.blocks)
        sharing = m / len(pair.blocks) ** 0.5  # variables that meet in a block
        self._products = _PRODUCTS_PER_STEP * cubes + m**3 / 6 + entries * (sharing + 2 * largest)
        self.effort = 0.0

    def step_effort(self, bits: int) -> float:
        calls = _CALLS * len(self.scaling.layout.groups) * (1 + bits / 248)
        return float(calls + self._products * _product_effort(bits))

    def is_beyond(self, effort: float, reading: Reading) -> bool:
        """Whether the next centred reading would cost more than this in all, or might cost the
        time to check what is in hand."""
        if self._clock.is_running_out:
            return True
        ahead = _STEPS_PER_READING * self.step_effort(reading.iterate.embedding.field.bits)
        return self.effort + ahead * (reading.iterate.closeness is not None) > effort

    def run(self, is_enough: Callable[[Reading], bool]) -> None:
        """Until a reading is enough, or no stage advances."""
        bits, last = Float64.bits, None
        while True:
            field = search_field(bits) if bits <= _LONGEST_COMPILED else MPFR(bits)
            depth = -1 if last is None else last.depth
            with field.active(), suppress(NotDefiniteError, OverflowError):
                embedding = self.scaling.embedding(field, self._clock)
                if last is None:
                    start = Iterate(embedding, embedding.start())
                else:
                    point = embedding.adopted(last.point, last.embedding.field)
                    start = Iterate(embedding, point, last.closeness)
                for last in follow(start):
                    self._count(last)
                    if is_enough(Reading(self.scaling, last)):
                        return
            if field.bits >= UNBOUNDED_BITS and (last is None or last.depth <= depth):
                return
            bits = next_bits(field)

    def _count(self, iterate: Iterate) -> None:
        field = iterate.embedding.field
        self.effort += self.step_effort(field.bits)
        self._clock.count_iteration(field.bits)
        self._clock.report(f"{self._task}: {field.name}, mu 2^{-iterate.depth}")

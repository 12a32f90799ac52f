"""Steering toward small slack, over the bytes from which Hypothesis builds an instance.

Hypothesis's own `target` climbs one choice at a time from the single best instance. In a sharp
inequality that is a trivial tie, such as n = 1, from which no step leads anywhere.
"""

from bisect import insort
from collections.abc import Mapping
from random import Random

_LENGTH = 8192  # the most that Hypothesis reads
_PARENTS = 4
_STEPS = (1, 1, 1, 2, 3, 5, 11, 23, 47, 101)  # mostly odd: a small range reads only the low bits


class Climber:
    """Keeps, for each conclusion, the few byte strings with the least positive slack."""

    def __init__(self, seed: str) -> None:
        self._random = Random(seed)
        self._best: dict[str, list[tuple[float, bytes]]] = {}

    def fresh(self) -> bytes:
        return self._random.randbytes(_LENGTH)

    def nearby(self) -> bytes:
        """One of the best, with a few bytes changed."""
        if not self._best:
            return self.fresh()
        choose = self._random.choice
        best = choose(list(self._best.values()))
        child = bytearray(choose((best[0], choose(best)))[1])
        for _ in range(choose((1, 1, 2, 3))):
            place = self._random.randrange(len(child))
            child[place] = (child[place] + choose((1, -1)) * choose(_STEPS)) % 256
        return bytes(child) + self.fresh()

    def record(self, source: bytes, slacks: Mapping[str, float]) -> None:
        for part, slack in slacks.items():
            if slack > 0 and all(slack != known for known, _ in self._best.get(part, ())):
                best = self._best.setdefault(part, [])
                insort(best, (slack, source))
                del best[_PARENTS:]

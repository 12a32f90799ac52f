"""What the prover's parts share: the time that is left, and how hard to try."""

from time import monotonic
from typing import NamedTuple


class OutOfTimeError(Exception):
    """One attempt has used its share of the time."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds

    @property
    def left(self) -> float:
        return max(self._end - monotonic(), 0.0)

    def check(self) -> None:
        if not self.left:
            raise OutOfTimeError

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(seconds, self.left))


class Effort(NamedTuple):
    """Each level takes some times as long as the last. If `trusting`, Z3's word is taken."""

    level: int
    trusting: bool = False

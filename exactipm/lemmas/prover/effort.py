"""What the prover's parts share: the time that is left, what a proof rests on, and the verdict."""

from dataclasses import dataclass
from enum import StrEnum
from time import monotonic

from exactipm.lemmas.statement.counterexample import Counterexample


class OutOfTimeError(Exception):
    """One attempt has used its share of the time."""


class Trust(StrEnum):
    IDENTITY = "exact polynomial arithmetic (FLINT)"
    CERTIFICATE = "sum-of-squares certificates, checked in exact arithmetic"
    STURM = "Sturm sequences, in exact arithmetic"
    TANGENTS = "the bounds 1 - 1/x <= log x <= x - 1 and exp x >= 1 + x"
    CALCULUS = "exactipm's rules of calculus and Arb's ball arithmetic, with no certificate"
    Z3 = "Z3's nonlinear arithmetic, with no certificate"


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


@dataclass(frozen=True)
class Verdict:
    """A proof has a `scope`; `every_size` says that no size of the domain was left out."""

    scope: str = ""
    trusted: tuple[str, ...] = ()
    every_size: bool = False
    counterexample: Counterexample | None = None
    reason: str = ""

"""Problems stated by s = Mx + q."""

from dataclasses import dataclass, field
from typing import ClassVar

from exactipm.errors import InputError
from exactipm.problems.matrix import Matrix
from exactipm.problems.validation import numbered, require_length, require_shape
from exactipm.rationals import Vector


@dataclass(frozen=True, kw_only=True)
class _AffineMap:
    M: Matrix
    q: Vector
    name: str = field(default="", compare=False)
    x0: Vector | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        require_shape("M", self.M, len(self.q), len(self.q))
        require_length(len(self.q), x0=self.x0)

    @property
    def variables(self) -> tuple[str, ...]:
        return numbered("x", len(self.q))

    @property
    def rows(self) -> tuple[str, ...]:
        return numbered("s", len(self.q))


@dataclass(frozen=True, kw_only=True)
class LCP(_AffineMap):
    """Find x, s >= 0 with s = Mx + q and xs = w; a `w` of None means zero."""

    kind: ClassVar[str] = "lcp"
    w: Vector | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_length(len(self.q), w=self.w)
        for i, weight in enumerate(self.w or ()):
            if weight < 0:
                raise InputError(f"w[{i}] is negative, but weights must be zero or positive")
        if not any(self.w or ()):
            object.__setattr__(self, "w", None)


@dataclass(frozen=True, kw_only=True)
class SelfDualProblem(_AffineMap):
    """min q'x with s = Mx + q >= 0 and x >= 0, for skew-symmetric M and q >= 0."""

    kind: ClassVar[str] = "self-dual"

    def __post_init__(self) -> None:
        super().__post_init__()
        if place := self.M.first_difference(-self.M.T):
            i, j = place
            raise InputError(f"M is not skew-symmetric: M[{i}][{j}] is not -M[{j}][{i}]")
        for i, value in enumerate(self.q):
            if value < 0:
                raise InputError(f"q[{i}] is negative, but a self-dual problem needs q >= 0")

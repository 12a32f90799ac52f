"""Problems stated by s = Mx + q."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from exactipm.errors import InputError
from exactipm.problems.floats import FloatReading
from exactipm.problems.labels import align
from exactipm.problems.matrix import Matrix
from exactipm.problems.names import keyed_rows
from exactipm.problems.validation import (
    as_matrix,
    as_vector,
    numbered,
    require_length,
    require_shape,
    store,
    store_title_and_start,
)
from exactipm.rationals import Vector
from exactipm.rich_display import RichDisplay


def read_affine_map(given: dict[str, Any], floats: FloatReading) -> dict[str, Any]:
    """The arguments in one order, with M, q and any weights made exact."""
    align(given, "q M.columns M.index w x0")
    q = as_vector(given["q"], "q", floats)
    M = keyed_rows(given["M"], "M", numbered("x", len(q)), floats)
    weights = {} if given.get("w") is None else {"w": as_vector(given["w"], "w", floats)}
    return given | {"M": as_matrix(M, "M", floats=floats), "q": q} | weights


@dataclass(frozen=True, kw_only=True)
class _AffineMap(RichDisplay):
    M: Matrix
    q: Vector
    name: str = field(default="", compare=False)
    x0: Vector | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        floats = FloatReading()
        store(self, **read_affine_map(vars(self), floats))
        floats.mark(self)
        require_shape("M", self.M, len(self.q), len(self.q))
        store_title_and_start(self, len(self.q))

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
            store(self, w=None)


@dataclass(frozen=True, kw_only=True)
class SelfDualProblem(_AffineMap):
    """min q'x with s = Mx + q >= 0 and x >= 0, for skew-symmetric M and q >= 0."""

    kind: ClassVar[str] = "self-dual"

    def __post_init__(self) -> None:
        super().__post_init__()
        if place := self.M.first_difference(-self.M.T):
            i, j = place
            wanted = "0" if i == j else f"-M[{j}][{i}]"
            raise InputError(f"M is not skew-symmetric: M[{i}][{j}] is not {wanted}")
        for i, value in enumerate(self.q):
            if value < 0:
                raise InputError(f"q[{i}] is negative, but a self-dual problem needs q >= 0")

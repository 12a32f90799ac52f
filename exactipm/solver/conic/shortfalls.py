"""Why a search proved less than was asked."""

from collections.abc import Mapping
from enum import IntEnum

from exactipm.problems.conic import SDP
from exactipm.rounding.conic.pairs import Side


class Shortfall(IntEnum):
    """Of one side; a later one explains more."""

    UNDECIDED = 0
    UNLIFTED = 1
    IRRATIONAL = 2
    EMPTY = 3


_CAUSES = {
    Shortfall.UNDECIDED: "neither an interior {0} nor the face that holds them all was found",
    Shortfall.UNLIFTED: "no {0} of the reduced program could be carried back",
    Shortfall.IRRATIONAL: "facial reduction suggests that every {0} is irrational",
    Shortfall.EMPTY: "facial reduction suggests that there is no {0}, but found no ray to prove it",
}
_WIDE = (
    "the bounds are further apart than was asked: the search came no closer, as happens where "
    "there is a duality gap or the solutions are enormous"
)
HURRIED = "the search stopped at half of the time limit; with more time it may prove more"


def notes_on(problem: SDP, missing: Mapping[Side, Shortfall], *, has_ray: bool) -> list[str]:
    """With a ray, only x is missed."""
    bounds, points = ("upper", "lower")[:: problem.sign], ("feasible x", "dual feasible Y")
    if has_ray:
        cause = _CAUSES[missing[Side.PRIMAL]].format(points[Side.PRIMAL])
        return [f"a ray improves the objective, but {cause}"]
    notes = [
        f"no {bounds[s]} bound: {_CAUSES[why].format(points[s])}" for s, why in missing.items()
    ]
    return notes or [_WIDE]

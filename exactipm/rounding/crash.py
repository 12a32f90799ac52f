"""The basis that a guess suggests.

The central path bends once for each scale in an LP's data, so it can take hundreds of steps to
tell apart what a few exact pivots from this basis settle.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from exactipm.certificates.bases import Position
from exactipm.linalg.exact_entries import ExactEntries
from exactipm.linalg.magnitudes import Floats, Indices, largest_by
from exactipm.methods.mehrotra.scaling import Scaling
from exactipm.rounding.guess import Guess

_STEPS_PER_BIT = 16  # the matching's costs are whole, since with fractions it may not end


def likeliest_basis(scaling: Scaling, guess: Guess) -> list[Position] | None:
    """The position of each variable of the boxed problem. Those that are basic may be dependent."""
    A = scaling.A
    room = -largest_by(scaling.sides, -guess.slacks, A.shape[1], np.inf)
    room = np.where(np.isfinite(room), room, np.maximum(guess.x.logs, scaling.x_shifts))
    if not np.isfinite(room).all():
        return None
    positions, signs = [Position.ZERO] * A.shape[1], scaling.problem.side_signs
    for side in np.argsort(-guess.slacks).tolist():  # the nearest bound has the last word
        positions[scaling.sides[side]] = Position.LOWER if signs[side] > 0 else Position.UPPER
    matched = _heaviest_matching(A, room)
    for j in np.argsort(-room)[: A.shape[0]] if matched is None else matched:
        positions[j] = Position.BASIC
    return positions


def _heaviest_matching(A: ExactEntries, room: Floats) -> Indices | None:
    """A column for each row, with the greatest product of entries in units of their room. It stands
    in for the basis of greatest volume, which has the largest share in a Newton step."""
    (m, n), sizes = A.shape, A.logs + room[A.columns]
    if not 0 < m <= n:
        return None
    costs = np.rint(_STEPS_PER_BIT * (largest_by(A.rows, sizes, m)[A.rows] - sizes)) + 1
    places = A.rows.astype(np.int32), A.columns.astype(np.int32)
    try:
        return np.sort(min_weight_full_bipartite_matching(csr_array((costs, places), A.shape))[1])
    except ValueError:  # some rows have too few columns between them
        return None

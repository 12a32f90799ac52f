"""`read` and `write`: any model, in any format."""

import warnings

from exactipm.errors import InputError, ModelWarning
from exactipm.formats.draft import ReadOptions
from exactipm.formats.files import PathLike, read_text
from exactipm.formats.mps_reader import read_mps
from exactipm.limits import DEFAULT_LIMITS, Limits
from exactipm.problems import Model
from exactipm.problems.arrays import exact_number


def read(
    path: PathLike,
    *,
    format: str | None = None,
    relax: bool = False,
    infinity: object = 10**30,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """Read a model exactly."""
    threshold = None if infinity is None else exact_number(infinity, "infinity")
    text = read_text(path, limits)
    try:
        draft = read_mps(text, ReadOptions(relax, threshold, limits))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for _, message in draft.warnings.values():
        warnings.warn(f"{path}: {message}", ModelWarning, stacklevel=2)
    return draft.problem()

"""Checks shared by the model types."""

from collections import Counter
from collections.abc import Sequence, Sized

from exactipm.errors import InputError
from exactipm.problems.matrix import Matrix


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Default names, which count from 0 as positions in Python do."""
    return tuple(f"{prefix}{k}" for k in range(count))


def require_length(count: int, **vectors: Sized | None) -> None:
    for name, vector in vectors.items():
        if vector is not None and len(vector) != count:
            raise InputError(f"{name} has {len(vector)} entries, but {count} are needed")


def require_shape(name: str, matrix: Matrix, height: int, width: int) -> None:
    if matrix.shape != (height, width):
        raise InputError(
            f"{name} is {matrix.height} x {matrix.width}, but {height} x {width} is needed"
        )


def require_distinct(kind: str, names: Sequence[str]) -> None:
    if len(set(names)) != len(names):
        raise InputError(f"two {kind}s are named {Counter(names).most_common(1)[0][0]!r}")

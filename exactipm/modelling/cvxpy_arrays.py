"""Arrays of polynomials, shaped and reduced as CVXPY's atoms ask."""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np

from exactipm.modelling.polynomials import Polynomial

Grid: TypeAlias = np.ndarray[Any, np.dtype[Any]]  # of polynomials; in a side, also of infinities
Line: TypeAlias = dict[int, Polynomial]  # the nonzero entries of a row or a column


def grid(items: Iterable[Any], shape: tuple[int, ...]) -> Grid:
    return np.fromiter(items, object).reshape(shape)


def each(function: Callable[..., Any], *arguments: Grid) -> Grid:
    arrays = np.broadcast_arrays(*arguments)
    return grid(map(function, *(array.flat for array in arrays)), arrays[0].shape)


def along(atom: Any, values: Grid, function: Callable[[list[Polynomial]], Polynomial]) -> Grid:
    """Reduce over the atom's axes, or over all of them."""
    axis = getattr(atom, "axis", None)
    axes = list(range(values.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    moved = np.moveaxis(values, axes, range(-len(axes), 0))
    groups = moved.reshape(atom.size, math.prod(values.shape[k] for k in axes))
    return grid(map(function, groups.tolist()), atom.shape)


def rearranged(atom: Any, arguments: list[Grid]) -> Grid:
    """CVXPY itself says where each entry goes, when it is given their numbers as values."""
    if type(atom).__name__ == "index":  # x[t] in a loop must not cost the length of x each time
        return np.asarray(arguments[0][atom.get_data()[1]], object)
    items: list[Any] = [{}]
    numbered = []
    for argument in arguments:
        numbers = np.arange(len(items), len(items) + argument.size, dtype=float)
        numbered.append(numbers.reshape(argument.shape))
        items += argument.flat
    places = np.asarray(atom.numeric(numbered)).astype(int)
    return grid(map(items.__getitem__, places.flat), atom.shape)


def running(
    axis: int | None, values: Grid, combine: Callable[[list[Polynomial]], Polynomial]
) -> Grid:
    if axis is None or not values.ndim:
        axis, values = 0, values.ravel()
    moved = np.moveaxis(values, axis, -1)
    lines = moved.reshape(-1, moved.shape[-1]).tolist()
    items = (item for line in lines for item in accumulate(line, lambda a, b: combine([a, b])))
    return np.moveaxis(grid(items, moved.shape), -1, axis)


def line_of(items: Iterable[Polynomial]) -> Line:
    return {k: item for k, item in enumerate(items) if item}


def boxed_lines(values: Grid) -> Grid:
    """An array with one axis fewer, whose entries are the lines along the last axis."""
    outer = values.shape[:-1]
    return grid(map(line_of, values.reshape(math.prod(outer), values.shape[-1]).tolist()), outer)


def swapped(values: Grid) -> Grid:
    return values[None, :] if values.ndim == 1 else np.swapaxes(values, -1, -2)

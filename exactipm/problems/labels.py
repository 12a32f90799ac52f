"""pandas' labels: arguments that share an axis are put into one order. pandas is not imported."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from exactipm.errors import InputError, warn
from exactipm.problems.arrays import is_labelled, is_sequence
from exactipm.rationals import clip


class _Axis(NamedTuple):
    """One axis of `holder[key]`."""

    title: str
    holder: Any
    key: str | int
    number: int
    labels: Sequence[str] = ()
    is_default: bool = True


def _axis(title: str, holder: Any, key: str | int, number: int | None = None) -> _Axis:
    """Without a number it is a vector's, which may be a frame of one row or of one column."""
    value = holder[key]
    if not is_labelled(value) or (number is None and value.shape == (1, 1)):
        return _Axis(title, holder, key, 0)
    if number is None:
        number = int(value.ndim == 2 and len(value) == 1)
    index = value.axes[number]
    is_default = (getattr(index, "start", None), getattr(index, "step", None)) == (0, 1)
    # As text, since read_csv gives a square table the index 1, 2 and the columns "1", "2".
    return _Axis(title, holder, key, number, list(map(str, index)), is_default)


def own_labels(vector: Any) -> Sequence[str]:
    """A Series' labels, unless they are pandas' default."""
    axis = _axis("", [vector], 0)
    return () if axis.is_default else axis.labels


def _axes(given: dict[str, Any], place: str) -> Iterator[_Axis]:
    name, _, side = place.partition(".")
    value = given.get(name)
    if not is_sequence(value) or getattr(value, "shape", ())[:1] == (0,):
        return
    if side == "columns" and isinstance(value, list | tuple) and any(map(is_labelled, value)):
        rows = given[name] = list(value)
        yield from (_axis(f"{name}[{i}]", rows, i) for i in range(len(rows)))
    elif side and getattr(value, "ndim", 2) == 2:
        yield _axis(place, given, name, int(side == "columns"))
    elif side != "index":  # a vector, or a matrix of one row given as one
        yield _axis(name, given, name)


def _completed(axis: _Axis, twin: _Axis | None) -> _Axis:
    """A square table that is labelled on one side has those labels on both."""
    if twin is None or not axis.is_default or len(twin.labels) != len(axis.labels):
        return axis
    is_shuffle = set(twin.labels) == set(axis.labels)
    return axis if is_shuffle else twin._replace(title=axis.title, number=axis.number)


def align(given: dict[str, Any], places: str, **names: Sequence[str]) -> None:
    """Reorder the arguments at `places`, such as "c A.columns", to follow the model's `names` or
    else the first that has labels of its own."""
    if "pandas" not in sys.modules:
        return
    axes = [axis for place in places.split() for axis in _axes(given, place)]
    if not (own := {axis.key: axis for axis in axes if not axis.is_default}):
        return
    axes = [_completed(a, own.get(a.key)) if a.holder is given else a for a in axes]
    # Default labels count beside a shuffle of themselves, such as sort_values leaves.
    known = set(next(axis.labels for axis in axes if not axis.is_default))
    first = next(axis for axis in axes if set(axis.labels) == known)
    leader, order = next(iter(names.items()), (first.title, first.labels))
    moved, positional = [], []
    for title, holder, key, number, labels, is_default in axes:
        if is_default and (names or not labels or set(labels) != known):
            positional.append(title)
        elif labels != list(order):
            holder[key] = holder[key].take(_positions(title, labels, leader, order), axis=number)
            moved.append(title)
    if moved and positional and not names:
        warn(
            f"the labels of {leader} and {moved[0]} are in different orders, and {positional[0]} "
            f"has none: it is taken in the order of {leader}"
        )


def _positions(title: str, labels: Sequence[str], leader: str, order: Sequence[str]) -> list[int]:
    faults = []
    for owner, own, others in ((title, labels, set(order)), (leader, order, set(labels))):
        if alone := [label for label in own if label not in others]:
            faults.append(f"only {owner} has {clip(repr(alone)[1:-1], 80)}")
        elif len(set(own)) < len(own):
            last = {label: k for k, label in enumerate(own)}
            repeated = next(label for k, label in enumerate(own) if last[label] != k)
            faults.append(f"{owner} repeats {clip(repeated)!r}")
    if faults:
        raise InputError(
            f"the labels of {title} do not match {leader}: {', and '.join(faults)}; "
            "to go by position, pass .to_numpy()"
        )
    position = {label: k for k, label in enumerate(labels)}
    return [position[label] for label in order]

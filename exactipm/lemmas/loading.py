"""Finding lemmas: in the catalogue by id or number, and in a user's Python file."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

from exactipm.errors import InputError
from exactipm.formats.files import PathLike
from exactipm.lemmas.laboratory import Lemma
from exactipm.rationals import clip
from exactipm.user_files import namespace_of_file

_MODULES = (
    "chapter1",
    "chapter2",
    "chapter3",
    "chapter3_runs",
    "chapter4",
    "chapter5",
    "chapter6",
    "scaled",
    "papp",
    "darvay_lp",
    "darvay_qp",
    "weighted_lcp",
)


def _lemmas_in(namespace: Mapping[str, Any]) -> list[Lemma]:
    return list(dict.fromkeys(value for value in namespace.values() if isinstance(value, Lemma)))


@cache
def _entries() -> tuple[Lemma, ...]:
    modules = (import_module(f"exactipm.lemmas.papers.{name}") for name in _MODULES)
    return tuple(entry for module in modules for entry in _lemmas_in(vars(module)))


def catalogue(*keys: str) -> list[Lemma]:
    """The papers' results: all of them, or those with these ids or printed numbers."""
    return select(_entries(), keys) if keys else list(_entries())


def select(lemmas: Iterable[Lemma], keys: Iterable[str]) -> list[Lemma]:
    """A key is an id, a whole source, or the end of one, such as 1.12."""
    known, chosen = list(lemmas), []
    for key in map(str, keys):
        matches = [e for e in known if key == e.id] or [
            e for e in known if key and key in (e.source, e.source.rpartition(", ")[2])
        ]
        if not matches:
            close = difflib.get_close_matches(clip(key), [e.id for e in known], 1)
            hint = f"did you mean {close[0]!r}?" if close else "'exactipm lemmas list' shows them"
            raise InputError(f"no lemma has the id or number {clip(key)!r}; {hint}")
        chosen += matches
    return list(dict.fromkeys(chosen))


@contextmanager
def lemmas_of_file(path: PathLike) -> Iterator[list[Lemma]]:
    """The lemmas that a Python file names, for use within the block."""
    with namespace_of_file(path) as namespace:
        lemmas = _lemmas_in(namespace)
        if not lemmas:
            raise InputError(f"{path}: it defines no lemma")
        repeated, count = Counter(entry.id for entry in lemmas).most_common(1)[0]
        if count > 1:
            raise InputError(f"{path}: {count} lemmas have the id {repeated!r}")
        yield lemmas

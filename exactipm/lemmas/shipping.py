"""Pickling what a lemma holds: its function, whose name now means the lemma, and its strategies."""

import io
import marshal
import os
import pickle
import sys
import threading
from functools import lru_cache
from pkgutil import resolve_name
from types import BuiltinFunctionType, CodeType, FunctionType
from typing import Any

import cloudpickle

from exactipm.lemmas.numbers.inexact import InexactError
from exactipm.lemmas.reading import origins, sources
from exactipm.lemmas.reading.foreign import CACHE, is_users
from exactipm.lemmas.reading.reader import read_ahead


def _lock() -> Any:
    return threading.Lock()


def _reentrant_lock() -> Any:
    return threading.RLock()


def _generator() -> Any:
    raise InexactError("a generator cannot be sent to a worker: make it a list")
    yield


def _cached(function: Any, options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


# A copy needs only new ones: strategies guard their caches with locks, and no generator is read.
_RENEWED = {type(make()): make for make in (_lock, _reentrant_lock, threading.local, _generator)}


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    functions: list[FunctionType]

    def reducer_override(self, value: Any) -> Any:
        if type(value) in _RENEWED:
            return _RENEWED[type(value)], ()
        if type(value) is CACHE and is_users(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, FunctionType):
            self.functions.append(value)
        if isinstance(value, CodeType):  # cloudpickle drops the file, where floats are looked up
            return marshal.loads, (marshal.dumps(value),)
        if (
            isinstance(value, BuiltinFunctionType)
            and (value.__module__ or "sys") not in sys.modules
        ):
            # Hypothesis's compiled functions name a module that cannot be imported.
            function = value.__name__
            for name, module in list(sys.modules.items()):
                if name.startswith("hypothesis.") and vars(module).get(function) is value:
                    return resolve_name, (f"{name}:{function}",)
        return super().reducer_override(value)


def pack(value: Any) -> bytes:
    """With what was typed, of which a worker has neither the text nor the other variables."""
    pickler = _Pickler(stream := io.BytesIO())
    pickler.functions = []
    pickler.dump(value)
    files = {f.__code__.co_filename for f in pickler.functions.copy() if read_ahead(f)}
    found = {
        key: (None, list(filter(origins.differs, entry[1])))
        for key, entry in origins.found.items()
        if key[0] in files
    }
    pickler.dump((os.getpid(), {file: sources.source_text(file) for file in files}, found))
    return stream.getvalue()


def unpack(data: bytes) -> Any:
    unpickler = pickle.Unpickler(io.BytesIO(data))
    value, (sender, texts, found) = unpickler.load(), unpickler.load()
    if sender != os.getpid():
        sources.shipped.update(texts)
        origins.found.update(found)
    return value

"""A lemma's inputs in three forms: as its statement gets them, as users do, and as JSON."""

from collections.abc import Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any, get_args

import numpy as np

from exactipm.certificates.claims import Place, Status
from exactipm.errors import InputError
from exactipm.formats.json_model import model_from_json, model_to_json
from exactipm.formats.json_shapes import as_list, as_object, as_text, with_keys, wrong
from exactipm.formats.json_values import Values
from exactipm.formats.number_table import Numbers
from exactipm.lemmas.domains.base import Instance
from exactipm.lemmas.domains.floats import as_typed
from exactipm.lemmas.domains.programs import PlantedLP
from exactipm.lemmas.numbers.arrays import dense, vector, zeros
from exactipm.limits import DEFAULT_LIMITS
from exactipm.problems import Matrix, Model
from exactipm.problems.arrays import exact_matrix, is_sequence
from exactipm.rationals import Rational, abbreviate, to_fraction

_KEPT: tuple[type, ...] = (bool, type(None), PlantedLP, *get_args(Model))


def exact_input(value: Any, name: str) -> Any:
    """A rational, or a fresh array of rationals; truth values and models stay as they are."""
    if isinstance(value, _KEPT):
        return value
    if type(value) is Rational:
        return value
    if type(value) is np.ndarray and value.ndim and all(type(v) is Rational for v in value.flat):
        return value.astype(object)
    if isinstance(value, Matrix) or hasattr(value, "tocoo"):
        return dense(exact_matrix(value, name))
    if not is_sequence(value):
        return as_typed(value, name)
    array = np.asarray(value if hasattr(value, "shape") else list(value), dtype=object)
    if any(map(is_sequence, array.flat)):
        raise InputError(f"{name} has rows of different lengths")
    return vector(as_typed(entry, name) for entry in array.flat).reshape(array.shape)


def is_in_its_domain(instance: Instance) -> bool:
    """For one that a domain made."""

    def exact(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: exact(entry) for name, entry in value.items()}
        try:
            return exact_input(value, "an input")
        except InputError:
            return list(map(exact, value)) if isinstance(value, list | tuple) else value

    return all(domain.contains(exact(value)) is not False for domain, value in instance.parts)


def for_users(value: Any) -> Any:
    """Fractions, in nested lists. An empty matrix stays an array, which keeps its width."""
    if isinstance(value, np.ndarray):
        return [for_users(v) for v in value] if len(value) or value.ndim == 1 else value
    return to_fraction(value) if type(value) is Rational else value


def as_words(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_words, value))}]"
    if isinstance(value, PlantedLP):
        return repr(value.problem)
    return abbreviate(value) if isinstance(value, Fraction) else repr(value)


def to_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"empty": list(value.shape)}
    if isinstance(value, list | tuple):
        return [to_json(entry) for entry in value]
    if isinstance(value, Fraction):
        return str(Rational(value))
    if isinstance(value, PlantedLP):
        return {"planted": {f.name: to_json(getattr(value, f.name)) for f in fields(value)}}
    return {"model": model_to_json(value)} if isinstance(value, get_args(Model)) else value


def from_json(value: Any, where: str, numbers: Numbers) -> Any:
    """The inverse of `to_json`. `numbers` keeps the count of one file's digits."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, list):
        return [from_json(entry, f"{where}[{k}]", numbers) for k, entry in enumerate(value)]
    if not isinstance(value, Mapping):
        return to_fraction(Values(DEFAULT_LIMITS, numbers=numbers).number(value, where))
    if len(with_keys(value, where, (), ("model", "planted", "empty"))) != 1:
        raise wrong(where, "an object with one key", value)
    if "model" in value:
        return model_from_json(value["model"], DEFAULT_LIMITS, numbers)[0]
    if "planted" in value:
        return _planted_from_json(value["planted"], f"{where}.planted", numbers)
    shape = Values(DEFAULT_LIMITS, numbers=numbers).vector(value["empty"], f"{where}.empty")
    if len(shape) < 2 or shape[0] or any(n.denominator > 1 or not 0 <= n < 2**15 for n in shape):
        raise wrong(f"{where}.empty", "the shape of an array with no rows", value["empty"])
    return zeros(*map(int, shape))


def _planted_from_json(value: Any, where: str, numbers: Numbers) -> PlantedLP:
    members = dict(with_keys(value, where, [f.name for f in fields(PlantedLP)]))
    for key in ("problem", "objective"):
        members[key] = from_json(members[key], f"{where}.{key}", numbers)
    for key in ("x", "y", "ray"):
        if members[key] is not None:
            members[key] = tuple(from_json(as_list(members[key], f"{where}.{key}"), where, numbers))
    try:
        members["status"] = Status(as_text(members["status"], "status"))
        if members["partition"] is not None:
            members["partition"] = {
                kind: {name: Place(place) for name, place in as_object(places, kind).items()}
                for kind, places in as_object(members["partition"], "partition").items()
            }
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
    return PlantedLP(**members)

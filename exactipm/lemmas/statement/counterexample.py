"""Counterexamples, and the JSON files that store them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exactipm.formats.files import PathLike, naming, read_text, write_text
from exactipm.formats.json_shapes import as_object, as_text, require_format, with_keys
from exactipm.formats.json_text import json_text, parse_json
from exactipm.formats.number_table import Numbers
from exactipm.lemmas.statement.instances import as_words, from_json, to_json
from exactipm.limits import DEFAULT_LIMITS
from exactipm.rich_display import RichDisplay

FORMAT = "exactipm-counterexample"
_TEXTS = ("lemma", "source", "statement", "part", "detail")


@dataclass(frozen=True, kw_only=True)
class Counterexample(RichDisplay):
    """An instance, in Fractions, that meets a lemma's hypotheses and breaks its conclusion `part`.
    A file is only a claim: `Lemma.replay` decides it again."""

    lemma: str  # the id
    source: str
    statement: str
    part: str
    detail: str  # the comparison that is false
    instance: Mapping[str, Any]

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": 1,
            **{key: getattr(self, key) for key in _TEXTS},
            "instance": {name: to_json(value) for name, value in self.instance.items()},
        }

    def write(self, path: PathLike) -> None:
        write_text(path, json_text(self.as_json()) + "\n")

    @staticmethod
    def read(path: PathLike) -> "Counterexample":
        with naming(path):
            document = as_object(parse_json(read_text(path)), "a counterexample")
            require_format(document, FORMAT)
            with_keys(document, "the counterexample", ("format", "version", *_TEXTS, "instance"))
            inputs = as_object(document["instance"], "instance")
            numbers = Numbers(DEFAULT_LIMITS)
            return Counterexample(
                **{key: as_text(document[key], key) for key in _TEXTS},
                instance={
                    name: from_json(v, f"instance.{name}", numbers) for name, v in inputs.items()
                },
            )

    def __str__(self) -> str:
        failure = f"'{self.part}' fails" + (f" ({self.detail})" if self.detail else "")
        return f"{failure} at {instance_words(self.instance)}"


def instance_words(instance: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {as_words(value)}" for name, value in instance.items())


def load(stored: Counterexample | PathLike) -> Counterexample:
    return stored if isinstance(stored, Counterexample) else Counterexample.read(stored)

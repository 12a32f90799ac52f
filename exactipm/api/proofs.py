"""A lemma's certificate: a theorem whose proof the checker has accepted."""

from collections.abc import Mapping
from typing import Any

from exactipm.errors import InputError
from exactipm.formats.files import PathLike, write_text
from exactipm.formats.json_text import json_text
from exactipm.formats.proof_reader import read_proof
from exactipm.limits import DEFAULT_LIMITS, Limits
from exactipm.logic.checker import check_proof
from exactipm.logic.notation import theorem_lines
from exactipm.logic.work import budget
from exactipm.rich_display import RichDisplay


class CheckedProof(RichDisplay):
    """Made only by checking a stored proof. `str` gives its theorem. `lemma` is the id under which
    it was stored: a label, which nothing checks."""

    def __init__(self, document: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> None:
        self._limits = limits
        try:
            with budget(limits.work):
                self.lemma, cases, steps = read_proof(document, limits)
                check_proof(cases, steps)
                self._lines = tuple(theorem_lines(cases))
        except RecursionError:
            raise InputError("the proof's functions nest too deeply") from None
        self._cases, self._steps = tuple(cases), tuple(steps)

    def lines(self) -> list[str]:
        """The theorem."""
        return list(self._lines)

    def as_json(self) -> dict[str, Any]:
        from exactipm.formats.proof_writer import proof_to_json

        return proof_to_json(self.lemma, self._cases, self._steps)

    def write(self, path: PathLike) -> None:
        write_text(path, json_text(self.as_json()) + "\n")

    def __reduce__(self) -> tuple[Any, ...]:
        return CheckedProof, (self.as_json(), self._limits)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CheckedProof) and self._cases == other._cases

    def __hash__(self) -> int:
        return hash(self._cases)

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def __repr__(self) -> str:
        return f"<checked proof in {len(self._steps)} steps of\n{self}>"

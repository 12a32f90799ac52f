"""What a lemma says, and deciding it on one instance."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Rational
from typing import Any

import numpy as np

from exactipm.errors import InputError
from exactipm.formats.files import PathLike
from exactipm.lemmas.arguments import Proof
from exactipm.lemmas.domains.base import Strategy, domain_of
from exactipm.lemmas.domains.combinators import Named
from exactipm.lemmas.numbers.exact import exact, guarded
from exactipm.lemmas.numbers.stand_ins import StandIn
from exactipm.lemmas.reading.reader import exactly
from exactipm.lemmas.report import Outcome
from exactipm.lemmas.statement.counterexample import Counterexample
from exactipm.lemmas.statement.evaluation import Evaluation, evaluate
from exactipm.lemmas.statement.instances import exact_input
from exactipm.locks import cached_property
from exactipm.rationals import clip

DEFAULT_TIME_LIMIT = 10.0

_guard_each, _exact_each = np.frompyfunc(guarded, 1, 1), np.frompyfunc(exact, 1, 1)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Definition:
    """The part of a `Lemma` that the search and the prover work on."""

    id: str
    source: str
    statement: str
    inputs: Strategy
    body: Callable[..., Any]
    proof: Proof | None = None
    counterexample: Counterexample | PathLike | None = None
    not_checkable: str = ""
    note: str = ""
    effort: float = 1
    dropped: frozenset[str] = frozenset()
    constants: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = DEFAULT_TIME_LIMIT

    def __post_init__(self) -> None:
        if not _is_positive(self.effort):
            raise InputError(f"{self.id}: effort must be a positive number, not {self.effort!r}")
        if self.time_limit is not None and not _is_positive(self.time_limit):
            raise InputError(
                f"{self.id}: time_limit must be a positive number of seconds, or None, "
                f"not {self.time_limit!r}"
            )
        for name in self.constants.keys() - self._defaults.keys():
            raise InputError(f"{self.id} has no constant {name!r}")

    @cached_property
    def _parameters(self) -> dict[str, Any]:
        """The inputs that the statement takes, with their annotations."""
        parameters = inspect.signature(self.body).parameters.values()
        return {p.name: p.annotation for p in parameters if p.default is p.empty}

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        parameters = inspect.signature(self.body).parameters.values()
        return {p.name: p.default for p in parameters if p.default is not p.empty}

    @property
    def expected(self) -> Outcome:
        if self.not_checkable:
            return Outcome.NOT_CHECKABLE
        if self.counterexample:
            return Outcome.REFUTED
        return Outcome.PROVED if self.proof else Outcome.TESTED

    def _require_inputs(self, values: Any) -> None:
        if not isinstance(values, Mapping):
            raise InputError(
                f"the inputs must be a dict of named values, not a {type(values).__name__}"
            )
        for name in self._parameters.keys() - values.keys():
            raise InputError(
                f"{self.id} lacks the input {name!r}; it takes {', '.join(self._parameters)}"
            )
        for name in values.keys() & self._defaults.keys() - self.constants.keys():
            if isinstance(domain := domain_of(self.inputs), Named) and name in domain.names():
                raise InputError(f"{self.id}: {name} has a strategy and a default; remove one")

    def _select(self, values: Any) -> dict[str, Any]:
        """The inputs that the statement takes, made exact."""
        self._require_inputs(values)
        return {name: exact_input(values[name], name) for name in self._parameters}

    def _excludes(self, values: Mapping[str, Any]) -> bool:
        """Whether a look shows them to be outside the domain. Irrational ones get none."""
        if not all(isinstance(v, Rational) for value in values.values() for v in np.ravel(value)):
            return False
        plain = {name: _exact_each(np.array(value, dtype=object)) for name, value in values.items()}
        if (domain := domain_of(self.inputs)).contains(plain) is not False:
            return False
        known = domain.names() | self._parameters.keys() if isinstance(domain, Named) else plain
        for name in plain.keys() - known:
            if domain.contains({k: v for k, v in plain.items() if k != name}) is not False:
                raise InputError(f"{self.id} has no input {name!r}")
        return True

    def _as_arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Copies, of numbers of any kind."""
        copies = {name: np.array(values[name], dtype=object)[()] for name in self._parameters}
        return self._with_integers(copies)

    def _with_integers(self, values: dict[str, Any]) -> dict[str, Any]:
        """With an `int` where the statement asks for one."""
        for name, annotation in self._parameters.items():
            if annotation in (int, "int") and not isinstance(value := values[name], StandIn):
                if getattr(value, "denominator", 0) != 1:
                    raise InputError(f"{name} must be an integer, not {clip(str(value))}")
                values[name] = int(value)
        return values

    def _call(self, arguments: Mapping[str, Any]) -> Any:
        """Run the body on these inputs and on its constants, with every rational guarded."""
        return exactly(self.body)(
            **{
                name: _guard_each(value) if isinstance(value, np.ndarray) else guarded(value)
                for name, value in {**self.constants, **arguments}.items()
            }
        )

    def evaluate(self, /, **inputs: Any) -> Evaluation:
        """Decide the statement on one instance, be it in the domain or not."""
        values = self._with_integers(self._select(inputs))
        for name in inputs.keys() - values.keys():
            raise InputError(f"{self.id} has no input {name!r}; it takes {', '.join(values)}")
        return evaluate(lambda: self._call(values), self.dropped, self.time_limit)

    def _refutation(self, result: Evaluation, instance: Mapping[str, Any]) -> Counterexample:
        about = {"lemma": self.id, "source": self.source, "statement": self.statement}
        return Counterexample(**about, part=result.part, detail=result.detail, instance=instance)


def _is_positive(value: Any) -> bool:
    return isinstance(value, int | float) and value > 0

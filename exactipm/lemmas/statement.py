"""Stating a lemma."""

import inspect
import pickle
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from typing import Any

from hypothesis import strategies as st

from exactipm.errors import InputError
from exactipm.formats.files import PathLike
from exactipm.lemmas.batch import DEFAULT_EXAMPLES, check
from exactipm.lemmas.counterexample import Counterexample, load
from exactipm.lemmas.evaluation import Evaluation, evaluate
from exactipm.lemmas.instances import exact_input
from exactipm.lemmas.proving import Proof
from exactipm.lemmas.report import Outcome, Report
from exactipm.lemmas.shipping import pack
from exactipm.rationals import clip

Strategy = st.SearchStrategy[Any]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Lemma:
    """A statement that can be evaluated, searched and collected by pytest; see `lemma`."""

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

    def __post_init__(self) -> None:
        if not (isinstance(self.effort, int | float) and self.effort > 0):
            raise InputError(f"{self.id}: effort must be a positive number, not {self.effort!r}")
        parameters = inspect.signature(self.body).parameters.values()
        annotations = {p.name: p.annotation for p in parameters if p.default is p.empty}
        known = {p.name for p in parameters} - annotations.keys()
        for name in self.constants.keys() - known:
            raise InputError(f"{self.id} has no constant {name!r}")
        # pytest collects whatever has __test__ and wraps a function that needs no fixture.
        marks = {"__test__": True, "__wrapped__": _as_test, "__name__": self.body.__name__}
        vars(self).update(marks, _annotations=annotations)

    @property
    def expected(self) -> Outcome:
        if self.not_checkable:
            return Outcome.NOT_CHECKABLE
        if self.counterexample:
            return Outcome.REFUTED
        return Outcome.PROVED if self.proof else Outcome.TESTED

    def _select(self, values: Any) -> dict[str, Any]:
        """The inputs that the statement takes, made exact."""
        if not isinstance(values, Mapping):
            raise InputError(f"the inputs must be a dict of named values, not {clip(repr(values))}")
        names = vars(self)["_annotations"]
        for name in names.keys() - values.keys():
            raise InputError(f"{self.id} lacks the input {name!r}; it takes {', '.join(names)}")
        return {name: exact_input(values[name], name) for name in names}

    def evaluate(self, /, **inputs: Any) -> Evaluation:
        """Decide the statement on one instance."""
        values = self._select(inputs)
        for name in inputs.keys() - values.keys():
            raise InputError(f"{self.id} has no input {name!r}; it takes {', '.join(values)}")
        for name, annotation in vars(self)["_annotations"].items():
            if annotation in (int, "int"):
                if getattr(values[name], "denominator", 0) != 1:
                    raise InputError(f"{name} must be an integer, not {clip(repr(inputs[name]))}")
                values[name] = int(values[name])
        return evaluate(lambda: self.body(**values, **self.constants), self.dropped)

    def replay(self, counterexample: Counterexample | PathLike) -> Evaluation:
        """Decide the statement on a counterexample, or on the one in a file."""
        return self.evaluate(**load(counterexample).instance)

    def _refutation(self, result: Evaluation, instance: Mapping[str, Any]) -> Counterexample:
        about = {"lemma": self.id, "source": self.source, "statement": self.statement}
        return Counterexample(**about, part=result.part, detail=result.detail, instance=instance)

    def check(
        self,
        *,
        examples: int = DEFAULT_EXAMPLES,
        seed: int = 0,
        executor: Executor | None = None,
        replay: bool = True,
    ) -> Report:
        """Replay the stored counterexample, or else search; then run the proof."""
        return check([self], examples=examples, seed=seed, executor=executor, replay=replay)[0]

    def variant(
        self,
        id: str | None = None,
        *,
        drop: Iterable[str] = (),
        inputs: Strategy | Mapping[str, Strategy] | None = None,
        statement: str | None = None,
        **constants: Any,
    ) -> "Lemma":
        """The lemma without the hypotheses named in `drop`, with other inputs, or with other
        values of the parameters that have defaults. It has no proof and no counterexample."""
        dropped = [drop] if isinstance(drop, str) else list(drop)
        changes = [f"without '{name}'" for name in dropped]
        changes += [f"with {name} = {value}" for name, value in constants.items()]
        exact = {name: exact_input(value, name) for name, value in constants.items()}
        return replace(
            self,
            id=id or f"{self.id}-variant",
            statement=statement or f"{self.statement} Varied {', '.join(changes or ['inputs'])}.",
            inputs=self.inputs if inputs is None else _strategy(inputs),
            proof=None,
            counterexample=None,
            note="",
            dropped=self.dropped | frozenset(dropped),
            constants={**self.constants, **exact},
        )

    def __call__(self) -> None:
        """The test that pytest runs."""
        __tracebackhide__ = True
        if not (report := self.check()).ok:
            raise AssertionError(report)

    def __reduce__(self) -> tuple[Any, ...]:
        members = {member.name: getattr(self, member.name) for member in fields(self)}
        return _restore, (pack(members),)

    def __repr__(self) -> str:
        return f"<Lemma {self.id}: {self.statement}>"


def _as_test() -> None:
    """The signature that pytest sees."""


def _restore(members: bytes) -> Lemma:
    return Lemma(**pickle.loads(members))


def _strategy(inputs: Strategy | Mapping[str, Strategy]) -> Strategy:
    if isinstance(inputs, st.SearchStrategy):
        return inputs
    if isinstance(inputs, Mapping) and all(
        isinstance(value, st.SearchStrategy) for value in inputs.values()
    ):
        return st.fixed_dictionaries(dict(inputs))
    raise InputError("inputs must be a strategy for dicts, or a dict of strategies")


def lemma(
    inputs: Strategy | Mapping[str, Strategy],
    *,
    id: str | None = None,
    source: str = "",
    proof: Proof | None = None,
    counterexample: Counterexample | PathLike | None = None,
    not_checkable: str = "",
    note: str = "",
    effort: float = 1,
) -> Callable[[Callable[..., Any]], Lemma]:
    """Make a `Lemma` of a function that calls `suppose` and `conclude`, or returns a claim.

    Its docstring is the statement in words. Parameters without defaults are drawn from `inputs`;
    those with defaults are constants, which `Lemma.variant` can change. With a `counterexample`,
    or the path of one, the lemma is expected to be false. `effort` scales the number of examples.
    """
    strategy = _strategy(inputs)

    def state(body: Callable[..., Any]) -> Lemma:
        if not inspect.isfunction(body) or inspect.isgeneratorfunction(body):
            raise InputError("a lemma is a plain function that calls suppose and conclude")
        return Lemma(
            id=id or body.__name__,
            source=source,
            statement=" ".join((body.__doc__ or "").split()),
            inputs=strategy,
            body=body,
            proof=proof,
            counterexample=counterexample,
            not_checkable=not_checkable,
            note=note,
            effort=effort,
        )

    return state

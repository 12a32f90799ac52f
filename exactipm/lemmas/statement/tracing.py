"""Running a statement on symbols, along every path, to learn what must be shown."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from hypothesis.errors import UnsatisfiedAssumption

from exactipm.lemmas.numbers.watch import InstanceTimeout, running
from exactipm.lemmas.prover.domains import Domain
from exactipm.lemmas.prover.effort import Deadline, OutOfTimeError
from exactipm.lemmas.prover.formulas import FALSE
from exactipm.lemmas.prover.guard import FloatSources, objections
from exactipm.lemmas.prover.sources import Symbols
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.evaluation import perform
from exactipm.lemmas.statement.instances import exact_input
from exactipm.lemmas.statement.paths import Obligation, Path, PathEnd, every_path, refuse
from exactipm.lemmas.statement.symbols import Symbol, as_formula
from exactipm.user_files import describe

_MOST_PATHS = 5000


@dataclass
class Trace:
    """One path. It hears the statement's hypotheses and conclusions."""

    path: Path
    symbols: Symbols
    domain: Domain
    dropped: Set[str]
    hypotheses: list[str] = field(default_factory=list)

    def suppose(self, name: str, claim: Any) -> None:
        formula = as_formula(claim)
        self.hypotheses.append(name)
        if name not in self.dropped:
            self.path.assume(formula)

    def conclude(self, name: str, claim: Any) -> None:
        self.path.conclude(name, as_formula(claim))


def traces(lemma: Definition, largest: int, deadline: Deadline) -> list[Trace]:
    """Together they cover the domain, with ranges of sizes cut off at `largest`."""
    found = []
    for _, trace in every_path(partial(_follow, lemma, largest, deadline)):
        deadline.check()
        found.append(trace)
        if len(found) > _MOST_PATHS:
            refuse(f"it has more than {_MOST_PATHS} paths")
    return found


def _follow(lemma: Definition, largest: int, deadline: Deadline, path: Path) -> Trace:
    symbols = Symbols(path)
    trace = Trace(path, symbols, Domain(symbols, largest), lemma.dropped)

    sources, taken = FloatSources(), set[float]()

    def statement() -> Any:
        if watch := running():
            watch.floats = taken
        return lemma._call(_arguments(lemma, trace.domain.draw(lemma.inputs), symbols.integers))

    failure = None
    with objections(sources) as found:
        try:
            perform(statement, trace, deadline.left)
        except PathEnd:
            pass
        except UnsatisfiedAssumption:
            trace.hypotheses.append("assume")
        except InstanceTimeout:
            raise OutOfTimeError from None
        except Exception as error:
            failure = error
    if found:
        refuse(f"{found[0]}, so it might treat a symbol otherwise than a number")
    if doubt := sources.objection(taken):
        refuse(f"no float may decide, and {doubt}: write exact numbers, with Fraction")
    if failure:  # harmless only if no input takes this path
        words = f"no input leads to {describe(failure, lemma.body.__code__.co_filename)}"
        path.obligations.append(Obligation(words, tuple(path.premises), FALSE))
    return trace


def _arguments(lemma: Definition, inputs: Any, integers: Set[str]) -> dict[str, Any]:
    """As `Definition` prepares them, with symbols for numbers."""
    if not isinstance(inputs, Mapping):
        refuse("its inputs are not a dict")
    arguments = {}
    for name, annotation in vars(lemma)["_annotations"].items():
        value = arguments[name] = _exact(inputs[name], name)
        if annotation in (int, "int"):
            is_symbol = isinstance(value, Symbol)
            if not (inputs[name].is_whole(integers) if is_symbol else value.denominator == 1):
                refuse(f"{name} is annotated as an int, but need not be whole")
            arguments[name] = value.as_int() if is_symbol else int(value)
    return arguments


def _exact(value: Any, name: str) -> Any:
    if isinstance(value, Symbol):
        return value.as_rational()
    if not isinstance(value, list | tuple | np.ndarray):
        return exact_input(value, name)
    array = np.array(value, dtype=object)
    if any(isinstance(entry, list | tuple | np.ndarray | bool) for entry in array.flat):
        return exact_input(value, name)
    entries = (_exact(entry, name) for entry in array.flat)
    return np.fromiter(entries, dtype=object).reshape(array.shape)

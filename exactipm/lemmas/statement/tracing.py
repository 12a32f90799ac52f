"""Running a statement on symbols, along every path, to learn the formula that it is."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, count
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from hypothesis.errors import UnsatisfiedAssumption

from exactipm.errors import InputError
from exactipm.lemmas.numbers.exact import Real
from exactipm.lemmas.numbers.watch import running
from exactipm.lemmas.reading.runs import Unreadable
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.evaluation import perform
from exactipm.lemmas.statement.instances import exact_input
from exactipm.lemmas.statement.paths import UNLIKE, Events, Path, PathEnd, every_way
from exactipm.lemmas.statement.symbols import Symbol, as_proposition
from exactipm.lemmas.statement.unknowns import Unknowns
from exactipm.logic.formulas import Case, Clause, Variable
from exactipm.logic.notation import RESERVED
from exactipm.logic.propositions import FALSE, TRUE
from exactipm.logic.terms import NOUGHT, Term, substituted, subterms
from exactipm.rationals import Rational
from exactipm.user_files import describe


class Input(NamedTuple):
    """One that the domain gives: its entries, or else a `constant` such as a model."""

    name: str
    shape: tuple[int, ...]
    terms: tuple[Term, ...]
    constant: Any = None


class _Drawn(NamedTuple):
    inputs: tuple[Input, ...]


class Way(NamedTuple):
    """A case, with the inputs in its variables. The first `of_domain` clauses are the domain's."""

    case: Case
    inputs: tuple[Input, ...]
    of_domain: int


@dataclass
class Trace:
    """`cut_short` is as in `Unknowns`. `hypotheses` names those that were reached.
    `shares` says that the domain has a value which other domains may have too; `widened`, that the
    formula covers a little more than the domain."""

    ways: list[Way] = field(default_factory=list)
    cut_short: set[bool] = field(default_factory=set)
    hypotheses: set[str] = field(default_factory=set)
    shares: bool = False
    widened: bool = False

    @property
    def cases(self) -> tuple[Case, ...]:
        """Those that claim something."""
        cases = (way.case for way in self.ways)
        return tuple(dict.fromkeys(case for case in cases if any(map(_claims, case.clauses))))


def _claims(clause: Clause) -> bool:
    return clause.kind == "conclude" or (clause.kind == "let" and not clause.name)


def traced(
    lemma: Definition, largest: int, seconds: float | None, domain_only: bool = False
) -> Trace:
    """The ways cover the domain, with ranges of sizes cut off at `largest`."""
    trace, start = Trace(), perf_counter()

    def follow(path: Path) -> None:
        left = None if seconds is None else seconds - (perf_counter() - start)
        _Listener(lemma, path, trace).follow(largest, left, domain_only)

    ways = every_way(follow)
    if ways != every_way(follow):
        raise Unreadable(UNLIKE)
    trace.ways = [_named(events, lemma._parameters) for events in ways]
    return trace


class _Listener(NamedTuple):
    lemma: Definition
    path: Path
    trace: Trace

    def suppose(self, name: str, claim: Any) -> None:
        proposition = as_proposition(claim)
        self.trace.hypotheses.add(name)
        if name not in self.lemma.dropped:
            self.path.state("suppose", name, proposition)

    def conclude(self, name: str, claim: Any) -> None:
        self.path.state("conclude", name, as_proposition(claim))

    def follow(self, largest: int, seconds: float | None, domain_only: bool) -> None:
        def statement() -> Any:
            watch: Any = running()
            watch.stand_in = zero = Symbol(self.path, NOUGHT)
            unknowns = Unknowns(self.path, largest, self.trace.cut_short)
            drawn = unknowns.draw(self.lemma.inputs, ())
            self.trace.shares |= bool(unknowns.shared)
            self.trace.widened |= unknowns.widened
            arguments = self._arguments(drawn, zero)
            return None if domain_only else self.lemma._call(arguments)

        try:
            perform(statement, self, seconds, strict=True)
        except PathEnd:
            pass
        except UnsatisfiedAssumption:
            self.path.events.append(Clause("suppose", (FALSE,), "assume"))
        except InputError:
            raise
        except Exception as error:  # harmless only if no input takes this path
            words = describe(error, self.lemma.body.__code__.co_filename)
            if isinstance(error, TypeError | AttributeError | RecursionError):
                raise Unreadable(f"on symbols it fails, with {words}") from None
            self.path.events.append(Clause("conclude", (FALSE,), f"no input leads to {words}"))

    def _arguments(self, drawn: Any, zero: Symbol) -> dict[str, Any]:
        """As `Definition` prepares them, with symbols for numbers."""
        self.lemma._require_inputs(drawn)
        values, inputs = {}, []
        for name, value in drawn.items():
            with suppress(*([] if name in self.lemma._parameters else [InputError])):
                values[name] = value = _exact(value, str(name))
                is_numeric = isinstance(value, Symbol | Real | Rational | np.ndarray)
                array = np.asarray(value if is_numeric else None, dtype=object)
                terms = tuple(map(zero.lift, array.flat)) if is_numeric else ()
                inputs.append(Input(name, array.shape, terms, None if is_numeric else value))
        self.path.events.append(_Drawn(tuple(inputs)))
        return self.lemma._with_integers({name: values[name] for name in self.lemma._parameters})


def _exact(value: Any, name: str) -> Any:
    if isinstance(value, Symbol | Real):
        return value
    array = np.array(value if isinstance(value, list | tuple | np.ndarray) else [], dtype=object)
    if not any(isinstance(entry, Symbol | Real) for entry in array.flat):
        return exact_input(value, name)
    return np.fromiter((_exact(entry, name) for entry in array.flat), object).reshape(array.shape)


def _named(events: Events, taken: Mapping[str, Any]) -> Way:
    """A variable that is an input gets its name. Any other input that the statement takes is
    defined by a clause."""
    inputs: tuple[Input, ...] = next((e.inputs for e in events if type(e) is _Drawn), ())
    loose = {tuple(e.entries()) or e.name: e for e in events if type(e) is Variable}
    order, used = {e.name: k for k, e in enumerate(loose.values())}, set(RESERVED)
    renamed: list[tuple[int, Variable, Any]] = []
    lets = []

    def fresh(wish: Any, avoided: Any = ()) -> str:
        stem = wish if str(wish).isidentifier() else "a"
        names = chain([stem], (f"{stem}{k}" for k in count()))
        name = next(n for n in names if n not in used and n not in avoided)
        used.add(name)
        return name

    for name, shape, terms, _ in (x for x in inputs if x.terms):
        parts = {loose.get((t,)) for t in terms if not t.is_number}  # a list's entries come apart
        kinds = {replace(part, name="") for part in parts if part}
        if terms in loose and loose[terms].shape == shape:
            old = loose.pop(terms)
        elif len(parts - {None}) == len(terms) and len(kinds) == 1:
            old, *_ = (replace(loose.pop((term,)), shape=shape) for term in terms)
        else:
            lets += [Clause("let", terms, fresh(name), shape)] if name in taken else []
            continue
        renamed.append((order[old.name], replace(old, name=fresh(name)), terms))
    for old in loose.values():
        name = fresh(old.name.partition(" ")[2], [x.name for x in inputs if x.terms])
        renamed.append((order[old.name], replace(old, name=name), old.entries()))
    renamed.sort(key=lambda item: item[0])
    images = {a: b for _, x, terms in renamed for a, b in zip(terms, x.entries())}

    def image(item: Any) -> Any:
        terms = tuple(substituted(item.terms, images))
        return replace(item, terms=terms) if type(item) is Clause else item._replace(terms=terms)

    place = next((k for k, e in enumerate(events) if type(e) is _Drawn), len(events))
    domain, body = (
        [e for e in part if type(e) is Clause] for part in (events[:place], events[place:])
    )
    body = lets + body
    while body and not _claims(body[-1]):
        body.pop()
    domain, body = list(_needed(domain)), list(_needed(body))
    case = Case(tuple(x for _, x, _ in renamed), tuple(map(image, domain + body)))
    return Way(case, tuple(image(x) for x in inputs if x.name in taken), len(domain))


def _needed(clauses: list[Clause]) -> Iterator[Clause]:
    """A term need not be said to be defined if it occurs before another hypothesis is made."""
    kept, soon = [], set[Term]()
    for clause in clauses[::-1]:
        if clause.kind == "suppose" and clause.terms == (TRUE,):
            continue
        if clause.kind == "suppose":
            soon = set()
        if clause.kind != "let" or clause.name or clause.terms[0] not in soon:
            kept.append(clause)
            soon.update(subterms(clause.terms, skip=soon.__contains__))
    return reversed(kept)

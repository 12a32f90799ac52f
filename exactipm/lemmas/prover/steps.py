"""Putting steps together. Each keeps only the conditions that it needs, so that it serves in many
cases, and so that a split which was not needed drops out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

from exactipm.logic.evidence import root_of
from exactipm.logic.propositions import TRUE, domain, negation
from exactipm.logic.steps import Step
from exactipm.logic.terms import Term, subterms

System: TypeAlias = tuple[Term, ...]  # conditions that hold together; the last denies the goal

Z3 = "z3"  # in place of a rule: a step on Z3's word, which no checker accepts


@lru_cache(maxsize=2**14)
def _partial_terms(term: Term) -> tuple[Term, ...]:
    """Those in it that are not defined everywhere."""
    return tuple(node for node in subterms([term]) if domain(node) is not TRUE)


@lru_cache(maxsize=2**14)
def _defined_by(condition: Term) -> frozenset[Term]:
    found = _partial_terms(condition)
    roots = (root_of(t) for t in found if t.operation == "power" and t.value.denominator > 1)
    return frozenset([*found, *roots])


def defining(conditions: Iterable[Term], terms: Iterable[Term], system: System) -> System:
    """The conditions, and any of the system's that it takes for the terms to be defined."""
    kept = dict.fromkeys(conditions)
    for part in (part for term in terms for part in _partial_terms(term)[::-1]):
        if not any(part in _defined_by(condition) for condition in kept):
            kept |= dict.fromkeys([c for c in system if part in _defined_by(c)][:1])
    return tuple(kept)


def by_cases(
    rule: str,
    terms: System,
    cases: Sequence[tuple[Step, Sequence[Term]]],
    system: System,
    more: System = (),
) -> Step:
    """Each case has its refutation, and what is supposed in it."""
    needed = (c for step, supposed in cases for c in step.conditions if c not in supposed)
    cited = tuple(step for step, _ in cases)
    return Step(defining([*more, *needed], terms, system), rule, terms, cited)


def split(comparison: Term, if_true: Step, if_false: Step, system: System) -> Step:
    cases = (if_true, [comparison]), (if_false, [negation(comparison)])
    unconditional = (step for step, (supposed,) in cases if supposed not in step.conditions)
    return next(unconditional, None) or by_cases("split", (comparison,), cases, system)


def identity(conditions: Iterable[Term], left: Term, right: Term, system: System) -> Step:
    return Step(defining(conditions, (left, right), system), "identity", (left, right))


def in_order(roots: Iterable[Step]) -> list[Step]:
    """With all that they cite, each after those."""
    found: dict[Step, None] = {}
    stack = [(step, False) for step in roots][::-1]
    while stack:
        step, ready = stack.pop()
        if ready:
            found[step] = None
        elif step not in found:
            stack += [(step, True), *((cited, False) for cited in step.cites[::-1])]
    return list(found)


def without_repeats(steps: Iterable[Step]) -> list[Step]:
    """Of steps in order, only the first that refutes each set of conditions."""
    first: dict[frozenset[Term], Step] = {}
    for step in steps:
        cites = tuple(first[frozenset(cited.conditions)] for cited in step.cites)
        first.setdefault(frozenset(step.conditions), replace(step, cites=cites))
    return list(first.values())


def rests_on_z3(*steps: Step) -> bool:
    return any(step.rule == Z3 for step in in_order(steps))

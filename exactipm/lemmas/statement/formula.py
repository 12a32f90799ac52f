"""What a statement was read as."""

from dataclasses import dataclass

from exactipm.api.proofs import CheckedProof
from exactipm.errors import CertificateError, InputError
from exactipm.lemmas.numbers.watch import InstanceTimeout
from exactipm.lemmas.reading.runs import Unreadable
from exactipm.lemmas.statement.definition import Definition
from exactipm.lemmas.statement.tracing import traced
from exactipm.logic.formulas import Case
from exactipm.logic.notation import theorem_lines
from exactipm.rich_display import RichDisplay

SHOWN_SIZE = 3
_SECONDS = 60


@dataclass(frozen=True, repr=False)
class Formula(RichDisplay):
    """`str` gives it as text, and `to_latex` as mathematics. `every_size` is false if the domain
    has larger sizes than its cases."""

    _cases: tuple[Case, ...]
    every_size: bool

    def lines(self) -> list[str]:
        more = [] if self.every_size else ["The domain goes on to larger sizes."]
        return [*theorem_lines(self._cases), *more]

    def __repr__(self) -> str:
        return "\n".join(self.lines())


def require_size(max_size: int | None) -> None:
    if max_size is not None and (type(max_size) is not int or max_size < 1):
        raise InputError(f"max_size must be a whole number from 1 up, not {max_size!r}")


def formula_of(lemma: Definition, max_size: int) -> Formula:
    require_size(max_size)
    try:
        trace = traced(lemma, max_size, _SECONDS)
    except Unreadable as reason:
        raise InputError(f"{lemma.id} is no formula: {reason}") from None
    except InstanceTimeout:
        raise InputError(f"{lemma.id} was not read as a formula within {_SECONDS} s") from None
    if unknown := lemma.dropped - trace.hypotheses:
        raise InputError(f"no hypothesis named {min(unknown)!r} was reached, so none was dropped")
    if not trace.cases:
        raise InputError(f"{lemma.id} reaches no conclusion at sizes up to {max_size}")
    return Formula(trace.cases, not trace.cut_short)


def require_same_theorem(lemma: Definition, proof: CheckedProof) -> None:
    """The theorem must be the formula, up to some size. The names of claims do not count."""
    proved, own = proof._cases, None
    shapes = (item.shape for case in proved for item in (*case.variables, *case.clauses))  # type: ignore[attr-defined]
    for largest in range(max([1, *(side for shape in shapes for side in shape)]), 0, -1):
        try:
            cases = formula_of(lemma, largest)._cases
        except InputError as error:
            if own is None:
                raise CertificateError("same statement", str(error)) from None
            break
        if cases == proved:
            return
        own = own or cases
    a, b = proof.lines(), list(theorem_lines(own or ()))
    theirs, ours = (
        next((repr(line.strip()) for line in lines if line not in others), "less")
        for lines, others in ((a, set(b)), (b, set(a)))
    )
    raise CertificateError("same statement", f"the proof has {theirs}, where {lemma.id} has {ours}")

"""What is worth showing of a claim or an analysis, whatever the medium."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, assert_never, cast

from exactipm.certificates.claims import (
    Certificate,
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Place,
    Solved,
    Status,
    Unbounded,
)
from exactipm.certificates.conditions import shown
from exactipm.problems.validation import is_conic
from exactipm.rationals import Rational, Vector, abbreviate, clip, decimal_text

if TYPE_CHECKING:
    from exactipm.analysis.conditioning import Conditioning
    from exactipm.analysis.overview import Analysis
    from exactipm.solver.result import Result
from exactipm.solver.bounds import outward
from exactipm.solver.vectors import as_answer

_FEW = 6
_PLACES = {
    Place.BETWEEN: "off their bounds in some optimum",
    Place.LOWER: "at the lower bound in every optimum",
    Place.UPPER: "at the upper bound in every optimum",
    Place.FIXED: "with equal bounds",
}


class Evidence(NamedTuple):
    symbol: str
    meaning: str
    names: tuple[str, ...]
    values: Vector

    @property
    def title(self) -> str:
        return f"{self.symbol}, {self.meaning}" if self.meaning else self.symbol


def evidence(claim: Certificate) -> list[Evidence]:
    """The claim's vectors, the most telling first."""
    if is_conic(claim.problem):
        return _conic_evidence(claim)
    variables, rows = claim.problem.variables, claim.problem.rows
    match claim:
        case Optimal():
            y = Evidence("y", _meaning_of_y(claim), rows, claim.y)
            return [Evidence("x", "", variables, claim.x), y]
        case Infeasible():
            return [Evidence("y", "the rows' multipliers in the contradiction", rows, claim.y)]
        case Unbounded():
            start = Evidence("x", "a feasible point", variables, claim.x)
            return [start, Evidence("ray", "", variables, claim.ray)]
        case NotConvex():
            return [Evidence("direction", "of negative curvature", variables, claim.direction)]
        case NotSufficient():
            meaning = "whose signs " + ("M" if claim.side == "column" else "M'") + " reverses"
            return [Evidence("direction", meaning, variables, claim.direction)]
        case Solved():
            return [Evidence("x", "", variables, claim.x)]
        case Enclosed():
            return [Evidence("x", "the midpoint of the box", variables, claim.x)]
        case Crossed():
            return []
    assert_never(claim)


def _conic_evidence(claim: Any) -> list[Evidence]:
    variables = claim.problem.variables
    places = tuple(place for block in claim.problem.blocks for place in block.places)
    has_optimum = claim.objective is not None
    vectors = (
        ("x", "" if has_optimum else "a feasible point", variables),
        ("ray", "", variables),
        ("Y", "a contradiction" if claim.status == Status.INFEASIBLE else "the dual point", places),
    )
    return [Evidence(a, b, c, own.values) for a, b, c in vectors if (own := getattr(claim, a))]


def _meaning_of_y(claim: Optimal) -> str:
    """With more tight rows than loose variables, a strictly complementary y has room to move."""
    places = claim.partition.variables + claim.partition.rows if claim.partition else None
    if places is not None and places.count(Place.BETWEEN) < len(claim.y):
        return "multipliers that are not unique, and so not rates of change"
    return "multipliers, which are rates of change only if unique"


def verdict_facts(result: "Result", everything: bool = False) -> Iterator[tuple[str, str]]:
    claim = result.certificate
    yield "status", result.status
    stated = cast(Any, claim)
    field = getattr(stated.problem, "field", None) or getattr(stated, "field", None)
    if field and field.degree > 1:
        yield "field", str(field)
    match claim:
        case _ if claim.status == Status.OPTIMAL:
            yield "objective", exact_and_rounded(stated.objective, everything)
        case _ if claim.status == Status.ENCLOSED:
            ends = stated.lower, stated.upper
            for label, end, text in zip(("lower", "upper"), ends, outward(*ends)):
                yield (
                    label,
                    "not proved" if text is None else f"{end}  ({text})" if everything else text,
                )
        case Crossed():
            yield "crossed", f"the lower bound of {claim.name!r} exceeds its upper bound"
        case NotSufficient():
            yield "matrix", f"M is not {claim.side} sufficient"
        case Enclosed():
            yield "box", f"a solution lies within {decimal_text(claim.radius, 3)} of x"
    yield from (("note", note) for note in result.notes)
    yield "verified", ", ".join(result.verified)


def exact_and_rounded(value: Rational, everything: bool = False) -> str:
    in_full = value if hasattr(value, "denominator") else as_answer(value)
    text = str(in_full) if everything else shown(value)
    plain = getattr(value, "denominator", None) == 1 and abs(value) < 10**15
    return text if plain else f"{text}  ({rounded(value)})"


def rounded(value: Rational, digits: int = 15) -> str:
    if hasattr(value, "denominator"):
        return decimal_text(value, digits)
    from exactipm.algebraic.numbers import rounded_text

    return rounded_text(value, digits)


def condition_figures(figures: "Conditioning") -> dict[str, Fraction | None]:
    names = "sigma", "hadamard", "hadamard_B", "pi_B", "partition_gap", "rounding_gap"
    return {name: getattr(figures, name) for name in names}


def condition_facts(figures: "Conditioning") -> Iterator[tuple[str, str]]:
    subject = "embedding" if figures.embedded else "model"
    yield "condition", f"of the self-dual {subject}, of order {len(figures.problem.q)}"
    for name, value in condition_figures(figures).items():
        if value is not None:
            yield name, decimal_text(value, 6)


def analysis_facts(analysis: "Analysis", everything: bool = False) -> Iterator[tuple[str, str]]:
    """Labels and lines of text; a line with no label belongs to the label before it."""
    for kind, places in (analysis.partition or {}).items():
        for k, line in enumerate(_partition_lines(places, everything)):
            yield "" if k else kind, line
    for symbol, unique, other in (
        ("x", analysis.primal_unique, analysis.primal_evidence),
        ("y", analysis.dual_unique, analysis.dual_evidence),
    ):
        if other is not None:
            yield symbol, "unique" if unique else _difference(symbol, analysis.result, other)
    if figures := analysis.conditioning:
        head, *rest = condition_facts(figures)
        yield head
        yield from (("", f"{name} = {text}") for name, text in rest)
    if conflict := analysis.conflict:
        yield "conflict", f"of size {len(conflict.members)}; feasible without any one member"


def _partition_lines(places: Mapping[str, Place], everything: bool) -> Iterator[str]:
    for place, words in _PLACES.items():
        if names := [name for name, found in places.items() if found == place]:
            listed = names if everything else [*map(clip, names[:_FEW]), "..."][: len(names)]
            yield f"{len(names)} {words}: {', '.join(listed)}"


def _difference(symbol: str, first: "Result", second: "Result") -> str:
    pairs = zip(getattr(first, symbol).items(), getattr(second, symbol))
    name, a, b = next((name, a, b) for (name, a), b in pairs if a != b)
    return f"not unique: {clip(name)} is {abbreviate(a)} in one optimum, {abbreviate(b)} in another"

"""A verified result, as JSON and as a few lines for people."""

from collections.abc import Sequence
from typing import Any

from exactipm.certificates.claims import Enclosed, Optimal, Status
from exactipm.display.summaries import evidence, exact_and_rounded, verdict_facts
from exactipm.formats.certificate_writer import verdict_to_json
from exactipm.rationals import Rational, clip
from exactipm.solver.result import Result
from exactipm.text import printable

_FEW = 8


def result_json(result: Result, *, streamed: bool = False) -> dict[str, Any]:
    """The status, the answer by name, the verified conditions and the seconds per phase."""
    document = verdict_to_json(result.certificate, streamed=streamed)
    if isinstance(result.certificate, Enclosed):
        document["radius"] = str(result.certificate.radius)
    if isinstance(result.certificate, Optimal):
        document["strictly_complementary"] = result.strictly_complementary
    if result.basis is not None:
        document["basis"] = vars(result.basis)
    if result.notes:
        document["notes"] = list(result.notes)
    seconds = {phase: round(time, 6) for phase, time in result.seconds.items()}
    return document | {"verified": list(result.verified), "seconds": seconds}


def verdict_lines(result: Result, everything: bool = False) -> list[str]:
    return [f"{label:10} {text}" for label, text in verdict_facts(result, everything)]


def relaxation_lines(relaxed: bool) -> list[str]:
    return ["problem    the relaxation: integrality is dropped, and not verified"] * relaxed


def result_lines(result: Result, everything: bool = False) -> list[str]:
    """The verdict, then a few nonzero values; or, with `everything`, all values in full."""
    claim, lines = result.certificate, verdict_lines(result, everything)
    vectors = evidence(claim)
    has_value = result.status in (Status.OPTIMAL, Status.ENCLOSED)
    for vector in vectors[:1] if has_value and not everything else vectors:
        if vector.names:
            lines += ["", vector.title, *_table(vector.names, vector.values, everything)]
    return lines


def _table(names: Sequence[str], values: Sequence[Rational], everything: bool) -> list[str]:
    whole = everything or len(names) <= _FEW
    pairs = [(name, value) for name, value in zip(names, values) if whole or value]
    shown = pairs if whole else pairs[:_FEW]
    labels = [printable(name if everything else clip(name)) for name, _ in shown]
    width = max(map(len, labels), default=0)
    lines = [
        f"  {label:{width}}  {exact_and_rounded(value, everything)}"
        for label, (_, value) in zip(labels, shown)
    ]
    if not whole:
        lines.append(f"  ({len(pairs)} of {len(names)} are nonzero; {len(shown)} shown)")
    return lines

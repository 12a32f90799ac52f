"""Names for curves, which say how the runs in one picture differ."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from exactipm.drawing.canvas import label
from exactipm.runs import Trace

_FEWEST_DIGITS = 3


def curve_labels(traces: Sequence[Trace]) -> list[str]:
    """The method and field, and the parameters in which runs of that method differ. Runs that
    are still alike, such as those on different models, are numbered."""
    labels = [
        _described(trace, [t for t in traces if t.method == trace.method]) for trace in traces
    ]
    counts = Counter(labels)
    return [text + f", run {k}" * (counts[text] > 1) for k, text in enumerate(labels, 1)]


def _described(trace: Trace, peers: Sequence[Trace]) -> str:
    parts = [f"{label(trace.method)} in {label(trace.field)}"]
    for name, value in trace.parameters.items():
        values = {peer.parameters.get(name, "") for peer in peers}
        if len(values) > 1:
            parts.append(f"{label(name)} = {label(_briefest(value, values), longest=80)}")
    return ", ".join(parts)


def _briefest(value: str, values: set[str]) -> str:
    """A number in the fewest digits that keep it apart from the others; other text as it is."""
    for digits in range(_FEWEST_DIGITS, len(value)):
        if len({_rounded(other, digits) for other in values}) == len(values):
            return _rounded(value, digits)
    return value


def _rounded(text: str, digits: int) -> str:
    try:
        return min(text, f"{Decimal(text):.{digits}g}", key=len)
    except InvalidOperation:
        return text

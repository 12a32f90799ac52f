"""The panels that follow a run's numbers as they fall."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from exactipm.display.plots.labels import curve_labels
from exactipm.drawing.canvas import COLOURS, curve_style, exponent, legend, show_exponents
from exactipm.runs import Run, Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_BOUND: dict[str, Any] = {"linestyle": "--", "linewidth": 0.9}
_MOST_COORDINATES = 200
_WIDEST_LINEAR_RANGE = 30  # runs whose lengths differ by more share a logarithmic axis


def draw_convergence(axes: "Axes", traces: Sequence[Trace]) -> None:
    lines = []
    measures = ["‖xs − w‖" if trace.distances else "gap" for trace in traces]
    mixed = len(set(measures)) > 1
    for k, (trace, name) in enumerate(zip(traces, curve_labels(traces))):
        steps, style = [row.iteration for row in trace.rows], curve_style(k, len(trace.rows))
        values = trace.distances or [row.gap for row in trace.rows]
        name += f" ({measures[k]})" * mixed
        lines += axes.plot(steps, list(map(exponent, values)), label=name, **style)
        if any(row.gap_bound for row in trace.rows):
            bounds = [exponent(row.gap_bound) for row in trace.rows]
            axes.plot(steps, bounds, color=style["color"], **_BOUND)
    if len(axes.lines) > len(lines):
        lines += axes.plot([], [], color="0.4", label="the theorem's bound", **_BOUND)
    lengths = [len(trace.rows) for trace in traces]
    if max(lengths) > _WIDEST_LINEAR_RANGE * min(lengths):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.set_xlim(left=0)
    else:
        axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="iteration", ylabel=" or ".join(dict.fromkeys(measures)), title="Convergence")
    show_exponents(axes.yaxis)
    legend(axes, lines)


def has_pairs(run: Run) -> bool:
    """Whether the method's iterates are complementary pairs (x, s)."""
    return bool(run.last.x) and run.paired


def draw_partition(axes: "Axes", run: Run) -> None:
    points, last = run.path, run.last
    n = len(last.x)
    rows = [run.trace.rows[point.iteration] for point in points]
    mus = [exponent(row.mu or (row.gap and row.gap / n)) for row in rows]
    stride = math.ceil(n / _MOST_COORDINATES)
    examples: dict[str, Line2D] = {}
    weighted = run.distance is not None  # then x and s do not part
    count = sum(x > s for x, s in zip(last.x, last.s))
    for i in range(0, n, stride):
        in_B = weighted or last.x[i] > last.s[i]
        for symbol, style in (("x", "-"), ("s", ":")):
            part = f" on B ({count})" if in_B else f" on N ({n - count})"
            name = symbol if weighted else symbol + part
            (line,) = axes.plot(
                mus,
                [exponent(getattr(point, symbol)[i]) for point in points],
                color=COLOURS[0 if in_B else 1],
                linestyle=style,
                linewidth=1.2,
                alpha=0.8,
                label=None if name in examples else name,
            )
            examples.setdefault(name, line)
    sample = f", one index in {stride}" * (stride > 1)
    heading = "x and s" if weighted else "B, where x > s at the end, and N"
    axes.set(xlabel="μ", title=heading + sample)
    axes.invert_xaxis()
    show_exponents(axes.xaxis)
    show_exponents(axes.yaxis)
    legend(axes, list(examples.values()))

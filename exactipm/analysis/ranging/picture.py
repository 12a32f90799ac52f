"""The picture of an optimal-value function."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq

from exactipm.analysis.ranging.pieces import End, Piece, value_on
from exactipm.analysis.ranging.tables import number_text
from exactipm.drawing.canvas import AS_TEXT, COLOURS, finished, legend, panels
from exactipm.formats.files import PathLike
from exactipm.rationals import magnitude

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARGIN = Fraction(1, 4)  # of the breakpoints' span, on each side
_PLAIN_BITS = 40  # an axis is shifted or scaled once its numbers pass what floats show well


class _Axis(NamedTuple):
    """Exact numbers as floats: (number - origin) / 10^power."""

    origin: Fraction
    power: int

    @staticmethod
    def holding(values: Sequence[Fraction]) -> "_Axis":
        low, size = min(values), max(map(abs, values))
        span = max(values) - low or size or Fraction(1)
        bits = magnitude(mpq(span))
        origin = low if size > span * 2**_PLAIN_BITS else Fraction(0)
        return _Axis(origin, bits * 3 // 10 if abs(bits) > _PLAIN_BITS else 0)

    def place(self, value: Fraction) -> float:
        return float((value - self.origin) / Fraction(10) ** self.power)

    def title(self, name: str) -> str:
        shift = f" less {number_text(self.origin)}" if self.origin else ""
        return name + shift + f", in units of 1e{self.power}" * bool(self.power)


def plot_curve(
    title: str,
    pieces: Sequence[Piece],
    ends: Sequence[End],
    breakpoints: Sequence[Fraction],
    at_zero: Fraction | None,
    path: PathLike | None,
) -> "Figure":
    figure, (axes,) = panels(1, path)
    axes.set_title(title, fontsize="medium", **AS_TEXT)
    if not pieces:
        axes.text(0.5, 0.5, "no optimum for any t", ha="center")
        axes.set(xlabel="t", xticks=[], yticks=[])
        return finished(figure, path)
    first, last = (breakpoints[0], breakpoints[-1]) if breakpoints else (Fraction(0), Fraction(0))
    margin = (last - first) * _MARGIN or abs(first) * (1 + _MARGIN) or Fraction(1)
    left, right = first - margin, last + margin
    points = {
        t: value_on(piece, t)
        for piece in pieces
        for t in (
            left if piece.low is None else piece.low,
            right if piece.high is None else piece.high,
        )
    }
    across, up = _Axis.holding([left, right]), _Axis.holding(list(points.values()))

    def placed(ts: Sequence[Fraction]) -> tuple[list[float], list[float]]:
        return list(map(across.place, ts)), [up.place(points[t]) for t in ts]

    axes.plot(*placed(list(points)), color=COLOURS[0], linewidth=1.6)
    keys = []
    if breakpoints:
        keys += axes.plot(*placed(breakpoints), "o", color=COLOURS[0], ms=4, label="breakpoint")
    if left <= 0 <= right and at_zero is not None:
        spot = across.place(Fraction(0)), up.place(at_zero)
        keys += axes.plot(*spot, "D", color=COLOURS[1], mfc="none", ms=8, label="the model, t = 0")
    for end in ends:
        edge = left if end.side == "low" else right
        axes.axvspan(across.place(edge), across.place(end.t), color="0.9", linewidth=0)
    if ends:
        keys += axes.plot([], [], color="0.9", linewidth=8, label=ends[0].status)
    axes.set(xlabel=across.title("t"), ylabel=up.title("optimal value"))
    axes.set_xlim(across.place(left), across.place(right))
    legend(axes, keys)
    return finished(figure, path)

"""Figures without pyplot, labels without mathtext, and axes for numbers beyond a float's range."""

import math
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactipm.errors import InputError
from exactipm.formats.files import PathLike, replacing, require_writable
from exactipm.rationals import clip
from exactipm.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
# Okabe and Ito's colours, which colour-blind readers can tell apart, and three more.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_CURVE_COLOURS = (*COLOURS, "#882255", "#999933", "#888888")
_MARKERS = "os^DvPX<>*h"  # one more than the colours, so that no pair returns for 110 curves
_MOST_MARKERS = 25
_PLAIN_POWERS = 4  # of ten, up to which a tick reads better as a decimal
_LEGEND_LINE = 64  # characters across a panel
_LEGEND_DROP = 0.55  # inches below the axes, which clears the ticks and the axis's name
_SUFFIXES = (".png", ".svg", ".pdf")
_PANEL = (5.6, 4.0)  # inches, without the legend


def require_plot_path(path: PathLike | None) -> None:
    """Refuse now what would fail after the work."""
    if find_spec("matplotlib") is None:
        raise InputError("matplotlib is not installed: install the extra, exactipm[plot]")
    if path is not None:
        require_writable(path)
        if Path(path).suffix.lower() not in _SUFFIXES:
            raise InputError(f"{path}: a picture's name must end in {', '.join(_SUFFIXES)}")


def panels(count: int, path: PathLike | None) -> tuple["Figure", list["Axes"]]:
    require_plot_path(path)
    from exactipm.drawing.figure import Picture

    figure = Picture(figsize=(_PANEL[0] * count, _PANEL[1]), dpi=120, layout="constrained")
    axes = [figure.add_subplot(1, count, k + 1) for k in range(count)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def finished(figure: "Figure", path: PathLike | None) -> "Figure":
    boxes = filter(None, (axes.get_legend() for axes in figure.axes))
    tallest = max((box.get_window_extent().height for box in boxes), default=0)
    figure.set_figheight(_PANEL[1] + tallest / figure.dpi)
    if path is not None:
        with replacing(path) as temporary:
            figure.savefig(temporary, format=Path(path).suffix.lower()[1:])
    return figure


def label(name: str, longest: int = 40) -> str:
    return printable(clip(name, longest))


def curve_style(index: int, points: int) -> dict[str, Any]:
    """A colour and a marker of its own. On long curves the markers are few, and staggered so that
    curves which coincide both show."""
    spacing = 0.12  # of the panel's diagonal
    return {
        "color": _CURVE_COLOURS[index % len(_CURVE_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
        "markevery": (spacing * (index % 5) / 5, spacing) if points > _MOST_MARKERS else None,
        "linewidth": 1.2,
    }


def legend(axes: "Axes", lines: Sequence["Line2D"]) -> None:
    """Below the panel, where it covers nothing."""
    from matplotlib.transforms import ScaledTranslation

    if not lines:
        return
    names = [str(line.get_label()) for line in lines]
    swatch = 8  # characters
    drop = ScaledTranslation(0, -_LEGEND_DROP, axes.figure.dpi_scale_trans)
    box = axes.legend(
        lines,
        ["name"] * len(lines),  # matplotlib would drop a user's name that begins with _
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + drop,
        borderaxespad=0,
        ncols=max(1, (_LEGEND_LINE + swatch) // (max(map(len, names)) + swatch)),
        fontsize="small",
        frameon=False,
    )
    for text, name in zip(box.get_texts(), names):
        text.set(text=textwrap.fill(name, _LEGEND_LINE), **AS_TEXT)


def exponent(value: Decimal | Fraction | None) -> float:
    """log10 of a positive number of any size; otherwise NaN, which is not drawn."""
    if value is None or value <= 0:
        return math.nan
    if isinstance(value, Decimal):
        return value.adjusted() + math.log10(float(f"{value:e}".partition("e")[0]))
    return math.log10(value.numerator) - math.log10(value.denominator)


def show_exponents(axis: "Axis") -> None:
    """Label an axis that holds exponents with the powers of ten."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(7, integer=True))
    axis.set_major_formatter(lambda value, _: _power_of_ten(value))
    axis.grid(color="0.92")


def _power_of_ten(power: float) -> str:
    """Ticks fall between whole powers where the values span less than a factor of ten."""
    if power % 1 and abs(power) < _PLAIN_POWERS:
        return f"{10**power:.4g}"
    return f"$10^{{{power:g}}}$"

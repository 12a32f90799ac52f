"""Figures without pyplot, labels without mathtext, and axes for numbers beyond a float's range."""

import math
from decimal import Decimal
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactipm.display.text import printable
from exactipm.errors import InputError
from exactipm.formats.files import PathLike, replacing, require_writable
from exactipm.rationals import clip

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_SUFFIXES = (".png", ".svg", ".pdf")
_PANEL = (5.6, 4.2)  # inches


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
    from exactipm.display.plots.figure import Picture

    figure = Picture(figsize=(_PANEL[0] * count, _PANEL[1]), dpi=120, layout="constrained")
    axes = [figure.add_subplot(1, count, k + 1) for k in range(count)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def finished(figure: "Figure", path: PathLike | None) -> "Figure":
    if path is not None:
        with replacing(path) as temporary:
            figure.savefig(temporary, format=Path(path).suffix.lower()[1:])
    return figure


def label(name: str) -> str:
    return printable(clip(name))


def legend(axes: "Axes", **place: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        box = axes.legend(fontsize="small", framealpha=0.85, edgecolor="none", **place)
        for text in box.get_texts():
            text.set(**AS_TEXT)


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
    axis.set_major_formatter(lambda value, _: f"$10^{{{value:g}}}$")
    axis.grid(color="0.92")

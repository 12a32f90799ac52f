"""Pictures of runs. Each function returns a matplotlib figure, and writes it to `path` if given."""

from exactipm.display.plots.pictures import plot_convergence, plot_partition, plot_path, plot_run
from exactipm.drawing.canvas import require_plot_path as require_plot_path

__all__ = ["plot_convergence", "plot_partition", "plot_path", "plot_run"]

"""The pictures that users ask for, each made of one or more panels."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from exactipm.display.plots.curves import draw_convergence, draw_partition, has_pairs
from exactipm.display.plots.plane import draw_plane
from exactipm.drawing.canvas import finished, panels
from exactipm.errors import InputError
from exactipm.formats.files import PathLike
from exactipm.modelling.sources import Source, solvable
from exactipm.problems import Problem
from exactipm.runs import Run, Trace

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_convergence(
    runs: Run | Trace | Iterable[Run | Trace], path: PathLike | None = None
) -> "Figure":
    """The gap of each run or trace, beside its theorem's bound; with weights, ‖xs − w‖."""
    traces = [run.trace if isinstance(run, Run) else run for run in _listed(runs, Run | Trace)]
    if not traces:
        raise InputError("at least one run is needed")
    figure, (axes,) = panels(1, path)
    draw_convergence(axes, traces)
    return finished(figure, path)


def plot_partition(run: Run, path: PathLike | None = None) -> "Figure":
    """The coordinates of x and s as they part into B and N."""
    if not has_pairs(_one_run(run)):
        raise InputError(f"{run.method} has no complementary pairs (x, s) to draw")
    figure, (axes,) = panels(1, path)
    draw_partition(axes, run)
    return finished(figure, path)


def plot_path(subject: Source | Run | Sequence[Run], path: PathLike | None = None) -> "Figure":
    """The feasible set and central path of a two-variable LP or QP, or of runs on one."""
    runs = _listed(subject, Run) if isinstance(subject, Run | list | tuple) else []
    problem = solvable(runs[0].model if runs else subject)
    if not isinstance(problem, Problem) or len(problem.variables) != 2:
        raise InputError("a path can be drawn for an LP or a QP in two variables only")
    if any(run.model != runs[0].model for run in runs):
        raise InputError("the runs in one picture of a path must be on the same model")
    figure, (axes,) = panels(1, path)
    draw_plane(axes, problem, runs)
    return finished(figure, path)


def plot_run(run: Run, path: PathLike | None = None) -> "Figure":
    """Side by side, each of the other pictures that applies to this run."""
    model = _one_run(run).model
    planar = isinstance(model, Problem) and len(model.variables) == 2
    figure, axes = panels(1 + has_pairs(run) + planar, path)
    draw_convergence(axes[0], [run.trace])
    if has_pairs(run):
        draw_partition(axes[1], run)
    if planar and isinstance(model, Problem):
        draw_plane(axes[-1], model, [run])
    return finished(figure, path)


def _one_run(run: Any) -> Run:
    if not isinstance(run, Run):
        raise InputError(f"a run is needed, not a {type(run).__name__}")
    return run


def _listed(runs: Any, kinds: Any) -> list[Any]:
    items = list(runs) if isinstance(runs, Iterable) and not isinstance(runs, str) else [runs]
    return [item if isinstance(item, kinds) else _one_run(item) for item in items]

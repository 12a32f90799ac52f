import math
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

import exactipm as ex
from exactipm.display.plots import plot_convergence, plot_partition, plot_path, plot_run
from exactipm.drawing import canvas
from exactipm.runs import run

pytest.importorskip("matplotlib")


@pytest.fixture(scope="module")
def dikin(root):
    return run("dikin", root / "examples" / "self_dual.json", eps="1e-4")


def lines(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def test_convergence_is_drawn_under_its_bound(dikin):
    gaps, bounds, _ = (line.get_ydata() for line in plot_convergence(dikin).axes[0].lines)
    assert np.allclose(gaps, [math.log10(row.gap) for row in dikin.trace.rows])
    assert len(bounds) == len(gaps) and all(np.less_equal(gaps, bounds))


def test_fields_are_compared_beyond_the_range_of_floats(dikin):
    deep = run("predictor-corrector", dikin.model, field="mpfr:3000", eps="1e-400")
    drawn = lines(plot_convergence([dikin, deep.trace]))
    assert drawn["predictor-corrector in mpfr:3000"][-1, 1] < -400 and "dikin in float64" in drawn
    assert canvas.exponent(Decimal("1e-999")) == pytest.approx(
        canvas.exponent(Fraction(1, 10**999))
    )


def legend_texts(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_curves_are_named_by_what_differs(dikin):
    def variant(method, **parameters):
        return replace(dikin.trace, method=method, parameters={"eps": "1e-4"} | parameters)

    traces = [
        variant("a", theta="0.33333333333333333"),
        variant("a", theta="0.33341"),
        variant("a", theta="1/(3*sqrt(n))", phi="t"),
        variant("_mine", theta="0.5"),
        variant("_mine", theta="0.5"),
    ]
    assert legend_texts(plot_convergence(traces))[:-1] == [
        "a in float64, theta = 0.3333",
        "a in float64, theta = 0.3334",
        "a in float64, theta = 1/(3*sqrt(n)), phi = t",
        "_mine in float64, run 4",
        "_mine in float64, run 5",
    ]


def test_ten_curves_differ_and_the_legend_covers_none(dikin):
    figure = plot_convergence([replace(dikin.trace, method=f"method {k}") for k in range(10)])
    figure.draw_without_rendering()
    (axes,) = figure.axes
    curves = [line for line in axes.lines if line.get_label().startswith("method")]
    assert len({c.get_color() for c in curves}) == len({c.get_marker() for c in curves}) == 10
    box = axes.get_legend().get_window_extent()
    assert box.y0 >= 0 and box.y1 <= axes.xaxis.label.get_window_extent().y0
    assert axes.get_window_extent().height > 2.8 * figure.dpi


def test_a_weighted_run_shows_its_distance_to_the_weights():
    problem = ex.LCP(M=[[2, 1], [1, 2]], q=[1, 1], w=[9, 7], x0=[1, 1])
    axes, pairs = plot_run(run("weighted-lcp", problem, eps="1e-6")).axes
    assert [text.get_text() for text in pairs.get_legend().get_texts()] == ["x", "s"]
    assert axes.get_ylabel() == "‖xs − w‖" and axes.lines[0].get_ydata()[-1] < -5


def test_a_far_start_does_not_shrink_the_polygon():
    square = ex.linprog_problem([-1, -2], [[1, 0], [0, 1]], [1, 1])
    figure = plot_path(run("infeasible-full-newton", square, zeta=1000, eps="1e-2"))
    low, high = figure.axes[0].get_xlim()
    assert low < 0 and 1 < high < 1.1 and "starts out of view" in legend_texts(figure)[1]


def test_the_partition(dikin):
    drawn = lines(plot_partition(dikin))
    assert drawn["x on B (4)"][-1, 1] > -1 > -3 > drawn["x on N (1)"][-1, 1]


def test_the_polygon_and_the_central_path(awkward):
    figure = plot_path(awkward)
    corners = set(map(tuple, figure.axes[0].patches[0].get_xy()))
    assert corners == {(0, 0), (4, 0), (2.75, 1.25), (0, 13 / 6)}
    x, y = lines(figure)["central path"].T
    assert np.allclose((x[-1], y[-1]), (2.75, 1.25), atol=0.01) and all(np.diff(x + 2 * y) > -0.01)


@pytest.mark.parametrize(
    "problem",
    [
        ex.linprog_problem([-1, 0]),
        ex.linprog_problem([1, 1], [[1, 1]], [-1]),
        ex.linprog_problem([1, 1], bounds=(1, 1)),
        ex.linprog_problem([0, 0], bounds=(None, None)),
        ex.linprog_problem([1, 1], bounds=("1e400", None)),
    ],
)
def test_awkward_sets_are_drawn(problem):
    assert plot_path(problem)._repr_png_().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_are_not_mathtext(awkward, tmp_path):
    figure = plot_run(run("long-step", awkward), tmp_path / "run.svg")
    assert len(figure.axes) == 3 and figure.axes[2].get_ylabel() == "$\\frac$"
    assert ElementTree.parse(tmp_path / "run.svg").getroot().tag.endswith("svg")


def test_the_command_leaves_matplotlib_as_it_was(root, tmp_path):
    model, picture = root / "examples" / "gravity.json", tmp_path / "run.png"
    code = (
        "import sys, matplotlib; from exactipm.cli.main import main\n"
        "before = matplotlib.rcParams.copy()\n"
        "main(['run', 'von-neumann', *sys.argv[1:], '--max-iterations', '20'])\n"
        "assert dict.__eq__(before, matplotlib.rcParams)\n"
        "assert 'matplotlib.pyplot' not in sys.modules\n"
    )
    subprocess.run([sys.executable, "-c", code, model, "--plot", picture], check=True, timeout=120)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_refusals(dikin, awkward, tmp_path, monkeypatch):
    other = replace(dikin, model=awkward)
    for call, message in [
        (lambda: plot_run(dikin, tmp_path / "run.doc"), "must end in"),
        (lambda: plot_run(dikin, tmp_path / "no" / "run.png"), "folder does not exist"),
        (lambda: plot_path(dikin), "two variables"),
        (lambda: plot_path([other, dikin]), "same model"),
        (lambda: plot_convergence([]), "at least one"),
        (lambda: plot_convergence("trace.json"), "a run is needed"),
    ]:
        with pytest.raises(ex.InputError, match=message):
            call()
    monkeypatch.setattr(canvas, "find_spec", lambda _: None)
    with pytest.raises(ex.InputError, match=r"exactipm\[plot\]"):
        plot_run(dikin)
    assert not list(tmp_path.iterdir())

"""The panel that shows a two-variable problem: its polygon, central path and iterates."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from exactipm.analysis.centres import mu_centre
from exactipm.analysis.faces import all_bounds
from exactipm.api.solving import solve
from exactipm.display.plots.labels import curve_labels
from exactipm.drawing.canvas import AS_TEXT, curve_style, label, legend
from exactipm.errors import InputError, NoVerdictError
from exactipm.problems import Problem
from exactipm.rationals import ONE, ZERO, to_fraction
from exactipm.runs import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point: TypeAlias = tuple[Fraction, ...]

_FAR = Fraction(10**100)  # what lies beyond is left out of the view
_PIXELS = 2000  # a centre is computed to this part of the view
_BISECTIONS = 8
_CLOSE_BY = Fraction(1, 5)  # of the view


class _HalfPlane(NamedTuple):
    """a x + b y >= side"""

    a: Fraction
    b: Fraction
    side: Fraction

    def slack(self, point: Point) -> Fraction:
        return self.a * point[0] + self.b * point[1] - self.side


def draw_plane(axes: "Axes", problem: Problem, runs: Sequence[Run]) -> None:
    planes, result = list(_half_planes(problem)), solve(problem)
    optimum = [tuple(result.x)] if result.x and result.objective is not None else []
    tracks = [[point.point for point in run.path] for run in runs]
    corners = _polygon(planes, (-_FAR, -_FAR), (_FAR, _FAR))
    low, high = _view_of_set([*corners, *optimum], tracks)
    if polygon := _polygon(planes, low, high):
        axes.fill(*_floats(polygon), facecolor="#eef3f8", edgecolor="0.45", zorder=1)
    lines = []
    if optimum and (path := _central_path(problem, low, high)):
        lines += axes.plot(*_floats(path), color="0.75", lw=5, label="central path", zorder=1.5)
    names = curve_labels([run.trace for run in runs])
    for k, (name, track) in enumerate(zip(names, tracks)):
        name += "" if _within(track[0], low, high) else " (starts out of view)"
        lines += axes.plot(*_floats(track), label=name, **curve_style(k, len(track)))
    if optimum:
        lines += axes.plot(*_floats(optimum), "k*", markersize=11, label="exact optimum", zorder=4)
    axes.set(xlim=(float(low[0]), float(high[0])), ylim=(float(low[1]), float(high[1])))
    axes.set_xlabel(label(problem.variables[0]), **AS_TEXT)
    axes.set_ylabel(label(problem.variables[1]), **AS_TEXT)
    heading = label(problem.name) or "The feasible set"
    axes.set_title(heading if optimum else f"{heading} ({result.status})", **AS_TEXT)
    legend(axes, lines)


def _half_planes(problem: Problem) -> Iterator[_HalfPlane]:
    normals = [[ONE, ZERO], [ZERO, ONE], *problem.A.dense()]
    for normal, bounds in zip(normals, all_bounds(problem)):
        for sign, bound in zip((1, -1), bounds):
            if bound is not None:
                yield _HalfPlane(*(to_fraction(sign * value) for value in (*normal, bound)))


def _polygon(planes: list[_HalfPlane], low: Point, high: Point) -> list[Point]:
    """The part of a rectangle that is feasible, cut off one half-plane at a time."""
    corners = [low, (high[0], low[1]), high, (low[0], high[1])]
    for plane in planes:
        kept = []
        for here, there in zip(corners, corners[1:] + corners[:1]):
            first, second = plane.slack(here), plane.slack(there)
            if first >= 0:
                kept.append(here)
            if first * second < 0:
                share = first / (first - second)
                kept.append(tuple(u + share * (v - u) for u, v in zip(here, there)))
        corners = kept
    return corners


def _view_of_set(landmarks: list[Point], tracks: list[list[Point]]) -> tuple[Point, Point]:
    """The set's corners decide, and only runs that start close by widen the view. A set with
    fewer than two corners has no size of its own, so there the runs' ends decide."""
    if len({point for point in landmarks if max(map(abs, point)) < _FAR}) < 2:
        landmarks = [*landmarks, *(track[k] for track in tracks for k in (0, -1))]
    low, high = _view(landmarks)
    tracks = [track for track in tracks if _within(track[0], low, high, _CLOSE_BY)]
    near = (point for track in tracks for point in track if _within(point, low, high, _CLOSE_BY))
    return _view([*landmarks, *near])


def _view(points: list[Point]) -> tuple[Point, Point]:
    near = [point for point in points if max(map(abs, point)) < _FAR]
    margin = Fraction(1, 16 if len(near) == len(points) else 2)  # room for unbounded edges
    ranges = []
    for values in zip(*near or [(Fraction(0), Fraction(0))]):
        least, most = min(values), max(values)
        room = max((most - least) * margin, abs(most) / 10**12) if most > least else abs(most) + 1
        ranges.append((least - room, most + room))
    low, high = zip(*ranges)
    return low, high


def _within(point: Point, low: Point, high: Point, margin: Fraction | int = 0) -> bool:
    return all(
        a - margin * (b - a) <= v <= b + margin * (b - a) for a, v, b in zip(low, point, high)
    )


def _central_path(problem: Problem, low: Point, high: Point) -> list[Point]:
    """Certified centres, closer where the path is fast; none if the problem has no interior."""
    spans = [b - a for a, b in zip(low, high)]
    scale = sum(abs(to_fraction(c)) * span for c, span in zip(problem.c, spans))
    for row, span in zip(problem.Q.dense() if problem.Q else (), spans):
        scale += span * sum(abs(to_fraction(value)) * other for value, other in zip(row, spans))

    def centre(power: float) -> Point:
        mu = (scale or 1) * Fraction(2**power).limit_denominator(2**40)
        return tuple(mu_centre(problem, mu, width=min(spans) / _PIXELS).x)

    def between(a: float, here: Point, b: float, there: Point, depth: int) -> list[Point]:
        visible = _within(here, low, high) or _within(there, low, high)
        close = all(abs(u - v) * 50 < span for u, v, span in zip(here, there, spans))
        if not depth or close or not (visible or depth == _BISECTIONS):
            return [there]
        middle = centre(m := (a + b) / 2)
        return between(a, here, m, middle, depth - 1) + between(m, middle, b, there, depth - 1)

    with suppress(InputError, NoVerdictError):
        first, last = centre(8), centre(-24)
        return [first, *between(8, first, -24, last, _BISECTIONS)]
    return []


def _floats(points: Sequence[Point]) -> list[list[float]]:
    return [[float(min(max(value, -_FAR), _FAR)) for value in values] for values in zip(*points)]

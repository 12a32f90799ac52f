"""A model, written out in LaTeX."""

from collections.abc import Iterator

from exactipm.display import tex
from exactipm.display.styles import LATEX
from exactipm.modelling.sources import checkable
from exactipm.problems import LCP, Model, Problem
from exactipm.rationals import Rational

_LARGEST_DENSE = 30  # the order of an LCP beyond which its zeros are left out


def model_latex(model: Model) -> str:
    problem = checkable(model)
    return tex.lines(_complementarity(problem) if isinstance(problem, LCP) else _program(problem))


def _complementarity(problem: LCP) -> Iterator[str]:
    products = f"x_i s_i = {'w_i' if problem.w else 0}"
    yield tex.series([r"x \ge 0", r"s = Mx + q \ge 0", products])
    if len(problem.q) <= _LARGEST_DENSE:
        yield from tex.matrix("M", problem.M.dense())
        yield tex.vector("q", problem.q)
    else:
        for i, (row, q) in enumerate(zip(problem.M.rows(), problem.q)):
            terms = [(value, f"x_{{{j}}}") for j, value in row.items()]
            yield f"$s_{{{i}}} = {LATEX.sum([*terms, (q, '')])}$"
    if problem.w:
        yield tex.vector("w", problem.w)


def _program(problem: Problem) -> Iterator[str]:
    names = list(map(tex.name, problem.variables))
    yield rf"$\{problem.sense}$\quad ${LATEX.objective(problem)}$"
    for name, row, low, high in zip(
        problem.rows, problem.A.rows(), problem.row_lower, problem.row_upper
    ):
        total = LATEX.sum((value, names[j]) for j, value in row.items())
        yield rf"${tex.name(name)}$:\quad ${_bounded(total, low, high)}$"
    if names:
        yield tex.series(map(_bounded, names, problem.lower, problem.upper))


def _bounded(total: str, low: Rational | None, high: Rational | None) -> str:
    if low is None:
        return rf"{total}\ \mbox{{free}}" if high is None else rf"{total} \le {tex.number(high)}"
    if high is None:
        return rf"{total} \ge {tex.number(low)}"
    if low == high:
        return f"{total} = {tex.number(low)}"
    return rf"{tex.number(low)} \le {total} \le {tex.number(high)}"

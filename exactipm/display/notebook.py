"""What a notebook shows of each type.

To show a new type, let it inherit `RichDisplay` and write a function under `@_shows`. Types are
named, not imported, so that showing a result loads neither NumPy nor SymPy.
"""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from exactipm.api.verifying import verify
from exactipm.certificates.claims import Certificate
from exactipm.certificates.conditions import shown
from exactipm.display.html_tables import facts, listing
from exactipm.display.summaries import (
    analysis_facts,
    condition_facts,
    evidence,
    rounded,
    verdict_facts,
)
from exactipm.errors import CertificateError
from exactipm.problems import LCP, Problem, SelfDualProblem
from exactipm.rationals import Rational, abbreviate
from exactipm.solver.result import Result

if TYPE_CHECKING:
    from exactipm.analysis.conditioning import Conditioning
    from exactipm.analysis.conflict import Conflict
    from exactipm.analysis.overview import Analysis
    from exactipm.analysis.ranging.curves import Curve
    from exactipm.analysis.ranging.ranges import Sensitivity
    from exactipm.lemmas.report import Report
    from exactipm.lemmas.statement.counterexample import Counterexample
    from exactipm.runs import Experiment, Run, Trace

Renderer = TypeVar("Renderer", bound=Callable[[Any], Iterator[str]])

_MOST_ROWS = 20
_FEW = 5  # of a model's variables and rows, and at each end of a trace
_RENDERERS: dict[str, Callable[[Any], Iterator[str]]] = {}


def to_html(subject: object) -> str:
    ours = (kind for kind in type(subject).__mro__ if kind.__module__.startswith("exactipm."))
    render = next(filter(None, (_RENDERERS.get(kind.__name__) for kind in ours)), None)
    tables = render(subject) if render else [facts([(type(subject).__name__, repr(subject))])]
    # These classes keep MathJax from reading the dollar signs in a name.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(tables)}</div>'


def _shows(type_name: str) -> Callable[[Renderer], Renderer]:
    def register(render: Renderer) -> Renderer:
        _RENDERERS[type_name] = render
        return render

    return register


@_shows("Result")
def _result(result: Result) -> Iterator[str]:
    yield facts([*_title(result.problem), *verdict_facts(result)])
    for vector in evidence(result.certificate):
        pairs, title = list(zip(vector.names, vector.values)), vector.title
        if len(pairs) > _MOST_ROWS:
            pairs = [(name, value) for name, value in pairs if value]
            title += f": {len(pairs)} of {len(vector.names)} are nonzero"
        rows = [(name, shown(v), rounded(v, 8)) for name, v in pairs[:_MOST_ROWS]]
        yield _first(title, ("name", "exact", "rounded"), rows, len(pairs))


@_shows("_Claim")
@_shows("ConicCertificate")
def _certificate(certificate: Certificate) -> Iterator[str]:
    try:
        yield from _result(verify(certificate))
    except CertificateError as error:
        yield facts([("rejected", error)])


@_shows("Problem")
@_shows("AlgebraicProblem")
def _problem(problem: Problem) -> Iterator[str]:
    sizes = [("variables", len(problem.variables)), ("rows", len(problem.rows))]
    counts = f"{problem.A.nonzeros} in A" + (f", {problem.Q.nonzeros} in Q" if problem.Q else "")
    kind = f"{problem.kind.upper()}, to {problem.sense}imise"
    yield facts([*_title(problem), ("kind", kind), *sizes, ("nonzeros", counts)])
    variables = zip(problem.variables, problem.lower, problem.upper, problem.c)
    lines = [(v, *_ends(a, b), shown(c)) for v, a, b, c in islice(variables, _FEW)]
    yield _first("variables", ("name", "lower", "upper", "cost"), lines, len(problem.variables))
    rows = zip(problem.rows, problem.row_lower, problem.row_upper, problem.A.indices)
    lines = [(name, *_ends(a, b), str(len(used))) for name, a, b, used in islice(rows, _FEW)]
    yield _first("rows", ("name", "lower", "upper", "nonzeros"), lines, len(problem.rows))


@_shows("SDP")
def _semidefinite(problem: Any) -> Iterator[str]:
    sizes = [("variables", len(problem.variables)), ("nonzeros", problem.A.nonzeros)]
    yield facts([*_title(problem), ("kind", f"SDP, to {problem.sense}imise"), *sizes])
    lines = [list(map(str, block)) for block in problem.blocks[:_MOST_ROWS]]
    yield _first("blocks", ("name", "cone", "size"), lines, len(problem.blocks))


@_shows("_AffineMap")
def _affine_map(problem: LCP | SelfDualProblem) -> Iterator[str]:
    columns = {"q": problem.q}
    if isinstance(problem, LCP) and problem.w:
        columns["w"] = problem.w
    sizes = [("order", len(problem.q)), ("nonzeros", f"{problem.M.nonzeros} in M")]
    kind = "LCP" if isinstance(problem, LCP) else "self-dual LP"
    yield facts([*_title(problem), ("kind", kind), *sizes])
    rows = islice(zip(problem.rows, *columns.values()), _FEW)
    lines = [(name, *map(abbreviate, values)) for name, *values in rows]
    yield _first("rows", ("name", *columns), lines, len(problem.q))


@_shows("Analysis")
def _analysis(analysis: "Analysis") -> Iterator[str]:
    verdict = [*_title(analysis.result.problem), *verdict_facts(analysis.result)]
    yield facts([*verdict, *analysis_facts(analysis), *(("note", n) for n in analysis.notes)])
    if analysis.conflict:
        yield from _conflict(analysis.conflict)


@_shows("Conflict")
def _conflict(conflict: "Conflict") -> Iterator[str]:
    members = conflict.members
    rows = [(m.kind, m.name, m.relation, abbreviate(m.bound)) for m in members[:_MOST_ROWS]]
    yield _first("an irreducible conflict", ("kind", "name", "side", "bound"), rows, len(members))


@_shows("Conditioning")
def _conditioning(figures: "Conditioning") -> Iterator[str]:
    yield facts(condition_facts(figures))


@_shows("Curve")
def _curve(curve: "Curve") -> Iterator[str]:
    from exactipm.display.ranging import curve_html

    return curve_html(curve)


@_shows("Sensitivity")
def _sensitivity(ranges: "Sensitivity") -> Iterator[str]:
    from exactipm.display.ranging import sensitivity_html

    return sensitivity_html(ranges)


@_shows("Run")
def _run(run: "Run") -> Iterator[str]:
    from exactipm.runs.summary import run_facts

    nothing = [("result", "none: the last iterate proves nothing")]
    proved = nothing if run.result is None else verdict_facts(run.result)
    yield facts([*_title(run.model), *run_facts(run), *proved])


@_shows("Trace")
def _trace(trace: "Trace") -> Iterator[str]:
    rows, title = trace.rows, f"{trace.method} in {trace.field}"
    places: Sequence[int] = range(len(rows))
    if len(rows) > 2 * _FEW:
        places = [*places[:_FEW], *places[-_FEW:]]
        title += f" (the first and last {_FEW} of {len(rows)} rows)"
    columns = dict(zip(rows[0]._fields, zip(*(rows[k] for k in places)))) if rows else {}
    if trace.distances:
        columns["‖xs − w‖"] = tuple(trace.distances[k] for k in places)
    columns = {head: cells for head, cells in columns.items() if set(cells) != {None}}
    heads = [head.replace("_", " ") for head in columns]
    lines = [list(map(_figure, row)) for row in zip(*columns.values())]
    if len(lines) < len(rows):
        lines.insert(_FEW, ["⋮", *[""] * (len(heads) - 1)])
    yield listing(title, heads, lines)


@_shows("Experiment")
def _experiment(done: "Experiment") -> Iterator[str]:
    from exactipm.runs.experiments.rows import table

    title, columns, notes = table(done.rows)
    yield listing(title, list(columns), list(zip(*columns.values())))
    if notes:
        yield facts((mark, text) for mark, _, text in (note.partition(" ") for note in notes))


@_shows("Report")
def _report(report: "Report") -> Iterator[str]:
    undecided = f", {report.undecided} undecided" * bool(report.undecided)
    met = f"{report.met} of {report.tried} met the hypotheses{undecided}"
    pairs = [
        ("lemma", report.id),
        ("source", report.source),
        ("statement", report.statement),
        ("outcome", report.verdict + f", but expected {report.expected}" * (not report.ok)),
        ("instances", report.tried and met),
        *(_failure(e) if (e := report.counterexample) else [("tightest", report.tightest)]),
        ("covered", report.coverage),
        ("trusted", "; ".join(report.trusted)),
        ("reason", report.reason),
        ("note", report.note),
    ]
    yield facts((label, value) for label, value in pairs if value)


@_shows("Formula")
@_shows("CheckedProof")
def _theorem(subject: Any) -> Iterator[str]:
    title = "formula" if type(subject).__name__ == "Formula" else "theorem, with a checked proof"
    yield listing(title, [""], [[line] for line in subject.lines()])


@_shows("Counterexample")
def _counterexample(example: "Counterexample") -> Iterator[str]:
    head = [("counterexample to", example.lemma), ("source", example.source)]
    yield facts([*head, ("statement", example.statement), *_failure(example)])


def _failure(example: "Counterexample") -> Iterator[tuple[str, object]]:
    from exactipm.lemmas.statement.instances import as_words

    yield "fails", example.part + f" ({example.detail})" * bool(example.detail)
    yield from ((name, as_words(value)) for name, value in example.instance.items())


def _title(model: Any) -> list[tuple[str, str]]:
    return [("model", model.name)] if model.name else []


def _first(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> str:
    return listing(
        title + f" (the first {len(rows)} of {total})" * (len(rows) < total), heads, rows
    )


def _ends(low: Rational | None, high: Rational | None) -> tuple[str, str]:
    return "−∞" if low is None else shown(low), "∞" if high is None else shown(high)


def _figure(cell: object) -> object:
    return f"{cell:.3e}" if isinstance(cell, Decimal) else "" if cell is None else cell

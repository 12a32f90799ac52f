"""`exactipm analyze`: the optimal face and the ranges, or the conflict in an infeasible LP."""

import argparse
from collections.abc import Iterator
from itertools import chain
from time import perf_counter
from typing import Any, get_args

from gmpy2 import mpq

from exactipm.analysis.conflict import Conflict
from exactipm.analysis.overview import Analysis, Condition, Draft, analysis_drafts
from exactipm.analysis.ranging.families import linear_program
from exactipm.analysis.ranging.ranges import Range, Sensitivity, range_lines
from exactipm.certificates.claims import Status
from exactipm.cli.alarm import wind_up
from exactipm.cli.destinations import require_outputs
from exactipm.cli.options import add_model_options, read_model
from exactipm.cli.printout import Printout
from exactipm.cli.progress import watched_clock
from exactipm.cli.results import relaxation_lines, result_json, verdict_lines
from exactipm.clock import Clock
from exactipm.display.summaries import analysis_facts, condition_figures
from exactipm.errors import NoVerdictError, stop_reason
from exactipm.formats import write
from exactipm.formats.certificate_writer import verdict_to_json
from exactipm.formats.files import naming
from exactipm.formats.models import format_of_name
from exactipm.processes.messages import if_killed
from exactipm.rationals import abbreviate, clip, decimal_text
from exactipm.solver.result import Result

_EXAMPLES = """\
examples:
  exactipm analyze examples/diet.lp
  exactipm analyze model.mps --condition exact --all
  exactipm analyze examples/diet.lp --sensitivity
  exactipm analyze infeasible.mps --conflict conflict.lp
"""
_FEW = 20
_SECONDS_AT_RISK = 0.25  # of finished ranges, which a stop may leave unprinted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add = parser.add_argument
    add("model", metavar="MODEL", help="an MPS, QPS, LP or JSON file")
    add(
        "--condition",
        choices=get_args(Condition),
        default="auto",
        help="sigma itself, its bounds, or neither (default: as much as is quick)",
    )
    add("--conflict", metavar="FILE", help="write the conflict of an infeasible model as a model")
    add(
        "--sensitivity",
        action="store_true",
        help="each cost's and side's range of linearity, and the one-sided rates",
    )
    add("--time-limit", type=float, metavar="S", help="stop after S seconds")
    add(
        "--all",
        action="store_true",
        help="list every name and digit; with --json, every witness too",
    )
    add_model_options(parser)


def run(args: argparse.Namespace) -> int:
    require_outputs(args.model, {"--conflict": args.conflict})
    if args.conflict is not None:
        with naming(args.conflict):
            format_of_name(args.conflict)
    printout = None
    try:
        with watched_clock(args.time_limit) as clock:
            for printout in _printouts(args, clock):
                if_killed(printout.show)
    except (NoVerdictError, KeyboardInterrupt, MemoryError) as stop:
        if printout is None:
            raise
        wind_up()
        return printout.show(stop_reason(stop))
    assert printout is not None
    wind_up()
    return printout.show()


def _printouts(args: argparse.Namespace, clock: Clock) -> Iterator[Printout]:
    """Ever fuller. Ranges were asked for by name, so they come before the condition figures."""
    model, ranges = read_model(args.model, args), None
    if args.sensitivity:
        linear_program(model)
    drafts = analysis_drafts(model, args.condition, clock)
    first = next(drafts)
    notes, result = _write_conflict(first.analysis, args.conflict), first.analysis.result
    if args.sensitivity and result.status != Status.OPTIMAL:
        notes.append(f"no ranges: the model is {result.status}")
    elif args.sensitivity:
        ranges = Sensitivity(result, clock)
        for _ in _ranging(ranges):
            yield _printout(
                Draft(first.analysis, "the other ranges are skipped"), ranges, notes, args
            )
    for draft in chain([first], drafts):
        yield _printout(draft, ranges, notes, args)


def _ranging(ranges: Sensitivity) -> Iterator[None]:
    """Compute every range, and pause now and then for those so far to be put by."""
    due = 0.0
    for by_name in (ranges.costs, ranges.sides):
        for name in by_name:
            if perf_counter() >= due:
                yield
                due = perf_counter() + _SECONDS_AT_RISK
            by_name[name]


def _write_conflict(analysis: Analysis, path: str | None) -> list[str]:
    """Return the notes on it."""
    if path is not None and analysis.conflict is None:
        return [f"{path} is not written: the model is feasible"]
    if path is not None and analysis.conflict is not None:
        write(analysis.conflict.result.problem, path)
    return []


def _printout(
    draft: Draft, ranges: Sensitivity | None, notes: list[str], args: argparse.Namespace
) -> Printout:
    analysis, notes = draft.analysis, [*draft.analysis.notes, *notes]
    if args.json:
        more = {"sensitivity": ranges and _ranges_json(ranges), "relaxed": args.relax}
        return Printout(_document(analysis, args.all) | more, notes, draft.pending)
    lines = _lines(analysis, args.all) + relaxation_lines(args.relax)
    if ranges is not None:
        costs, sides = list(ranges.costs.known.values()), list(ranges.sides.known.values())
        lines += ["", *range_lines(costs, sides, args.all)]
    return Printout(lines, notes, draft.pending)


def _ranges_json(ranges: Sensitivity) -> dict[str, Any]:
    def figures(found: Range) -> dict[str, str | None]:
        numbers = ((key, value) for key, value in vars(found).items() if key != "name")
        return {key: None if value is None else str(mpq(value)) for key, value in numbers}

    return {
        kind: {name: figures(found) for name, found in by_name.known.items()}
        for kind, by_name in (("costs", ranges.costs), ("sides", ranges.sides))
    }


def _document(analysis: Analysis, everything: bool) -> dict[str, Any]:
    document = result_json(analysis.result) | {
        "partition": analysis.partition,
        "primal_unique": analysis.primal_unique,
        "dual_unique": analysis.dual_unique,
        "second_x": _second(analysis.primal_unique, analysis.primal_evidence, "x"),
        "second_y": _second(analysis.dual_unique, analysis.dual_evidence, "y"),
        "conflict": analysis.conflict and _conflict_json(analysis.conflict, everything),
        "conditioning": None,
    }
    if figures := analysis.conditioning:
        numbers = condition_figures(figures)
        document["conditioning"] = {
            "size": len(figures.problem.q),
            "embedded": figures.embedded,
            **{name: value and decimal_text(value, 17) for name, value in numbers.items()},
            "sigma": figures.sigma and str(mpq(figures.sigma)),
        }
    return document


def _second(unique: bool | None, evidence: Result | None, key: str) -> Any:
    return None if unique or evidence is None else verdict_to_json(evidence.certificate)[key]


def _conflict_json(conflict: Conflict, everything: bool) -> dict[str, Any]:
    members = []
    for member in conflict.members:
        entry = {"kind": member.kind, "name": member.name, "side": member.side}
        witness = (
            {"witness": verdict_to_json(member.witness.certificate)["x"]} if everything else {}
        )
        members.append(entry | {"bound": str(mpq(member.bound))} | witness)
    return {"members": members} | verdict_to_json(conflict.result.certificate)


def _lines(analysis: Analysis, everything: bool) -> list[str]:
    lines = verdict_lines(analysis.result, everything)
    lines += [f"{label:10} {text}" for label, text in analysis_facts(analysis, everything)]
    if analysis.conflict is not None:
        members = analysis.conflict.members
        shown = members if everything else members[:_FEW]
        for member in shown:
            name = member.name if everything else clip(member.name)
            bound = mpq(member.bound) if everything else abbreviate(member.bound)
            lines.append(f"  {member.kind:8} {name} {member.relation} {bound}")
        if len(shown) < len(members):
            lines.append(f"  ({len(shown)} of {len(members)} shown; --all lists them)")
    return lines

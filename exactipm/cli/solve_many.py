"""`exactipm solve` on a batch: one line, or one JSON object, for each model."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from exactipm.api.batch import solve_each
from exactipm.certificates.claims import Status
from exactipm.cli.alarm import wind_up
from exactipm.cli.options import EXPORTS, read_model
from exactipm.cli.output import print_json, say
from exactipm.cli.results import relaxation_lines, result_json
from exactipm.clock import Clock
from exactipm.errors import INTERRUPTED, InputError, NotConvexError, NoVerdictError
from exactipm.executors import open_executor
from exactipm.modelling.sources import checkable
from exactipm.problems import LCP, Problem
from exactipm.processes.messages import if_killed, keep
from exactipm.solver.bounds import value_in_brief
from exactipm.solver.result import Result
from exactipm.text import printable

_REFUSALS = ("bad-input", Status.NOT_CONVEX, Status.NOT_SUFFICIENT)


def run(args: argparse.Namespace, task: Callable[[Problem | LCP], Result]) -> int:
    """The exit code is 2 if any model is bad, else 3 if any is left without a verdict."""
    for option in (*EXPORTS, "basis", "short", "explain", "all"):
        if getattr(args, option):
            raise InputError(f"--{option} is for one model, solved without --jobs and --dask")
    Clock(args.time_limit)  # refuses a bad limit once, and not for every model
    paths, codes = args.models, set()
    documents: list[dict[str, Any]] = []
    width = max(len(printable(path)) for path in paths)
    status_width = len(Status.NOT_SUFFICIENT if args.sufficient else Status.INFEASIBLE)
    if args.json:
        if_killed(_print_unfinished, paths)
    try:
        with open_executor(jobs=args.jobs, dask=args.dask, time_limit=args.time_limit) as executor:
            outcomes = solve_each(paths, partial(_read, args), task, executor)
            for path, outcome in zip(paths, outcomes):
                codes.add(_code(outcome))
                if args.json:
                    documents.append({"model": path, "relaxed": args.relax} | _document(outcome))
                    keep(documents[-1])
                else:
                    say(f"{printable(path):{width}}  {_line(outcome, status_width)}")
    except KeyboardInterrupt:
        if not args.json:
            raise
        wind_up()
        return _print_unfinished(paths, INTERRUPTED, documents)
    if args.json:
        print_json(documents)
    else:
        say(*relaxation_lines(args.relax))
    return min(codes - {0}, default=0)


def _read(args: argparse.Namespace, path: str) -> Problem | LCP:
    return checkable(read_model(path, args))


def _print_unfinished(paths: list[str], reason: str, documents: list[dict[str, Any]]) -> int:
    stopped = _document(NoVerdictError(reason))
    print_json(documents + [{"model": path} | stopped for path in paths[len(documents) :]])
    return 2 if any(d["status"] in _REFUSALS for d in documents) else 3


def _code(outcome: Result | Exception) -> int:
    return 0 if isinstance(outcome, Result) else 2 if isinstance(outcome, InputError) else 3


def _document(outcome: Result | Exception) -> dict[str, Any]:
    if isinstance(outcome, Result):
        return result_json(outcome)
    if isinstance(outcome, NotConvexError):
        return result_json(Result(outcome.certificate)) | {"error": str(outcome)}
    if isinstance(outcome, InputError):
        return {"status": "bad-input", "error": str(outcome)}
    cause = str(outcome) if isinstance(outcome, NoVerdictError) else repr(outcome)
    return {"status": "stopped", "error": f"no verdict: {cause}"}


def _line(outcome: Result | Exception, width: int) -> str:
    if not isinstance(outcome, Result):
        return "{status:{width}}  {error}".format(width=width, **_document(outcome))
    return f"{outcome.status:{width}}  {value_in_brief(outcome.certificate)}".rstrip()

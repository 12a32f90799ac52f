"""`exactipm solve`: the exact answer to a model, verified."""

import argparse
from functools import partial

from exactipm.api.solving import DEFAULT_DIGITS, require_digits, solve
from exactipm.certificates.claims import Status
from exactipm.cli import exports
from exactipm.cli.executors import add_executor_options
from exactipm.cli.options import add_model_options, add_proof_options, chosen_limits, read_model
from exactipm.cli.output import complain, print_json, say
from exactipm.cli.progress import watched_clock
from exactipm.cli.results import relaxation_lines, result_json, result_lines, verdict_lines
from exactipm.clock import Clock
from exactipm.errors import InputError, NotConvexError
from exactipm.modelling.sources import checkable
from exactipm.problems import LCP, Problem
from exactipm.solver.result import Result

_EXAMPLES = """\
examples:
  exactipm solve examples/diet.lp
  exactipm solve examples/diet.lp --vertex --all
  exactipm solve examples/diet.lp --basis diet.bas
  exactipm solve model.mps.gz --certificate proof.json --vipr proof.vipr --time-limit 60
  exactipm solve examples/diet.lp --short --explain --script check.py --coq diet.v
  exactipm solve examples/pentagon.dat-s --digits 50
  exactipm solve examples/diet.lp examples/workshop.mps --jobs 2
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.add_argument(
        "models", nargs="+", metavar="MODEL", help="MPS, QPS, LP, SDPA or JSON files"
    )
    parser.add_argument("--vertex", action="store_true", help="find an optimal vertex")
    parser.add_argument("--basis", metavar="FILE.bas", help="find an optimal basis, and write it")
    parser.add_argument("--start", metavar="FILE.bas", help="start an LP from this basis")
    parser.add_argument("--width", metavar="W", help="of a weighted LCP's box (default: 1e-30)")
    parser.add_argument(
        "--digits",
        type=int,
        default=DEFAULT_DIGITS,
        metavar="N",
        help="to which an SDP's bounds agree (default: %(default)s)",
    )
    parser.add_argument(
        "--sufficient", action="store_true", help="let an LCP's M be sufficient, not only monotone"
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds for each model")
    parser.add_argument("--all", action="store_true", help="print every value, in full")
    add_proof_options(parser)
    add_model_options(parser)
    add_executor_options(parser)


def run(args: argparse.Namespace) -> int:
    require_digits(args.digits)
    if args.start is not None:
        from exactipm.formats.bases import read_basis

        args.start = read_basis(args.start, chosen_limits(args))
    if len(args.models) > 1 or args.jobs is not None or args.dask is not None:
        from exactipm.cli import solve_many

        return solve_many.run(args, partial(_solve_in_batch, args))
    (args.model,) = args.models
    exports.require_destinations(args)
    refusal = {}
    with watched_clock(args.time_limit) as clock:
        problem = _read(args, clock)
        try:
            result = _solve(problem, args, clock)
        except NotConvexError as error:
            result, refusal = Result(error.certificate), {"error": f"{args.model}: {error}"}
        clock.seconds |= result.seconds
        files = _basis_file(result, args.basis)
        if args.short:
            result = exports.shortened(result, clock)
        result.seconds = clock.seconds
        files |= exports.file_texts(result, args)
        text = exports.explanation(result) if args.explain else ""
    exports.write_files(files)
    if refusal:
        complain("error", refusal["error"])
    if args.json:
        proof = {"proof": text} if text else {}
        print_json(result_json(result, streamed=True) | {"relaxed": args.relax} | proof | refusal)
    else:
        say(*relaxation_lines(args.relax), *_lines(result, text, args.all))
    return 2 if refusal else 0


def _basis_file(result: Result, path: str | None) -> dict[str, str]:
    if path is None:
        return {}
    if result.basis is None:
        complain("warning", f"{path} is not written: the model is {result.status}")
        return {}
    from exactipm.formats.bases import basis_text

    return {path: basis_text(result.basis)}


def _lines(result: Result, proof: str, everything: bool) -> list[str]:
    if proof:
        head = result_lines(result, True) if everything else verdict_lines(result)
        return [*head, "", *proof.splitlines()]
    hidden = result.status in (Status.OPTIMAL, Status.ENCLOSED) and not everything
    hint = "To see the proof: " + "--short " * (result.y is not None) + "--explain"
    return result_lines(result, everything) + ["", hint] * hidden


def _read(args: argparse.Namespace, clock: Clock) -> Problem | LCP:
    with clock.phase("read"):
        model = read_model(args.model, args)
    problem = checkable(model)
    exports.require_exportable(problem, args)
    if args.width is not None and not isinstance(problem, LCP):
        raise InputError(f"--width is for an LCP, and this model's kind is {model.kind}")
    return problem


def _solve(problem: Problem | LCP, args: argparse.Namespace, clock: Clock) -> Result:
    names = "vertex", "start", "width", "sufficient", "digits", "time_limit"
    options = {name: getattr(args, name) for name in names}
    return solve(problem, basis=args.basis is not None, progress=clock.progress, **options)


def _solve_in_batch(args: argparse.Namespace, problem: Problem | LCP) -> Result:
    return _solve(problem, args, Clock(args.time_limit))

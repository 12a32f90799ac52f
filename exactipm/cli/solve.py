"""`exactipm solve`: the exact answer to a model, verified."""

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from exactipm.api.solving import solve
from exactipm.certificates.claims import Status
from exactipm.cli.destinations import require_outputs
from exactipm.cli.executors import add_executor_options
from exactipm.cli.options import add_model_options, read_model
from exactipm.cli.output import complain, print_json, say
from exactipm.cli.progress import watched_clock
from exactipm.cli.results import relaxation_lines, result_json, result_lines
from exactipm.clock import Clock
from exactipm.errors import InputError, NotConvexError
from exactipm.formats.certificate_writer import certificate_text
from exactipm.formats.files import write_text
from exactipm.formats.vipr import require_linear, vipr_text
from exactipm.modelling.sources import solvable_or_algebraic
from exactipm.problems import LCP, Problem
from exactipm.solver.result import Result

_EXAMPLES = """\
examples:
  exactipm solve examples/diet.lp
  exactipm solve examples/diet.lp --vertex --all
  exactipm solve model.mps.gz --certificate proof.json --vipr proof.vipr --time-limit 60
  exactipm solve examples/diet.lp --coq diet.v
  exactipm solve examples/diet.lp examples/workshop.mps --jobs 2
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.add_argument("models", nargs="+", metavar="MODEL", help="MPS, QPS, LP or JSON files")
    parser.add_argument("--certificate", metavar="FILE", help="write the certificate as JSON")
    parser.add_argument("--vipr", metavar="FILE", help="write an LP's certificate in VIPR 1.0")
    parser.add_argument("--coq", metavar="FILE.v", help="write an LP's verdict as a Coq theorem")
    parser.add_argument("--vertex", action="store_true", help="find an optimal vertex")
    parser.add_argument("--width", metavar="W", help="of a weighted LCP's box (default: 1e-30)")
    parser.add_argument(
        "--sufficient", action="store_true", help="let an LCP's M be sufficient, not only monotone"
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds for each model")
    parser.add_argument("--all", action="store_true", help="print every value, in full")
    add_model_options(parser)
    add_executor_options(parser)


def run(args: argparse.Namespace) -> int:
    if len(args.models) > 1 or args.jobs is not None or args.dask is not None:
        from exactipm.cli import solve_many

        return solve_many.run(args, partial(_solve_in_batch, args))
    (args.model,) = args.models
    outputs = {"--certificate": args.certificate, "--vipr": args.vipr, "--coq": args.coq}
    require_outputs(args.model, outputs)
    refusal = {}
    with watched_clock(args.time_limit) as clock:
        problem = _read(args, clock)
        try:
            result = _solve(problem, args, clock)
        except NotConvexError as error:
            result, refusal = Result(error.certificate), {"error": f"{args.model}: {error}"}
        result.seconds = clock.seconds | dict(result.seconds)
        files = dict(_files(result, args))
    for path, text in files.items():
        write_text(path, text)
    if refusal:
        complain("error", refusal["error"])
    if args.json:
        print_json(result_json(result, streamed=True) | {"relaxed": args.relax} | refusal)
    else:
        say(*relaxation_lines(args.relax), *result_lines(result, args.all))
    return 2 if refusal else 0


def _read(args: argparse.Namespace, clock: Clock) -> Problem | LCP:
    with clock.phase("read"):
        model = read_model(args.model, args)
    problem = solvable_or_algebraic(model)
    if args.vipr is not None:
        require_linear(problem)
    if args.coq is not None:
        from exactipm.formats.coq.export import require_provable

        require_provable(problem)
    if args.width is not None and not isinstance(problem, LCP):
        raise InputError(f"--width is for an LCP, and this model's kind is {model.kind}")
    return problem


def _solve(problem: Problem | LCP, args: argparse.Namespace, clock: Clock) -> Result:
    options = {
        name: getattr(args, name) for name in ("vertex", "width", "sufficient", "time_limit")
    }
    return solve(problem, progress=clock.progress, **options)


def _solve_in_batch(args: argparse.Namespace, problem: Problem | LCP) -> Result:
    return _solve(problem, args, Clock(args.time_limit))


def _files(result: Result, args: argparse.Namespace) -> Iterator[tuple[str, str]]:
    if args.certificate is not None:
        yield args.certificate, certificate_text(result.certificate)
    if args.vipr is not None and result.status == Status.UNBOUNDED:
        complain("warning", f"{args.vipr} is not written: VIPR cannot state unboundedness")
    elif args.vipr is not None:
        yield args.vipr, vipr_text(result.certificate)
    if args.coq is not None:
        from exactipm.formats.coq.export import coq_text
        from exactipm.formats.coq.names import is_module_name

        if (path := Path(args.coq)).suffix == ".v" and not is_module_name(path.stem):
            advice = "coqc needs a file name that is a letter, then letters, digits or _"
            complain("warning", f"{args.coq}: {advice}; rename the file to check it")
        yield args.coq, coq_text(result.certificate)

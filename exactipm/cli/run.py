"""`exactipm run`: one published method as it is printed, or a user's own."""

import argparse
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from exactipm.cli.alarm import wind_up
from exactipm.cli.assignments import read_assignments
from exactipm.cli.destinations import require_outputs
from exactipm.cli.kept_trace import write_kept_rows
from exactipm.cli.options import add_model_options, read_model
from exactipm.cli.output import complain, print_json, say
from exactipm.cli.progress import watched_clock
from exactipm.cli.results import result_json, result_lines
from exactipm.errors import InputError, NoVerdictError
from exactipm.fields import Field, Rationals, field_named
from exactipm.fields.names import FIELD_NAMES
from exactipm.fields.rational import DEFAULT_MAX_BITS
from exactipm.formats import write_certificate
from exactipm.processes.messages import if_killed, keep
from exactipm.processes.streams import printing_to_stderr
from exactipm.rationals import clip, decimal_text
from exactipm.runs import METHODS, Run, Stop
from exactipm.runs.api import read_settings
from exactipm.runs.runner import Runner
from exactipm.runs.summary import run_facts
from exactipm.runs.trace import parameter_texts
from exactipm.runs.user_code import function_in_file, names_a_file

_EXAMPLES = """\
examples:
  exactipm run dikin examples/self_dual.json --set tau=2 --set eps=0.01 --monitor
  exactipm run karmarkar examples/diet.lp --field mpfr:200 --round
  exactipm run full-newton examples/self_dual.json --guaranteed
  exactipm run weighted-lcp examples/weighted_lcp.json --set sigma=0.5 --trace trace.csv
  exactipm run kernel examples/diet.lp --set "psi=(t^2 - 1)/2 + 1/t - 1" --set "tau=sqrt(n)"
  exactipm run examples/methods.py:damped examples/diet.lp --set sigma=0.1 --round
"""
_FEW = 8


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add = parser.add_argument
    add("method", metavar="METHOD", help=f"{', '.join(METHODS)}; or your own, as FILE.py:NAME")
    add("model", metavar="MODEL", help="an MPS, QPS, LP or JSON file")
    add("--field", metavar="F", help=f"{FIELD_NAMES} (default: float64)")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a number, or a formula")
    add("--round", action="store_true", help="finish with the exact, verified answer")
    add("--guaranteed", action="store_true", help="run to the gap at which rounding must succeed")
    add("--monitor", action="store_true", help="check the method's theorem at every step")
    add("--claims", metavar="FILE.py:NAME", help="check your own claims at every step")
    add("--sufficient", action="store_true", help="admit an LCP that is not monotone")
    add("--embed", action="store_true", help="run on the embedding even if there is a start")
    add("--trace", metavar="FILE", help="write the figures of each step, as .csv or .json")
    add("--plot", metavar="FILE", help="draw the run")
    add("--certificate", metavar="FILE", help="write the certificate of a rounded answer")
    add("--max-iterations", type=int, metavar="N", help="stop after N steps")
    add("--max-bits", type=int, metavar="N", help=f"in rational (default: {DEFAULT_MAX_BITS})")
    add("--time-limit", type=float, metavar="S", help="stop after S seconds")
    add_model_options(parser)


def run(args: argparse.Namespace) -> int:
    proving = args.round or args.guaranteed
    if args.certificate is not None and not proving:
        raise InputError("--certificate needs --round or --guaranteed")
    if args.monitor and args.claims:
        raise InputError("--monitor checks the theorem and --claims your own; give one of them")
    outputs = {"--trace": args.trace, "--plot": args.plot, "--certificate": args.certificate}
    require_outputs(args.model, outputs)
    if args.plot is not None:
        from exactipm.display import plots

        plots.require_plot_path(args.plot)
    done, cut_short = _watch(args)
    if args.trace is not None:
        done.trace.write(args.trace)
    if args.plot is not None:
        plots.plot_run(done, args.plot)
    if args.certificate is not None and done.result is not None:
        write_certificate(done.result.certificate, args.certificate)
    ended = done.stop in (Stop.CONVERGED, Stop.FINISHED) and not cut_short
    stopped = done.result is None and (proving or not ended)
    failure = {"status": "stopped", "error": f"no verdict: {done.notes[-1]}"} if stopped else {}
    if failure:
        complain("stopped", failure["error"])
    if args.json:
        print_json(_document(done) | failure)
    else:
        say(*_lines(done))
    return 3 if stopped else 0


def _watch(args: argparse.Namespace) -> tuple[Run, bool]:
    """The run, and whether the time limit or Ctrl-C cut it short."""
    field, parameters, runner = _field(args), read_assignments(args.set, "--set"), None
    try:
        with ExitStack() as stack:
            if args.json:  # what the user's code prints must not spoil the document
                stack.enter_context(printing_to_stderr())
            clock = stack.enter_context(watched_clock(args.time_limit))
            method, monitor = args.method, args.monitor
            if names_a_file(method):
                method = stack.enter_context(function_in_file(method))
            if args.claims:
                monitor = stack.enter_context(function_in_file(args.claims))
            limit = args.max_iterations
            settings = read_settings(method, parameters, limit, monitor, args.sufficient, clock)
            if args.trace is not None:
                if_killed(write_kept_rows, args.trace)
                settings = replace(settings, on_step=keep)
            with clock.phase("read"):
                model = read_model(args.model, args)
            runner = Runner(settings, model, field, guaranteed=args.guaranteed, embed=args.embed)
            return runner.finish(args.round), False
    except (NoVerdictError, KeyboardInterrupt) as error:
        wind_up()
        if runner is None or (done := runner.so_far(error)) is None:
            raise
        return done, True


def _field(args: argparse.Namespace) -> Field | str | None:
    if args.max_bits is None:
        return args.field  # type: ignore[no-any-return]
    if args.field != "rational" or args.max_bits < 1:
        raise InputError("--max-bits takes a positive number, and is for --field rational")
    return Rationals(args.max_bits)


def _document(done: Run) -> dict[str, Any]:
    """A result's keys are there too, but its x is only under "solution": x is the iterate."""
    field, last, violation = field_named(done.field), done.last, done.violation

    def texts(values: Iterable[Fraction]) -> list[str]:
        return [field.text(mpq(value)) for value in values]

    document: dict[str, Any] = {
        "method": done.method,
        "field": done.field,
        "formulation": done.formulation,
        "parameters": parameter_texts(done.parameters),
        "iterations": done.iterations,
        "stop": done.stop,
        "bound": done.bound,
        "caveat": done.caveat,
        "x": texts(done.x),
        "s": texts(done.s),
        "y": texts(done.y),
        "iterate": {"x": texts(last.x), "s": texts(last.s)},
        "notes": list(done.notes),
        "extra_steps": done.extra_steps,
    }
    if done.distance is not None:
        document["distance"] = decimal_text(done.distance, 17)
    if done.claims is not None:
        document |= {"monitor": done.monitoring, "claims": list(done.claims)}
        document["violation"] = violation and _as_json(violation._asdict())
    if done.guarantee:
        document["guarantee"] = _as_json(done.guarantee._asdict())
    if done.result is None:
        return document
    solution = result_json(done.result)
    return (
        document | {k: v for k, v in solution.items() if k not in document} | {"solution": solution}
    )


def _as_json(members: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value if isinstance(value, int | str | None) else decimal_text(Fraction(value), 17)
        for name, value in members.items()
    }


def _lines(done: Run) -> list[str]:
    lines = [f"{label:10} {text}" for label, text in run_facts(done)]
    if done.result is not None:
        return [*lines, "", *result_lines(done.result)]
    lines += ["", "the last iterate, which proves nothing"]
    rows = [(clip(name), x, s) for (name, x), s in zip(done.x.items(), done.s)]
    width = max((len(name) for name, _, _ in rows[:_FEW]), default=0)
    lines.append(f"  {'':{width}}  {'x':18}s")
    for name, x, s in rows[:_FEW]:
        lines.append(f"  {name:{width}}  {decimal_text(x, 10):18}{decimal_text(s, 10)}")
    return lines + [f"  ({_FEW} of {len(rows)} shown; --json has all)"] * (len(rows) > _FEW)

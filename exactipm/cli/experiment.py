"""`exactipm experiment`: methods, models and parameters, each with each."""

import argparse
import re
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from typing import Any

from exactipm.cli.alarm import wind_up
from exactipm.cli.assignments import read_assignments
from exactipm.cli.destinations import require_outputs
from exactipm.cli.executors import add_executor_options
from exactipm.cli.options import add_model_options, read_model
from exactipm.cli.output import complain, print_json, say
from exactipm.cli.progress import watched_clock
from exactipm.display.latex import to_latex
from exactipm.drawing.canvas import require_plot_path
from exactipm.errors import INTERRUPTED, InputError
from exactipm.executors import open_executor
from exactipm.fields.names import FIELD_NAMES
from exactipm.formats.files import write_text
from exactipm.processes.streams import printing_to_stderr
from exactipm.rationals import clip
from exactipm.runs import METHODS
from exactipm.runs.experiments.api import conduct, named
from exactipm.runs.experiments.outcome import COSTS, Experiment, require_csv_path
from exactipm.runs.experiments.rows import ExperimentRow, text_lines
from exactipm.runs.experiments.setups import Options, Setup, variants_of
from exactipm.runs.user_code import function_in_file, names_a_file

_EXAMPLES = f"""\
A METHOD is your own, as FILE.py:NAME, or one of
  {", ".join(METHODS[:5])},
  {", ".join(METHODS[5:])}.
These words may follow it, and are for it alone:
  NAME=VALUE,VALUE      a parameter, or the field
  monitor=FILE.py:NAME  your own claims
  bound=FORMULA         your own bound on the steps, in n, eps, gap0, mu0 and the parameters;
                        or a function, as FILE.py:NAME
  name=TEXT             what the table calls it

examples:
  exactipm experiment long-step mehrotra --models examples/*.lp --csv runs.csv --plot profile.png
  exactipm experiment long-step sigma=0.1,0.5 kernel --models examples/diet.lp --set eps=1e-6
  exactipm experiment examples/methods.py:damped "bound=2*log(gap0/eps)" --models examples/diet.lp
"""
_ASSIGNMENT = re.compile(r"\s*\w+\s*=")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add = parser.add_argument
    add("methods", nargs="+", metavar="METHOD", help="each may be followed by NAME=VALUE words")
    add("--models", nargs="+", action="extend", required=True, metavar="MODEL", help="their files")
    add("--field", default="float64", metavar="F,F", help=f"{FIELD_NAMES} (default: float64)")
    add("--set", action="append", default=[], metavar="NAME=V,V", help="for all that have it")
    add("--no-monitor", action="store_true", help="do not check the theorems at every step")
    add("--sufficient", action="store_true", help="admit an LCP that is not monotone")
    add("--embed", action="store_true", help="run on the embedding even if there is a start")
    add("--max-iterations", type=int, metavar="N", help="stop each run after N steps")
    add("--time-limit", type=float, metavar="S", help="stop each run after S seconds")
    add("--csv", metavar="FILE", help="write the rows")
    add("--latex", metavar="FILE", help="write the table for a paper")
    add("--plot", metavar="FILE", help="draw the performance profile")
    add("--by", choices=COSTS, default="steps", help="what the profile compares (default: steps)")
    add_model_options(parser)
    add_executor_options(parser)


def run(args: argparse.Namespace) -> int:
    """A failed run is a finding like any other, so the exit code is 0 once the table is whole."""
    for model in args.models:
        require_outputs(model, {"--csv": args.csv, "--latex": args.latex, "--plot": args.plot})
    if args.csv is not None:
        require_csv_path(args.csv)
    if args.plot is not None:
        require_plot_path(args.plot)
    try:
        done, code = _conducted(args), 0
    except KeyboardInterrupt as interrupt:
        if not hasattr(interrupt, "experiment"):
            raise
        wind_up()
        done, code = interrupt.experiment, 3
        complain("stopped", INTERRUPTED)
    if args.csv is not None:
        done.write(args.csv)
    if args.latex is not None:
        write_text(args.latex, to_latex(done))
    if args.plot is not None:
        done.plot(args.plot, by=args.by)
    if args.json:
        print_json([_document(row) for row in done.rows])
    else:
        say(*text_lines(done.rows))
    return code


def _conducted(args: argparse.Namespace) -> Experiment:
    options = Options(
        monitor=not args.no_monitor,
        embed=args.embed,
        sufficient=args.sufficient,
        max_iterations=args.max_iterations,
        time_limit=args.time_limit,
    )
    shared = _grid({"field": args.field} | read_assignments(args.set, "--set"))
    with ExitStack() as stack:
        stack.enter_context(printing_to_stderr())
        setups = [_setup(method, words, stack) for method, *words in _groups(args.methods)]
        variants, clock = variants_of(setups, shared, options), stack.enter_context(watched_clock())
        workers = open_executor(jobs=args.jobs, dask=args.dask, time_limit=args.time_limit)
        return conduct(variants, named(args.models), partial(read_model, args=args), workers, clock)


def _groups(words: Iterable[str]) -> list[list[str]]:
    """Each method, with the assignments that follow it."""
    groups: list[list[str]] = []
    for word in words:
        if not _ASSIGNMENT.match(word):
            groups.append([word])
        elif groups:
            groups[-1].append(word)
        else:
            raise InputError(f"{clip(word)!r} must follow its method; --set is for all of them")
    return groups


def _setup(method: str, words: Iterable[str], stack: ExitStack) -> Setup:
    def loaded(text: str) -> Any:
        return stack.enter_context(function_in_file(text))

    given = read_assignments(words, clip(method))
    own: dict[str, Any] = {k: given.pop(k) for k in ("name", "monitor", "bound") if k in given}
    if "monitor" in own:
        own["monitor"] = loaded(own["monitor"])
    if names_a_file(own.get("bound", "")):
        own["bound"] = loaded(own["bound"])
    return Setup(loaded(method) if names_a_file(method) else method, **own, **_grid(given))


def _grid(given: dict[str, str]) -> dict[str, Any]:
    """Commas part the values, except within a formula's parentheses."""
    grid: dict[str, list[str]] = {name: [] for name in given}
    for name, values in grid.items():
        for piece in given[name].split(","):
            is_open = values and values[-1].count("(") > values[-1].count(")")
            values.append(f"{values.pop()},{piece}" if is_open else piece.strip())
    return grid


def _document(row: ExperimentRow) -> dict[str, Any]:
    """Figures are strings, since they may be beyond the range of a float."""

    def text(figure: object) -> str | None:
        return None if figure is None else str(figure)

    violations = [
        v._asdict() | {"value": text(v.value), "bound": text(v.bound)} for v in row.violations
    ]
    return row._asdict() | {"gap": text(row.gap), "violations": violations}

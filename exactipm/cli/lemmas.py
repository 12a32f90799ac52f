"""`exactipm lemmas`: list, check, prove or sharpen the catalogue, or the lemmas of a file."""

import argparse
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from exactipm.api.proofs import CheckedProof
from exactipm.cli.executors import add_executor_options
from exactipm.cli.output import print_json, say
from exactipm.cli.progress import watched_clock
from exactipm.errors import InputError
from exactipm.executors import open_executor
from exactipm.lemmas import Counterexample, Lemma, Report, catalogue, check
from exactipm.lemmas.loading import lemmas_of_file, select
from exactipm.lemmas.prover import DEFAULT_PROOF_SECONDS
from exactipm.lemmas.search.batch import DEFAULT_EXAMPLES
from exactipm.processes.streams import printing_to_stderr
from exactipm.rationals import clip

_DEFAULT = "default: %(default)s"
_EPILOG = """\
examples:
  exactipm lemmas list
  exactipm lemmas check 1.12 illes-6.13 --examples 1000 --seed 7
  exactipm lemmas check examples/conjectures.py --save counterexamples
  exactipm lemmas prove examples/conjectures.py product_length_repaired
  exactipm lemmas sharpest illes-6.12 --constant factor --false 1 --true 3 --sizes 1 2 3

The exit code is 1 if an outcome is not the expected one.
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    listing = actions.add_parser("list", help="show the statements and their expected outcomes")
    checking = actions.add_parser("check", help="search, replay and prove them", epilog=_EPILOG)
    proving = actions.add_parser("prove", help="prove them by machine", epilog=_EPILOG)
    showing = actions.add_parser("formula", help="show what they are read as")
    sharpening = actions.add_parser("sharpest", help="find a constant's best value", epilog=_EPILOG)
    for action in (listing, checking, proving, showing, sharpening):
        action.add_argument(
            "keys",
            nargs="*",
            metavar="ID",
            help="an id, a printed number such as 1.12, or a .py file, which is run (default: the "
            "whole catalogue)",
        )
    for add in (checking.add_argument, sharpening.add_argument):
        add("--examples", type=int, default=DEFAULT_EXAMPLES, metavar="N", help=_DEFAULT)
        add("--seed", type=int, default=0, metavar="N", help=_DEFAULT)
    for action in (checking, proving, sharpening):
        action.add_argument(
            "--save", metavar="FOLDER", help="write counterexamples and proofs there, as ID.json"
        )
    checking.add_argument(
        "--no-replay", action="store_true", help="search instead of replaying counterexamples"
    )
    add_executor_options(checking)
    add = proving.add_argument
    add(
        "--time-limit",
        type=float,
        default=DEFAULT_PROOF_SECONDS,
        metavar="SECONDS",
        help=f"for each lemma; {_DEFAULT}",
    )
    add("--max-size", type=int, metavar="N", help="prove ranges of sizes up to this one")
    add = showing.add_argument
    add("--max-size", type=int, metavar="N", help="a case for each size up to N, not one for all")
    add("--latex", action="store_true", help="print mathematics")
    add = sharpening.add_argument
    add("--constant", required=True, metavar="NAME", help="a parameter that has a default")
    add("--false", required=True, metavar="NUMBER", help="a value at which the lemma fails")
    add("--true", required=True, metavar="NUMBER", help="a value at which it is thought to hold")
    add("--sizes", type=int, nargs="+", default=(), metavar="N", help="tabulate for these sizes")


def run(args: argparse.Namespace) -> int:
    with ExitStack() as files:
        with printing_to_stderr():  # whatever a user's file prints
            lemmas = _chosen(args.keys, files)
        if getattr(args, "save", None) is not None:
            _make_folder(args.save)
        actions = {"list": _list, "check": _check, "prove": _prove, "sharpest": _sharpest}
        return actions.get(args.action, _formulas)(lemmas, args)


def _list(lemmas: list[Lemma], args: argparse.Namespace) -> int:
    if args.json:
        print_json([_listed(lemma) for lemma in lemmas])
        return 0
    for lemma in lemmas:
        argued = lemma.expected == "proved" and lemma.proof
        expected = (
            f"proved by an author's argument, claimed for {argued.scope}"
            if argued
            else lemma.expected
        )
        say(f"{lemma.id}: {expected}" + (f" ({lemma.source})" if lemma.source else ""))
        say(*(f"  {text}" for text in (lemma.statement, lemma.note or lemma.not_checkable) if text))
    return 0


def _formulas(lemmas: list[Lemma], args: argparse.Namespace) -> int:
    from exactipm.display.latex import to_latex

    with printing_to_stderr():
        formulas = {lemma.id: lemma.formula(max_size=args.max_size) for lemma in lemmas}
    texts = {id: (to_latex if args.latex else str)(formula) for id, formula in formulas.items()}
    if args.json:
        print_json(texts)
        return 0
    for id, text in texts.items():
        say(f"{'% ' * args.latex}{id}:", *text.splitlines())
    return 0


def _chosen(keys: list[str], stack: ExitStack) -> list[Lemma]:
    """Beside a file, an id may also pick among the file's lemmas."""
    files = [key for key in keys if key.lower().endswith(".py")]
    ids = [key for key in keys if key not in files]
    own = [e for file in dict.fromkeys(files) for e in stack.enter_context(lemmas_of_file(file))]
    if not ids:
        return own or catalogue()
    chosen = select(dict.fromkeys([*own, *catalogue()]), ids)
    return chosen if set(own) & set(chosen) else own + chosen


def _listed(lemma: Lemma) -> dict[str, Any]:
    return {
        "id": lemma.id,
        "source": lemma.source,
        "outcome": lemma.expected,
        "statement": lemma.statement,
        "scope": lemma.proof.scope if lemma.proof else "",
        "reason": lemma.not_checkable,
        "note": lemma.note,
    }


def _check(lemmas: list[Lemma], args: argparse.Namespace) -> int:
    short = args.jobs is args.dask is None and len(lemmas) * args.examples <= 3 * DEFAULT_EXAMPLES
    options = {"examples": args.examples, "seed": args.seed, "replay": not args.no_replay}
    with (
        open_executor(jobs=1 if short else args.jobs, dask=args.dask) as executor,
        _showing(len(lemmas), args) as show,
    ):
        reports = check(lemmas, executor=executor, progress=show, **options)
    return _sum_up(reports, args)


def _prove(lemmas: list[Lemma], args: argparse.Namespace) -> int:
    reports = []
    with _showing(len(lemmas), args) as show:
        for lemma in lemmas:
            reports.append(lemma.prove(time_limit=args.time_limit, max_size=args.max_size))
            show(reports[-1])
    return _sum_up(reports, args)


def _sharpest(lemmas: list[Lemma], args: argparse.Namespace) -> int:
    if len(lemmas) != 1:
        ids = clip(", ".join(lemma.id for lemma in lemmas), 80)
        raise InputError(f"sharpest takes one lemma; give the id of one of these: {ids}")
    options = {name: getattr(args, name) for name in ("false", "true", "sizes", "examples", "seed")}
    with watched_clock(), printing_to_stderr():
        best = lemmas[0].sharpest(args.constant, **options)
    _save(best.counterexample, args)
    if args.json:
        print_json(best.as_json())
    else:
        say(*best.lines())
    return 0


@contextmanager
def _showing(count: int, args: argparse.Namespace) -> Iterator[Callable[[Report], None]]:
    """A function that shows each report as it comes, while what statements print goes aside."""
    out, done = sys.stdout, 0
    with watched_clock() as clock, printing_to_stderr():

        def show(report: Report) -> None:
            nonlocal done
            done += 1
            _save(report.counterexample or report.certificate, args)
            if args.json or not out.isatty():
                clock.report(f"{done} of {count} lemmas")
            if not args.json:
                brief = report.ok and not report.counterexample and not args.keys
                say(*report.lines()[: 1 if brief else None], file=out)

        yield show


def _save(evidence: Counterexample | CheckedProof | None, args: argparse.Namespace) -> None:
    if evidence and args.save is not None:
        evidence.write(Path(args.save, quote(evidence.lemma, safe="") + ".json"))


def _sum_up(reports: list[Report], args: argparse.Namespace) -> int:
    surprises = [report.id for report in reports if not report.ok]
    if args.json:
        print_json([report.as_json() for report in reports])
    else:
        counts = ", ".join(f"{n} {name}" for name, n in Counter(map(_kind, reports)).items())
        verdict = f"not as expected: {', '.join(surprises)}" if surprises else "all as expected"
        say(f"{counts}; {verdict}")
    return 1 if surprises else 0


def _kind(report: Report) -> str:
    if report.outcome != "proved":
        return report.outcome
    if report.proved_by == "argument":
        return "proved by an author's argument"
    return "with a checked proof" if report.certificate else "proved on Z3's word"


def _make_folder(name: str) -> None:
    try:
        Path(name).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{name}: cannot be made a folder: {error.strerror}") from None

"""`exactipm verify`: check a certificate, with none of the search loaded."""

import argparse
from typing import Any

from exactipm.api.verifying import verify
from exactipm.cli.options import (
    EXPORTS,
    add_model_options,
    add_proof_options,
    chosen_limits,
    read_model,
)
from exactipm.cli.output import print_json, say

_EXAMPLES = """\
examples:
  exactipm verify diet.json                     the claim is true of the problem inside
  exactipm verify diet.json examples/diet.lp    and that problem is this model
  exactipm verify diet.json --short --explain --script check.py --coq diet.v
  exactipm verify proofs/stored/illes-6.8.json  the theorem that is printed is true
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.add_argument("stored", metavar="CERTIFICATE", help="from solve or lemmas prove")
    parser.add_argument("model", metavar="MODEL", nargs="?", help="the model it should be about")
    add_proof_options(parser).add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for --short"
    )
    add_model_options(parser)


def run(args: argparse.Namespace) -> int:
    compared = args.model is not None
    model = read_model(args.model, args) if compared else None
    result, text = verify(args.stored, model, limits=chosen_limits(args)), ""
    if args.short or args.explain or any(getattr(args, option) is not None for option in EXPORTS):
        result, text = _exported(result, args)
    proof = {"proof": text} if text else {}
    if hasattr(result, "lemma"):
        if args.json:
            print_json({"status": "proved", "lemma": result.lemma, "theorem": str(result)} | proof)
        elif text:
            say(*text.splitlines())
        else:
            say("The proof is checked. It establishes this theorem.", *result.lines())
        return 0
    from exactipm.cli.results import result_json, verdict_lines

    relaxed = compared and args.relax
    if args.json:
        print_json(result_json(result) | {"model": args.model, "relaxed": relaxed} | proof)
        return 0
    about = f"the same as {args.model}" if compared else "the one in the certificate"
    if relaxed:
        about = f"the relaxation of {args.model}: integrality is dropped, and not verified"
    say(*verdict_lines(result), f"problem    {about}", *[""] * bool(text), *text.splitlines())
    return 0


def _exported(result: Any, args: argparse.Namespace) -> tuple[Any, str]:
    """Write the files. Returns the proof that they hold, and its text if that is asked for."""
    from exactipm.cli import exports

    exports.require_destinations(args, args.stored)
    if hasattr(result, "lemma"):
        exports.require_lemma_options(args)
    else:
        exports.require_exportable(result.problem, args)
    if args.short:
        from exactipm.cli.progress import watched_clock

        with watched_clock(args.time_limit) as clock:
            result = exports.shortened(result, clock)
    exports.write_files(dict(exports.file_texts(result, args)))
    return result, exports.explanation(result) if args.explain else ""

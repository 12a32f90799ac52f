"""What `solve` and `verify` make of a checked result: a shorter proof, its text, and files.

Each writer is imported only if its option is given.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactipm.cli.destinations import require_outputs
from exactipm.cli.options import EXPORTS
from exactipm.cli.output import complain
from exactipm.errors import InputError, NoVerdictError
from exactipm.formats.files import write_text

if TYPE_CHECKING:
    from exactipm.clock import Clock
    from exactipm.problems import Model
    from exactipm.solver.result import Result


def require_destinations(args: argparse.Namespace, stored: str | None = None) -> None:
    paths = {f"--{option}": getattr(args, option, None) for option in ("basis", *EXPORTS)}
    require_outputs(args.model, paths, stored)


def require_exportable(problem: "Model", args: argparse.Namespace) -> None:
    """Refuse before the work what would be refused after it."""
    if args.vipr is not None:
        from exactipm.formats.vipr import require_linear

        require_linear(problem)
    if args.coq is not None:
        from exactipm.formats.coq.export import require_provable

        require_provable(problem)
    if args.script is not None:
        from exactipm.formats.script.export import require_rational_program

        require_rational_program(problem)


def require_lemma_options(args: argparse.Namespace) -> None:
    for option in ("short", *EXPORTS):
        if option != "latex" and getattr(args, option):
            raise InputError(f"--{option} is for a model's certificate, not the proof of a lemma")


def shortened(result: "Result", clock: "Clock") -> "Result":
    """The time limit must not cost a verdict that is in hand."""
    from exactipm.analysis.shortening import shorter_proofs
    from exactipm.cli.alarm import wind_up

    try:
        for shorter in shorter_proofs(result, clock):
            result = shorter
    except NoVerdictError as stop:
        wind_up()
        complain("warning", f"{stop}; this is the shortest proof found by then")
    return result


def explanation(proof: Any, *, latex: bool = False) -> str:
    from exactipm.display.explaining import explain

    return explain(proof, latex=latex)


def write_files(files: dict[str, str]) -> None:
    for path, text in files.items():
        write_text(path, text)


def file_texts(proof: Any, args: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Each file's path and text, for a result or a lemma's checked proof."""
    if args.latex is not None:
        yield args.latex, explanation(proof, latex=True)
    if args.certificate is not None:
        from exactipm.formats.certificate_writer import certificate_text

        yield args.certificate, certificate_text(proof.certificate)
    if args.vipr is not None and proof.status == "unbounded":
        complain("warning", f"{args.vipr} is not written: VIPR cannot state unboundedness")
    elif args.vipr is not None:
        from exactipm.formats.vipr import vipr_text

        yield args.vipr, vipr_text(proof.certificate)
    if args.coq is not None:
        from exactipm.formats.coq.export import coq_text
        from exactipm.formats.coq.names import is_module_name

        if (path := Path(args.coq)).suffix == ".v" and not is_module_name(path.stem):
            advice = "coqc needs a file name that is a letter, then letters, digits or _"
            complain("warning", f"{args.coq}: {advice}; rename the file to check it")
        yield args.coq, coq_text(proof.certificate)
    if args.script is not None:
        from exactipm.formats.script.export import script_text

        yield args.script, script_text(proof.certificate)

"""The options, shared by the commands, that say how a model is read and a proof is shown."""

import argparse
import dataclasses
import re
from typing import TYPE_CHECKING

from exactipm.formats.files import FORMATS, PathLike
from exactipm.limits import DEFAULT_LIMITS, Limits

if TYPE_CHECKING:
    from exactipm.problems import Model

_LIMITS = dataclasses.asdict(DEFAULT_LIMITS)
EXPORTS = {
    "certificate": ("FILE", "write the certificate as JSON"),
    "latex": ("FILE", "write the proof in LaTeX, to \\input in a paper"),
    "script": ("FILE.py", "write an LP's or QP's proof as a Python file that checks it"),
    "coq": ("FILE.v", "write an LP's verdict as a Coq theorem"),
    "vipr": ("FILE", "write an LP's certificate in VIPR 1.0"),
}


def add_proof_options(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    group = parser.add_argument_group("the proof")
    group.add_argument("--short", action="store_true", help="look for few and short multipliers")
    group.add_argument("--explain", action="store_true", help="print it as a person would write it")
    for option, (file, words) in EXPORTS.items():
        group.add_argument(f"--{option}", metavar=file, help=words)
    return group


def add_model_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument("--format", choices=FORMATS, help="default: told from the content")
    group.add_argument("--relax", action="store_true", help="drop integrality")
    group.add_argument(
        "--infinity",
        metavar="VALUE",
        help="bounds and sides from here up are infinite, or 'off' (default: only 1e30, higher "
        "powers of ten and the largest double, written with an exponent)",
    )
    defaults = ", ".join(f"{name}={value}" for name, value in _LIMITS.items())
    group.add_argument(
        "--limit",
        action="append",
        default=[],
        type=_limit,
        metavar="NAME=N",
        help=f"change a limit on input (default: {defaults})",
    )


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if name not in _LIMITS or not re.fullmatch(r"[0-9]{1,18}", value):
        names = ", ".join(_LIMITS)
        raise argparse.ArgumentTypeError(f"{text!r} must be one of {names}, '=' and a whole number")
    return name, int(value)


def chosen_limits(args: argparse.Namespace) -> Limits:
    return Limits(**dict(args.limit))


def read_model(path: PathLike, args: argparse.Namespace) -> "Model":
    from exactipm.formats.infinity import STAND_INS
    from exactipm.formats.models import read

    infinity = STAND_INS if args.infinity is None else args.infinity
    if str(infinity).lower() in ("off", "none"):
        infinity = None
    limits = chosen_limits(args)
    return read(path, format=args.format, relax=args.relax, infinity=infinity, limits=limits)

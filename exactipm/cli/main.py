"""The entry point: chooses the command, and turns each of our errors into an exit code."""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from exactipm import __version__
from exactipm.cli.output import complain, print_json
from exactipm.cli.startup import load_gmpy2, tune_process, without_teardown
from exactipm.errors import CertificateError, InputError, ModelWarning, NoVerdictError, stop_reason

_COMMANDS = {
    "solve": "find the exact answer to a model, and verify it",
    "verify": "check a model's certificate, or a lemma's proof",
    "run": "run one published method, as printed",
    "experiment": "compare methods over models and parameters",
    "analyze": "describe the optimal face, or the conflict in an infeasible LP",
    "lemmas": "search and prove lemmas: your own, or the catalogue's",
}
_EPILOG = """\
examples:
  exactipm solve examples/diet.lp --certificate diet.json
  exactipm verify diet.json examples/diet.lp
  exactipm run mehrotra examples/diet.lp --round
  exactipm analyze examples/diet.lp
  exactipm lemmas list

exit codes: 0 done, 1 rejected, 2 bad input, 3 stopped without a verdict
"""
_RUN_USERS_CODE = ("run", "experiment", "lemmas")  # which may leave files for Python to close
_BROKEN_PIPE = 141  # what a shell reports for a process that SIGPIPE ended


class _Parser(argparse.ArgumentParser):
    """Takes --json at every level of subcommand, and reports misuse like any other bad input."""

    def __init__(self, **settings: object) -> None:
        defaults = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
        super().__init__(**defaults | settings, conflict_handler="resolve")  # type: ignore[arg-type]
        self.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON document"
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def program() -> int:
    """The command as a process of its own."""
    tune_process()
    command = _command(sys.argv[1:])
    if command not in _COMMANDS or not hasattr(os, "fork"):
        return main()
    from exactipm.cli.forking import supervised

    work = partial(supervised, _working, partial(_stopped, as_json="--json" in sys.argv))
    return work() if command in _RUN_USERS_CODE else without_teardown(work)


def _working() -> int:
    load_gmpy2()
    return main()


def _command(argv: Sequence[str]) -> str | None:
    return next((word for word in argv if not word.startswith("-")), None)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    try:
        code = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except OSError as error:
        # Python flushes once more as it exits, and would report the same fault again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _BROKEN_PIPE
        complain("error", error)
        return 2
    return code


def _run(argv: list[str]) -> int:
    as_json = "--json" in argv
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ModelWarning)
            warnings.showwarning = lambda message, *_, **__: complain("warning", message)
            return _dispatch(argv)
    except CertificateError as error:
        return _fail(1, "rejected", error, as_json, condition=error.condition)
    except InputError as error:
        return _fail(2, "bad-input", error, as_json)
    except (NoVerdictError, KeyboardInterrupt, MemoryError) as stop:
        return _stopped(stop_reason(stop), as_json)
    except SystemExit as error:
        from exactipm.user_files import exited

        return _fail(2, "bad-input", exited(error), as_json)
    except (ImportError, RuntimeError, SystemError) as error:  # a library found no room
        from exactipm.memory import cap, lack_of_memory

        if cap() is None:
            raise
        return _stopped(f"{lack_of_memory()} ({type(error).__name__})", as_json)


def _stopped(reason: str, as_json: bool) -> int:
    return _fail(3, "stopped", f"no verdict: {reason}", as_json)


def _fail(code: int, status: str, message: object, as_json: bool, **details: str) -> int:
    complain("error" if code == 2 else status, message)
    if as_json:
        print_json({"status": status, "error": str(message), **details})
    return code


def _dispatch(argv: list[str]) -> int:
    parser = _Parser(
        prog="exactipm",
        description="Interior-point methods whose answers are proved.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"exactipm {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    chosen = _command(argv)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:  # only this command's imports are paid for
            module = importlib.import_module(f"exactipm.cli.{name}")
            module.configure(command)
    try:
        args = parser.parse_args(argv, argparse.Namespace(json=False))
    except SystemExit:  # after --help or --version
        return 0
    return int(module.run(args))

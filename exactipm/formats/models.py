"""`read` and `write`: any model, in any format."""

import os
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Final, cast

from exactipm.errors import InputError, ModelWarning
from exactipm.formats.draft import Draft, ReadOptions
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.files import (
    COMPRESSORS,
    FORMATS,
    Format,
    PathLike,
    naming,
    read_text,
    write_text,
)
from exactipm.formats.infinity import STAND_INS
from exactipm.formats.json_model import model_from_json, model_to_json
from exactipm.formats.json_text import json_text, parse_json
from exactipm.limits import DEFAULT_LIMITS, Limits
from exactipm.problems import Model, Problem
from exactipm.problems.arrays import IrrationalError, exact_bound
from exactipm.problems.validation import is_algebraic, is_conic

_SUFFIXES: dict[str, Format] = {
    ".mps": "mps",
    ".qps": "mps",
    ".lp": "lp",
    ".json": "json",
    ".dat-s": "sdpa",
}
_FIRST_WORDS = re.compile(r"(?:\s++|\\\*[^\\]*+(?<=\*)\\|[*\\][^\n]*+)*+([^\n]{0,50})")
_OPENINGS: dict[Format, str] = {
    "json": r"[{\[]",
    "lp": r"(?:min|max)(?:imi[sz]e|imum)?\b",
    "mps": r"(?:name|rows|objsense?|objname)\b",
    "sdpa": r"""["#]|\+?[0-9]+(?:\.0*)?[\s,]*(?:$|[^\s,0-9.])""",
}


def read(
    path: PathLike,
    *,
    format: Format | None = None,
    relax: bool = False,
    infinity: object = STAND_INS,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """Read a model exactly from an MPS, QPS, LP, SDPA or JSON file, compressed or not.

    The format is told from the content unless `format` forces it. `relax` drops integrality.
    In MPS and LP files, a bound or side is infinite by default only if it has an exponent and is
    a power of ten from 1e30 up or the largest double. If `infinity` is given, even as 1e30, every
    one from there up is infinite; if it is None, none is.
    """
    _require_known(format)
    threshold = exact_bound(infinity, 1, "infinity")
    if threshold is not None and threshold <= 0:
        raise InputError("the threshold for infinity must be positive")
    with naming(path):
        text = read_text(path, limits)
        format = format or _detect(text)
        if format == "json":
            model, messages = _json_model(parse_json(text, limits), limits)
        elif format == "sdpa":
            from exactipm.formats.sdpa import read_sdpa

            program, messages = read_sdpa(text, limits, relax=relax)
            model = cast(Model, program)
        else:
            rule: Final = "stand-ins" if infinity is STAND_INS else threshold
            draft = _draft(text, format, ReadOptions(relax, rule, limits))
            model, messages = draft.problem(), draft.messages()
    _warn(path, messages)
    return model


def _draft(text: str, format: Format, options: ReadOptions) -> Draft:
    """A reader is loaded only when it is needed, for a light start."""
    from exactipm.formats.aliases import restore_names

    if format == "lp":
        from exactipm.formats.lp_reader import read_lp

        draft: Draft = read_lp(text, options)
    else:
        from exactipm.formats.mps_reader import read_mps

        draft = read_mps(text, options, None if format == "mps" else format == "fixed-mps")
    restore_names(draft, text)
    return draft


def _json_model(document: object, limits: Limits) -> tuple[Model, list[str]]:
    with suppress(IrrationalError):
        return model_from_json(document, limits)
    from exactipm.formats.json_algebraic import algebraic_from_json

    return algebraic_from_json(document, limits)


def _warn(path: PathLike, messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(f"{path}: {message}", ModelWarning, stacklevel=3)


def _require_known(format: Format | None) -> None:
    if format is not None and format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")


def _detect(text: str) -> Format:
    first = _FIRST_WORDS.match(text)
    if first is None or not first[1]:
        raise InputError("the file is empty, or holds only comments")
    for format, opening in _OPENINGS.items():
        if re.match(opening, first[1], re.IGNORECASE):
            return format
    raise LineError(
        text.count("\n", 0, first.start(1)) + 1,
        f"a model starts with NAME or ROWS (MPS), Minimize or Maximize (LP), a number (SDPA) "
        f"or {{ (JSON), not with {quoted(first[1])}",
    )


def write(model: Model, path: PathLike, *, format: Format | None = None) -> None:
    """Write a model, whole or not at all, so that `read` gives it back exactly.

    The format is told from the suffix (.mps, .qps, .lp, .dat-s, .json, then perhaps .gz, .bz2,
    .xz). A `ModelWarning` names what HiGHS, GLPK or QSopt_ex would refuse or read differently.
    """
    from exactipm.formats.lp_writer import lp_text
    from exactipm.formats.mps_writer import mps_text
    from exactipm.formats.portability import caveats
    from exactipm.formats.sdpa import sdpa_text

    _require_known(format)
    if not isinstance(model, Model) and not is_algebraic(model) and not is_conic(model):
        raise InputError(
            f"write takes a model, then a path; it got a {type(model).__name__} "
            "(problem_from converts another library's model)"
        )
    with naming(path):
        format = format or format_of_name(path)
        if format == "json":
            text = json_text(model_to_json(model)) + "\n"
        elif format == "sdpa":
            text = sdpa_text(cast(Any, model))
        elif not isinstance(model, Problem):
            others = "SDPA and " * is_conic(model)
            raise InputError(f"only {others}JSON can hold a model of kind {model.kind}")
        elif model.x0 is not None:
            raise InputError("only JSON can hold the starting point x0")
        else:
            text = lp_text(model) if format == "lp" else mps_text(model, format == "fixed-mps")
    write_text(path, text)
    if format == "sdpa" and "/" in text:
        _warn(
            path, ["it holds fractions p/q, which other solvers misread; scale them away for those"]
        )
    elif format != "json" and isinstance(model, Problem):
        _warn(path, caveats(model, mps=format != "lp"))


def format_of_name(path: PathLike) -> Format:
    stem, suffix = os.path.splitext(os.fspath(path).lower())
    if suffix in COMPRESSORS:
        suffix = os.path.splitext(stem)[1]
    if suffix not in _SUFFIXES:
        raise InputError(
            f"the format is told from the name, which must end in {', '.join(_SUFFIXES)}"
        )
    return _SUFFIXES[suffix]

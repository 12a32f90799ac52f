"""Certificates as JSON, in the problem's own names."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, assert_never, cast

from gmpy2 import mpz

from exactipm.certificates.claims import (
    Certificate,
    Convexity,
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Solved,
    Unbounded,
)
from exactipm.errors import InputError
from exactipm.formats.files import PathLike, write_text
from exactipm.formats.json_model import model_to_json
from exactipm.formats.json_shapes import VERSION
from exactipm.formats.json_text import json_text
from exactipm.problems import Matrix
from exactipm.problems.validation import is_algebraic, is_conic
from exactipm.quotients import Unreduced

FORMAT = "exactipm-certificate"
FIELD_VERSION = 2  # of a certificate over a number field, and of no other


def write_certificate(certificate: Certificate, path: PathLike) -> None:
    """Write a certificate that holds its problem, whole or not at all."""
    write_text(path, certificate_text(certificate))


def certificate_text(certificate: Certificate) -> str:
    return json_text(certificate_to_json(certificate)) + "\n"


def is_conic_certificate(certificate: object) -> bool:
    return is_conic(getattr(certificate, "problem", None)) and hasattr(certificate, "field")


def require_certificate(certificate: object) -> None:
    if not isinstance(certificate, Certificate) and not is_conic_certificate(certificate):
        found = type(certificate).__name__
        raise InputError(f"a certificate, such as result.certificate, is needed, not a {found}")


def certificate_to_json(certificate: Certificate) -> dict[str, Any]:
    """The document that `write_certificate` writes and `read_certificate` takes."""
    require_certificate(certificate)
    if is_conic_certificate(certificate):
        from exactipm.formats.json_conic import conic_to_json

        return conic_to_json(cast(Any, certificate))
    head, problem = {"format": FORMAT, "version": VERSION}, certificate.problem
    if is_algebraic(problem):
        from exactipm.formats.json_algebraic import field_to_json

        head |= {"version": FIELD_VERSION, "field": field_to_json(problem)}
    head |= verdict_to_json(certificate)
    return head | dict(_witnesses(certificate)) | {"problem": model_to_json(problem)}


def verdict_to_json(certificate: Certificate, *, streamed: bool = False) -> dict[str, Any]:
    """The status and the answer, without the problem and the longer evidence. If it is to be
    `streamed`, each number of an enormous answer is a function that gives its text."""
    if is_conic_certificate(certificate):
        from exactipm.formats.json_conic import answer_to_json

        return answer_to_json(cast(Any, certificate))
    answer = _answer(certificate, partial(named, streamed=streamed))
    return {"status": str(certificate.status), **answer}


def _answer(claim: Certificate, named: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    variables, rows = claim.problem.variables, claim.problem.rows
    match claim:
        case Optimal():
            vertex = {"vertex": True} if claim.vertex else {}
            vectors = {"x": named(variables, claim.x), "y": named(rows, claim.y)}
            return {"objective": str(claim.objective), **vertex, **vectors}
        case Infeasible():
            return {"y": named(rows, claim.y)}
        case Crossed():
            return {"crossed": claim.name}
        case Unbounded():
            return {"x": named(variables, claim.x), "ray": named(variables, claim.ray)}
        case NotConvex():
            return {"direction": named(variables, claim.direction)}
        case NotSufficient():
            return {"side": claim.side, "direction": named(variables, claim.direction)}
        case Solved() | Enclosed():
            return {"x": named(variables, claim.x)}
    assert_never(claim)


def _witnesses(claim: Certificate) -> Iterator[tuple[str, Any]]:
    variables, rows = claim.problem.variables, claim.problem.rows
    if isinstance(claim, Optimal) and (places := claim.partition):
        parts = {"variables": named(variables, places.variables), "rows": named(rows, places.rows)}
        yield "partition", parts
    if isinstance(claim, Enclosed):
        yield "enclosure", {"radius": str(claim.radius), "point": named(variables, claim.point)}
    if isinstance(claim, Optimal | Enclosed) and claim.convexity:
        yield "convexity", _convexity(claim.convexity, variables)


def named(
    names: Sequence[str], values: Sequence[object], *, streamed: bool = False
) -> dict[str, Any]:
    if len(names) != len(values):
        raise InputError(f"a vector of the certificate has {len(values)} entries, not {len(names)}")
    tails: dict[object, str] = {1: ""}  # a long denominator is shared, and slow to write

    def text(value: Any) -> str:
        if type(value) is Unreduced:  # lowest terms would take as long again as the digits
            numerator, denominator = value.top, value.bottom
        elif (denominator := getattr(value, "denominator", 1)) == 1:
            return str(value)
        else:
            numerator = value.numerator
        if denominator not in tails:
            tails[denominator] = f"/{mpz(denominator)}"
        return f"{mpz(numerator)}{tails[denominator]}"

    if streamed and Unreduced in map(type, values):
        return {name: partial(text, value) for name, value in zip(names, values)}
    return dict(zip(names, map(text, values)))


def _convexity(witness: Convexity, names: Sequence[str]) -> dict[str, Any]:
    def vectors(matrix: Matrix) -> list[dict[str, str]]:
        return [{names[j]: str(value) for j, value in row.items()} for row in matrix.rows()]

    squares = zip(witness.weights, vectors(witness.squares), strict=True)
    null_vectors = zip(witness.null_pivots, vectors(witness.null_vectors), strict=True)
    steps = {
        "squares": [{"weight": str(weight), "vector": v} for weight, v in squares],
        "null_vectors": [{"pivot": names[pivot], "vector": v} for pivot, v in null_vectors],
        "scale": witness.scale and named(names, witness.scale),
        "factor": vectors(witness.factor),
    }
    return {key: step for key, step in steps.items() if step}

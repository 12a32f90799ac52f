"""An SDP's certificate as JSON. Whatever the checker would not look at is rejected here."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from exactipm.algebraic.field import RATIONALS, Exact
from exactipm.certificates.claims import Status
from exactipm.certificates.conditions import require
from exactipm.certificates.conic import ConicCertificate, Kernel, Witness
from exactipm.errors import InputError
from exactipm.formats.faults import quoted
from exactipm.formats.json_algebraic import field_from_json, field_to_json, number_reader
from exactipm.formats.json_model import model_from_json, model_to_json
from exactipm.formats.json_shapes import (
    SDP_CERTIFICATE,
    VERSION,
    as_list,
    as_object,
    require_format,
    with_keys,
    wrong,
)
from exactipm.formats.json_values import Values, as_index
from exactipm.limits import Limits
from exactipm.problems.conic import SDP, Block, Cone, as_blocks

_WITNESSES = "x", "Y", "ray"


def answer_to_json(claim: ConicCertificate) -> dict[str, Any]:
    """What is not proved is null. Y is a list of blocks, each a list of rows or of entries."""
    text = cache(str)

    def texts(witness: Witness | None) -> Any:
        return witness and list(map(text, witness.values))

    bounds = {key: getattr(claim, key) for key in ("objective", "lower", "upper")}
    return {
        "status": str(claim.status),
        **{key: None if value is None else text(value) for key, value in bounds.items()},
        "x": texts(claim.x),
        "Y": claim.Y and as_blocks(claim.problem.blocks, texts(claim.Y)),
        "ray": texts(claim.ray),
    }


def conic_to_json(claim: ConicCertificate) -> dict[str, Any]:
    document: dict[str, Any] = {"format": SDP_CERTIFICATE, "version": VERSION}
    if claim.field.degree > 1:
        document["field"] = field_to_json(claim)
    answer, text = answer_to_json(claim), cache(str)
    document |= {k: value for k, value in answer.items() if value is not None and k != "objective"}
    kernels = {
        key: {
            name: [{"pivot": p, "vector": list(map(text, v))} for p, v in kernel.items()]
            for name, kernel in witness.kernels.items()
        }
        for key in _WITNESSES
        if (witness := getattr(claim, key)) and witness.kernels
    }
    return document | {"kernels": kernels, "problem": model_to_json(claim.problem)}


def conic_from_json(document: Mapping[str, Any], limits: Limits) -> ConicCertificate:
    require_format(document, SDP_CERTIFICATE)
    head, rest = ("format", "version", "status", "problem"), ("field", "lower", "upper", "kernels")
    with_keys(document, "the certificate", head, (*rest, *_WITNESSES))
    if document["status"] not in tuple(Status):
        raise wrong("status", f"one of {', '.join(Status)}", document["status"])
    try:
        problem, _ = model_from_json(document["problem"], limits)
        if not isinstance(problem, SDP):
            raise wrong("kind", "sdp", problem.kind)
    except InputError as error:
        raise InputError(f"problem: {error}") from None
    field = field_from_json(document["field"], limits) if "field" in document else RATIONALS
    values = Values(
        limits, stand_in=cache(number_reader(field, limits)) if "field" in document else None
    )
    kernels = with_keys(document.get("kernels", {}), "kernels", (), document.keys() & _WITNESSES)

    def witness(key: str) -> Witness | None:
        if key not in document:
            return None
        own = _kernels(kernels.get(key, {}), f"kernels.{key}", problem.blocks, values)
        if key == "Y":
            return Witness(_coordinates(document[key], problem.blocks, values), own)
        return Witness(values.vector(document[key], key), own)

    x, Y, ray = map(witness, _WITNESSES)
    lower, upper = (
        values.number(document[k], k) if k in document else None for k in ("lower", "upper")
    )
    return ConicCertificate(problem, Status(document["status"]), x, Y, ray, lower, upper, field)


def _coordinates(stated: Any, blocks: Sequence[Block], values: Values) -> tuple[Exact, ...]:
    def items(value: Any, where: str, count: int) -> list[Any]:
        require(
            len(as_list(value, where)) == count, "shape", where, f"does not have {count} entries"
        )
        return list(value)

    coordinates: list[Exact] = []
    for k, (block, part) in enumerate(zip(blocks, items(stated, "Y", len(blocks)))):
        where, size = f"Y[{k}]", block.size
        if block.cone != Cone.SEMIDEFINITE:
            coordinates += values.vector(items(part, where, size), where)
            continue
        rows = [
            values.vector(items(row, f"{where}[{i}]", size), f"{where}[{i}]")
            for i, row in enumerate(items(part, where, size))
        ]
        require(rows == list(zip(*rows)), "shape", where, "is not symmetric")
        coordinates += (rows[i][j] for i, j in block.cells)
    return tuple(coordinates)


def _kernels(stated: Any, where: str, blocks: Sequence[Block], values: Values) -> dict[str, Kernel]:
    matrices = {block.name for block in blocks if block.cone == Cone.SEMIDEFINITE}
    kernels: dict[str, Kernel] = {}
    for name, vectors in as_object(stated, where).items():
        require(
            name in matrices, "names", f"{where} names {quoted(name)},", "which is no matrix block"
        )
        kernel = {}
        for k, item in enumerate(as_list(vectors, f"{where}[{quoted(name)}]")):
            place = f"{where}[{quoted(name)}][{k}]"
            pivot = as_index(with_keys(item, place, ("pivot", "vector"))["pivot"], f"{place}.pivot")
            require(pivot not in kernel, "shape", place, "repeats a pivot")
            kernel[pivot] = values.vector(item["vector"], f"{place}.vector")
        kernels[name] = kernel
    return kernels

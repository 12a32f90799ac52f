"""Certificates out of JSON. Whatever the checker would not look at is rejected here."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, cast

from exactipm.certificates.claims import (
    Certificate,
    Convexity,
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Partition,
    Place,
    Solved,
    Status,
    Unbounded,
)
from exactipm.errors import CertificateError, InputError
from exactipm.formats.certificate_writer import FIELD_VERSION, FORMAT
from exactipm.formats.faults import quoted
from exactipm.formats.files import PathLike, naming
from exactipm.formats.json_model import model_from_json
from exactipm.formats.json_shapes import (
    SDP_CERTIFICATE,
    VERSION,
    as_list,
    as_object,
    as_text,
    require_format,
    with_keys,
    wrong,
)
from exactipm.formats.json_text import read_document
from exactipm.formats.json_values import Values
from exactipm.limits import DEFAULT_LIMITS, Limits
from exactipm.problems import LCP, Matrix, Model, Problem
from exactipm.problems.floats import StandIn
from exactipm.problems.validation import is_algebraic
from exactipm.rationals import Vector

_HEAD = ("format", "version", "problem", "status")


def read_certificate(
    source: PathLike | Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS
) -> Certificate:
    """Read a certificate from a file or a parsed document, without checking its mathematics.

    A malformed one raises `InputError`; one whose evidence does not fit its status or its
    problem's names raises `CertificateError`.
    """
    if not isinstance(source, str | os.PathLike):
        return _certificate(source, limits)
    with naming(source):
        return _certificate(read_document(source, "a certificate", limits), limits)


def _certificate(document: Any, limits: Limits) -> Certificate:
    members = as_object(document, "a certificate")
    if members.get("format") == SDP_CERTIFICATE:
        from exactipm.formats.json_conic import conic_from_json

        return cast(Certificate, conic_from_json(members, limits))
    if "kind" in members and "problem" not in members:
        raise InputError("this is a model, not a certificate")
    with_keys({key: None for key in _HEAD if key in members}, "the certificate", _HEAD)
    over_a_field = "field" in members and str(members["version"]) != str(VERSION)
    require_format(members, FORMAT, FIELD_VERSION if over_a_field else VERSION)
    if members["status"] not in tuple(Status):
        raise wrong("status", f"one of {', '.join(Status)}", members["status"])
    read_model: Callable[[Any, Limits], tuple[Model, list[str]]] = model_from_json
    formulas = None
    if over_a_field:
        from exactipm.formats import json_algebraic

        field = json_algebraic.field_from_json(members["field"], limits)
        read_model = partial(json_algebraic.algebraic_from_json, field=field)
        formulas = json_algebraic.number_reader(field, limits)
        members = {key: value for key, value in members.items() if key != "field"}
    try:
        problem, doubts = read_model(members["problem"], limits)
        if doubts:
            raise InputError(f"it must not be open to doubt, but {doubts[0]}")
        if over_a_field and not is_algebraic(problem):
            raise InputError("its data are rational, so its certificate is of version 1")
        if not over_a_field and not isinstance(problem, Problem | LCP):
            raise wrong("kind", "lp, qp or lcp", problem.kind)
    except InputError as error:
        raise InputError(f"problem: {error}") from None
    evidence = _Evidence(members, cast(Problem | LCP, problem), limits, formulas)
    claim = evidence.claim(Status(members["status"]))
    for key in evidence.unread:
        raise CertificateError(
            "evidence", f"the key {quoted(key)} is no part of this proof of '{claim.status}'"
        )
    return claim


class _Evidence(Values):
    def __init__(
        self,
        members: Mapping[str, Any],
        problem: Problem | LCP,
        limits: Limits,
        formulas: StandIn | None,
    ) -> None:
        super().__init__(limits, stand_in=formulas)
        self.problem = problem
        self.unread = {key: value for key, value in members.items() if key not in _HEAD}
        self.variables = {name: j for j, name in enumerate(problem.variables)}
        self.rows = {name: i for i, name in enumerate(problem.rows)}

    def unknown_name(self, where: str, name: str) -> ValueError:
        return CertificateError("names", f"{where} names {quoted(name)}, which the problem lacks")

    def _take(self, key: str) -> Any:
        if key not in self.unread:
            raise CertificateError(
                "evidence", f"the key {key!r}, which this status needs, is missing"
            )
        return self.unread.pop(key)

    def _vector(self, key: str) -> Vector:
        return self.named_vector(self._take(key), key, self.rows if key == "y" else self.variables)

    def claim(self, status: Status) -> Certificate:
        problem, crossed = self.problem, "crossed" in self.unread
        match status, problem:
            case Status.OPTIMAL, program if not isinstance(program, LCP):
                objective = self.number(self._take("objective"), "objective")
                x, y = self._vector("x"), self._vector("y")
                vertex = self.unread.pop("vertex", False)
                if not isinstance(vertex, bool):
                    raise wrong("vertex", "true or false", vertex)
                return Optimal(
                    program, objective, x, y, self._partition(), self._convexity(), vertex
                )
            case Status.INFEASIBLE, program if not isinstance(program, LCP) and crossed:
                return Crossed(program, as_text(self._take("crossed"), "crossed"))
            case Status.INFEASIBLE, _:
                return Infeasible(problem, self._vector("y"))
            case Status.UNBOUNDED, program if not isinstance(program, LCP):
                return Unbounded(program, self._vector("x"), self._vector("ray"))
            case Status.NOT_CONVEX, _:
                return NotConvex(problem, self._vector("direction"))
            case Status.NOT_SUFFICIENT, LCP() as lcp:
                if (side := self._take("side")) not in ("column", "row"):
                    raise wrong("side", "column or row", side)
                return NotSufficient(lcp, self._vector("direction"), side)
            case Status.SOLVED, LCP() as lcp if "enclosure" in self.unread:
                box = with_keys(self._take("enclosure"), "enclosure", ("radius", "point"))
                radius = self.number(box["radius"], "enclosure.radius")
                point = self.named_vector(box["point"], "enclosure.point", self.variables)
                return Enclosed(lcp, self._vector("x"), radius, point, self._convexity())
            case Status.SOLVED, LCP() as lcp:
                return Solved(lcp, self._vector("x"))
        raise CertificateError("evidence", f"a problem of kind {problem.kind} cannot be '{status}'")

    def _partition(self) -> Partition | None:
        if "partition" not in self.unread:
            return None
        parts = with_keys(self._take("partition"), "partition", ("variables", "rows"))
        return Partition(
            self._places(parts["variables"], "partition.variables", self.variables),
            self._places(parts["rows"], "partition.rows", self.rows),
        )

    def _places(self, value: Any, where: str, names: Mapping[str, int]) -> tuple[Place, ...]:
        stated, places = as_object(value, where), tuple(Place)
        for name, place in stated.items():
            if name not in names:
                raise self.unknown_name(where, name)
            if place not in places:
                raise wrong(f"{where}[{quoted(name)}]", f"one of {', '.join(places)}", place)
        for name in names:
            if name not in stated:
                raise CertificateError("partition", f"{where} leaves out {quoted(name)}")
        return tuple(Place(stated[name]) for name in names)

    def _convexity(self) -> Convexity | None:
        if "convexity" not in self.unread:
            return None
        steps = ("squares", "null_vectors", "scale", "factor")
        witness = with_keys(self._take("convexity"), "convexity", (), steps)
        weights, squares = self._tagged_vectors(witness, "squares", "weight")
        pivots, null_vectors = self._tagged_vectors(witness, "null_vectors", "pivot")
        for pivot in pivots:
            if as_text(pivot, "a pivot of convexity") not in self.variables:
                raise self.unknown_name("a pivot of convexity", pivot)
        scale = self.named_vector(witness.get("scale", {}), "convexity.scale", self.variables)
        return Convexity(
            weights=tuple(self.number(weight, "a weight of convexity") for weight in weights),
            squares=squares,
            null_pivots=tuple(self.variables[pivot] for pivot in pivots),
            null_vectors=null_vectors,
            scale=scale if witness.get("scale") else (),
            factor=self._vectors(as_list(witness.get("factor", []), "convexity.factor"), "factor"),
        )

    def _tagged_vectors(
        self, witness: Mapping[str, Any], key: str, tag: str
    ) -> tuple[list[Any], Matrix]:
        items = as_list(witness.get(key, []), f"convexity.{key}")
        for k, item in enumerate(items):
            with_keys(item, f"convexity.{key}[{k}]", (tag, "vector"))
        return [item[tag] for item in items], self._vectors([item["vector"] for item in items], key)

    def _vectors(self, items: list[Any], key: str) -> Matrix:
        rows = (
            self.by_name(v, f"convexity.{key}[{k}]", self.variables) for k, v in enumerate(items)
        )
        return Matrix.from_rows(rows, len(self.variables))

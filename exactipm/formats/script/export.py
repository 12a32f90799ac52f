"""The whole file: the logic that the verdict needs, then the model and the proof as literals."""

from collections.abc import Iterable, Iterator, Mapping
from importlib import resources
from typing import Any

from exactipm.certificates.checker import check
from exactipm.certificates.claims import (
    Certificate,
    Crossed,
    Infeasible,
    NotConvex,
    Optimal,
    Unbounded,
)
from exactipm.certificates.matrices import is_dominant, subtract_squares
from exactipm.errors import InputError
from exactipm.formats.certificate_writer import require_certificate
from exactipm.formats.draft import RELAXATION
from exactipm.formats.files import PathLike, write_text
from exactipm.formats.inequalities import constraints_of, multipliers_of, target_of
from exactipm.problems import Matrix, Model, Problem
from exactipm.rationals import ONE, Rational

_RELATIONS = {"G": ">=", "L": "<=", "E": "="}
_REMARKS = {
    "quadratic": "(i, j, q) is the term q * i * j",
    "rows": "number: (name, terms, relation, side); bounds too, so a variable is otherwise free",
    "weights": "by the number of the row",
    "convexity": "(None, weight, vector) is a square, and (pivot, 0, vector) a null vector",
}
_MAIN = """\
if __name__ == "__main__":
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # or Python refuses numbers of over 4,300 digits
    print({lead!a}, {entry}(MODEL, PROOF))
"""


def write_script(certificate: Certificate, path: PathLike) -> None:
    """Check the certificate of a rational LP or QP, and write a Python file that checks it again
    with the standard library alone."""
    write_text(path, script_text(certificate))


def require_rational_program(model: Model) -> Problem:
    if not isinstance(model, Problem):
        raise InputError(
            "a script holds only linear and quadratic programs with rational data, "
            f"and this model's kind is {model.kind}"
        )
    return model


def script_text(certificate: Certificate) -> str:
    require_certificate(certificate)
    problem = require_rational_program(certificate.problem)
    check(certificate)
    entry = certificate.status.replace("-", "_")
    if isinstance(certificate, Optimal) and problem.Q:
        entry = "convex_and_optimal"
    lead = f"Proved, of {RELAXATION}:" if problem.relaxed else "Proved:"
    model, proof = _model(problem), _proof(certificate, problem)
    data = [*_literal("MODEL", model), "", *_literal("PROOF", proof)]
    return "\n".join([_logic(entry), "", *data, "", _MAIN.format(lead=lead, entry=entry)])


def _logic(entry: str) -> str:
    """One function of `referee.py` and those that it calls, all of which stand above it."""
    source = resources.files(__package__).joinpath("referee.py").read_text("utf-8")
    head, *functions = source.rstrip().split("\n\n\n")
    kept: list[str] = []
    for function in reversed(functions):
        name = function[len("def ") : function.index("(")]
        if name == entry or any(f"{name}(" in caller for caller in kept):
            kept.append(function)
    return "\n\n".join([head, *reversed(kept)])


def _literal(name: str, parts: Mapping[str, Any]) -> Iterator[str]:
    """One entry to a line. `ascii` writes any name as a string, and as nothing else."""
    yield f"{name} = {{"
    for key, part in parts.items():
        if part and isinstance(part, dict | list):
            keyed = isinstance(part, dict)
            entries = (f"{k!a}: {part[k]!a}" for k in part) if keyed else map(ascii, part)
            opening, closing = "{}" if keyed else "[]"
            yield f"    {key!a}: {opening}" + (f"  # {_REMARKS[key]}" if key in _REMARKS else "")
            yield from (f"        {entry}," for entry in entries)
            yield f"    {closing},"
        else:
            yield f"    {key!a}: {part!a},"
    yield "}"


def _vector(problem: Problem, entries: Iterable[tuple[int, Rational]]) -> dict[str, str]:
    return {problem.variables[j]: str(value) for j, value in entries if value}


def _model(problem: Problem) -> dict[str, Any]:
    names, labels = problem.variables, ("bound",) * len(problem.c) + problem.rows
    return {
        "name": problem.name,
        "sense": problem.sense,
        "constant": str(problem.constant),
        "linear": _vector(problem, enumerate(problem.c)),
        "quadratic": [
            (names[i], names[j], str(value / 2 if i == j else value))
            for i, row in enumerate(problem.Q.rows() if problem.Q else ())
            for j, value in row.items()
            if j >= i
        ],
        "rows": {
            k: (labels[item], _vector(problem, terms.items()), _RELATIONS[sense], str(side))
            for k, (item, sense, side, terms) in enumerate(constraints_of(problem))
        },
    }


def _proof(claim: Certificate, problem: Problem) -> dict[str, Any]:
    proof: dict[str, Any] = {}
    if isinstance(claim, Optimal):
        proof["optimum"] = str(claim.objective)
    if isinstance(claim, Optimal | Unbounded):
        proof["point"] = _vector(problem, enumerate(claim.x))
    if isinstance(claim, Unbounded | NotConvex):
        direction = claim.ray if isinstance(claim, Unbounded) else claim.direction
        proof["direction"] = _vector(problem, enumerate(direction))
    if isinstance(claim, Optimal | Infeasible | Crossed):
        weights = multipliers_of(claim, problem, list(constraints_of(problem)))
        _, sign = target_of(claim, problem)
        proof["weights"] = {k: str(sign * weight) for k, weight in weights.items()}
    return proof | _convexity(claim) if isinstance(claim, Optimal) and problem.Q else proof


def _convexity(claim: Optimal) -> dict[str, Any]:
    """The witness's factor is of the scaled matrix, and the script scales only at the end."""
    problem, witness = claim.problem, claim.convexity
    steps: list[tuple[str | None, Rational, Mapping[int, Rational]]] = []
    scale = witness.scale if witness else ()
    if witness:
        steps += [(None, *square) for square in zip(witness.weights, witness.squares.rows())]
        nulls = zip(witness.null_pivots, witness.null_vectors.rows())
        steps += [(problem.variables[pivot], 0, vector) for pivot, vector in nulls]
        for row in witness.factor.rows():
            steps.append(
                (None, ONE, {j: ONE * v / scale[j] if scale else v for j, v in row.items()})
            )
    elif problem.Q:
        S = problem.Q if problem.sense == "min" else -problem.Q
        steps += [(None, *square) for square in _completed_squares(S)]
    return {
        "convexity": [(pivot, str(w), _vector(problem, v.items())) for pivot, w, v in steps],
        "scale": _vector(problem, enumerate(map(abs, scale))),
    }


def _completed_squares(S: Matrix) -> Iterator[tuple[Rational, dict[int, Rational]]]:
    """A witness for a semidefinite matrix that came without one."""
    rest = dict(enumerate(S.rows()))
    while pending := [i for i in rest if not is_dominant(rest, i)]:
        for k in sorted(pending, key=lambda i: len(rest[i])):
            if not is_dominant(rest, k):
                row = {j: value for j, value in rest[k].items() if value}
                yield ONE / row[k], row
                subtract_squares(rest, [ONE / row[k]], [row])

"""LPs with irrational data in JSON, and the `field` member of their certificates."""

from typing import Any

from exactipm.algebraic.field import NumberField
from exactipm.algebraic.formulas import MAX_DEGREE, Node, atoms, too_high
from exactipm.algebraic.notation import TEXT
from exactipm.algebraic.parsing import parse_formula
from exactipm.certificates.algebraic import check_field
from exactipm.errors import InputError
from exactipm.formats.faults import quoted
from exactipm.formats.json_model import model_from_json
from exactipm.formats.json_shapes import as_object, with_keys
from exactipm.formats.json_values import Values
from exactipm.limits import Limits
from exactipm.problems import Problem
from exactipm.problems.floats import FloatReading, StandIn
from exactipm.problems.stand_ins import read_with_irrationals
from exactipm.rationals import clip


def algebraic_from_json(
    document: Any, limits: Limits, field: NumberField | None = None
) -> tuple[Problem, list[str]]:
    """An LP whose numbers may be formulas, and the warnings about how it was read."""
    doubts: list[str] = []

    def read(stand_in: StandIn) -> Any:
        model, doubts[:] = model_from_json(document, limits, stand_in=stand_in)
        return model

    if (kind := str(as_object(document, "a model").get("kind")).strip().lower()) != "lp":
        raise InputError(
            f"only an LP may hold irrational numbers, and this model's kind is {clip(kind)}"
        )
    return read_with_irrationals(read, FloatReading(), limits, field), doubts


def field_to_json(problem: Any) -> dict[str, Any]:
    field: NumberField = problem.field
    return {
        "polynomial": list(map(str, field.polynomial)),
        "interval": list(map(str, field.interval)),
        "atoms": {TEXT.write(atom): list(map(str, value)) for atom, value in field.atoms},
    }


def field_from_json(document: Any, limits: Limits) -> NumberField:
    """It is checked at once, since no other number can be read without it."""
    members = with_keys(document, "field", ("polynomial", "interval", "atoms"))
    values = Values(limits)
    polynomial = values.vector(members["polynomial"], "field.polynomial")
    if len(polynomial) > MAX_DEGREE + 1:
        raise too_high("field.polynomial")
    interval = values.vector(members["interval"], "field.interval")
    if len(interval) != 2:
        raise InputError("field.interval must hold two numbers, the ends")
    defined = []
    for text, value in as_object(members["atoms"], "field.atoms").items():
        where = f"field.atoms[{quoted(text)}]"
        if len(coefficients := values.vector(value, where)) >= max(len(polynomial), 2):
            raise InputError(f"{where} must have fewer coefficients than the polynomial")
        defined.append((_atom(text, where, limits), coefficients))
    whole = tuple(c.numerator if c.denominator == 1 else c for c in polynomial)
    field = NumberField(whole, (interval[0], interval[1]), tuple(defined))
    check_field(field)
    return field


def _atom(text: str, where: str, limits: Limits) -> Node:
    try:
        formula = parse_formula(text, limits)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if not isinstance(formula, Node) or formula not in atoms(formula):
        raise InputError(f"{where} is not a root, a cos(pi/q) or a CRootOf")
    return formula


def number_reader(field: NumberField, limits: Limits) -> StandIn:
    return lambda text: field.value(parse_formula(text, limits))

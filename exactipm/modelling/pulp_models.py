"""Problems from PuLP's `LpProblem`."""

from collections.abc import Callable, Hashable, Iterable
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.libraries import note_unnamed, require_known
from exactipm.modelling.polynomials import Polynomial
from exactipm.problems import Problem
from exactipm.rationals import ZERO

_SIDES = {-1: (None, ZERO), 0: (ZERO, ZERO), 1: (ZERO, None)}  # by PuLP's code for a row's sense
_MINIMISE, _MAXIMISE = 1, -1


class _Contents(NamedTuple):
    variables: Iterable[Any]
    rows: Iterable[tuple[str, Any]]
    identity: Callable[[Any], Hashable]  # of a variable


def read(model: Any, assembly: Assembly) -> Problem:
    if model.sense not in (_MINIMISE, _MAXIMISE):
        raise InputError(f"the sense must be LpMinimize or LpMaximize, not {model.sense!r}")
    variables, rows, identity = (_since_4 if hasattr(model, "has_sos") else _before_4)(model)
    dummies = [] if model.dummyVar is None else [model.dummyVar]  # left behind by PuLP's own solve
    columns = {identity(dummy): assembly.constant(0) for dummy in dummies}
    for variable in sorted(variables, key=lambda variable: str(variable.name)):
        if identity(variable) not in columns:
            with assembly.at("variable", str(variable.name)):
                columns[identity(variable)] = _column(variable, assembly)

    def polynomial(expression: Any) -> Polynomial:
        require_known(expression, ("pulp",))
        terms = []
        for variable, amount in expression.items():
            if (column := columns.get(identity(variable))) is None:
                raise InputError(f"the variable {variable.name} belongs to another model")
            terms.append(assembly.product(assembly.constant(amount), column))
        return assembly.total([*terms, assembly.constant(expression.constant)])

    for name, constraint in rows:
        with assembly.at("constraint", str(name)):
            if constraint.sense not in _SIDES:
                raise InputError(f"its sense must be -1, 0 or 1, not {constraint.sense!r}")
            assembly.row(str(name), polynomial(constraint), *_SIDES[constraint.sense])
        if not constraint.name:
            note_unnamed(constraint, str(name))
    with assembly.at("the objective"):
        objective = {} if model.objective is None else polynomial(model.objective)
    return assembly.problem(objective, "min" if model.sense == _MINIMISE else "max", model.name)


def _since_4(model: Any) -> _Contents:
    """Each call gives new objects for the model's parts."""
    if model.has_sos():
        raise InputError("the model's SOS sets are no part of an LP")
    rows = [(row.name, row) for row in model.constraints()]
    return _Contents(model.variables(), rows, attrgetter("id", "name"))


def _before_4(model: Any) -> _Contents:
    """Without `model.variables()`, which would register the objective's variables for good."""
    for kind, sets in (("SOS1", model.sos1), ("SOS2", model.sos2)):
        if sets:
            raise InputError(f"the {kind} set {next(iter(sets))} is no part of an LP")
    # Where the private name exists, the public one gives deprecation warnings.
    rows = model._constraints if hasattr(model, "_constraints") else model.constraints
    expressions = [*rows.values(), *([] if model.objective is None else [model.objective])]
    used = (variable for expression in expressions for variable, _ in expression.items())
    return _Contents({id(v): v for v in chain(model._variables, used)}.values(), rows.items(), id)


def _column(variable: Any, assembly: Assembly) -> Polynomial:
    require_known(variable, ("pulp",))
    if variable.cat not in ("Continuous", "Integer"):  # PuLP stores "Binary" as the latter
        raise InputError(f"its category must be 'Continuous' or 'Integer', not {variable.cat!r}")
    lower, upper = assembly.bound(variable.lowBound, -1), assembly.bound(variable.upBound, 1)
    return assembly.variable(str(variable.name), lower, upper, integer=variable.cat == "Integer")

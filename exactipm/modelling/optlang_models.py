"""Problems from optlang's models, whichever solver stands behind them."""

import math
import sys
from fractions import Fraction
from functools import reduce
from typing import Any

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.libraries import require_known
from exactipm.modelling.polynomials import Polynomial, value_of
from exactipm.problems import Problem
from exactipm.rationals import ZERO, Rational, clip

_COPYING_ERROR = 1e-14  # a copy of a GLPK model passes through text, with 15 digits to a number


def read(model: Any, assembly: Assembly) -> Problem:
    return Reader(model, assembly).problem(model.name or "")


def plain(number: Any) -> Any:
    """A SymPy or SymEngine number as one of Python's. Their floats are doubles in optlang."""
    if not hasattr(number, "is_Number"):
        return number
    return Fraction(int(number.p), int(number.q)) if number.is_Rational else float(number)


def is_copy_of(held: Any, original: Any) -> bool:
    """Whether a solver's number is the original, but for the rounding on its way there."""
    return math.isclose(held, original, rel_tol=_COPYING_ERROR)


class Reader:
    def __init__(self, model: Any, assembly: Assembly) -> None:
        self._model, self._assembly = model, assembly
        self._columns: dict[str, Polynomial] = {}

    def problem(self, name: str) -> Problem:
        assembly, model = self._assembly, self._model
        for variable in model.variables:
            with assembly.at("variable", variable.name):
                require_known(variable, ("optlang",))
                self._columns[variable.name] = assembly.variable(
                    variable.name,
                    *self._range(*self.bounds(variable)),
                    integer=variable.type != "continuous",
                )
        for constraint in model.constraints:
            with assembly.at("constraint", constraint.name):
                require_known(constraint, ("optlang",))
                if (switch := constraint.indicator_variable) is not None:
                    raise InputError(f"it is an indicator constraint, switched by {switch.name}")
                sides = self._range(constraint.lb, constraint.ub)
                assembly.row(constraint.name, self.body(constraint), *sides)
        if model.objective is None:
            return assembly.problem({}, "min", str(name))
        with assembly.at("the objective"):
            objective = self._objective(model.objective)
        return assembly.problem(objective, model.objective.direction, str(name))

    def bounds(self, variable: Any) -> tuple[Any, Any]:
        return variable.lb, variable.ub

    def body(self, constraint: Any) -> Polynomial:
        if not (terms := self._polynomial(constraint.expression)):
            self._assembly.caution("empty", "it is empty, as optlang leaves a row that held a NaN")
        return terms

    def _range(self, lower: Any, upper: Any) -> tuple[Rational | None, Rational | None]:
        """A copy of a GLPK model has the largest double in place of an infinite bound."""
        low, high = (
            None if end == side * sys.float_info.max else self._assembly.bound(end, side)
            for end, side in ((lower, -1), (upper, 1))
        )
        return low, high

    def _objective(self, objective: Any) -> Polynomial:
        """optlang keeps an expression beside the solver's coefficients, and edits can part them."""
        require_known(objective, ("optlang",))
        stale = InputError(
            "it differs from the one that its solver holds: set model.objective again"
        )
        if objective.problem is not self._model:
            raise stale
        terms = self._polynomial(objective.expression)
        if () not in terms:  # some interfaces drop it from the expression, but not from the value
            offset = getattr(self._model, "_objective_offset", 0)
            terms = self._assembly.total([terms, self._polynomial(offset)])
        try:
            held = objective.get_linear_coefficients(self._model.variables)
        except NotImplementedError:  # there is no solver
            return terms
        for variable, cost in held.items():
            (column,) = self._columns[variable.name]
            if not is_copy_of(cost, terms.get(column, ZERO)):
                raise stale
        return terms

    def _polynomial(self, node: Any) -> Polynomial:
        """Of a SymPy or SymEngine expression, multiplied out in rationals."""
        assembly = self._assembly
        if getattr(node, "is_Number", True):
            return assembly.constant(plain(node))
        if node.is_Symbol:
            if not hasattr(node, "problem"):
                raise InputError(f"the symbol {node.name} is not a variable")
            return self._columns[node.name] if node.problem is self._model else {}  # removed
        if node.is_Add:
            return assembly.total(map(self._polynomial, node.args))
        if node.is_Mul:
            return reduce(assembly.product, map(self._polynomial, node.args))
        if node.free_symbols and node.is_Pow:
            base, exponent = map(self._polynomial, node.args)
            return assembly.power(base, value_of(exponent, "an exponent"))
        fault = "nonlinear" if node.free_symbols else "not a rational number"
        raise InputError(f"the term {clip(str(node))} is {fault}")

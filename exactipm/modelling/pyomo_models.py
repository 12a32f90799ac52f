"""Problems from Pyomo's concrete models and blocks.

The expression trees are walked here, since Pyomo's own compilers turn numbers into floats.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import pyomo.core as pyomo
from pyomo.core import expr as nodes
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import native_types
from pyomo.core.kernel.block import IBlock
from pyomo.mpec.complementarity import ComplementarityData

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.libraries import pyomo_name, require_known
from exactipm.modelling.polynomials import Polynomial, constant, degree, negated, value_of
from exactipm.problems import Problem
from exactipm.rationals import ZERO, Rational

# Any other kind of component, such as a Disjunction, may restrict the model, and is refused.
_UNDERSTOOD = frozenset(
    {"Block", "Var", "Constraint", "Objective", "Expression", "Param", "Suffix", "BooleanVar"}
    | {"Set", "SetOf", "RangeSet", "ContinuousSet", "Port", "Connector", "ExternalFunction"}
    | {"BuildAction", "BuildCheck"}
)
# A transformation may leave a component as a Block or a Var in name only, so its class counts too.
_MODULES = (
    *("pyomo.core", "pyomo.common", "pyomo.repn.beta.matrix", "pyomo.dae", "pyomo.network.port"),
    *("pyomo.mpec.complementarity", "pyomo.gdp.disjunct", "pyomo.gdp.transformed_disjunct"),
    *("pyomo.contrib.benders", "pyomo.contrib.cspline_external"),
)
_NO_VALUE = ArithmeticError, OSError, ValueError  # OSError, from an external function's library
_EXACT: dict[str, Callable[[Any], Any]] = {"abs": abs, "floor": math.floor, "ceil": math.ceil}


def read(model: Any, assembly: Assembly) -> Problem:
    _require_algebraic(model, assembly)
    objectives = list(model.component_data_objects(pyomo.Objective, active=True))
    if len(objectives) > 1:
        first, second = (objective.name for objective in objectives[:2])
        raise InputError(f"the objectives {first} and {second} are both active: deactivate one")
    reader = _Reader(assembly)
    for variable in model.component_data_objects(pyomo.Var, active=True):
        if variable.fixed or variable.is_continuous() or (assembly.relax and variable.is_integer()):
            reader.variable(variable)  # the others matter only if they are used
    for name, constraint in _constraints(model):
        with assembly.at("constraint", name):
            assembly.row(name, *reader.relation(constraint))
    if not objectives:
        return assembly.problem({}, "min", model.name)
    with assembly.at("objective", objectives[0].name):
        terms = reader.polynomial(objectives[0].expr)
    return assembly.problem(terms, "min" if objectives[0].is_minimizing() else "max", model.name)


def _constraints(model: Any) -> Iterator[tuple[str, Any]]:
    """The active ones, once each. Pyomo's own iteration over them fails on a MatrixConstraint."""
    seen = set()
    for component in model.component_objects(pyomo.Constraint, active=True):
        for constraint in component.values():
            if constraint.active and id(constraint) not in seen:
                seen.add(id(constraint))
                yield pyomo_name(constraint), constraint


def _require_algebraic(model: Any, assembly: Assembly) -> None:
    if isinstance(model, IBlock):
        raise InputError("a pyomo.kernel block is not read: state the model as a ConcreteModel")
    if not model.is_constructed():
        raise InputError("this Pyomo model is abstract: pass model.create_instance(data)")
    if not model.active:
        raise InputError(f"the block {model.name} is deactivated")
    for component in model.component_objects(active=True):
        if (kind := component.ctype.__name__) in _UNDERSTOOD:
            with assembly.at("component", component.name):
                require_known(component, _MODULES)
        elif not hasattr(component, "values") or any(
            getattr(part, "active", True) for part in component.values()
        ):
            raise InputError(f"the {kind} {component.name} is no part of an LP or QP")
    for block in model.block_data_objects(active=True):
        if isinstance(block, ComplementarityData) and not _is_restated(block):
            raise InputError(f"the Complementarity {block.name} is no part of an LP or QP")
    for suffix in model.component_objects(pyomo.Suffix, active=True):
        if suffix.local_name == "sosno" and len(suffix):
            raise InputError(f"the SOS sets of the suffix {suffix.name} are no part of an LP or QP")


def _is_restated(condition: Any) -> bool:
    """Whether a transformation has stated a complementarity condition in full: as a disjunction,
    as products, or as the equation that it is. Others only tag a row for their own solvers."""
    if any(condition.component(name) is not None for name in ("complements", "ccon", "ccon_l")):
        return True
    return (row := condition.component("c")) is not None and bool(row.equality)


class _Reader:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._known: dict[int, Polynomial] = {}  # variables and named expressions

    def variable(self, variable: Any) -> Polynomial:
        if id(variable) not in self._known:
            with self._assembly.at("variable", name := variable.name):
                declare = self._fixed if variable.fixed else self._unfixed
                self._known[id(variable)] = declare(variable, name)
        return self._known[id(variable)]

    def _unfixed(self, variable: Any, name: str) -> Polynomial:
        if not (variable.is_continuous() or variable.is_integer()):
            raise InputError(f"its domain, {variable.domain}, is not an interval")
        return self._assembly.variable(name, *self._bounds(variable), integer=variable.is_integer())

    def _fixed(self, variable: Any, name: str) -> Polynomial:
        """To Pyomo a constant, whatever its domain. It keeps a column, so that x holds it."""
        if variable.value is None:
            raise InputError("it is fixed, but has no value")
        value, (lower, upper) = self._assembly.number(variable.value), self._bounds(variable)
        if (lower is not None and value < lower) or (upper is not None and value > upper):
            self._assembly.caution("fixed", "it is fixed outside its bounds, which are ignored")
        self._assembly.variable(name, value, value)
        return constant(value)

    def _bounds(self, variable: Any) -> tuple[Rational | None, Rational | None]:
        return self._bound(variable.lower, -1), self._bound(variable.upper, 1)

    def _bound(self, node: Any, side: int) -> Rational | None:
        if node.__class__ in native_types or not hasattr(node, "is_expression_type"):
            return self._assembly.bound(node, side)
        if isinstance(node, nodes.MaxExpression if side < 0 else nodes.MinExpression):
            ends = [end for part in node.args if (end := self._bound(part, side)) is not None]
            return (max if side < 0 else min)(ends, default=None)
        try:
            return value_of(self.polynomial(node), "a side of a range")
        except InputError:
            with suppress(*_NO_VALUE):
                if node.is_fixed() and pyomo.value(node, exception=False) == side * math.inf:
                    return None
            raise

    def relation(self, constraint: Any) -> tuple[Polynomial, Rational | None, Rational | None]:
        """The body and its sides, as Pyomo chooses them, so that multipliers have its signs."""
        node = getattr(constraint, "expr", None)  # a row of a compiled matrix has none
        if node is None or isinstance(node, nodes.RangedExpression):
            low, body, high = (
                (constraint.lower, constraint.body, constraint.upper) if node is None else node.args
            )
            return self.polynomial(body), self._bound(low, -1), self._bound(high, 1)
        (left, right), equal = node.args, isinstance(node, nodes.EqualityExpression)
        if not nodes.is_potentially_variable(right):
            lower = self._bound(right, -1) if equal else None
            return self.polynomial(left), lower, self._bound(right, 1)
        if not nodes.is_potentially_variable(left):
            upper = self._bound(left, 1) if equal else None
            return self.polynomial(right), self._bound(left, -1), upper
        body = self._assembly.difference(self.polynomial(left), self.polynomial(right))
        return body, ZERO if equal else None, ZERO

    def polynomial(self, root: Any) -> Polynomial:
        if (leaf := self._leaf(root)) is not None:
            return leaf
        # A stack of our own, since a model built in a loop may be deeper than Python's.
        stack: list[tuple[Any, Sequence[Any], list[Polynomial]]] = [(root, self._parts(root), [])]
        while True:
            node, parts, done = stack[-1]
            if len(done) < len(parts):
                if (leaf := self._leaf(part := parts[len(done)])) is None:
                    stack.append((part, self._parts(part), []))
                else:
                    done.append(leaf)
                continue
            result = self._combined(node, done)
            stack.pop()
            if not stack:
                return result
            stack[-1][2].append(result)

    def _leaf(self, node: Any) -> Polynomial | None:
        if node is None:
            raise InputError("an expression in it has no value")
        if node.__class__ in native_types or not hasattr(node, "is_expression_type"):
            return self._assembly.constant(node)
        if node.is_expression_type():
            return self._known.get(id(node))
        if isinstance(node, VarData):
            return self.variable(node)
        if node.is_potentially_variable():
            raise InputError(f"the {type(node).__name__} {node.name} is no part of an LP or QP")
        if (value := pyomo.value(node, exception=False)) is None:
            raise InputError(f"the parameter {node.name} has no value")
        return self._assembly.constant(value)

    def _parts(self, node: Any) -> Sequence[Any]:
        if isinstance(node, nodes.Expr_ifExpression):
            condition, then, otherwise = node.args
            return [then if self._holds(condition) else otherwise]
        return list(node.args)

    def _holds(self, condition: Any) -> bool:
        role = "the condition of Expr_if"
        if isinstance(condition, nodes.EqualityExpression):
            tests: list[Callable[[Any, Any], Any]] = [operator.eq]
        elif isinstance(condition, nodes.InequalityExpression | nodes.RangedExpression):
            strict = condition.strict if condition.nargs() == 3 else [condition.strict]
            tests = [operator.lt if is_strict else operator.le for is_strict in strict]
        else:
            return bool(value_of(self.polynomial(condition), role))
        values = [value_of(self.polynomial(part), role) for part in condition.args]
        return all(test(a, b) for test, a, b in zip(tests, values, values[1:]))

    def _combined(self, node: Any, parts: list[Polynomial]) -> Polynomial:
        assembly = self._assembly
        if isinstance(node, nodes.ProductExpression):
            return reduce(assembly.product, parts)
        if isinstance(node, nodes.SumExpression | nodes.Expr_ifExpression):
            return assembly.total(parts)
        if isinstance(node, nodes.NegationExpression):
            return negated(parts[0])
        if isinstance(node, nodes.DivisionExpression):
            return assembly.quotient(*parts)
        if node.is_named_expression_type():
            return self._known.setdefault(id(node), parts[0])
        if isinstance(node, nodes.PowExpression):
            exponent = value_of(parts[1], "an exponent")
            if exponent.denominator == 1 or degree(parts[0]):
                return assembly.power(parts[0], exponent)
        return self._function(node, [value_of(part, node.getname()) for part in parts])

    def _function(self, node: Any, numbers: list[Rational]) -> Polynomial:
        name = node.getname()
        if isinstance(node, nodes.MaxExpression | nodes.MinExpression):
            return constant(max(numbers) if name == "max" else min(numbers))
        if isinstance(node, nodes.UnaryFunctionExpression) and name in _EXACT:
            return self._assembly.constant(_EXACT[name](numbers[0]))
        try:
            value = node()
        except _NO_VALUE as error:
            raise InputError(f"{name} has no value here: {error}") from None
        return self._assembly.approximation(name, value)

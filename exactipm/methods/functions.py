"""A user's function of t, as text or in SymPy, which any field can evaluate."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import sympy

from exactipm.errors import InputError
from exactipm.fields.base import Array, Field
from exactipm.fields.elementary import Elementary, elementary, power
from exactipm.locks import cached_property
from exactipm.methods.formulas import Vocabulary, interpret, require_modest_power
from exactipm.problems.arrays import exact_number
from exactipm.rationals import ONE, ZERO, Rational, clip

Evaluator: TypeAlias = Callable[[Field, Array], Array]

T = sympy.Symbol("t", positive=True)
_POSITIVE = sympy.Interval.open(0, sympy.oo)
_ELEMENTARY: tuple[Elementary, ...] = ("log", "exp", "sin", "cos", "tan", "atan")
_HYPERBOLIC = sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth
_IN_TEXT = "sqrt", *_ELEMENTARY, "cot", "sinh", "cosh", "tanh", "coth"
_HIGHEST_POWER = 1000  # of t; exact fields would stall on more
_SCAN = [2 ** (k / 16) for k in range(1, 640)]  # where a slope that SymPy cannot solve is sampled


class Function:
    def __init__(self, expression: Any, name: str | None = None) -> None:
        self.expression, self._name = expression, name

    @cached_property
    def _evaluate(self) -> Evaluator:
        return _compiled(self.expression)

    def __call__(self, field: Field, t: Array) -> Array:
        values = self._evaluate(field, t)
        return values if len(values) == len(t) else np.repeat(values, len(t))

    @cached_property
    def derivative(self) -> "Function":
        return Function(sympy.diff(self.expression, T))

    def at(self, t: Any) -> float | None:
        """A rough value, or None where the function is not real."""
        try:
            value = self.expression.subs(T, t).evalf()
        except (ArithmeticError, ValueError):
            return None
        return float(value) if value.is_Number and value.is_finite else None

    def __str__(self) -> str:
        return self._name or str(self.expression)


def function_of_t(given: Any, name: str, n: int) -> Function:
    """The symbol of a SymPy expression may have any name; a second one must be n."""
    expression = interpret(given, _symbols(n), name) if isinstance(given, str) else given
    if not isinstance(expression, sympy.Expr):
        raise InputError(
            f"{name} must be a formula in t, as text or in SymPy, not {clip(repr(given))}"
        )
    symbols = expression.free_symbols
    sizes = {s: sympy.Integer(n) for s in symbols if str(s) == "n" and len(symbols) > 1}
    if len(symbols) - len(sizes) != 1:
        raise InputError(f"{name} must depend on one variable, besides n, unlike {given}")
    exact = {value: sympy.Rational(str(value)) for value in expression.atoms(sympy.Float)}
    expression = expression.xreplace(exact | dict.fromkeys(symbols, T) | sizes)
    if any(p.exp.is_Number and abs(p.exp) > _HIGHEST_POWER for p in expression.atoms(sympy.Pow)):
        raise InputError(f"{name} has a power beyond {_HIGHEST_POWER}")
    return Function(expression, str(given).strip())


def _symbols(n: int) -> Vocabulary:
    def raised(base: Any, exponent: Any) -> Any:
        if exponent.is_Rational:
            for number in {sympy.Integer(2), *base.atoms(sympy.Rational)}:
                require_modest_power(exact_number(number), exact_number(exponent))
        return base**exponent

    names = {"t": T, "n": sympy.Integer(n), "pi": sympy.pi, "e": sympy.E, "E": sympy.E}
    functions = {word: getattr(sympy, word) for word in _IN_TEXT} | {"ln": sympy.log}
    return Vocabulary(_sympy_number, raised, names, functions)


def _sympy_number(value: Rational) -> Any:
    return sympy.Rational(int(value.numerator), int(value.denominator))


def monotone_range(function: Function) -> tuple[Rational, Rational | None]:
    """The largest interval around 1 on which the function is smooth and strictly monotone."""
    parts = function.expression, function.derivative.expression
    try:
        smooth = [sympy.calculus.util.continuous_domain(part, T, _POSITIVE) for part in parts]
        domain = (smooth[0] & smooth[1]) - sympy.solveset(parts[1], T, _POSITIVE)
    except (NotImplementedError, TypeError, ValueError):
        domain = sympy.EmptySet
    for part in domain.args if isinstance(domain, sympy.Union) else [domain]:
        if isinstance(part, sympy.Interval) and part.inf < 1 < part.sup:
            return _inward(part.inf, 1), _inward(part.sup, -1) if part.sup.is_finite else None
    slope = function.derivative
    return _last_alike(slope, [1 / t for t in _SCAN]) or ZERO, _last_alike(slope, _SCAN)


def _inward(end: Any, side: int) -> Rational:
    if not end.is_Rational:
        end = sympy.Rational(end.evalf(30)) * (1 + sympy.Rational(side, 10**25))
    return exact_number(end)


def _last_alike(slope: Function, points: list[float]) -> Rational | None:
    """The last point at which the slope still has its sign at 1, unless it keeps that sign."""
    rising, last = (slope.at(1) or 0) > 0, 1.0
    for t in points:
        value = slope.at(t)
        if value is None or (value and (value > 0) != rising):
            return exact_number(last)
        last = t
    return None


def _compiled(node: Any) -> Evaluator:
    """A constant comes out as an array of one number."""
    if node == T:
        return lambda _, t: t
    if node.is_Rational:
        number = [exact_number(node)]
        return lambda field, _: field.array(number)
    if node in (sympy.pi, sympy.E):
        name: Elementary = "atan" if node == sympy.pi else "exp"
        factor = 4 if node == sympy.pi else 1
        return lambda field, _: elementary(field, name, field.array([ONE])) * factor
    if isinstance(node, _HYPERBOLIC):
        return _compiled(node.rewrite(sympy.exp))
    if node.is_Add or node.is_Mul:
        parts, join = list(map(_compiled, node.args)), operator.add if node.is_Add else operator.mul
        return lambda field, t: reduce(join, (part(field, t) for part in parts))
    if node.is_Pow:
        base = _compiled(node.base)
        if node.exp.is_Rational:
            exponent = exact_number(node.exp)
            return lambda field, t: power(field, base(field, t), exponent)
        return _compiled(sympy.exp(sympy.log(node.base) * node.exp, evaluate=False))
    for name in _ELEMENTARY:
        if isinstance(node, getattr(sympy, name)):
            return _applied(name, _compiled(node.args[0]))
    if isinstance(node, sympy.cot):
        tangent = _applied("tan", _compiled(node.args[0]))
        return lambda field, t: 1 / tangent(field, t)
    return lambda field, t: field.array([_by_sympy(node, field.exact(v), field.bits) for v in t])


def _applied(name: Elementary, argument: Evaluator) -> Evaluator:
    return lambda field, t: elementary(field, name, argument(field, t))


def _by_sympy(node: Any, t: Rational, bits: int) -> Rational:
    """Integrals and special functions are slow, and are not enclosed."""
    value = node.subs(T, _sympy_number(t)).evalf(bits // 3 + 5)
    if not (value.is_Number and value.is_finite):
        raise OverflowError(f"{node} has no real value here")
    return exact_number(sympy.Rational(value))

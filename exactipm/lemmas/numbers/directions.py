"""A user's φ, as `run` takes it, on exact numbers and on stand-ins."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import sympy

from exactipm.errors import InputError
from exactipm.lemmas.numbers import functions
from exactipm.locks import cached_property
from exactipm.methods.functions import Function, T, function_of_t, monotone_range
from exactipm.rationals import Rational, clip

Entrywise: TypeAlias = Callable[[Any], Any]

_ELEMENTARY = {sympy.log: functions.log, sympy.exp: functions.exp, sympy.tan: functions.tan}
_HYPERBOLIC = sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth


class Direction:
    """Newton's method on φ(v²) = φ(e) gives d_x + d_s = p = g(v²)/v, where g = (φ(1) - φ)/φ'."""

    def __init__(self, phi: Function) -> None:
        self.phi = phi
        g = (phi.expression.subs(T, 1) - phi.expression) / phi.derivative.expression
        self.p = _simplified(g.subs(T, T**2) / T)  # T stands for v here
        self.side = _compiled(self.p)
        self._g = _compiled(_simplified(g))

    def squared_proximity(self, w: Any) -> Any:
        """Each entry's part of δ² = ‖p‖²/4. From w = v² it often needs no root."""
        return self._g(w) ** 2 / (4 * w)

    @cached_property
    def squares(self) -> tuple[Rational, Rational | None]:
        """The open interval of v² around 1 on which φ is smooth and increasing."""
        return monotone_range(self.phi)

    @cached_property
    def quotient(self) -> list[list[int]] | None:
        """The coefficients of p's numerator and denominator, from the lowest power of v up. None
        unless p is a rational function with rational coefficients."""
        parts = [part.as_poly(T) for part in sympy.fraction(sympy.cancel(self.p))]
        if not all(part is not None and part.domain.is_ZZ for part in parts):
            return None
        return [list(map(int, part.all_coeffs()[::-1])) for part in parts]


def direction_of(given: Any, name: str, others: str) -> Direction:
    """For the argument `name`, which could also have been one of the `others`."""
    try:
        if not isinstance(given, str | sympy.Expr):
            raise InputError(f"{clip(repr(given))} is neither")
        return _read(given)
    except InputError as error:
        raise InputError(
            f"{name} must be one of {others}, or a function φ of t, as text or in SymPy: {error}"
        ) from None


@lru_cache(maxsize=64)
def _read(given: Any) -> Direction:
    if re.search(r"\bn\b", given) if isinstance(given, str) else len(given.free_symbols) > 1:
        raise InputError(f"{clip(str(given))} depends on more than one variable")
    if not isinstance(given, str) and not given.free_symbols:
        raise InputError(f"{clip(str(given))} is constant")
    phi = function_of_t(given, "φ", 1)
    if phi.at(1) is None or not (phi.derivative.at(1) or 0) > 0:
        raise InputError(f"{phi} is not real with a positive derivative at t = 1")
    return Direction(phi)


def _simplified(expression: Any) -> Any:
    """One quotient in lowest terms."""
    top, bottom = sympy.fraction(sympy.cancel(sympy.expand_log(expression)))
    return top / sympy.factor(bottom)


def _compiled(node: Any) -> Entrywise:
    """Only operators and the laboratory's functions are applied, and those to the whole array."""
    if node == T:
        return lambda t: t
    if node.is_Rational:
        number = int(node) if node.is_Integer else Fraction(node.p, node.q)
        return lambda _: number
    if node == sympy.pi:
        return lambda _: functions.pi
    if node == sympy.E:
        return lambda _: functions.exp(1)
    if isinstance(node, _HYPERBOLIC):
        return _compiled(node.rewrite(sympy.exp))
    if node.func in _ELEMENTARY:
        return _applied(_ELEMENTARY[node.func], *node.args)
    if node.is_Add:
        terms = node.as_ordered_terms()
        *others, last = sorted(terms, key=lambda term: term.could_extract_minus_sign())
        if last.could_extract_minus_sign():
            return _applied(operator.sub, sympy.Add(*others), -last)
        return _applied(operator.add, sympy.Add(*others), last)
    top, bottom = sympy.fraction(node)
    if bottom != 1:
        return _applied(operator.truediv, top, bottom)
    if node.is_Mul:
        return _applied(lambda *factors: reduce(operator.mul, factors), *node.args)
    if not node.is_Pow:
        raise InputError(f"{node.func} has no exact version in the laboratory")
    if node.exp == sympy.S.Half:
        return _applied(functions.sqrt, node.base)
    if node.exp.is_Rational:
        return _applied(operator.pow if node.exp.is_Integer else functions.power, *node.args)
    return _applied(functions.exp, node.exp * sympy.log(node.base))


def _applied(function: Callable[..., Any], *nodes: Any) -> Entrywise:
    parts = list(map(_compiled, nodes))
    return lambda t: function(*(part(t) for part in parts))

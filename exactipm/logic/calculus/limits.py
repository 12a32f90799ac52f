"""Finite limits of a form as one variable goes to an end of its range, the others being fixed."""

from gmpy2 import mpq

from exactipm.logic.calculus.building import Builder
from exactipm.logic.calculus.forms import (
    Atom,
    Form,
    Monomial,
    SingularError,
    atom,
    cleared,
    constant,
    derivative,
    numerator,
    product,
    single,
    total,
)

_HIGHEST_POLE = 4


def limit(form: Form, name: str, upper: bool, builder: Builder) -> Form:
    """A form on the builder's cell without the variable."""
    low, high = builder.cell[name]
    face, x = builder.on(builder.cell.without(name)), single("variable", name)
    if (end := high if upper else low) is not None:
        try:
            return face.substitute(form, name, constant(end))  # each atom is continuous there
        except SingularError:
            width = None if high is None else high - low
            value = constant(end) + (-x if upper else x)
    else:
        width, value = 1 / low if low else None, builder.power(x, mpq(-1))
    moved = builder.on(builder.cell.where(name, 0, width)).substitute(form, name, value)
    return _at_zero(moved, name, face)


def _at_zero(form: Form, name: str, face: Builder) -> Form:
    try:
        return _termwise(form, name, face)
    except SingularError:  # poles may cancel over a common denominator
        common, rest = cleared(form)
    x = atom("variable", name)
    order = max(-dict(common).get(x, 0), 0)
    if not order or not isinstance(order, int) or order > _HIGHEST_POLE:
        return _termwise(rest.times(common), name, face)
    for k in range(order, 0, -1):  # l'Hôpital's rule for rest/x^k
        if numerator(_termwise(rest, name, face)):
            raise SingularError
        rest = derivative(rest, name).scaled(mpq(1, k))
    others = product([*common, (x, order)])
    return _termwise(rest, name, face) * _termwise(others, name, face)


def _termwise(form: Form, name: str, face: Builder) -> Form:
    groups = form.grouped(lambda a, e: e * (name in a.variables))
    return total(part * _monomial(monomial, name, face) for monomial, part in groups.items())


def _monomial(monomial: Monomial, name: str, face: Builder) -> Form:
    """It is x^order (log x)^k, times factors exp(-c/x^r) with c, r > 0, times finite factors."""
    x = atom("variable", name)
    log_x = atom("log", single("variable", name))
    order, finite, logarithmic, crushed = Form(), constant(1), False, False
    for a, exponent in sorted(monomial):
        if a is x:
            order += constant(exponent)
        elif a is log_x:
            logarithmic = True
        elif a.kind == "exp" and (rate := _rate(a, log_x, name)) is not None:
            order += rate.scaled(exponent)
        elif a.kind == "exp" and (pole := _exponent(a.inner, x)) < 0:
            residue = _at_zero(a.inner.times([(x, -pole)]), name, face)
            if face.sign(residue.scaled(exponent)) >= 0:
                raise SingularError
            crushed = True
        else:
            finite *= face.power(face.apply(a.kind, _at_zero(a.inner, name, face)), exponent)
    if crushed or (side := face.sign(order)) > 0:
        return Form()
    if side < 0 or logarithmic:
        raise SingularError
    return finite


def _exponent(monomial: Form, a: Atom) -> mpq:
    (powers,) = monomial.terms
    return dict(powers).get(a, 0)


def _rate(exponential: Atom, log_x: Atom, name: str) -> Form | None:
    """The p, free of x, for which the atom is x^p."""
    if _exponent(exponential.inner, log_x) != 1:
        return None
    rate = exponential.inner * product([(log_x, -1)])
    return None if name in rate.variables else rate

"""Making forms on a cell. Every quotient, root, logarithm and tangent is first proved to be
defined on the whole cell, so a form that exists is analytic there."""

from collections.abc import Callable, Mapping
from math import prod

from flint import fmpz
from gmpy2 import mpq

from exactipm.logic.calculus.cells import Cell
from exactipm.logic.calculus.factoring import factored, proper
from exactipm.logic.calculus.forms import (
    ONE,
    PI,
    Atom,
    Exponent,
    Form,
    SingularError,
    as_atom,
    atom,
    constant,
    numerator,
    product,
    single,
    total,
)
from exactipm.logic.signs import sign_of
from exactipm.logic.terms import Term, subterms
from exactipm.logic.work import charge

_SMOOTH_BITS = 16  # larger prime factors of a number stay together
_LONGEST_FACTORED = 1024  # bits
_ROOT_3 = product([(atom("number", 3), mpq(1, 2))])
_TANGENTS = {mpq(0): Form(), mpq(1, 6): _ROOT_3.scaled(mpq(1, 3)), mpq(1, 4): ONE}
_TANGENTS |= {mpq(1, 3): _ROOT_3, mpq(1, 8): product([(atom("number", 2), mpq(1, 2))]) - ONE}


class UnsignedError(SingularError):
    """The expression needs `form` to keep one strict sign on the cell; on its parts it may."""

    def __init__(self, form: Form) -> None:
        super().__init__("a function is not shown to keep its sign")
        self.form = form


class Builder:
    """`is_positive` is true only of forms that it has proved positive on the cell."""

    def __init__(self, cell: Cell, is_positive: Callable[[Form, Cell], bool]) -> None:
        self.cell, self._is_positive = cell, is_positive

    def on(self, cell: Cell) -> "Builder":
        return Builder(cell, self._is_positive)

    def sign(self, form: Form) -> int:
        """The strict sign that the form has on the whole cell, or 0 if it vanishes there."""
        if not numerator(form):
            return 0
        for sign in (1, -1):
            if self._is_positive(form.scaled(sign), self.cell):
                return sign
        raise UnsignedError(form)

    def _powers(self, form: Form) -> tuple[int, list[tuple[Atom, Exponent]]]:
        """The form's sign, and its absolute value as a product of powers of positive atoms."""
        content, common, factors = factored(form)
        sign, powers = sign_of(content), list(common)
        if not sign:
            return 0, []
        for factor, multiplicity in factors:
            if not (side := self.sign(factor)):
                return 0, []
            sign *= side**multiplicity
            powers.append((as_atom(factor.scaled(side)), multiplicity))
        for whole, direction in ((abs(content.numerator), 1), (content.denominator, -1)):
            charge(4 * (length := int(whole).bit_length()))
            is_long = length > _LONGEST_FACTORED
            for prime, k in (
                [(whole, 1)] if is_long else fmpz(int(whole)).factor_smooth(_SMOOTH_BITS)
            ):
                powers.append((atom("number", int(prime)), int(k) * direction))
        return sign, powers

    def power(self, form: Form, exponent: Exponent) -> Form:
        whole = exponent.denominator == 1
        if whole and exponent >= 0:
            return form ** int(exponent)
        sign, powers = self._powers(form)
        if not sign and exponent > 0:
            return Form()
        if not sign or (sign < 0 and not whole):
            raise SingularError
        return product(((a, e * exponent) for a, e in powers), sign if exponent % 2 else 1)

    def quotient(self, top: Form, bottom: Form) -> Form:
        return top * self.power(bottom, -1)

    def log(self, form: Form) -> Form:
        sign, powers = self._powers(form)
        if sign <= 0:
            raise SingularError
        return total(
            (a.inner if a.kind == "exp" else single("log", product([(a, 1)]))).scaled(e)
            for a, e in powers
        )

    def exp(self, form: Form) -> Form:
        powers = []
        for monomial, coefficient in proper(form).terms.items():
            part = Form([(monomial, mpq(1))])
            only = part.as_single()
            base = as_atom(only.inner) if only and only.kind == "log" else atom("exp", part)
            powers.append((base, coefficient))
        return product(powers)

    def tan(self, form: Form) -> Form:
        """The argument is moved to within ±π/2."""
        for side in (1, -1):
            if self.sign(PI.scaled(mpq(1, 2)) - proper(form).scaled(side)) < 0:
                return self.principal_tan(proper(form - PI.scaled(side)))
        return self.principal_tan(proper(form))

    def _principal(self, angle: Form) -> Form:
        if any(self.sign(PI.scaled(mpq(1, 2)) + angle.scaled(side)) <= 0 for side in (1, -1)):
            raise SingularError("an angle is not within ±π/2")
        return angle

    def principal_tan(self, angle: Form) -> Form:
        self._principal(angle)
        for share, value in _TANGENTS.items():
            for side in (1, -1):
                if not numerator(angle - PI.scaled(share * side)):
                    return value.scaled(side)
        side = sign_of(angle.key[0][1])  # tan is odd
        return single("tan", angle.scaled(side)).scaled(side)

    def apply(self, kind: str, argument: Form) -> Form:
        """The value of an atom of this kind with another argument."""
        functions = {"log": self.log, "exp": self.exp, "tan": self.tan}
        return argument if kind == "base" else functions[kind](argument)

    def substitute(self, form: Form, name: str, value: Form) -> Form:
        """The form with a value, which is a form on this cell, in place of a variable."""
        images: dict[tuple[Atom, Exponent], Form] = {}

        def image(a: Atom, exponent: Exponent) -> Form:
            if (a, exponent) not in images:
                if exponent != 1:
                    images[a, exponent] = self.power(image(a, 1), exponent)
                elif a.kind == "variable":
                    images[a, 1] = value
                else:
                    images[a, 1] = self.apply(a.kind, of(a.inner))
            return images[a, exponent]

        def of(form: Form) -> Form:
            parts = []
            for monomial, part in form.grouped(lambda a, e: e * (name in a.variables)).items():
                for power in sorted(monomial):
                    part *= image(*power)
                parts.append(part)
            return total(parts)

        return of(form)

    def term(self, term: Term, values: Mapping[str, Form]) -> Form:
        forms: dict[Term, Form] = {}
        for node in subterms([term]):
            forms[node] = self._node(node, [forms[operand] for operand in node.operands], values)
        return forms[term]

    def _node(self, node: Term, operands: list[Form], values: Mapping[str, Form]) -> Form:
        match node.operation:
            case "number":
                return constant(node.value)
            case "variable" if node.value in values:
                return values[node.value]
            case "pi":
                return PI
            case "add":
                return total(operands)
            case "negate":
                return -operands[0]
            case "multiply":
                return prod(operands, start=ONE)
            case "divide":
                return self.quotient(*operands)
            case "power":
                return self.power(operands[0], node.value)
            case "log" | "exp" | "tan":
                return self.apply(node.operation, operands[0])
        raise SingularError(f"the calculus cannot take this {node.operation!r}")


class Transcriber(Builder):
    """Reads back what `as_term` wrote: it proves each function defined, and simplifies none."""

    @staticmethod
    def of(builder: Builder) -> "Transcriber":
        return Transcriber(builder.cell, builder._is_positive)

    def form(self, term: Term) -> Form:
        return self.term(term, {name: single("variable", name) for name in self.cell})

    def _positive(self, form: Form) -> Form:
        if self.sign(form) <= 0:
            raise SingularError
        return form

    def power(self, form: Form, exponent: Exponent) -> Form:
        if exponent.denominator == 1 and exponent >= 0:
            return form ** int(exponent)
        return product([(as_atom(self._positive(form)), exponent)])

    def log(self, form: Form) -> Form:
        return single("log", self._positive(form))

    def exp(self, form: Form) -> Form:
        if len(form) != 1:
            raise SingularError("an exponent must be a single product")
        return single("exp", form)

    def tan(self, form: Form) -> Form:
        return single("tan", self._principal(form))

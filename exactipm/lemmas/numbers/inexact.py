"""Floats whose exact value is not known. A statement may show them, but none may decide."""

from typing import Any, NoReturn

from exactipm.errors import InputError
from exactipm.rationals import clip


class InexactError(InputError):
    """An inexact value would decide."""


def refuse_inexact(value: Any, *_: Any) -> NoReturn:
    raise InexactError(
        f"{clip(repr(value))} is not exact: write a fraction as Fraction(1, 2), and use the sqrt, "
        "log, exp, tan and linear algebra of exactipm.lemmas"
    )


class Inexact(float):
    __slots__ = ()

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __bool__ = __hash__ = refuse_inexact
    __int__ = __floor__ = __ceil__ = __trunc__ = as_integer_ratio = is_integer = refuse_inexact

    def __round__(self, digits: Any = None) -> Any:
        return refuse_inexact(self) if digits is None else Inexact(round(float(self), digits))

    def __neg__(self) -> "Inexact":
        return Inexact(-float(self))

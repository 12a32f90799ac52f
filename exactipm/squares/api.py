"""The calls that users prove polynomial inequalities with, and their results."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any

from exactipm.api.solving import DEFAULT_DIGITS, require_digits
from exactipm.clock import Clock
from exactipm.errors import InputError
from exactipm.problems.floats import Floats
from exactipm.rationals import ZERO, to_fraction
from exactipm.squares.identities import Identity
from exactipm.squares.search import find_identity
from exactipm.squares.statements import HIGHEST_DEGREE, claimed_nonnegative, read_statement
from exactipm.squares.writing import Writer


class SumOfSquares:
    """polynomial - lower = the sum of weight * q**2 * g over `terms`, multiplied out.

    Each weight is positive. Each g is 1, or what a constraint says is not negative; an equation h =
    0 gives both h and -h. `is_best` says that no identity of this `degree` has a greater `lower`.
    """

    def __init__(self, identity: Identity, degree: int, is_best: bool | None = None) -> None:
        self.identity, self.degree, self.is_best = identity, degree, is_best
        self.lower: Fraction = to_fraction(identity.bound)

    @property
    def polynomial(self) -> Any:
        return self.identity.statement.polynomial.as_expr()

    @property
    def terms(self) -> list[tuple[Any, Any, Any]]:
        return [(w.as_expr(), q.as_expr(), g.as_expr()) for w, q, g in self.identity.terms()]

    @property
    def squares(self) -> "SumOfSquares":
        """The same identity, as one for polynomial - lower."""
        own = self.identity
        return SumOfSquares(own.about(own.statement.less(own.bound), ZERO), self.degree)

    def __str__(self) -> str:
        return Writer().identity(self.identity)

    def __repr__(self) -> str:
        return str(self)


def sum_of_squares(
    polynomial: Any,
    where: Iterable[Any] | None = (),
    *,
    degree: int | None = None,
    floats: Floats = "decimal",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> SumOfSquares:
    """Prove an inequality in SymPy's polynomials, or that one is not negative, `where` the
    relations hold.

    No term of the identity has a higher degree than `degree`; by default a few are tried. Raises
    `NotSumOfSquaresError` if there is proved to be no such identity, which does not make the
    inequality false, and `NoVerdictError` if none was found.
    """
    clock = Clock(time_limit, progress)
    statement = read_statement(claimed_nonnegative(polynomial, floats), where, floats)
    return SumOfSquares(*find_identity(statement, _degree(degree), None, clock)[:2])


def lower_bound(
    polynomial: Any,
    where: Iterable[Any] | None = (),
    *,
    degree: int | None = None,
    digits: int = DEFAULT_DIGITS,
    floats: Floats = "decimal",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> SumOfSquares:
    """The greatest number that `sum_of_squares` can prove the polynomial to be at least, or if that
    is not found as a rational, one within so many `digits` of it. The degree is by default the
    lowest that gives any bound; a higher one may give a better."""
    require_digits(digits)
    clock, statement = Clock(time_limit, progress), read_statement(polynomial, where, floats)
    return SumOfSquares(*find_identity(statement, _degree(degree), int(digits), clock))


def _degree(degree: Any) -> int | None:
    if degree is None:
        return None
    if isinstance(degree, bool) or not isinstance(degree, Integral) or int(degree) > HIGHEST_DEGREE:
        raise InputError(
            f"the degree must be a whole number up to {HIGHEST_DEGREE}, not {degree!r}"
        )
    return int(degree)

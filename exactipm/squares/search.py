"""Looking for an identity, degree by degree."""

from contextlib import suppress
from math import floor, log10
from typing import Any

from exactipm.certificates.claims import Status
from exactipm.certificates.conic import ConicCertificate
from exactipm.clock import Clock
from exactipm.errors import InputError, NotSumOfSquaresError, NoVerdictError
from exactipm.rationals import ZERO, Rational, magnitude
from exactipm.solver.conic.pipeline import solve_conic
from exactipm.squares.identities import Identity
from exactipm.squares.monomials import TooLargeError
from exactipm.squares.relaxations import Relaxation
from exactipm.squares.statements import Statement, degree_of, from_coefficients

_HIGHER_DEGREES = 3  # that are tried after the lowest, where there are constraints
_MOST_MOMENTS = 600  # of a program at such a degree
_FEW_DIGITS = 1  # where the objective is zero, no bound is asked for


def find_identity(
    statement: Statement, degree: int | None, digits: int | None, clock: Clock
) -> tuple[Identity, bool]:
    """With `digits`, for the greatest bound, and then whether no identity of its degree does
    better; else for the bound 0."""
    own = degree_of(statement.polynomial)
    if degree is not None and degree < own:
        raise InputError(f"the degree must be at least the polynomial's own, {own}, not {degree}")
    if digits is None and (short := _sparse_identity(statement, own, clock)):
        return short, True
    lowest = max([own, *(degree_of(each.polynomial) for each in statement.constraints)])
    lowest += lowest % 2
    is_fixed = degree is not None or not statement.constraints
    degrees = [lowest if degree is None else degree]
    degrees += () if is_fixed else range(lowest + 2, lowest + 2 * _HIGHER_DEGREES + 1, 2)
    failure: NoVerdictError | NotSumOfSquaresError | None = None
    for tried in degrees:
        try:
            relaxation = Relaxation(statement, tried, digits is not None, clock)
        except TooLargeError:
            if failure is None:
                raise
            break
        if failure and len(relaxation.program.c) > _MOST_MOMENTS:
            break
        try:
            return _at_degree(statement, relaxation, tried, digits, clock)
        except (NoVerdictError, NotSumOfSquaresError) as error:
            clock.check()
            failure = error
    assert failure is not None
    if is_fixed:
        raise failure
    raise NoVerdictError(
        f"nothing was found, though a higher degree may do; at the last, {failure}"
    )


def _sparse_identity(statement: Statement, degree: int, clock: Clock) -> Identity | None:
    """It is short, and cheap however many variables there are."""
    if statement.constraints:
        return None
    relaxation = Relaxation(statement, degree, False, clock, sparse=True)
    result = _solved(relaxation, None, clock, rational=True)
    Y = result and result.certificate.Y
    return relaxation.identity(Y.values, ZERO) if Y else None


def _solved(relaxation: Relaxation, digits: int | None, clock: Clock, *, rational: bool) -> Any:
    try:
        return solve_conic(relaxation.program, clock, digits or _FEW_DIGITS, rational=rational)
    except NoVerdictError:
        clock.check()
        return None


def _at_degree(
    statement: Statement, relaxation: Relaxation, degree: int, digits: int | None, clock: Clock
) -> tuple[Identity, bool]:
    result = _solved(relaxation, digits, clock, rational=digits is None)
    if result and result.status == Status.OPTIMAL and result.certificate.field.degree > 1:
        if type(value := result.certificate.lower) is Rational:
            with suppress(NoVerdictError):  # other Gram matrices may be rational
                return _with_bound(statement, value, degree, clock), True
        result = _solved(relaxation, digits, clock, rational=True)
    claim: ConicCertificate | None = result and result.certificate
    kind = "sum of squares" + f" of degree {degree} with these constraints" * bool(
        statement.constraints
    )
    if claim and claim.status == Status.INFEASIBLE:
        raise InputError("no point meets the constraints, so every number is a lower bound")
    if claim and claim.status == Status.UNBOUNDED:
        subject = "the polynomial is" + (", whatever constant is added," if digits else "")
        raise NotSumOfSquaresError(f"{subject} proved to be no {kind}", claim)
    if claim is None or claim.Y is None or claim.lower is None:
        raise NoVerdictError(f"no rational {kind} was found, and none was shown not to exist")
    if digits is None or claim.status == Status.OPTIMAL:
        return relaxation.identity(claim.Y.values, claim.lower), True
    unit = Rational(10) ** (floor(magnitude(claim.lower) * log10(2)) - digits - 1)
    bound = claim.lower // unit * unit
    return relaxation.identity(claim.Y.values, bound, claim.lower - bound), False


def _with_bound(statement: Statement, bound: Rational, degree: int, clock: Clock) -> Identity:
    ring = statement.polynomial.ring
    less = statement.polynomial - from_coefficients(ring, {ring.zero_monom: bound})
    found, _ = find_identity(statement._replace(polynomial=less), degree, None, clock)
    return Identity(statement, bound, found.squares, found.multiples)

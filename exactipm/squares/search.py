"""Looking for an identity, degree by degree."""

from contextlib import suppress
from math import floor, log10
from typing import Any, NamedTuple

from exactipm.certificates.claims import Status
from exactipm.certificates.conic import ConicCertificate
from exactipm.clock import Clock
from exactipm.errors import InputError, NotSumOfSquaresError, NoVerdictError
from exactipm.rationals import ZERO, Rational, magnitude
from exactipm.solver.conic.pipeline import solve_conic
from exactipm.squares.identities import Identity
from exactipm.squares.monomials import TooLargeError
from exactipm.squares.relaxations import Relaxation, all_parts, sparse_parts
from exactipm.squares.shortening import shortened
from exactipm.squares.statements import Statement, degree_of

_HIGHER_DEGREES = 3  # that are tried after the lowest, where there are constraints
_MOST_MOMENTS = 600  # of a program at such a degree
_FEW_DIGITS = 1  # where the objective is zero, no bound is asked for


class Found(NamedTuple):
    identity: Identity
    degree: int
    is_best: bool  # no identity of that degree has a greater bound


def find_identity(
    statement: Statement, degree: int | None, digits: int | None, clock: Clock
) -> Found:
    """With `digits`, for the greatest bound; else for the bound 0."""
    own = degree_of(statement.polynomial)
    if degree is not None and degree < own:
        raise InputError(f"the degree must be at least the polynomial's own, {own}, not {degree}")
    if digits is None and (short := _sparse_identity(statement, clock)):
        return Found(short, own, False)
    lowest = max([own, *(degree_of(each.polynomial) for each in statement.constraints)])
    lowest += lowest % 2
    is_fixed = degree is not None or not statement.constraints
    degrees = [lowest if degree is None else degree]
    degrees += () if is_fixed else range(lowest + 2, lowest + 2 * _HIGHER_DEGREES + 1, 2)
    failure: NoVerdictError | NotSumOfSquaresError | None = None
    for tried in degrees:
        try:
            parts = list(all_parts(statement, tried, digits is not None, clock))
        except TooLargeError:
            if failure is None:
                raise
            break
        relaxation = Relaxation(statement, parts, digits is not None, clock)
        if failure and len(relaxation.program.c) > _MOST_MOMENTS:
            break
        try:
            identity, is_best = _at_degree(statement, relaxation, tried, digits, clock)
        except (NoVerdictError, NotSumOfSquaresError) as error:
            clock.check()
            failure = error
        else:
            return Found(shortened(identity, relaxation.parts, clock), tried, is_best)
    assert failure is not None
    if is_fixed:
        raise failure
    doubt = "the inequality may be false" if digits is None else "there may be no lower bound"
    raise NoVerdictError(
        f"nothing was found: {doubt}, or a higher degree may be needed; at the last, {failure}"
    )


def _sparse_identity(statement: Statement, clock: Clock) -> Identity | None:
    """It is short, and cheap however many variables there are."""
    if statement.constraints:
        return None
    relaxation = Relaxation(statement, sparse_parts(statement.polynomial), False, clock)
    result = _solved(relaxation, None, clock, rational=True)
    if not (Y := result and result.certificate.Y):
        return None
    return shortened(relaxation.identity(Y.values, ZERO), relaxation.parts, clock)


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
                other = find_identity(statement.less(value), degree, None, clock)
                return other.identity.about(statement, value), True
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

"""From points near the end of a weighted LCP's path to its exact solution, or a box round one."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from gmpy2 import mpfr

from exactipm.certificates.checker import check
from exactipm.certificates.claims import Enclosed, Solved
from exactipm.certificates.enclosures import amplification, check_error_bound
from exactipm.clock import Clock
from exactipm.errors import CertificateError
from exactipm.fields.floating import MPFR, Float64
from exactipm.methods.weighted_path import WeightedPoint
from exactipm.problems import LCP
from exactipm.problems.embedding import slack
from exactipm.rationals import (
    ONE,
    ZERO,
    Rational,
    Vector,
    magnitude,
    simplest_near,
)
from exactipm.rounding.enclosure_newton import Face, FaceNewton, WrongFaceError

_SCREENING_BITS = 256
_SPARE_BITS = 32


def guess_face(problem: LCP, earlier: WeightedPoint, later: WeightedPoint) -> Face | None:
    """Read the face off the rates at which x and s fall, or return None if they are unclear.

    Where the weight is zero, x has none, all or half of the product's fall; half means that x and
    s both end at zero.
    """
    assert problem.w is not None
    weighted = np.array([bool(weight) for weight in problem.w])
    x_fall = np.log((earlier.x / later.x).astype(float))
    s_fall = np.log((earlier.s / later.s).astype(float))
    halves = 2 * x_fall / np.maximum(x_fall + s_fall, 1)
    unsettled = np.where(weighted, abs(x_fall) > 0.1, abs(halves - np.rint(halves)) > 0.35)
    if unsettled.any():
        return None
    support, tight = weighted | (halves < 0.5), ~weighted & (halves < 1.5)
    return Face(tuple(np.flatnonzero(support).tolist()), tuple(np.flatnonzero(tight).tolist()))


def round_on_face(
    problem: LCP,
    face: Face,
    near: Sequence[Rational],
    radius: Rational,
    *,
    freedom: Rational,
    field: Float64 | MPFR,
    clock: Clock,
) -> Solved | Enclosed:
    """Raises `WrongFaceError` on failure. An enclosure still lacks its proof of monotonicity.

    Coordinates that the face leaves free move, relatively, by up to `freedom` to be simple.
    """
    assert problem.w is not None
    newton, x = FaceNewton(problem, face, near, field, clock), [ZERO] * len(near)
    determined = set(newton.columns)
    for j in face.support:
        x[j] = near[j] if j in determined else simplest_near(near[j], near[j] * freedom)
    bits = max(_SCREENING_BITS, 2 * field.bits)
    x = newton.refine(x, bits)
    s = slack(problem.M, problem.q, x)
    _require_on_face(problem, face, x, s, bits)
    if solved := _as_short_rationals(problem, x, bits):
        return solved

    lightest = min(ONE, *filter(None, problem.w))
    needed = magnitude(amplification(problem, max(*x, *s)) / min(radius, ONE) / lightest)
    size = magnitude(max(ONE, *x, *s, *map(abs, problem.q)))
    for spare in (4 * _SPARE_BITS, 4 * field.bits + needed // 2):
        if (wanted := needed + 2 * size + spare) > bits:
            x, bits = newton.refine(x, wanted), wanted
            if solved := _as_short_rationals(problem, x, bits):
                return solved
        point = tuple(newton.project(x))
        claim = Enclosed(problem, _midpoint(point, radius), radius, point)
        with suppress(CertificateError):
            check_error_bound(claim)
            return claim
    raise WrongFaceError


def _require_on_face(
    problem: LCP, face: Face, x: list[Rational], s: list[Rational], bits: int
) -> None:
    """Screen the slacks that Newton's method left out, before paying for many bits."""
    tight = set(face.tight)
    for i, row in enumerate(problem.M.rows()):
        if i in tight:
            terms = sum(abs(mpfr(value) * mpfr(x[j])) for j, value in row.items())
            if abs(s[i]) * 2 ** (bits - 2 * _SPARE_BITS) > terms:
                raise WrongFaceError
        elif s[i] < 0:
            raise WrongFaceError


def _as_short_rationals(problem: LCP, x: list[Rational], bits: int) -> Solved | None:
    """A rational is short if it is much simpler than the bits known would make it by chance."""
    known, short = bits - _SPARE_BITS, []
    for value in x:
        short.append(simplest_near(value, value / 2**known))
        if (short[-1].numerator * short[-1].denominator).bit_length() > known - 16:
            return None
    with suppress(CertificateError):
        check(claim := Solved(problem, tuple(short)))
        return claim
    return None


def _midpoint(point: Vector, radius: Rational) -> Vector:
    """Round to decimals, with more of them where a coordinate is small; keep a simple fraction."""

    def rounded(value: Rational) -> Rational:
        if not value:
            return value
        unit = Rational(10) ** (-magnitude(8 / min(radius * min(value, ONE), value)) // 3)
        simple = simplest_near(value, unit)
        return simple if simple.denominator**4 * unit < 1 else round(value / unit) * unit

    return tuple(map(rounded, point))

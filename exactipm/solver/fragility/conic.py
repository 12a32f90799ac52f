"""Whether the rounding of floats could undo the proof of a semidefinite program's verdict. It is
judged to first order, from the certificate alone."""

from collections.abc import Iterable, Sequence
from itertools import chain

from exactipm.algebraic.field import approximate
from exactipm.certificates.claims import Status
from exactipm.certificates.conic import ConicCertificate, Witness
from exactipm.problems.conic import parts, weights
from exactipm.problems.floats import FloatReading
from exactipm.rationals import ONE, ZERO, Rational, clip, dot

_EPSILONS = 2048  # by which a computed float may be off
_NOTICED = ONE / 10**3  # of the objective's terms, by which those errors must move its value
_BITS = 256  # of an irrational number; a margin that they miss is thin anyway
_REMEDY = (
    "Give exact numbers, such as Fractions, or leave slack; if a float stands for one as simple as "
    "1/3, floats='simple' reads it so"
)


def doubt_about(claim: ConicCertificate, reading: FloatReading) -> str | None:
    problem = claim.problem

    def errors(values: Sequence[Rational]) -> list[Rational]:
        return [_EPSILONS * reading.epsilon([value]) * abs(value) for value in values]

    x, Y, ray = map(_rational, (claim.x, claim.Y, claim.ray))
    if claim.status == Status.UNBOUNDED:
        is_thin = abs(dot(problem.c, ray)) <= dot(errors(problem.c), map(abs, ray))
        return _doubt("verdict 'unbounded'", "the objective") if is_thin else None
    if not Y:
        return None
    Y, moves = [w * y for w, y in zip(weights(problem.blocks), Y)], errors(problem.offset)
    if claim.status == Status.INFEASIBLE:
        subject, bearable = "verdict 'infeasible'", abs(dot(Y, problem.offset))
    else:
        sizes = list(map(abs, x)) or [ZERO] * len(problem.c)
        for k, (columns, row) in enumerate(zip(problem.A.indices, problem.A.values)):
            moves[k] += dot(errors(row), (sizes[j] for j in columns))
        likely = _largest(problem.offset) / (_largest(chain(*problem.A.values)) or ONE)
        terms = _largest(problem.c) * max([likely, *sizes])
        subject, bearable = "optimal value", terms * _NOTICED
    effects = [abs(y) * move for y, move in zip(Y, moves)]
    if not any(effects) or sum(effects) < bearable:
        return None
    _, name = max((sum(own), block.name) for block, own in parts(problem.blocks, effects))
    return _doubt(subject, f"block {clip(name)!r}")


def _doubt(subject: str, place: str) -> str:
    return f"the {subject} may hang on the rounding of floats, most of all in {place}. {_REMEDY}"


def _rational(witness: Witness | None) -> list[Rational]:
    return [approximate(value, _BITS) for value in witness.values] if witness else []


def _largest(values: Iterable[Rational]) -> Rational:
    return max(map(abs, values), default=ZERO)

"""Does the optimum improve far more than rounding explains, once each row has its slack?

By duality it improves by at most the multipliers times the slack. So only huge multipliers are
suspect; and since others may be optimal too, a solve with the slack decides.
"""

from collections.abc import Iterable, Sequence
from statistics import median_low

from gmpy2 import mpq

from exactipm.certificates.claims import Optimal
from exactipm.clock import Clock
from exactipm.problems import Problem
from exactipm.problems.floats import FloatReading
from exactipm.problems.program import gradient
from exactipm.rationals import ONE, ZERO, Rational, Vector, dot, magnitude, same
from exactipm.solver.fragility.slack import LAST_BITS, LOOSE, USUAL, Slack, absolute, sizes_of
from exactipm.solver.pipeline import solve_program

# "Far more" is half the floats' bits. Of float32 that is too few: sound models lose as many.
_FEWEST_LOST_BITS = 14
_MARGIN_BITS = 6  # a float may be off by many epsilons, and many multipliers add up
_WEIGHINGS = 3  # the sizes of the zeros in x are guessed at first, and then corrected
_OVERESTIMATE = 16  # of the slack, at which the sizes that it was based on still stand


def _lost_bits(reading: FloatReading) -> int:
    return max(-magnitude(reading.coarsest) // 2, _FEWEST_LOST_BITS)


def _tolerance(reading: FloatReading) -> Rational:
    return reading.coarsest * mpq(2) ** _lost_bits(reading)


def _terms(factors: Iterable[Rational], rows: Iterable[Vector]) -> list[int]:
    """The magnitude of the largest product in each row."""
    return [
        magnitude(factor) + magnitude(max(map(abs, row)))
        for factor, row in zip(factors, rows)
        if factor and row
    ]


def _dwarf(terms: list[int], data: list[int], active: list[int], reading: FloatReading) -> bool:
    """Whether terms must cancel to give the data. An idle datum, such as a penalty, may be huge."""
    if not terms or not data:
        return False
    return max(terms) - max([median_low(data), *active]) > _lost_bits(reading) - _MARGIN_BITS


def has_huge_multipliers(claim: Optimal, reading: FloatReading) -> bool:
    costs = gradient(claim.problem, claim.x)
    data = [magnitude(cost) for cost in costs if cost]
    active = [magnitude(cost) for cost, value in zip(costs, claim.x) if cost and value]
    return _dwarf(_terms(claim.y, claim.problem.A.values), data, active, reading)


def has_huge_point(claim: Optimal, reading: FloatReading) -> bool:
    """The same of the dual, whose multipliers are x."""
    problem, x = claim.problem, claim.x
    sides = [max(abs(low or ZERO), abs(high or ZERO)) for low, high in _sides(problem)]
    ends = zip(x, problem.lower, problem.upper)
    held = [value if same(value, low) or same(value, high) else ZERO for value, low, high in ends]
    columns, forces = problem.A.T.values, problem.c if problem.Q else ()
    active = _terms(held, columns) + [magnitude(v) for v, y in zip(sides, claim.y) if v and y]
    data = [magnitude(value) for value in (*sides, *forces) if value] or active
    terms = _terms(x, columns) + (_terms(x, problem.Q.values) if problem.Q else [])
    return _dwarf(terms, data, active, reading)


def _sides(problem: Problem) -> Iterable[tuple[Rational | None, Rational | None]]:
    return zip(problem.row_lower, problem.row_upper)


def row_sizes(problem: Problem, sizes: Sequence[Rational]) -> list[Rational]:
    """The terms and the side of each row, added without their signs."""
    terms = absolute(problem.A).dot(sizes)
    return [t + abs(low or high or ZERO) for t, (low, high) in zip(terms, _sides(problem))]


def _objective_size(problem: Problem, sizes: Sequence[Rational]) -> Rational:
    size = dot(map(abs, problem.c), sizes)
    return size + dot(absolute(problem.Q).dot(sizes), sizes) if problem.Q else size


def guessed_sizes(x: Vector) -> list[Rational]:
    sizes = sizes_of(x)
    largest = max(sizes, default=ZERO) or ONE
    return [size or largest for size in sizes]


def jump(
    problem: Problem, x: Vector, y: Vector, reading: FloatReading, clock: Clock
) -> list[Rational] | None:
    """If the optimum x, whose multipliers are y, is far from that with slack for the last bits:
    the sizes that the coordinates have in the two."""
    slack, tolerance, weights = Slack(problem, reading, LAST_BITS), _tolerance(reading), sizes_of(y)
    allowed = slack.of_rows(guessed_sizes(x))
    if dot(weights, allowed) <= tolerance * _objective_size(problem, sizes_of(x)):
        return None
    for _ in range(_WEIGHINGS):
        better = solve_program(slack.loosened(allowed), clock).certificate
        assert isinstance(better, Optimal), "x is still feasible, and y still bounds the objective"
        sizes = list(map(max, sizes_of(x), sizes_of(better.x)))
        gain = abs(better.objective - problem.objective_at(x))
        if gain <= tolerance * _objective_size(problem, sizes):
            return None
        # The objective of an exact fit is all rounding; but there the point hardly moves.
        moves = absolute(problem.A).dot(sizes_of(new - old for new, old in zip(better.x, x)))
        if dot(weights, moves) <= tolerance * dot(weights, row_sizes(problem, sizes)):
            return None
        used, allowed = allowed, slack.of_rows(sizes)
        if dot(weights, used) <= _OVERESTIMATE * dot(weights, allowed):
            return sizes
    return None


def steadied(
    problem: Problem, sizes: Sequence[Rational], reading: FloatReading, clock: Clock
) -> tuple[Problem, Rational | None] | None:
    """The problem with enough slack that its answer no longer hangs on it, and its optimum if it
    is bounded. It must be feasible with the usual slack at a point of these sizes."""
    for trust in (USUAL, LOOSE):
        slack = Slack(problem, reading, trust)
        allowed = slack.of_rows(sizes)
        claim = solve_program(loosened := slack.loosened(allowed), clock).certificate
        if not isinstance(claim, Optimal):
            return loosened, None
        sizes = list(map(max, sizes, sizes_of(claim.x)))
        harmless = _tolerance(reading) * _objective_size(problem, sizes)
        if not has_huge_multipliers(claim, reading) or dot(sizes_of(claim.y), allowed) <= harmless:
            return loosened, claim.objective
    return None

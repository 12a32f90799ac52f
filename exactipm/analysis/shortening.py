"""Proofs with few and short multipliers.

The proofs of a verdict are the points of a polyhedron: the weights under which the constraints add
up to the objective's gradient, or to a contradiction. Its sparsest point is NP-hard to find. The
least 1-norm comes near it, and reweighting (Candès, Wakin and Boyd) nearer; then we try to do
without a part of the best proof so far. Costs are slightly random, which leaves one optimum: a
vertex, and the same one whichever way it is solved.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random
from statistics import median_high
from typing import Any, NamedTuple

from gmpy2 import gcd, mpq

from exactipm.certificates.claims import Infeasible, Optimal
from exactipm.clock import Clock
from exactipm.errors import InputError, NoVerdictError
from exactipm.formats.inequalities import constraints_of, multipliers_of, target_of, times
from exactipm.problems import LCP, Matrix, Problem
from exactipm.problems.presolve import first_crossed
from exactipm.problems.validation import is_algebraic, numbered
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ONE, ZERO, Rational, Vector, magnitude
from exactipm.solver.pipeline import solve_program
from exactipm.solver.result import Result

# The LPs that are solved: as many as hold _WORK nonzeros together, within these limits. Work is
# counted, and not time, so that a model gets the same proof on every machine.
_FEWEST_SOLVES, _MOST_SOLVES, _WORK = 6, 32, 200_000
_REWEIGHTINGS = 2
_REPEATS = 5  # of the best proof in a row, after which it is taken for the only good one
# Beside the median weight, the weight that an unused constraint is priced as having. Without it, a
# constraint that left could never come back.
_FLOOR_OF_GIVEN, _FLOOR, _FLOOR_OF_BEST = mpq(1, 64), mpq(1, 2), mpq(2)
# One in 4 of the best proof's constraints is made dearer. A mild penalty keeps numbers short; it
# grows while that proof keeps coming back, since a smaller contradiction may be a far weaker one.
_BANNED_PART, _PENALTY = 4, 32
_COST_BITS, _NOISE_BITS = 20, 16
_ROW, _BOUND = 30, 10  # characters, as which reading one is reckoned beside its weight


class _Proof(NamedTuple):
    claim: Optimal | Infeasible
    weights: Vector  # for each of `_Polyhedron.columns`
    rows: int
    constraints: int  # rows and bounds
    length: int


def shorten(result: Result, *, time_limit: float | None = None) -> Result:
    """A checked result with the same verdict and point, and few and short multipliers.

    It shortens the proof of an LP's or a QP's optimum or infeasibility. The result comes back as
    it is if it has another verdict, is an LCP's or an SDP's, or no shorter proof is found. After
    `time_limit` seconds, the shortest so far is returned.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"shorten takes a result, from solve or verify, not a {type(result).__name__}"
        )
    clock = Clock(time_limit)
    with suppress(NoVerdictError):
        for shorter in shorter_proofs(result, clock):
            result = shorter
    return result


def shorter_proofs(result: Result, clock: Clock) -> Iterator[Result]:
    """Each is shorter than the last, and uses no more rows, nor constraints, than the given."""
    claim, problem = result.certificate, result.problem
    if not isinstance(claim, Optimal | Infeasible) or isinstance(problem, LCP):
        return
    if first_crossed(problem) is not None:  # no y can stand for both sides of one row or variable
        return
    polyhedron = _Polyhedron(claim, problem, clock)
    best = given = polyhedron.measured(claim)
    for proof in _search(polyhedron, given) if given.constraints else ():
        fewer = proof.rows <= given.rows and proof.constraints <= given.constraints
        if fewer and proof.length < best.length:
            best = proof
            yield Result(proof.claim, clock)


def _search(polyhedron: "_Polyhedron", given: _Proof) -> Iterator[_Proof]:
    random, best, repeats = Random(0), given, 0
    budget = min(max(_WORK // (polyhedron.A.nonzeros + 1), _FEWEST_SOLVES), _MOST_SOLVES)
    # The rows' norms ignore how rows are scaled; the given weights, how variables are, too.
    starts = [polyhedron.norms, polyhedron.reweighted(given, _FLOOR_OF_GIVEN)]
    descent: list[_Proof] = []
    for _ in range(budget):
        if descent:
            costs = polyhedron.reweighted(descent[-1], _FLOOR)
        elif starts:
            costs = starts.pop(0)
        else:
            costs = polyhedron.reweighted(best, _FLOOR_OF_BEST)
            used = [k for k, weight in enumerate(best.weights) if weight]
            for k in random.sample(used, len(used) // _BANNED_PART or 1):
                costs[k] *= _PENALTY ** (1 + repeats)
        proof = polyhedron.cheapest([_blurred(cost, random) for cost in costs])
        yield proof
        repeats = repeats + 1 if proof.weights == best.weights else 0
        best = proof if proof.length <= best.length else best
        if not proof.constraints or repeats == _REPEATS:
            return
        stalled = repeats or (descent and proof.length >= descent[-1].length)
        descent = [] if stalled or len(descent) == _REWEIGHTINGS else [*descent, proof]


def _last_place(value: Rational) -> Rational:
    return mpq(2) ** (magnitude(value) - _COST_BITS)


def _blurred(cost: Rational, random: Random) -> Rational:
    unit = _last_place(cost)
    return (round(cost / unit) + random.getrandbits(_NOISE_BITS)) * unit


def _size(value: Any) -> Rational:
    """The absolute value, roughly."""
    if hasattr(value, "field"):
        from exactipm.algebraic.field import approximate

        value = approximate(value, _COST_BITS)
    unit = _last_place(value)
    return round(abs(value) / unit) * unit


class _Polyhedron:
    """The weights w >= 0 with Aw = b. A column is a constraint, with the sign of its weight."""

    def __init__(self, claim: Optimal | Infeasible, problem: Problem, clock: Clock) -> None:
        self.claim, self.problem, self.clock = claim, problem, clock
        self.constraints = list(constraints_of(problem))
        target, sign = target_of(claim, problem)
        usable = list(enumerate(self.constraints))
        if isinstance(claim, Optimal):  # any optimum's multipliers press only what is tight at x
            values = [*claim.x, *times(problem, problem.A, claim.x)]
            usable = [(k, row) for k, row in usable if row.side == values[row.item]]
        signs = {"G": [sign], "L": [-sign], "E": [1, -1]}
        self.columns = [(k, s) for k, row in usable for s in signs[row.sense]]
        self.b = (*target, ONE) if isinstance(claim, Infeasible) else tuple(target)
        self.norms, columns = list[Rational](), []
        for k, s in self.columns:
            _, _, side, terms = self.constraints[k]
            self.norms.append(max(map(_size, terms.values()), default=ONE))
            entries = {**terms, len(target): side} if isinstance(claim, Infeasible) else terms
            columns.append({j: s * value for j, value in entries.items()})
        self.A = Matrix.from_rows(columns, len(self.b)).T

    def measured(self, claim: Optimal | Infeasible) -> _Proof:
        used, rows = multipliers_of(claim, self.problem, self.constraints), sum(map(bool, claim.y))
        weights = tuple(max(s * used.get(k, ZERO), ZERO) for k, s in self.columns)
        characters = sum(len(str(abs(weight))) for weight in used.values())
        length = characters + _ROW * rows + _BOUND * (len(used) - rows)
        return _Proof(claim, weights, rows, len(used), length)

    def reweighted(self, proof: _Proof, floor: Rational) -> list[Rational]:
        """Costs under which each constraint of the proof counts about once."""
        sizes = [_size(w) * norm if w else ZERO for w, norm in zip(proof.weights, self.norms)]
        least = floor * median_high(filter(None, sizes))
        return [norm / (size + least) for size, norm in zip(sizes, self.norms)]

    def cheapest(self, costs: Sequence[Rational]) -> _Proof:
        problem, claim = self.problem, self.claim
        self.clock.report("shortening the proof")
        with self.clock.phase("shorten"):
            y = [ZERO] * len(problem.rows)
            for (k, s), weight in zip(self.columns, self._solved(costs)):
                if weight and (row := self.constraints[k].item - len(problem.c)) >= 0:
                    y[row] += s * weight
            if isinstance(claim, Infeasible):
                proofs = (self.measured(Infeasible(problem, v)) for v in _multiples(y, problem))
                return min(proofs, key=lambda proof: proof.length)
            kept: dict[str, Any] = {"convexity": claim.convexity, "vertex": claim.vertex}
            return self.measured(Optimal(problem, claim.objective, claim.x, tuple(y), **kept))

    def _solved(self, costs: Sequence[Rational]) -> Vector:
        m, n = self.A.shape
        parts: dict[str, Any] = {"variables": numbered("w", n), "rows": numbered("r", m)}
        parts |= {"c": tuple(costs), "constant": ZERO, "lower": (ZERO,) * n, "upper": (None,) * n}
        parts |= {"A": self.A, "row_lower": self.b, "row_upper": self.b}
        optimum = _solve_like(self.problem, parts, self.clock).certificate
        assert isinstance(optimum, Optimal)  # the given proof is feasible, and costs are positive
        return optimum.x


def _solve_like(problem: Any, parts: dict[str, Any], clock: Clock) -> Result:
    """Solve an LP that is made of the problem's kind of numbers."""
    if not is_algebraic(problem):
        return solve_program(Problem(**parts), clock)
    from exactipm.problems.algebraic import program_over
    from exactipm.solver.algebraic import solve_algebraic

    lp = program_over(problem.field, parts)
    return solve_algebraic(lp, clock) if is_algebraic(lp) else solve_program(lp, clock)


def _multiples(y: Sequence[Rational], problem: Problem) -> Iterator[Vector]:
    """Any positive multiple of a contradiction is one; these may be the shortest to write."""
    units = [min(abs(value) for value in y if value), ONE]
    if not is_algebraic(problem):
        integers, denominator = over_one_denominator(y)
        units.insert(0, mpq(gcd(*integers), denominator))
    return (tuple(value / unit for value in y) for unit in units)

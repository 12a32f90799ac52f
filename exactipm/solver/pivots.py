"""Where the simplex method answers an LP: a small or medium one, or one with a start. None
means that it would cost too much."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from exactipm.certificates.bases import Position
from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.pivoting.budget import Budget, OverBudgetError
from exactipm.pivoting.forms import ExactForm
from exactipm.pivoting.ladder import Found, crash_basis, in_floats, on_a_tableau
from exactipm.pivoting.simplex import Farkas, Ray, Simplex
from exactipm.pivoting.strictness import made_strict
from exactipm.problems import Problem
from exactipm.problems.presolve import Presolved, first_crossed
from exactipm.rationals import ZERO
from exactipm.solver.candidates import Candidates
from exactipm.solver.earlier import Start
from exactipm.solver.result import Result

_SMALL_WORK = 400_000  # about what loading NumPy costs
_MEDIUM_WORK = 1_200_000  # and SciPy
# Beyond these a whole tableau loses to the interior-point search; so do the exact numbers of a
# model that is dense.
_MEDIUM_TABLEAU, _MEDIUM_ENTRIES = 330_000, 15_000
_MEDIUM_STEPS = 4e8  # pivots times the tableau's entries
_PATIENCE = 20  # times the work allowed for finding an optimum, for making it strict
_FEW_MENDS = 10  # exact pivots; where floats miss by more, they are no guide
# About what a fresh search costs: so many pivots and one for each two rows, or so much work.
_RESTART_PIVOTS, _WORK_PER_ENTRY = 200, 50


def settled_by_pivots(candidates: Candidates) -> Result | None:
    form, clock = ExactForm(candidates.presolved.reduced), candidates.clock
    size = form.m * form.n
    if not form.is_small and (size > _MEDIUM_TABLEAU or form.problem.A.nonzeros > _MEDIUM_ENTRIES):
        return None
    clock.report("pivoting")
    with clock.phase("pivoting"):
        result = _in_python(form, candidates) if form.is_small else None
        result = result or (_with_numpy(form, candidates) if size and not form.is_tiny else None)
    if result:
        clock.count_iteration(0)  # for the limits on iterations, all the pivots count as one
    return result


def _in_python(form: ExactForm, candidates: Candidates) -> Result | None:
    budget = Budget(work=_SMALL_WORK, elimination=_SMALL_WORK, allows_libraries=False)
    with suppress(OverBudgetError):
        found = in_floats(form, crash_basis(form), candidates.clock, budget)
        return verdict(Simplex.at(form, found.positions, candidates.clock, budget), candidates)
    return None


def _with_numpy(form: ExactForm, candidates: Candidates) -> Result | None:
    clock, slack = candidates.clock, [Position.LOWER] * form.n + [Position.BASIC] * form.m
    steps = Budget(min(_MEDIUM_STEPS / (form.m * form.n), 2 * (form.m + form.n)))
    try:
        found = on_a_tableau(form, slack, clock, steps)
    except (OverBudgetError, ArithmeticError):
        return None
    budget = Budget(_FEW_MENDS, _MEDIUM_WORK, elimination=_MEDIUM_WORK / 6)
    if found.seems_unique:  # a basis that fills in is then solved without a tableau
        budget = replace(budget, elimination=_MEDIUM_WORK / 30, allows_libraries=False)
    try:
        simplex = Simplex.at(form, found.positions, clock, budget)
    except OverBudgetError:
        return _unique(found, candidates)
    with suppress(OverBudgetError):
        return verdict(simplex, candidates, strictness=Budget(work=_MEDIUM_WORK))
    return None


def restarted(
    problem: Problem, start: Start, clock: Clock, *, basic: bool = False
) -> Result | None:
    """With `basic`, an optimum is a basis's, and need not be strictly complementary."""
    if first_crossed(problem) is not None:
        return None
    candidates = Candidates(Presolved(problem, reducing=False), None, clock)
    if start.point and not basic:
        x, y = start.point
        if result := candidates.optimal(x, [problem.sign * value for value in y]):
            return result
    clock.report("pivoting from the start")
    form, most = ExactForm(problem), _RESTART_PIVOTS + len(problem.rows) / 2
    work = inf if basic else _SMALL_WORK + _WORK_PER_ENTRY * (problem.A.nonzeros + form.m + form.n)
    with suppress(OverBudgetError), clock.phase("pivoting"):
        if (positions := start.positions(clock, budget := Budget(most, work))) is None:
            return None
        found = in_floats(form, positions, clock, Budget(most, budget.work))
        if not basic and (result := _unique(found, candidates)):
            return result
        simplex = Simplex.at(form, found.positions, clock, Budget())
        simplex.budget = Budget(most, work)
        return verdict(simplex, candidates, basic=basic)
    return None


def _unique(found: Found, candidates: Candidates) -> Result | None:
    """A unique optimum is strictly complementary as it is, and needs no exact tableau."""
    if found.seems_unique:
        from exactipm.pivoting.numerical.large import basic_solution  # loads NumPy

        problem = candidates.presolved.reduced
        with suppress(SingularError):
            return candidates.optimal(*basic_solution(problem, found.positions, candidates.clock))
    return None


def from_basis(candidates: Candidates, positions: Sequence[Position], passes: int) -> Result | None:
    """By exact pivots alone, on the presolved problem. An optimum that the search could not find
    is worth much more work to make it strict."""
    form = ExactForm(candidates.presolved.reduced)
    work = passes * _WORK_PER_ENTRY * form.problem.A.nonzeros / 2
    with suppress(OverBudgetError):
        simplex = Simplex.at(form, positions, candidates.clock, Budget(work=work, passes=passes))
        return verdict(simplex, candidates, strictness=Budget(work=_PATIENCE * work))
    return None


def verdict(
    simplex: Simplex,
    candidates: Candidates,
    *,
    basic: bool = False,
    strictness: Budget | None = None,
) -> Result | None:
    """`strictness` takes the place of the simplex's budget once it is at an optimum."""
    n, m = simplex.form.n, simplex.form.m
    match simplex.optimise():
        case Farkas(weights):
            return candidates.infeasible([weights.get(n + i, ZERO) for i in range(m)])
        case Ray(edge):
            ray = [edge.get(j, ZERO) for j in range(n)]
            return candidates.unbounded(candidates.point(simplex.z), ray)
    if basic:
        return Result(simplex.claim(), candidates.clock, simplex.positions())
    simplex.budget = strictness or simplex.budget
    z, d = made_strict(simplex)
    return candidates.optimal(z, d[n:])

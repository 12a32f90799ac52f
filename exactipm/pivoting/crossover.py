"""From any optimum to a basic one, with at most one pivot for each item that is out of place.

After Megiddo, On finding primal- and dual-optimal bases.
"""

from collections.abc import Sequence
from contextlib import suppress

from gmpy2 import mpq

from exactipm.certificates.claims import Optimal
from exactipm.clock import Clock
from exactipm.pivoting.budget import Budget, OverBudgetError
from exactipm.pivoting.forms import ExactForm, FloatForm, Number
from exactipm.pivoting.simplex import Simplex
from exactipm.problems.program import reduced_costs
from exactipm.rationals import Rational

_PIVOTS_PER_ITEM = 3  # floats that take more have lost their way


def crossover(claim: Optimal, clock: Clock) -> Simplex:
    """An exact optimal basis. A free item is nonbasic only if the model holds a whole line."""
    form, (z, d) = ExactForm(claim.problem), _items(claim)
    loose = form.loose(z)
    out_of_place = abs(len(loose) - form.m)
    if out_of_place and not form.is_tiny:
        with suppress(ArithmeticError, OverBudgetError):
            rough = _in_floats(form, z, d, clock, Budget(_PIVOTS_PER_ITEM * len(z)))
            rough.optimise()
            simplex = Simplex.at(form, rough.positions(), clock, Budget())
            simplex.budget = Budget(out_of_place)  # as many as exact pushes would take
            simplex.optimise()
            simplex.budget = Budget()
            _push_primal(simplex)
            return simplex
    return _pushed(Simplex(form, loose, z, clock, Budget()), d)


def pushed_in_floats(claim: Optimal, clock: Clock, budget: Budget) -> Simplex:
    """A basis that is likely to be optimal."""
    return _in_floats(ExactForm(claim.problem), *_items(claim), clock, budget)


def _items(claim: Optimal) -> tuple[list[Rational], list[Rational]]:
    problem, x, y = claim.problem, list(map(mpq, claim.x)), list(map(mpq, claim.y))
    d = [problem.sign * value for value in reduced_costs(problem, x, y) + y]
    return x + problem.A.times(x), d


def _in_floats(
    form: ExactForm, z: Sequence[Rational], d: Sequence[Rational], clock: Clock, budget: Budget
) -> Simplex:
    floats = FloatForm(form.problem)
    simplex = Simplex(floats, form.loose(z), floats.values(z), clock, budget)
    return _pushed(simplex, floats.multipliers(d))


def _pushed(simplex: Simplex, d: Sequence[Number]) -> Simplex:
    _push_primal(simplex)
    simplex.d = list(d)
    _push_dual(simplex)
    return simplex


def _push_primal(simplex: Simplex) -> None:
    """Each nonbasic item that is off its bounds moves until it, or a basic one, meets a bound. Only
    a whole line lets it stay nonbasic, and then at zero."""
    z, one = simplex.z, simplex.form.one
    for j in [j for j, rises in enumerate(simplex.rises) if rises and simplex.falls[j]]:
        lower, upper = simplex.lower[j], simplex.upper[j]
        rising = lower is None or (upper is not None and upper - z[j] < z[j] - lower)
        edge = simplex.edge({j: one if rising else -one})
        if (block := simplex.primal_block(edge)) is None:
            edge = {k: -rate for k, rate in edge.items()}
            block = simplex.primal_block(edge)
        if block is None:
            simplex.move(edge, -z[j] / edge[j])
            continue
        simplex.advance(edge, block)
        if block.item != j:
            simplex.exchange(block.item, j, edge)
        simplex.refresh()


def _push_dual(simplex: Simplex) -> None:
    """Each basic item's reduced cost shrinks until it, or a nonbasic one's, is zero."""
    d, form = simplex.d, simplex.form
    for j in [j for j in simplex.basic if d[j]]:
        if j not in simplex.place:
            continue  # floats found their basis singular
        row = simplex.row({j: -form.one if d[j] > 0 else form.one})
        block = simplex.dual_block(row)
        if block is None or block.length >= abs(d[j]):
            simplex.turn(row, abs(d[j]))
        else:
            simplex.turn(row, block.length)
            simplex.z[j] = (simplex.lower if d[j] > 0 else simplex.upper)[j]
            simplex.exchange(j, block.item, simplex.edge({block.item: form.one}))
        simplex.refresh()

"""An LP's optimal vertices and bases."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from exactipm.analysis.faces import primal_face
from exactipm.certificates.bases import Position
from exactipm.certificates.claims import Optimal
from exactipm.clock import Clock
from exactipm.errors import InputError, warn
from exactipm.modelling.sources import Source, solvable
from exactipm.pivoting.crossover import crossover
from exactipm.pivoting.forms import Sparse
from exactipm.pivoting.simplex import Simplex
from exactipm.pivoting.vertices import vertices
from exactipm.problems import Problem
from exactipm.rationals import ONE, ZERO, Rational, abbreviate, clip
from exactipm.solver.earlier import Start
from exactipm.solver.fragility import warn_if_fragile
from exactipm.solver.pipeline import solve_program
from exactipm.solver.pivots import restarted
from exactipm.solver.result import Result


def solve_vertex(problem: Problem, clock: Clock, start: Start | None = None) -> Result:
    """Like `solve_program`, but an optimal x is a vertex."""
    if problem.Q is not None:
        raise InputError("a vertex can be asked of an LP, but a QP's optimum need not be one")
    return at_vertex(solve_program(problem, clock, start), clock)


def solve_basic(
    problem: Problem, clock: Clock, start: Start | None = None, *, vertex: bool = False
) -> Result:
    """Like `solve_program`, but an optimal x and y are those of a basis."""
    if problem.Q is not None:
        raise InputError("a basis can be asked of an LP, but a QP's optimum need not have one")
    result = start and restarted(problem, start, clock, basic=True)
    result = result or solve_program(problem, clock)
    if not isinstance(claim := result.certificate, Optimal):
        return result
    if result.basis is not None and not vertex:
        return result
    clock.report("crossing over to a basis")
    with clock.phase("crossover"):
        optimal = crossover(claim, clock)
    if vertex:
        _require_no_line(optimal)
    return Result(replace(optimal.claim(), vertex=vertex), clock, optimal.positions())


def at_vertex(result: Result, clock: Clock) -> Result:
    """An LP's result, with an optimal x moved to a vertex."""
    claim = result.certificate
    if not isinstance(claim, Optimal):
        return result
    return _moved_to(claim, _vertex_of_face(claim, clock).z, clock)


def _moved_to(claim: Optimal, z: Sequence[Rational], clock: Clock) -> Result:
    x = tuple(z[: len(claim.x)])
    partition = claim.partition if x == claim.x else None
    return Result(replace(claim, x=x, partition=partition, vertex=True), clock)


def _vertex_of_face(claim: Optimal, clock: Clock) -> Simplex:
    """On the face every feasible basis is optimal, so no multipliers need be moved."""
    clock.report("moving to a vertex of the optimal face")
    with clock.phase("vertex"):
        face = replace(primal_face(claim), c=(ZERO,) * len(claim.x))
        simplex = crossover(Optimal(face, face.constant, claim.x, (ZERO,) * len(claim.y)), clock)
    _require_no_line(simplex)
    return simplex


def _require_no_line(crossed: Simplex) -> None:
    if Position.ZERO in (positions := crossed.positions()):
        line = _direction(crossed.form.problem, crossed.edge({positions.index(Position.ZERO): ONE}))
        raise InputError(f"the model has optima but no vertex: they contain a whole line, {line}")


def _direction(problem: Problem, rates: Sparse) -> str:
    named = ((name, rates.get(j)) for j, name in enumerate(problem.variables))
    moves = ", ".join(f"{clip(name)} = {abbreviate(rate)}" for name, rate in named if rate)
    return f"in the direction {clip(moves, 200)}"


def optimal_vertices(
    problem: Source,
    *,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Iterator[Result]:
    """Each optimal vertex of an LP once, as a checked result, found when it is asked for.

    Raises `InputError` if there is none, and warns on meeting an unbounded edge of the optimal
    face. `time_limit` holds for the first vertex, and anew for each further one.
    """
    clock, model = Clock(time_limit, progress), solvable(problem)
    if not isinstance(model, Problem) or model.Q is not None:
        kind = "a QP" if isinstance(model, Problem) else "an LCP"
        raise InputError(f"optimal vertices can be asked of an LP, but this model is {kind}")
    result = warn_if_fragile(solve_program(model, clock), clock)
    if not isinstance(claim := result.certificate, Optimal):
        raise InputError(f"the model is {result.status}, so it has no optimal vertex")
    return _all_vertices(claim, _vertex_of_face(claim, clock), clock)


def _all_vertices(claim: Optimal, first: Simplex, clock: Clock) -> Iterator[Result]:
    warned = False
    for found in vertices(first):
        if isinstance(found, list):
            yield _moved_to(claim, found, clock)
            clock.restart()
        elif not warned:
            warned = True
            warn(
                "the optimal face is unbounded, so not every optimum is a mixture of its "
                f"vertices: it goes on without end {_direction(claim.problem, found.edge)}"
            )

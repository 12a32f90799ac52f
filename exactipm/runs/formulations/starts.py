"""Starting points: the user's, checked, or all ones where that is interior."""

from collections.abc import Sequence

from exactipm.errors import InputError
from exactipm.fields.rational import ShortRationals
from exactipm.linalg.dense import dense, project
from exactipm.linalg.ranks import rank_profile
from exactipm.methods.newton import Complementarity
from exactipm.problems import GravityProblem, KarmarkarProblem, Matrix
from exactipm.problems.algebra import blocks, column
from exactipm.problems.embedding import slack
from exactipm.problems.forms import Form
from exactipm.rationals import ONE, ZERO, Rational, Vector


class NotInteriorError(InputError):
    def __str__(self) -> str:
        return f"the start x0 is not interior: {self.args[0]}"


def require_positive(name: str, values: Sequence[Rational]) -> None:
    for i, value in enumerate(values):
        if value <= 0:
            raise NotInteriorError(f"{name}[{i}] is not positive")


def require_interior(M: Matrix, q: Vector, x: Vector) -> None:
    require_positive("x", x)
    require_positive("s", slack(M, q, x))


def require_on_simplex(model: GravityProblem | KarmarkarProblem, x: Vector) -> None:
    if sum(x) != 1 or min(x) < 0:
        raise InputError("the start x0 is not on the simplex: it must be nonnegative, with sum 1")
    if isinstance(model, KarmarkarProblem):
        require_positive("x", x)
        if any(model.A.dot(x)):
            raise NotInteriorError("A x0 is not zero")


def independent_equations(form: Form) -> list[int] | None:
    """Rows of Ax = b that imply the others, or None if the equations contradict each other."""
    rows = sorted(rank_profile(form.A)[0])
    if len(rows) < form.A.height and len(rank_profile(blocks([form.A, column(form.b)]))[0]) > len(
        rows
    ):
        return None
    return rows


def lifted(form: Form, x0: Vector) -> list[Rational]:
    """The standard form's x for a point of the problem; slacks take whatever the rows leave."""
    x = [ZERO] * form.A.width
    for name, value, base, row in zip(form.problem.variables, x0, form.shift, form.columns.rows()):
        for k, sign in row.items():
            x[k] = sign * (value - base) if len(row) == 1 else max(sign * value, ZERO) + 1
        if any(x[k] <= 0 for k in row) or (not row and value != base):
            raise NotInteriorError(f"variable {name!r} is not strictly within its bounds")
    activities = form.A.dot(x)
    for k, users in enumerate(form.columns.T.indices):
        if not users:
            (i,) = form.A.T.indices[k]
            x[k] = activities[i] - form.b[i]
    return x


def require_feasible(form: Form, x0: Vector) -> None:
    x = lifted(form, x0)
    if min(x) <= 0 or form.A.dot(x) != list(form.b):
        raise NotInteriorError("it misses an equation, or is not strictly within an inequality")


def is_centred(problem: Complementarity) -> bool:
    """Whether |xs - mu e| <= mu / 4 at the start, which suits every method."""
    z = problem.start or ()
    xs = [x * s for x, s in zip(z[: problem.n], slack(problem.M, problem.q, z))]
    mu = sum(xs) / len(xs)
    return bool(16 * sum((product - mu) ** 2 for product in xs) <= mu**2)


def primal_dual_start(form: Form, equations: Sequence[int], x0: Vector) -> Vector:
    """(x, y) for a strictly feasible point, with a y that centres it by least squares."""
    field, lifted_x = ShortRationals(64), lifted(form, x0)  # the field's solves are exact
    x, A = field.array(lifted_x), form.A.select(equations, range(len(lifted_x)))
    B, g = dense(field, A) * x, field.array(slack(form.Q, form.c, lifted_x)) * x
    (y, p), (y_e, p_e) = project(field, B, g), project(field, B, field.array([1] * len(x)))
    # The multipliers y - mu y_e give xs = mu e + (p - mu p_e). Try the mu that leaves the least
    # remainder, and a large one, which suits a point near the analytic centre.
    best_fit = p @ p_e / (p_e @ p_e) if p_e.any() else ZERO
    products = {mu: p + (1 - p_e) * mu for mu in (best_fit, max(ONE, 8 * abs(p).sum()))}
    centrality = {mu: xs.max() / xs.min() for mu, xs in products.items() if xs.min() > 0}
    if not centrality:
        raise NotInteriorError("no multipliers were found that make every dual slack positive")
    return (*x, *(y - y_e * min(centrality, key=centrality.__getitem__)))

"""The Goldman-Tucker model, and embeddings that give a problem a centred starting point."""

from collections.abc import Sequence

from exactipm.errors import InputError
from exactipm.problems.algebra import blocks, column, infinity_norm
from exactipm.problems.forms import Form
from exactipm.problems.lcp import LCP, SelfDualProblem
from exactipm.problems.matrix import Matrix
from exactipm.rationals import ONE, ZERO, Rational

__all__ = ["augment", "embed", "goldman_tucker", "homogenize", "optimality_conditions", "slack"]


def optimality_conditions(form: Form) -> LCP:
    """The LCP in (y, x) of a symmetric form: M = [[0, A], [-A', Q]] and q = (-b, c)."""
    if form.equalities:
        raise InputError("the optimality conditions are an LCP only for the symmetric form")
    m = form.A.height
    M = blocks([Matrix.zeros(m, m), form.A], [-form.A.T, form.Q])
    return LCP(M=M, q=tuple(-side for side in form.b) + form.c)


def bordered(M: Matrix, r: Sequence[Rational]) -> Matrix:
    """[[M, r], [-r', 0]], which is skew-symmetric or monotone if M is."""
    border = column(r)
    return blocks([M, border], [-border.T, Matrix.zeros(1, 1)])


def homogenize(problem: LCP | SelfDualProblem) -> SelfDualProblem:
    """For skew-symmetric M, the problem in (x, xi) with s = Mx + q xi and zeta = -q'x.

    A strictly complementary solution has xi > 0, and x / xi solves the problem; or it has
    zeta > 0, and x proves that the problem is infeasible.
    """
    return SelfDualProblem(M=bordered(problem.M, problem.q), q=(ZERO,) * (len(problem.q) + 1))


def goldman_tucker(form: Form) -> SelfDualProblem:
    """The model in (y, x, xi) of an LP: M = [[0, A, -b], [-A', 0, c], [b', -c', 0]] and q = 0."""
    if form.Q.nonzeros:
        raise InputError("the Goldman-Tucker model is that of an LP, but this is a QP")
    return homogenize(optimality_conditions(form))


def embed(model: SelfDualProblem) -> SelfDualProblem:
    """Border a model of order N with r = e - Me and set q = (0, N + 1): then x = s = e is on the
    central path, and the new variable is zero in every solution."""
    if any(model.q):
        raise InputError("only a model with q = 0 is embedded; homogenize this one first")
    ones = (ONE,) * len(model.q)
    r = [ONE - total for total in model.M.dot(ones)]
    return SelfDualProblem(M=bordered(model.M, r), q=(*model.q, ONE + len(ones)), x0=(*ones, ONE))


def augment(problem: LCP, zeta: Rational) -> LCP:
    """Give a monotone LCP an artificial variable and a centred start with x = zeta e. The
    variable is zero in every solution if the problem has one that is well below zeta."""
    M, q, n = problem.M, problem.q, len(problem.q)
    s = 2 * zeta * (1 + infinity_norm(M))
    r = [s - total - side for total, side in zip(M.dot([zeta] * n), q)]
    return LCP(
        M=bordered(M, r),
        q=(*q, zeta * (s + sum(r))),
        w=problem.w and (*problem.w, ZERO),
        x0=(zeta,) * n + (ONE,),
    )


def slack(M: Matrix, q: Sequence[Rational], x: Sequence[Rational]) -> list[Rational]:
    """s = Mx + q."""
    return [total + side for total, side in zip(M.dot(x), q)]

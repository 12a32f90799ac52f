"""The proof of a model's verdict: these rows and bounds, times these weights, add up to this."""

from collections.abc import Iterator, Sequence
from textwrap import fill
from typing import Any, cast

from exactipm.certificates.claims import Crossed, Infeasible, NotConvex, Optimal, Unbounded
from exactipm.display.styles import Style
from exactipm.display.verdicts import checked, subject_of, verdict_with_evidence
from exactipm.formats.inequalities import Constraint, constraints_of, multipliers_of, target_of
from exactipm.problems import LCP, Problem
from exactipm.problems.validation import is_conic
from exactipm.rationals import ZERO, Rational, dot
from exactipm.solver.result import Result

_WIDTH = 100


def model_proof(result: Result, style: Style) -> Iterator[str]:
    claim, problem = result.certificate, result.problem
    if is_conic(problem):
        from exactipm.display.conic_proofs import conic_proof

        yield from conic_proof(cast(Any, claim), style)
    elif isinstance(problem, LCP):
        products = f"$x_i s_i = {'w_i' if problem.w else 0}$"
        yield style.prose(rf"The problem $x \ge 0$, $s = Mx + q \ge 0$, {products}")
        yield from verdict_with_evidence(claim, style)
    else:
        writer = _Writer(problem, style)
        match claim:
            case Optimal():
                yield from writer.optimal(claim)
            case Infeasible() | Crossed():
                yield from writer.infeasible(claim)
            case Unbounded():
                yield from writer.unbounded(claim)
            case NotConvex():
                yield from writer.not_convex(claim)
    yield fill(checked(result), _WIDTH)


class _Writer:
    def __init__(self, problem: Problem, style: Style) -> None:
        self.problem, self.style = problem, style
        self.names = list(map(style.name, problem.variables))
        self.minimises = problem.sense == "min"

    def optimal(self, claim: Optimal) -> Iterator[str]:
        problem, style, value = self.problem, self.style, self._number(claim.objective)
        extreme, within = ("minimum", "at least") if self.minimises else ("maximum", "at most")
        yield from self._theorem(f"has the {extreme} {value}")
        yield "Proof. This point meets every row and bound, and attains that value:"
        yield self._point(claim.x)
        slope, _ = target_of(claim, problem)
        offset = claim.objective - dot(slope, claim.x)
        bounded = "the objective"
        if problem.Q:
            shape, side = ("convex", "below") if self.minimises else ("concave", "above")
            yield f"The objective is {shape} (this is checked, but not shown here). So it is"
            yield f"nowhere {side} its tangent at that point,"
            yield self._display(style.sum([*zip(slope, self.names), (offset, "")]))
            bounded = "the tangent, and with it the objective,"
        if weighted := self._weighted(claim):
            yield from self._addition(weighted, slope, "G" if self.minimises else "L")
            lead = f"With the constant {self._number(offset)}," if offset else "So"
            yield f"{lead} {bounded} is {within} {value} at every feasible point."
        else:
            yield f"The {'tangent' if problem.Q else 'objective'} is constant: no point is better."

    def infeasible(self, claim: Infeasible | Crossed) -> Iterator[str]:
        yield f"Theorem. {subject_of(self.problem)} is infeasible."
        weighted, sense = self._weighted(claim), "G"
        senses = [constraint.sense for _, constraint in weighted]
        if senses.count("L") > senses.count("G"):  # so that most weights are positive
            weighted, sense = [(-weight, constraint) for weight, constraint in weighted], "L"
        first, *rest = self._addition(weighted, [], sense)
        yield from (f"Proof. {first}", *rest)
        yield "That is false, so no point is feasible."

    def unbounded(self, claim: Unbounded) -> Iterator[str]:
        problem, say = self.problem, self.style.prose
        yield from self._theorem(f"is unbounded {'below' if self.minimises else 'above'}")
        yield say("Proof. This point $p$ meets every row and bound:")
        yield self._point(claim.x)
        yield say("No row or variable moves toward a bound in this direction $d$:")
        yield self._point(claim.ray)
        yield say(r"So $p + td$ is feasible for every $t \ge 0$, and there the objective is")
        start, rate = problem.objective_at(claim.x), dot(problem.c, claim.ray)
        yield self._display(self.style.sum([(start, ""), (rate, "t")]))

    def not_convex(self, claim: NotConvex) -> Iterator[str]:
        problem, d, say = self.problem, claim.direction, self.style.prose
        assert problem.Q is not None
        shape, sign = ("convex", "negative") if self.minimises else ("concave", "positive")
        yield from self._theorem(f"has an objective that is not {shape}")
        yield say("Proof. Take this direction $d$:")
        yield self._point(d)
        yield say(f"At $td$ the objective is as follows, with a {sign} coefficient of $t^2$:")
        terms = (dot(d, problem.Q.times(d)) / 2, "t^2"), (dot(problem.c, d), "t")
        yield self._display(self.style.sum([*terms, (problem.constant, "")]))
        yield "Nothing is claimed about an optimum."

    def _theorem(self, verdict: str) -> Iterator[str]:
        yield f"Theorem. {subject_of(self.problem)} {verdict}. Its objective is"
        yield self._display(self.style.objective(self.problem))

    def _weighted(self, claim: Optimal | Infeasible | Crossed) -> list[tuple[Rational, Constraint]]:
        """The rows first, then the bounds."""
        constraints = list(constraints_of(self.problem))
        weights = multipliers_of(claim, self.problem, constraints)
        pairs = [(weight, constraints[k]) for k, weight in weights.items()]
        return sorted(pairs, key=lambda pair: pair[1].item < len(self.names))

    def _addition(
        self, weighted: list[tuple[Rational, Constraint]], total: Sequence[Rational], sense: str
    ) -> Iterator[str]:
        turned = any(weight < 0 and constraint.sense != "E" for weight, constraint in weighted)
        yield "Every feasible point meets the following. Multiply each by its weight."
        if turned:
            yield "A negative weight reverses an inequality."
        yield self.style.weighted([(weight, *self._stated(row)) for weight, row in weighted])
        yield "They add up to" if len(weighted) > 1 else "That gives"
        side = sum((weight * constraint.side for weight, constraint in weighted), ZERO)
        yield self._display(self._relation(list(zip(total, self.names)), sense, side))

    def _stated(self, constraint: Constraint) -> tuple[str, str]:
        item, sense, side, terms = constraint
        row, style = item - len(self.names), self.style
        label = "bound" if row < 0 else f"row {style.math(style.name(self.problem.rows[row]))}"
        return label, self._relation([(v, self.names[j]) for j, v in terms.items()], sense, side)

    def _relation(self, terms: list[tuple[Rational, str]], sense: str, side: Rational) -> str:
        return f"{self.style.sum(terms)} {self.style.relations[sense]} {self.style.number(side)}"

    def _point(self, values: Sequence[Rational]) -> str:
        style = self.style
        entries = [f"{name} = {style.number(v)}" for name, v in zip(self.names, values) if v]
        if not entries:
            return style.lines(["every variable is 0"])
        rest = ["every other variable is 0"] * (len(entries) < len(values))
        return style.lines([style.series(entries), *rest])

    def _number(self, value: Rational) -> str:
        return self.style.math(self.style.number(value))

    def _display(self, formula: str) -> str:
        return self.style.lines([self.style.math(formula)])

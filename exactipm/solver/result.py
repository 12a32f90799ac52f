"""Results. Building one runs the checker, so no verdict can leave unchecked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactipm.certificates.bases import Basis, Position, check_basis
from exactipm.certificates.checker import check
from exactipm.certificates.claims import Certificate, Enclosed, Optimal, Place, Solved, Status
from exactipm.clock import Clock
from exactipm.locks import cached_property
from exactipm.problems import LCP, Problem
from exactipm.problems.program import reduced_costs, symbols_of
from exactipm.problems.validation import is_algebraic
from exactipm.rationals import Rational, decimal_text, to_fraction
from exactipm.rich_display import RichDisplay
from exactipm.solver.bounds import value_in_brief
from exactipm.solver.vectors import NamedVector as NamedVector
from exactipm.solver.vectors import as_answer


@dataclass(frozen=True)
class GuessReport:
    """How far off the point given to `certify` was. Without an optimum, the last two are None."""

    rounded: bool  # whether the answer is the exact optimum beside the guess
    violation: Fraction  # the most by which it breaks a bound or a row
    distance: Fraction | None  # from the exact x, in the coordinate that differs most
    objective_error: Fraction | None  # its objective less the optimal one

    def __repr__(self) -> str:
        figures = (
            f"{name.replace('_', ' ')} {decimal_text(value, 3)}"
            for name, value in vars(self).items()
            if isinstance(value, Fraction)
        )
        return f"<guess {'rounded' if self.rounded else 'not rounded'}: {', '.join(figures)}>"


class Result(RichDisplay):
    """A verdict and its evidence. What does not apply to the verdict is None.

    Numbers are `Fraction`s; with irrational data, those that are irrational are `RealAlgebraic`s.
    """

    basis: Basis | None = None
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        certificate: Certificate,
        clock: Clock | None = None,
        positions: Sequence[Position] | None = None,
    ) -> None:
        """`positions` are those of an LP's basis, of which the certificate has the x and y."""
        clock = clock or Clock()
        with clock.phase("verify"):
            self.verified: tuple[str, ...] = self._check(certificate)
            if positions is not None:
                assert isinstance(certificate, Optimal) and certificate.problem.Q is None
                check_basis(certificate, positions)
                self.verified += ("basis",)
                self.basis = Basis.of(certificate.problem, positions)
        self.certificate = certificate
        self.seconds: Mapping[str, float] = clock.seconds
        self.guess: GuessReport | None = None

    @staticmethod
    def _check(certificate: Certificate) -> tuple[str, ...]:
        if is_algebraic(getattr(certificate, "problem", None)):
            from exactipm.certificates.algebraic import check_algebraic

            return check_algebraic(certificate)
        return check(certificate)

    @property
    def problem(self) -> Problem | LCP:
        return self.certificate.problem

    @property
    def status(self) -> Status:
        return self.certificate.status

    @property
    def objective(self) -> Fraction | None:
        value = getattr(self.certificate, "objective", None)
        return None if value is None else as_answer(value)

    @property
    def lower(self) -> Fraction | None:
        """A proved bound on the optimal value. Both are the `objective`, unless it is enclosed."""
        return self.objective

    @property
    def upper(self) -> Fraction | None:
        return self.objective

    def _by_variable(self, values: Sequence[Rational] | None) -> NamedVector | None:
        names, symbols = self.problem.variables, symbols_of(self.problem)
        return None if values is None else NamedVector(names, values, symbols)

    @cached_property
    def x(self) -> NamedVector | None:
        """The optimum, the LCP's solution or the midpoint of its `box`, or a ray's start."""
        return self._by_variable(getattr(self.certificate, "x", None))

    @property
    def radius(self) -> Fraction | None:
        """How far each coordinate of `x` can be from the LCP's solution: 0 when it is exact."""
        if isinstance(self.certificate, Enclosed):
            return to_fraction(self.certificate.radius)
        return Fraction(0) if isinstance(self.certificate, Solved) else None

    @property
    def box(self) -> dict[str, tuple[Fraction, Fraction]] | None:
        """Each variable's interval in a box that is proved to hold a solution of the LCP."""
        if (radius := self.radius) is None or self.x is None:
            return None
        return {name: (value - radius, value + radius) for name, value in self.x.items()}

    @cached_property
    def y(self) -> NamedVector | None:
        """The rows' multipliers: optimal ones, or Farkas's."""
        y = getattr(self.certificate, "y", None)
        return None if y is None else NamedVector(self.problem.rows, y)

    @cached_property
    def ray(self) -> NamedVector | None:
        return self._by_variable(getattr(self.certificate, "ray", None))

    @cached_property
    def s(self) -> NamedVector | None:
        """The reduced costs c + Qx - A'y of an optimum, or Mx + q of an LCP's solution."""
        claim, problem = self.certificate, self.problem
        if isinstance(claim, Optimal) and is_algebraic(problem):
            from exactipm.problems import algebraic

            multiple, scale = algebraic.reduced_costs(problem, claim.y)
            return self._by_variable([value / scale for value in multiple])
        if isinstance(claim, Optimal):
            return self._by_variable(reduced_costs(claim.problem, claim.x, claim.y))
        if isinstance(problem, LCP) and (x := getattr(claim, "x", None)) is not None:
            return NamedVector(problem.rows, list(map(sum, zip(problem.q, problem.M.times(x)))))
        return None

    @property
    def strictly_complementary(self) -> bool:
        return "strict complementarity" in self.verified

    @property
    def partition(self) -> dict[str, dict[str, Place]] | None:
        """The place of each of the "variables" and "rows" on the optimal face, where proved."""
        claim = self.certificate
        if not isinstance(claim, Optimal) or claim.partition is None:
            return None
        return {
            "variables": dict(zip(self.problem.variables, claim.partition.variables)),
            "rows": dict(zip(self.problem.rows, claim.partition.rows)),
        }

    def __eq__(self, other: object) -> bool:
        return (
            self.certificate == other.certificate if isinstance(other, Result) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash((self.status, self.objective))

    def __repr__(self) -> str:
        value = value_in_brief(self.certificate)
        label = "objective " * (self.status == Status.OPTIMAL)
        return f"<Result: {self.status}{f', {label}{value}' * bool(value)}, verified>"

"""What can be claimed about a problem, with the evidence. Vectors follow the problem's order."""

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, Literal, TypeAlias

from exactipm.problems import LCP, Matrix, Problem
from exactipm.rationals import Rational, Vector
from exactipm.rich_display import RichDisplay


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ENCLOSED = "enclosed"
    SOLVED = "solved"
    NOT_CONVEX = "not-convex"
    NOT_SUFFICIENT = "not-sufficient"


class Place(StrEnum):
    """Where a variable or a row lies on the optimal face."""

    LOWER = "lower"  # at its lower bound in every optimum
    UPPER = "upper"  # at its upper bound in every optimum
    BETWEEN = "between"  # off its bounds in some optimum
    FIXED = "fixed"  # its bounds are equal


@dataclass(frozen=True)
class Partition:
    """The optimal partition; it claims that the solution beside it is strictly complementary."""

    variables: tuple[Place, ...]
    rows: tuple[Place, ...]


@dataclass(frozen=True, kw_only=True)
class Convexity:
    """A witness that a symmetric matrix is positive semidefinite: four steps, each of which may be
    empty, that leave a matrix which is plainly so. All vectors span the problem's variables."""

    weights: Vector  # 1. subtract weights[k] * v v' for row k, v, of `squares`
    squares: Matrix
    null_pivots: tuple[int, ...]  # 2. row k of `null_vectors` strikes variable null_pivots[k]
    null_vectors: Matrix
    scale: Vector  # 3. multiply row and column j by scale[j]
    factor: Matrix  # 4. subtract v v' for each row v


class _Claim(RichDisplay):
    status: ClassVar[Status]
    problem: Problem | LCP

    def __repr__(self) -> str:
        return f"<certificate: {self.status}, {len(self.problem.variables)} variables>"


@dataclass(frozen=True, repr=False)
class Optimal(_Claim):
    status = Status.OPTIMAL
    problem: Problem
    objective: Rational
    x: Vector
    y: Vector
    partition: Partition | None = None
    convexity: Convexity | None = None  # for Q, or -Q when maximising
    vertex: bool = False  # x is the only point that meets its tight bounds and rows


@dataclass(frozen=True, repr=False)
class Infeasible(_Claim):
    """Farkas multipliers. For an LCP they belong to the rows Mx >= -q over x >= 0, and may instead
    show that a factor of a positive weight is zero at every feasible point."""

    status = Status.INFEASIBLE
    problem: Problem | LCP
    y: Vector


@dataclass(frozen=True, repr=False)
class Crossed(_Claim):
    status = Status.INFEASIBLE
    problem: Problem
    name: str


@dataclass(frozen=True, repr=False)
class Unbounded(_Claim):
    status = Status.UNBOUNDED
    problem: Problem
    x: Vector
    ray: Vector


@dataclass(frozen=True, repr=False)
class NotConvex(_Claim):
    """A direction of negative curvature: of the objective to minimise, or of an LCP's M."""

    status = Status.NOT_CONVEX
    problem: Problem | LCP
    direction: Vector


@dataclass(frozen=True, repr=False)
class NotSufficient(_Claim):
    """A direction whose signs are reversed by M (the side "column") or by M' (the side "row")."""

    status = Status.NOT_SUFFICIENT
    problem: LCP
    direction: Vector
    side: Literal["column", "row"]


@dataclass(frozen=True, repr=False)
class Solved(_Claim):
    status = Status.SOLVED
    problem: LCP
    x: Vector


@dataclass(frozen=True, repr=False)
class Enclosed(_Claim):
    """Some solution of a monotone weighted LCP is within `radius` of `x` in every coordinate."""

    status = Status.SOLVED
    problem: LCP
    x: Vector
    radius: Rational
    point: Vector  # feasible, and so nearly a solution that one must lie beside it
    convexity: Convexity | None = None  # for M + M'


Certificate: TypeAlias = (
    Optimal | Infeasible | Crossed | Unbounded | NotConvex | NotSufficient | Solved | Enclosed
)

"""The result of a semidefinite program. Building one runs the checker."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, cast

from exactipm.algebraic.field import Exact
from exactipm.certificates.conic import ConicCertificate, Witness, check_conic
from exactipm.clock import Clock
from exactipm.locks import cached_property
from exactipm.modelling.libraries import is_library_part
from exactipm.problems.algebraic import dot
from exactipm.problems.conic import SDP, as_blocks
from exactipm.problems.names import Names
from exactipm.solver.result import Result
from exactipm.solver.vectors import NamedVector, as_answer


class NamedBlocks(list[Any]):
    """A list that is also indexed by the blocks' names. A matrix is a list of rows."""

    def __init__(self, problem: SDP, coordinates: Sequence[Exact]) -> None:
        super().__init__(as_blocks(problem.blocks, list(map(as_answer, coordinates))))
        self.names = tuple(block.name for block in problem.blocks)

    def __getitem__(self, key: Any) -> Any:
        if is_library_part(key):  # a semidefinite variable of CVXPY's
            key = key.name()
        is_place = isinstance(key, slice) or hasattr(key, "__index__")
        return super().__getitem__(key if is_place else Names("block", self.names).position(key))

    def items(self) -> Iterator[tuple[str, Any]]:
        return zip(self.names, self)


class ConicResult(Result):
    """`notes` say why less was proved than was asked. They only tell of the search."""

    def __init__(
        self, certificate: ConicCertificate, clock: Clock | None = None, notes: Sequence[str] = ()
    ) -> None:
        super().__init__(cast(Any, certificate), clock)
        self._claim, self.notes = certificate, tuple(notes)

    _check = staticmethod(cast(Any, check_conic))

    @property
    def lower(self) -> Fraction | None:
        return None if self._claim.lower is None else as_answer(self._claim.lower)

    @property
    def upper(self) -> Fraction | None:
        return None if self._claim.upper is None else as_answer(self._claim.upper)

    def _by_variable(self, values: Any) -> NamedVector | None:
        return super()._by_variable(values and cast(Witness, values).values)

    @cached_property
    def Y(self) -> NamedBlocks | None:
        """The dual point, or the ray that proves infeasibility."""
        claim = self._claim
        return NamedBlocks(claim.problem, claim.Y.values) if claim.Y else None

    @cached_property
    def S(self) -> NamedBlocks | None:
        """The blocks at x."""
        problem, x = self._claim.problem, self._claim.x
        if x is None:
            return None
        return NamedBlocks(problem, list(map(sum, zip(problem.offset, dot(problem.A, x.values)))))

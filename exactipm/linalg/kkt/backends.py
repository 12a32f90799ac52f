"""The back end that suits a field."""

from exactipm.clock import Clock
from exactipm.fields.base import Field
from exactipm.fields.compiling import compiled_or
from exactipm.fields.floating import MPFR, UNBOUNDED_BITS, Float64
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.kkt.condensed import condensed
from exactipm.linalg.kkt.plan import Plan
from exactipm.linalg.kkt.system import Backend
from exactipm.linalg.kkt.whole import Converting, WholeFactor

_GUARD_BITS = 64
_UNREFINED_LENGTH = 4  # times the bits of a field that cannot refine its solutions


def backend_for(
    plan: Plan, A: FieldMatrix, Q: FieldMatrix | None, field: Field, clock: Clock
) -> Backend:
    if isinstance(field, Float64):
        return condensed(plan, A, Q)
    wanted = field.bits + _GUARD_BITS if field.epsilon else field.bits * _UNREFINED_LENGTH
    bits, system = max(wanted, UNBOUNDED_BITS), (plan, A, Q, field, clock)

    def compiled() -> Backend:
        from exactipm.fields.wide.field import Wide, wide_field
        from exactipm.linalg.kkt.compiled import Compiled

        if isinstance(field, Wide):
            return Compiled(*system)
        return Converting(Compiled, wide_field(bits), *system)

    return compiled_or(compiled, lambda: Converting(WholeFactor, MPFR(bits), *system))

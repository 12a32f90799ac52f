"""The stacks that suit a field."""

from typing import TYPE_CHECKING, cast

from exactipm.clock import Clock
from exactipm.fields.base import Field
from exactipm.linalg.stacks.arrays import ArrayStacks
from exactipm.linalg.stacks.base import Stacks

if TYPE_CHECKING:
    from exactipm.fields.wide.field import Wide


def stacks_for(field: Field, clock: Clock) -> Stacks:
    if not hasattr(field, "arithmetic"):  # asking for its class would load the compiler
        return ArrayStacks(field, clock)
    from exactipm.linalg.stacks.compiled import CompiledStacks

    return CompiledStacks(cast("Wide", field), clock)

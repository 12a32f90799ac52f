"""Telling users when a verdict or an optimum hangs on the last bits of their floats."""

from collections.abc import Callable
from typing import Any, cast

from exactipm.clock import Clock
from exactipm.errors import warn
from exactipm.problems import Problem
from exactipm.problems.floats import FloatReading
from exactipm.problems.program import symbols_of, with_symbols
from exactipm.problems.validation import is_algebraic, is_conic
from exactipm.solver.result import Result


def warn_if_fragile(
    result: Result,
    clock: Clock,
    solve_repaired: Callable[[Any], Result] | None = None,
    tell: Callable[[str], None] = warn,
) -> Result:
    """The result; or that of `solve_repaired`, if it is given and slack is the remedy."""
    if (reading := FloatReading.behind(result.problem)) is None or is_algebraic(result.problem):
        return result
    if is_conic(result.problem):
        from exactipm.solver.fragility.conic import doubt_about

        if doubt := doubt_about(cast(Any, result.certificate), reading):
            tell(doubt)
        return result
    from exactipm.solver.fragility.diagnosis import diagnose  # loads NumPy

    if (diagnosis := diagnose(result, reading, clock)) is None:
        return result
    if solve_repaired is None or (repaired := diagnosis.repaired) is None:
        tell(str(diagnosis))
        return result
    tell(f"{diagnosis.finding}. The certificate is about the repaired model, which has that slack")
    if isinstance(repaired, Problem):
        with_symbols(repaired, symbols_of(result.problem))
    return solve_repaired(repaired)

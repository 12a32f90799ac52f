"""Every exception and warning that the library raises on purpose."""

import sys
import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

INTERRUPTED = "interrupted"


class ExactipmError(Exception):
    """The base of all our errors."""


class InputError(ExactipmError, ValueError):
    """A model, file or argument is wrong; the message names the cause and the place."""


class NotConvexError(InputError):
    """A model is not convex, not monotone or not sufficient; `certificate` proves it."""

    def __init__(self, message: str, direction: Mapping[str, Fraction], certificate: Any) -> None:
        super().__init__(message, direction, certificate)  # all in args, so that it pickles
        self.direction = direction
        self.certificate = certificate

    def __str__(self) -> str:
        return str(self.args[0])


class NotSumOfSquaresError(ExactipmError, ValueError):
    """A polynomial is no such sum of squares; `certificate` is about its Gram matrices' SDP."""

    def __init__(self, message: str, certificate: Any) -> None:
        super().__init__(message, certificate)
        self.certificate = certificate

    def __str__(self) -> str:
        return str(self.args[0])


class CertificateError(ExactipmError, ValueError):
    """The checker rejected a certificate; `condition` names what failed."""

    def __init__(self, condition: str, detail: str) -> None:
        super().__init__(condition, detail)
        self.condition = condition
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.condition}: {self.detail}"


class NoVerdictError(ExactipmError):
    """The search stopped, at a limit or for lack of a proof, and claims nothing."""

    run: Any = None  # the steps so far, if it was `run` that stopped


class SingularError(ArithmeticError):
    """A matrix is singular. This never reaches a user."""


def stop_reason(stop: NoVerdictError | KeyboardInterrupt | MemoryError) -> str:
    if isinstance(stop, NoVerdictError):
        return str(stop)
    return "out of memory" if isinstance(stop, MemoryError) else INTERRUPTED


class ModelWarning(UserWarning):
    """The model that is solved may not be the one that was meant."""


def warn(message: str, category: type[Warning] = ModelWarning) -> None:
    """Warn at the line that called the library, however deep in it we are."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactipm."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

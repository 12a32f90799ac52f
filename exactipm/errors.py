"""Every exception the library raises on purpose."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any


class ExactipmError(Exception):
    """The base of all our errors."""


class InputError(ExactipmError, ValueError):
    """A model, file or argument is wrong; the message names the cause and the place."""


class NotConvexError(InputError):
    """The objective is not convex, or the LCP not monotone; `certificate` proves it."""

    def __init__(self, message: str, direction: Mapping[str, Fraction], certificate: Any) -> None:
        super().__init__(message, direction, certificate)  # all in args, so that it pickles
        self.direction = direction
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


class ModelWarning(UserWarning):
    """A file was read by a rule on which readers differ."""

"""How the checker states a condition."""

from collections.abc import Sequence

from exactipm.errors import CertificateError
from exactipm.rationals import Integer, Rational, over_one_denominator


def require(holds: bool, condition: str, subject: str, fault: str) -> None:
    if not holds:
        raise CertificateError(condition, f"{subject} {fault}")


def integers(name: str, vector: Sequence[Rational], length: int) -> tuple[list[Integer], Integer]:
    """The vector as integers over a positive denominator, once its length and type are right."""
    require(len(vector) == length, "shape", name, f"does not have {length} entries")
    exact = all(hasattr(value, "denominator") for value in vector)
    require(exact, "shape", name, "holds a number that is not rational")
    return over_one_denominator(vector)

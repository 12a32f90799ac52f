"""A step of a proof."""

from dataclasses import dataclass

from exactipm.errors import CertificateError
from exactipm.logic.terms import Term


@dataclass(frozen=True, eq=False)
class Step:
    """The claim that at no point are all the `conditions` defined and true. It follows by the
    `rule`, applied to `terms`, from the earlier steps that it `cites`."""

    conditions: tuple[Term, ...]
    rule: str
    terms: tuple[Term, ...] = ()
    cites: tuple["Step", ...] = ()


def require(holds: object, fault: str) -> None:
    if not holds:
        raise CertificateError("proof", fault)

"""Checking a certificate of either kind. Each kind's checker is loaded only when it is needed."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from exactipm.errors import InputError
from exactipm.formats.files import naming
from exactipm.formats.json_text import read_document
from exactipm.limits import DEFAULT_LIMITS, Limits

if TYPE_CHECKING:
    from exactipm.modelling.sources import Source


def verify(
    certificate: Any, problem: "Source | None" = None, *, limits: Limits = DEFAULT_LIMITS
) -> Any:
    """Check a certificate: a result's or a report's, a file's path or its parsed JSON. Raises
    `CertificateError`, naming the failed condition.

    A model's certificate gives its `Result`; with `problem`, it must be about that model. A lemma's
    gives a `CheckedProof`, which prints as its theorem.
    """
    if hasattr(certificate, "certificate") and (certificate := certificate.certificate) is None:
        raise InputError("this report has no certificate")
    is_file = isinstance(certificate, str | os.PathLike)
    with naming(certificate) if is_file else nullcontext():
        if is_file:
            certificate = read_document(certificate, "a certificate", limits)
        elif hasattr(certificate, "as_json"):
            certificate = certificate.as_json()
        if isinstance(certificate, Mapping) and certificate.get("format") == "exactipm-proof":
            from exactipm.api.proofs import CheckedProof

            if problem is not None:
                raise InputError("this is the proof of a lemma, and so is about no model")
            return CheckedProof(certificate, limits)
        from exactipm.certificates.claims import Certificate
        from exactipm.formats import read_certificate
        from exactipm.formats.certificate_writer import is_conic_certificate

        if not isinstance(certificate, Certificate) and not is_conic_certificate(certificate):
            certificate = read_certificate(certificate, limits=limits)
    from exactipm.solver.result import Result

    if problem is not None:
        from exactipm.certificates.identity import check_same_problem
        from exactipm.modelling.sources import checkable

        check_same_problem(certificate.problem, checkable(problem))
    if is_conic_certificate(certificate):
        from exactipm.solver.conic.result import ConicResult

        return ConicResult(certificate)
    return Result(certificate)

"""A proof as a person would write it, as text or as LaTeX."""

from typing import Any

from exactipm.api.verifying import verify
from exactipm.display.model_proofs import model_proof
from exactipm.display.styles import LATEX, TEXT
from exactipm.errors import InputError
from exactipm.solver.result import Result


def explain(proof: Any, *, latex: bool = False) -> str:
    """A theorem and its proof, from a result, a sum of squares, a lemma's report, a certificate
    or its file.

    The proof is checked first. A model's names the rows and bounds that it adds up, of which
    `shorten` leaves fewer; a lemma's is in numbered steps. The LaTeX needs no package.
    """
    if hasattr(proof, "prove"):
        raise InputError("explain takes a proof, not the lemma: give it the report of prove()")
    style = LATEX if latex else TEXT
    if hasattr(proof, "identity"):
        from exactipm.display.identities import identity_proof

        return style.document(identity_proof(proof.identity, style))
    proof = proof if _is_checked_lemma(proof) else verify(proof)
    if isinstance(proof, Result):
        return style.document(model_proof(proof, style))
    from exactipm.display.lemma_steps import lemma_steps

    return style.document(lemma_steps(proof, style))


def _is_checked_lemma(proof: Any) -> bool:
    if not hasattr(proof, "lemma"):  # a model's proof needs none of the logic loaded
        return False
    from exactipm.api.proofs import CheckedProof

    return isinstance(proof, CheckedProof)

"""A certificate, a lemma or a counterexample as a paragraph of LaTeX, for a paper."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from exactipm.certificates.claims import Certificate
from exactipm.display import tex
from exactipm.display.explaining import explain
from exactipm.display.latex_models import model_latex
from exactipm.display.latex_tables import experiment_latex
from exactipm.display.styles import LATEX
from exactipm.display.verdicts import checked, subject_of, verdict_with_evidence
from exactipm.errors import InputError
from exactipm.problems import Model
from exactipm.problems.validation import is_conic
from exactipm.runs.experiments.outcome import Experiment
from exactipm.solver.result import Result


def to_latex(subject: Any) -> str:
    """LaTeX that needs no package.

    The subject is a result or its certificate, which is checked first; or a lemma, its formula, its
    report, its proof or a counterexample. All their numbers are exact. An experiment gives a table,
    and an SDP's result or a sum of squares what `explain` gives.
    """
    if is_conic(getattr(subject, "problem", None)) or hasattr(subject, "identity"):
        return explain(subject, latex=True)
    if isinstance(subject, Certificate):
        subject = Result(subject)
    if isinstance(subject, Experiment):
        parts = experiment_latex(subject.rows)
    else:
        parts = _proof(subject) if isinstance(subject, Result) else _lemma(subject)
    return LATEX.document(parts)


def _proof(result: Result) -> Iterator[str]:
    yield subject_of(result.problem)
    yield model_latex(result.problem)
    yield from verdict_with_evidence(result.certificate, LATEX)
    yield checked(result)


def _lemma(subject: Any) -> Iterator[str]:
    # Imported here, so that exporting a result does not load SymPy and Hypothesis.
    from exactipm.api.proofs import CheckedProof
    from exactipm.lemmas import Counterexample, Formula, Lemma, Report

    if isinstance(subject, Report) and subject.counterexample:
        subject = subject.counterexample
    if isinstance(subject, Formula | CheckedProof):
        yield from _formula(subject)
        return
    if not isinstance(subject, Lemma | Report | Counterexample):
        raise InputError(
            "an experiment, a result, a certificate, a lemma, or its formula, report or "
            f"counterexample is needed, not a {type(subject).__name__}"
        )
    source = f" ({tex.text(subject.source)})" if subject.source else ""
    name = subject.lemma if isinstance(subject, Counterexample) else subject.id
    yield f"The statement{source}"
    yield tex.lines([tex.text(subject.statement or name)])
    if isinstance(subject, Lemma):
        yield "reads as follows."
        yield from _formula(subject.formula())
        return
    if isinstance(subject, Report):
        yield f"has the outcome {tex.text(subject.lines()[0].removeprefix(f'{subject.id}: '))}."
        details = {"Covered": subject.coverage, "Trusted": "; ".join(subject.trusted)}
        yield from (f"{head}: {tex.text(words)}." for head, words in details.items() if words)
        with suppress(InputError):  # it may be no formula
            if formula := subject.certificate or (subject._lemma and subject._lemma.formula()):
                yield f"\nThe {'proved theorem' if subject.certificate else 'statement'} reads:"
                yield from _formula(formula)
        return
    yield "is false. Its hypotheses hold for"
    yield from (_input(name, value) for name, value in subject.instance.items())
    detail = f": it would need {tex.text(subject.detail)}" if subject.detail else ""
    yield f"but the conclusion {tex.text(subject.part)} fails{detail}."


def _formula(subject: Any) -> Iterator[str]:
    from exactipm.display.latex_formulas import formula_latex

    yield from formula_latex(subject._cases)
    if not getattr(subject, "every_size", True):
        yield "The domain goes on to larger sizes."


def _input(name: str, value: Any) -> str:
    symbol, value = tex.name(name), getattr(value, "problem", value)
    if isinstance(value, Model):
        return f"${symbol}$, the problem\n{model_latex(value)}"
    if isinstance(value, Fraction):
        return tex.lines([f"${symbol} = {tex.number(value)}$"])
    if _is_vector(value):
        return tex.lines([tex.vector(symbol, value)])
    if isinstance(value, list) and all(map(_is_vector, value)):
        return tex.lines(tex.matrix(symbol, value))
    from exactipm.lemmas.statement.instances import as_words

    return tex.lines([f"${symbol} =$ {tex.text(as_words(value))}"])


def _is_vector(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, Fraction) for entry in value)

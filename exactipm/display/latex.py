"""A small certificate, a lemma or a counterexample as a paragraph of LaTeX, for a paper."""

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, assert_never

from exactipm.certificates.claims import (
    Certificate,
    Crossed,
    Enclosed,
    Infeasible,
    NotConvex,
    NotSufficient,
    Optimal,
    Solved,
    Unbounded,
)
from exactipm.display import tex
from exactipm.display.latex_models import LARGEST, model_latex
from exactipm.display.latex_tables import experiment_latex
from exactipm.display.summaries import Evidence, evidence
from exactipm.errors import InputError
from exactipm.problems import LCP, Model
from exactipm.rationals import ZERO, dot
from exactipm.runs.experiments.outcome import Experiment
from exactipm.solver.result import Result

_SYMBOLS = {"x": "x", "y": "y", "ray": "d", "direction": "d"}


def to_latex(subject: Any) -> str:
    """LaTeX that needs no package.

    The subject is a result or its certificate, which is checked first; or a lemma, its formula, its
    report, its proof or a counterexample. All their numbers are exact. An experiment gives a table.
    """
    if isinstance(subject, Certificate):
        subject = Result(subject)
    if isinstance(subject, Experiment):
        parts = experiment_latex(subject.rows)
    else:
        parts = _proof(subject) if isinstance(subject, Result) else _lemma(subject)
    return "\n".join([r"\begin{flushleft}", *parts, r"\end{flushleft}", ""])


def _proof(result: Result) -> Iterator[str]:
    claim = result.certificate
    relaxed = getattr(claim.problem, "relaxed", False)
    yield "The relaxation, with integrality dropped," if relaxed else "The problem"
    yield model_latex(claim.problem)
    yield _verdict(claim)
    if vectors := [tex.series(_entries(vector)) for vector in evidence(claim) if vector.names]:
        yield tex.lines(vectors)
    yield f"Checked in exact arithmetic: {', '.join(result.verified)}."


def _entries(vector: Evidence) -> Iterator[str]:
    """If the names are x0, x1, ... or an LCP's s0, s1, ..., their numbers are the subscripts."""
    symbol, letter = _SYMBOLS[vector.symbol], "s" if vector.symbol == "y" else "x"
    plain = all(re.fullmatch(f"{letter}[0-9]+", name) for name in vector.names)
    for name, value in zip(vector.names, vector.values):
        entry = tex.name(symbol + name[1:]) if plain else f"{symbol}[{tex.name(name)}]"
        yield f"{entry} = {tex.number(value)}"


def _verdict(claim: Certificate) -> str:
    match claim:
        case Optimal():
            return (
                f"has the optimal value ${tex.number(claim.objective)}$. The point $x$ attains it, "
                "and with the rows' multipliers $y$ it meets the optimality conditions:"
            )
        case Infeasible():
            return _contradiction(claim)
        case Crossed():
            return f"is infeasible: the lower bound of ${tex.name(claim.name)}$ exceeds its upper."
        case Unbounded():
            return (
                r"is unbounded: $x + td$ is feasible for every $t \ge 0$, and its objective "
                "improves without end as $t$ grows, where"
            )
        case NotConvex() if isinstance(claim.problem, LCP):
            return r"is not monotone: $d^\top M d < 0$ for"
        case NotConvex():
            return "is not convex: its objective curves the wrong way along the direction"
        case NotSufficient():
            image = "Md" if claim.side == "column" else r"M^\top d"
            return (
                f"has a matrix that is not {claim.side} sufficient: no product $d_i ({image})_i$ "
                "is positive, and one is negative, for"
            )
        case Enclosed():
            return f"has a solution within ${tex.number(claim.radius)}$, in each coordinate, of"
        case Solved():
            return "has the solution"
    assert_never(claim)


def _contradiction(claim: Infeasible) -> str:
    problem, y = claim.problem, claim.y
    if isinstance(problem, LCP):
        constant = tex.number(dot(y, problem.q))
        return (
            rf"has no solution: a solution would make $y^\top s - (M^\top y)^\top x$ "
            rf"{'positive' if constant == '0' else 'nonnegative'}, since $y \ge 0$ and "
            rf"$M^\top y \le 0$, but it equals $q^\top y = {constant}$ for"
        )
    sides = zip(y, problem.row_lower, problem.row_upper)
    least = sum((v * (low if v > 0 else high) for v, low, high in sides if v), ZERO)
    prices = (dot(column.values(), (y[i] for i in column)) for column in problem.A.T.rows())
    bounds = zip(prices, problem.lower, problem.upper)
    most = sum((v * (high if v > 0 else low) for v, low, high in bounds if v), ZERO)
    return (
        f"is infeasible: the sum of its rows with the weights $y$ must be at least "
        f"${tex.number(least)}$, but within the variables' bounds it is at most "
        f"${tex.number(most)}$, where"
    )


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
        if max(len(value), len(value[0])) > LARGEST:
            raise InputError(f"LaTeX is for inputs of at most {LARGEST} rows and columns")
        return tex.lines(tex.matrix(symbol, value))
    from exactipm.lemmas.statement.instances import as_words

    return tex.lines([f"${symbol} =$ {tex.text(as_words(value))}"])


def _is_vector(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, Fraction) for entry in value)

from dataclasses import replace
from fractions import Fraction

import pytest

import exactipm as ex
from exactipm.lemmas import Counterexample, Outcome, Report

NAME = "<b>&$\\input{x}_%#^~]\n\u202eé名"


@pytest.fixture(scope="session")
def awkward():
    """An LP in two variables whose names are markup in every medium."""
    problem = ex.linprog_problem([-1, -2], [[1, 1], [1, 3]], [4, "13/2"])
    return replace(problem, variables=(NAME, "$\\frac$"), rows=("[r]", NAME), name=NAME)


@pytest.fixture(scope="session")
def results(root, awkward):
    """One of each kind of claim."""
    cases = root / "tests" / "cases"
    with pytest.raises(ex.NotConvexError) as refusal:
        ex.solve(cases / "qp_saddle.lp")
    names = (
        "ranges_max.mps",
        "qp_singular.lp",
        "hair_infeasible.lp",
        "crossed_bounds.lp",
        "no_rows.lp",
    )
    return [
        ex.solve(awkward),
        *(ex.solve(cases / name) for name in names),
        ex.linprog([-1] * 6, [[1, -1, 1, -1, 1, -1]], [1]),
        ex.solve_lcp([[1]], [-1]),
        ex.solve_lcp([[0]], [-1]),
        ex.solve_lcp([[1]], [0], [2]),
        ex.verify(refusal.value.certificate),
    ]


@pytest.fixture(scope="session")
def report(awkward):
    half = Fraction(1, 2)
    texts = {"source": "Illés 2014, 3.14", "statement": "δ² ≤ ‖x⁺ − λ₁‖ < √2 & x̄ ≠ Δ"}
    instance = {
        "M": [[half, -half], [half, half]],
        "x_0": [half],
        "tau": half,
        "e": [],
        "lp": awkward,
        "on": True,
    }
    example = Counterexample(lemma=NAME, part=NAME, detail="1 < 1/2", instance=instance, **texts)
    outcomes = {"outcome": Outcome.REFUTED, "expected": Outcome.TESTED}
    return Report(id=NAME, tried=9, met=4, counterexample=example, **outcomes, **texts)

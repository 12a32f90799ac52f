"""On random statements the prover and the search never contradict."""

import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction as F

import pytest

from exactipm.api.proofs import CheckedProof
from exactipm.lemmas import exp, le, lemma, log, lt, pi, sqrt, tan
from exactipm.lemmas import strategies as some
from exactipm.lemmas.prover.attempt import _ANY_PROOF, attempt
from exactipm.lemmas.prover.trials import Trials

DOMAINS = [
    some.positive_rationals(),
    some.rationals(0, 2),
    some.rationals(1, 9),
    some.rationals(-1, 3, exclude_low=True),
]
FUNCTIONS = [
    lambda a: a * a,
    lambda a: 1 / a,
    lambda a: a ** F(2, 3),
    lambda a: log(a),
    lambda a: log(1 + a),
    lambda a: sqrt(a),
    lambda a: exp(-a * a),
    lambda a: exp(1 / (1 + a * a)),
    lambda a: abs(a - 1),
    lambda a: tan(pi * a / (2 + 2 * a * a)),
]
OPERATIONS = [lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, max, lambda a, b: a / b]


def expression(chance, depth):
    if not depth:
        return chance.choice([lambda x, y: x, lambda x, y: x, lambda x, y: y])
    f, g = expression(chance, depth - 1), expression(chance, chance.randrange(depth))
    function, operation = chance.choice(FUNCTIONS), chance.choice(OPERATIONS)
    if chance.random() < 0.6:
        return lambda x, y: function(f(x, y))
    return lambda x, y: operation(f(x, y), g(x, y))


def candidate(chance):
    """Tight at x = y = 1 or on x = y, where a careless proof goes wrong."""
    f, relation = expression(chance, chance.randint(1, 3)), chance.choice([le, le, lt])
    side, bend = chance.choice([1, -1]), chance.choice([0, 1, 5])
    slope, on_line = chance.choice([0, 0, 1, -1, F(1, 2), 2]), chance.random() < 0.3

    def body(x, y):
        centre = y if on_line else x * 0 + 1
        model = slope * (x - centre) + bend * (x - centre) ** 2
        return relation(side * (f(x, y) - f(centre, y)), model)

    return lemma({"x": chance.choice(DOMAINS), "y": chance.choice(DOMAINS[:3])})(body)


def statement(seed):
    """One that survives a few points: so it is true, or false in a less obvious place."""
    chance = random.Random(seed)
    while True:
        found = candidate(chance)
        points = [("3/2", "5/4"), ("4/5", "6/5"), ("19/10", "1/2")]
        with suppress(ArithmeticError, ValueError):
            results = [found.evaluate(x=x, y=y) for x, y in points]
            if all(r.status == "holds" and r.slacks.get("conclusion") for r in results):
                return found


def contest(seeds, monkeypatch, examples=15):
    """The prover tries no instance of its own here, so it cannot lean on them."""
    monkeypatch.setattr(Trials, "_decide", lambda self, instance: "undecided")
    monkeypatch.setattr("exactipm.lemmas.prover.attempt._ANY_PROOF", _ANY_PROOF[:1])
    outcomes = Counter()
    for seed in seeds:
        claim = statement(seed)
        document, searched = attempt(claim, 10).document, claim.check(examples=examples).outcome
        proved = document and CheckedProof(document)
        assert not (proved and searched in ("refuted", "error")), seed
        outcomes["proved" if proved else searched] += 1
    return outcomes


@pytest.mark.usefixtures("no_shrinking")
def test_the_prover_never_contradicts_the_search(monkeypatch):
    outcomes = contest(range(6, 21), monkeypatch)
    assert outcomes["proved"] >= 3 and outcomes["refuted"] >= 3, outcomes

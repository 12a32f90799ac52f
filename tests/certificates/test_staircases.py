"""min -x with 0 <= x <= 2 and the row x <= 1. Item 0 is x, and item 1 the row."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

import exactipm as ex
from exactipm.certificates.staircases import Origin, Staircase, Step

CLAIM = ex.solve(ex.linprog_problem([-1], [[1]], [1], bounds=(0, 2))).certificate
UP, BEND = ("z", {0: 1}, 1), ("d", {0: -1, 1: 1}, 1)
DEARER, LEAVE = ("d", {1: 1}, 1), ("z", {0: -1, 1: -1}, 1)


def figures(shifting, direction, *steps, claim=CLAIM):
    stairs = Staircase(Origin(claim), shifting, direction, (Step(*step) for step in steps))
    return (slope := stairs.slope()), None if slope is None else stairs.reach()


def test_true_ranges():
    half = ("z", {0: 1}, mpq(1, 2))
    assert figures("z", {1: 1}, UP, BEND) == figures("z", {1: 1}, half, half, BEND) == (-1, 1)
    assert figures("z", {1: -1}, ("z", {0: -1}, 1), ("d", {0: 1, 1: -1}, None)) == (1, 1)
    assert figures("d", {0: 1}, DEARER, LEAVE) == (1, 1)
    assert figures("d", {0: -1}, ("d", {1: -1}, 5), ("d", {1: -1}, None)) == (-1, None)
    assert figures("d", {0: -1}, ("d", {1: -1}, None)) == (-1, None)


def test_true_breakpoints():
    claim = ex.solve(replace(CLAIM.problem, row_upper=[0]), basis=True).certificate
    assert figures("z", {1: -1}, ("d", {0: 1, 1: -1}, None), claim=claim) == (None, None)
    claim = replace(CLAIM, problem=replace(CLAIM.problem, upper=[1]), partition=None)
    assert figures("z", {1: 1}, BEND, ("z", {1: -1}, None), claim=claim) == (0, None)


@pytest.mark.parametrize(
    ("shifting", "direction", "steps", "fault"),
    [
        ("z", {1: 1}, [("z", {0: 1}, 0.5)], "not rational"),
        ("z", {1: 1}, [("z", {0: 1}, 0)], "no length"),
        ("z", {1: 1}, [UP, ("d", {}, 1)], "leaves the slope"),
        ("d", {0: 1}, [DEARER, ("z", {}, 1)], "leaves the slope"),
        ("z", {1: 1}, [UP, ("d", {0: -1, 1: 1}, -1)], "no length"),
        ("z", {1: 1}, [("z", {0: 2}, mpq(1, 2))], "breaks an equation"),
        ("z", {1: 1}, [UP, ("d", {1: 1}, 1)], "breaks an equation"),
        ("z", {1: 1}, [("z", {1: -1}, 1)], "has a multiplier"),
        ("z", {1: 1}, [("z", {0: 1}, 2)], "passes a bound"),
        ("z", {1: 1}, [("z", {0: 1}, None)], "passes a bound"),
        ("z", {1: 1}, [("z", {0: 1}, mpq(1, 2)), BEND], "off its bound"),
        ("d", {0: 1}, [("d", {1: 1}, 2)], "off its bound"),
        ("d", {0: 1}, [("d", {1: 1}, None)], "off its bound"),
    ],
)
def test_forged_steps(shifting, direction, steps, fault):
    with pytest.raises(ex.CertificateError, match=fault):
        figures(shifting, direction, *steps)


def test_a_multiplier_may_vanish_and_a_cost_must_be_met():
    claim = ex.solve(ex.linprog_problem([1], [[2]], [1], bounds=(0, None))).certificate
    assert figures(
        "d", {0: -1}, ("d", {0: -1}, 1), ("z", {0: 1, 1: 2}, mpq(1, 2)), claim=claim
    ) == (0, 1)


def test_the_origin_must_be_optimal():
    with pytest.raises(ex.CertificateError, match="slackness"):
        Origin(replace(CLAIM, x=(mpq(0),)))

import random

import pytest
from gmpy2 import mpq

from exactipm.algebraic.extension import containing
from exactipm.algebraic.formulas import Node
from exactipm.certificates import definiteness
from exactipm.certificates.definiteness import is_definite

TINY = mpq(1, 2**700)


def exact(rows):
    return [[mpq(v) if isinstance(v, int) else v for v in row] for row in rows]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], True),
        ([[TINY]], True),
        ([[0]], False),
        ([[-1]], False),
        ([[1, 2], [2, 1]], False),
        ([[1, 1], [1, 1]], False),
        ([[1, 1], [1, 1 + TINY]], True),
        ([[1, 1], [1, 1 - TINY]], False),
        ([[1 / TINY, 1], [1, 2 * TINY]], True),
        ([[mpq(1, i + j + 1) for j in range(40)] for i in range(40)], True),
    ],
)
def test_by_a_hair(rows, expected):
    assert is_definite(exact(rows)) == expected


def test_rounding_never_makes_a_singular_or_indefinite_matrix_definite():
    rng = random.Random(0)
    for _ in range(150):
        n = rng.randint(2, 5)
        B = [[mpq(rng.randint(1, 99), rng.randint(1, 99)) for _ in range(n - 1)] for _ in range(n)]
        gram = [[sum(a * b for a, b in zip(u, v)) for v in B] for u in B]
        for shift in (-TINY, 0, mpq(1, 2 ** rng.randint(100, 300))):
            rows = [[v + shift * (i == j) for j, v in enumerate(row)] for i, row in enumerate(gram)]
            assert is_definite(rows) == (shift > 0)


def test_irrational_entries_are_rounded_finely_enough():
    field = containing([atom := Node("root", (mpq(2), 2))])
    root = field.value(atom)
    for shift in (-TINY, 0, TINY):
        assert is_definite(exact([[1, root], [root, 2 + shift]])) == (shift > 0)


def test_an_indefinite_matrix_of_long_numbers_is_dismissed_at_once(monkeypatch):
    calls, factor = [], definiteness._has_factor
    monkeypatch.setattr(definiteness, "_has_factor", lambda *a: calls.append(a) or factor(*a))
    assert not is_definite(exact([[1 + TINY**9, 2], [2, 1]]))
    assert len(calls) == 2

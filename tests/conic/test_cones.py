"""Each cone, in each kind of field, against its definition in plain NumPy."""

import numpy as np
import pytest
from gmpy2 import mpq

from exactipm.algebraic.field import approximate
from exactipm.algebraic.numbers import RealAlgebraic
from exactipm.clock import Clock
from exactipm.cones.product import Layout, Product
from exactipm.fields.floating import MPFR
from exactipm.fields.ladder import search_field
from exactipm.linalg.field_matrix import FieldMatrix
from exactipm.linalg.stacks import arrays, compiled
from exactipm.linalg.stacks.backends import stacks_for
from exactipm.linalg.stacks.base import NotDefiniteError
from exactipm.problems.conic import Block, Cone
from exactipm.rounding.conic.recognition import Recogniser

SIZES = {Cone.SEMIDEFINITE: [3, 5, 3, 1], Cone.SECOND_ORDER: [3, 3, 2], Cone.ORTHANT: [4]}
LAYOUT = Layout([Block("", cone, size) for cone, sizes in SIZES.items() for size in sizes])


@pytest.mark.parametrize("bits", [53, 104, 248, None])
def test_the_protocol_holds_together(bits, monkeypatch):
    monkeypatch.setattr(compiled, "_WORK_BETWEEN_CHECKS", 1)  # so that the work is cut in pieces
    monkeypatch.setattr(arrays, "_FEW", 1)
    field, rng, m = search_field(bits) if bits else MPFR(80), np.random.default_rng(0), 6
    cones = Product(LAYOUT, stacks := stacks_for(field, Clock()))

    def symmetric(*more):
        shape = len(LAYOUT.places), *more
        return (rng.uniform(-1, 1, shape) * (rng.random(shape) < 0.4))[LAYOUT.coordinates]

    def own(values):
        return field.array(map(mpq, values))

    A, e = symmetric(m), cones.identity
    S, Y = (own(6 * e + symmetric()) for _ in range(2))
    with field.active():
        frame = cones.frame(S)
        Z, M = frame.inverse(), own(np.zeros(m * m))
        assert np.allclose(cones.triple(Y, S, Z).astype(float), Y.astype(float))
        assert np.allclose(frame.spectrum(S), 1)

        direction = own(symmetric() - e)
        step = -1 / frame.spectrum(direction).min()
        cones.frame(S + direction * (0.999 * step))
        with pytest.raises(NotDefiniteError):
            cones.frame(S + direction * (1.001 * step))

        cones.schur(FieldMatrix(A.shape, *A.nonzero(), own(A[A.nonzero()])))(M, Y, Z)
        schur = np.array([cones.triple(Y, own(column), Z).astype(float) for column in A.T]) @ A
        assert np.allclose(np.tril(M.astype(float).reshape(m, m)), np.tril(schur))
        assert np.allclose(schur @ stacks.factor(M, 1, m).solve(own(np.ones(m))).astype(float), 1)


@pytest.mark.parametrize(
    ("texts", "field"),
    [
        (["3/7", "0", "-120"], "Q(), of degree 1"),
        (["1/3", "sqrt(12)/5 - 1"], "Q(sqrt(3)), of degree 2"),
        (["sqrt(2)", "sqrt(3) + 1", "sqrt(6)/7"], "Q(sqrt(2), sqrt(3)), of degree 4"),
        (["cos(3*pi/7)", "1/cos(pi/7)"], "Q(cos(pi/7)), of degree 3"),
        (["cbrt(9)", "1/(1 + cbrt(3))"], "Q(cbrt(3)), of degree 3"),
        (["CRootOf(3*x**3 - 7*x + 1, 1)"], "Q(CRootOf(3*x**3 - 7*x + 1, 1)), of degree 3"),
    ],
)
def test_numbers_are_recognised_in_a_field_with_a_familiar_name(texts, field):
    from exactipm.algebraic.extension import containing
    from exactipm.algebraic.parsing import parse_formula
    from exactipm.limits import DEFAULT_LIMITS

    formulas = [parse_formula(text, DEFAULT_LIMITS) for text in texts]
    values, recogniser = list(map(containing(formulas).value, formulas)), Recogniser(120, Clock())
    found = recogniser.all_of([approximate(value, 130) for value in values])
    assert str(recogniser.field) == field
    assert all(a == b or RealAlgebraic(a) == RealAlgebraic(b) for a, b in zip(found, values))


def test_random_digits_are_not_recognised():
    assert Recogniser(120, Clock()).all_of([mpq(3**200 % 2**200, 2**200)]) is None

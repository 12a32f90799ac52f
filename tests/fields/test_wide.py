import operator
import random

import numpy as np
import pytest
from gmpy2 import mpq

from exactipm.fields.wide.field import wide_field


def numbers(seed, spread):
    rng = random.Random(seed)
    edges = [mpq(2) ** k + d for k in (23, 24, 47, 48) for d in (-1, 0, 1)]
    drawn = [
        mpq(rng.randint(1, 10**9), rng.choice([1, 3, 7**30]))
        * mpq(2) ** rng.randint(-spread, spread)
        for _ in range(300)
    ]
    return [value * rng.choice([-1, 1]) for value in edges + drawn]


@pytest.fixture(params=[(104, 200), (248, 5000), (1016, 5000)], ids=str)
def case(request):
    bits, spread = request.param
    field = wide_field(bits)
    assert field.bits == bits
    with field.active():
        yield field, [mpq(0), *numbers(1, spread)], [mpq(5), *numbers(2, spread)]


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_operations_are_right_to_the_field_s_precision(case, operation):
    field, a, b = case
    for got, x, y in zip(operation(field.array(a), field.array(b)).exact(), a, b, strict=True):
        scale = abs(x) + abs(y) if operation in (operator.add, operator.sub) else operation(x, y)
        assert abs(got - operation(x, y)) <= 4 * field.epsilon * abs(scale)


def test_order_and_cancellation(case):
    field, a, b = case
    A, B = field.array(a), field.array(b)
    assert (A.max(), A.min()) == (A[a.index(max(a))], A[a.index(min(a))])
    assert [value > 0 for value in np.maximum(A, 0).exact()] == [value > 0 for value in a]
    assert list(abs(A)[20:] > abs(B)[20:]) == [abs(x) > abs(y) for x, y in zip(a, b)][20:]
    assert not any((A - A).exact())
    hair = mpq(1, 2 ** (field.bits - 10))
    assert (field.array([1 + hair]) - 1).exact() == [hair]


def test_arrays_of_different_lengths_never_reach_a_kernel():
    field = wide_field(104)
    with pytest.raises(ValueError, match="3 and 2"):
        field.array([1, 2, 3]) + field.array([1, 2])


def test_a_sum_of_products_is_right_beside_its_largest_term(case):
    field, a, b = case
    rows = [[], [0], [1, 2], range(3, 13), range(13, len(a))]
    a[2], b[2] = -a[1], b[1]
    starts, columns = np.cumsum([0, *map(len, rows)]), np.arange(len(a))
    for got, row in zip(field.array(a).times(starts, columns, field.array(b)).exact(), rows):
        terms = [a[k] * b[k] for k in row]
        assert abs(got - sum(terms)) <= 4 * field.epsilon * sum(map(abs, terms))

"""Python or NumPy would compute something else than the mathematics here. Read as mathematics,
those named false_* are false and those named true_* are true."""

import math
import statistics
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction as F
from functools import cached_property, lru_cache, partial, reduce
from operator import truediv

import numpy as np
import scipy.linalg
from hypothesis import strategies as st

from exactipm.lemmas import diag, eq, iff, le, lemma, lt, sqrt
from exactipm.lemmas import strategies as S

T = {"t": S.positive_rationals()}
N = {"n": st.integers(1, 20)}
X = {"x": S.vectors(3, sign="positive")}
THIRD = 1 / 3
ROOT_2 = math.sqrt(2)
WEIGHTS = np.array([1, 2, 4]) / 7
BYTES = np.array([200, 100], dtype=np.uint8)
CUBES = np.arange(10**7, 10**7 + 2) ** 3
SHIFTS = (k / 10 for k in range(3))


@dataclass
class Step:
    length: float = 1 / 10

    def taken(self, times):
        return sum(self.length for _ in range(times))


@lru_cache
def share(n):
    return 1 / n


def shrinking(by):
    return lambda t: t * (1 - by)


BARELY = shrinking(1e-18)


@lemma(T)
def true_with_tenths(t):
    return (0.1 + 0.2) * t == 0.3 * t


@lemma(T)
def true_with_a_global_third(t):
    return eq(3 * THIRD * t, t)


@lemma(T)
def true_with_a_global_root(t):
    return ROOT_2**2 * t <= 2 * t


@lemma(X)
def true_with_global_weights(x):
    return le(WEIGHTS.sum() * x, x) & le(x, sum(WEIGHTS) * x)


@lemma(T)
def true_with_bytes(t):
    return lt(250 * t, (BYTES[0] + BYTES[1]) * t)


@lemma(T)
def true_with_a_global_that_overflowed(t):
    return eq(CUBES[0] * t, 10**21 * t)


@lemma(T)
def true_with_a_method(t):
    return eq(Step().taken(10) * t, t)


@lemma({"n": st.integers(40, 50)})
def true_with_a_cached_helper(n: int):
    return share(n) * n == 1


@lemma(N)
def true_with_a_mean(n: int):
    return statistics.mean([1] + [0] * (n + 40)) * (n + 41) == 1


@lemma(X)
def true_with_numpys_mean(x):
    return eq(np.mean([1, 1, 2]) * 3 * x, 4 * x)


@lemma(N)
def true_with_a_cube_root(n: int):
    return (n**3) ** (1 / 3) == n


@lemma(N)
def true_with_a_logarithm_to_a_base(n: int):
    return math.floor(math.log(10 ** (3 * n), 10)) == 3 * n


@lemma(T)
def true_with_a_grid(t):
    return eq(np.linspace(0, 1, 11)[3] * t, F(3, 10) * t) & eq(len(np.arange(1, 1.3, 0.1)), 3)


@lemma(X)
def true_with_an_inverse(x):
    H = np.array([[1 / (i + j + 1) for j in range(3)] for i in range(3)])
    return eq(H @ np.linalg.inv(H) @ x, x)


@lemma(X)
def true_with_counted_truths(x):
    return eq(np.array([True, True]) @ np.array([True, True]) * x, 2 * x)


@lemma(T)
def true_with_decimals(t):
    return eq(Decimal(1) / Decimal(3) * 3 * t, t)


@lemma(N)
def true_with_an_operator_as_a_value(n: int):
    return reduce(truediv, [n, 49]) * 49 == n and partial(pow, 49)(-1) * 49 == 1


@lemma({"t": st.integers(1, 10**6).map(lambda k: k / 49)})
def true_with_a_mapped_quotient(t):
    return (t * 49).denominator == 1


@lemma(T)
def true_with_a_fraction_of_a_literal(t):
    return eq(F(0.1) * 10 * t, t)


@lemma(T)
def false_by_a_closure(t):
    return le(t, BARELY(t))


@lemma(T)
def false_by_underflow(t):
    return le(1e-200 * 1e-200 * t, 0)


@lemma(T)
def false_by_a_float_that_overflows(t):
    return lt(t, 1e308 * 10)


@lemma(N)
def false_by_a_factorial(n: int):
    return np.prod(np.arange(1, n + 30)) < 10**19


@lemma(T)
def false_by_the_digits_of_pi(t):
    return le(math.pi * t, 3.141592653589793 * t)


@lemma(T)
def false_by_a_small_exponential(t):
    return le(math.exp(1e-20) * t, t)


@lemma(X)
def false_by_an_update_in_place(x):
    counts = np.zeros(3, dtype=int)
    counts[:] = x / (1 + x)
    return eq(counts, 0)


@lemma(X)
def false_by_filling_an_integer_array(x):
    return le(np.full_like(np.arange(3), F(1, 2)) * x, 0)


@lemma(T)
def false_by_single_precision(t):
    return le(np.float32(16777217) * t, 16777216 * t)


@lemma(T)
def false_by_inverting_a_truth(t):
    return bool(~(t > 0))


@lemma(T)
def false_by_a_tolerance(t):
    return bool(np.isclose(float(t), float(t * (1 + F(1, 10**12))))) and eq(t, t * (1 + 1e-17))


@lemma(T)
def false_by_a_generator(t):
    return all(t > shift for shift in SHIFTS)


@lemma(T)
def false_by_a_default_that_grows(t, seen=[]):  # noqa: B006
    seen.append(t)
    return len(seen) > 1


@lemma({"n": st.integers(2**53, 2**53 + 9)})
def false_by_a_large_quotient(n: int):
    return (n + 1) / n <= 1


@lemma(T)
def false_by_a_rounded_root(t):
    return le(sqrt(10**40 + 1) * t, (10**40 + 1) ** 0.5 * t - t / 1e30)


@lemma(X)
def false_by_a_norm_of_integers(x):
    return le(np.linalg.norm([10**9, 1]) * x, 10**9 * x)


@lru_cache
def harmonic(n):
    return 1 / n + harmonic(n - 1) if n else 0


@lemma(T)
def true_with_a_cached_recursion(t):
    return eq(harmonic(5) * 60 * t, 137 * t)


class Kernel:
    order = 1 / 10

    @property
    def rate(self):
        return 1

    @cached_property
    def steps(self):
        return int(0.3 / 0.1)

    def psi(self, t):
        return t * t * self.order


class Steep(Kernel):
    rate = 3


STEP = Step(0.7)


@lemma(T)
def true_with_a_class(t):
    return eq(10 * Steep().psi(t), t * t) & eq(Steep().rate, Steep().steps)


@lemma(T)
def true_with_a_global_instance(t):
    return eq(STEP.taken(10) * t, 7 * t)


@lemma(T)
def true_with_a_nested_default(t):
    def part(s, c=0.1):
        return c * s

    return eq(10 * part(t), t)


@lemma({"x": S.vectors(2)})
def true_with_masks(x):
    kept = np.zeros_like(x > 0)
    kept[:] = (x > 0) * (x < 1)
    return le(0, x[kept]) & le(x[~np.vectorize(lambda v: v > 0)(x)], 0)


@lemma({"x": S.vectors(2), "y": S.vectors(2)})
def true_with_a_segment(x, y):
    return eq(np.linspace(x, y, 3)[1], (x + y) / 2) & eq(diag(np.outer(x, y)), x * y)


@lemma({"x": S.vectors(2)})
def true_with_a_ratio_test(x):
    return lt(0, min((1 / v for v in x if v > 0), default=math.inf))


@lemma(N)
def true_with_a_rounded_root(n: int):
    return int(math.sqrt(n)) ** 2 <= n and abs(round(math.sqrt(n)) - sqrt(n)) < 0.5


@lemma(
    {
        "x": st.lists(st.floats(0.1, 1), min_size=2, max_size=2).map(
            lambda w: [v / sum(w) for v in w]
        )
    }
)
def true_with_normalised_floats(x):
    return eq(sum(x), 1)


@lemma({"k": st.integers(0, 2), "M": S.skew_matrices((1, 2))})
def true_with_two_zeros(k, M):
    return eq(k * np.trace(M), 0)


@lemma(
    S.extend(st.fixed_dictionaries({"n": st.integers(1, 99)}), k=lambda p: st.integers(0, p["n"]))
)
def true_with_a_dependent_range(n, k):
    return le(k, n)


@lemma({"x": S.vectors(2)})
def false_by_all_of_a_generator(x):
    return np.all(v > 0 for v in x)


@lemma(T)
def false_by_a_refusal_that_is_caught(t):
    try:
        return math.atan(t) < 0
    except ValueError:
        return True


@lemma({"x": S.vectors(2)})
def false_by_an_equivalence_of_masks(x):
    return x[0] * x[1] >= 0 or iff(x > 0, x < 0)


@lemma(X)
def false_by_a_sum_of_masks(x):
    return eq(x[(x > 0) + (x < 0)], x[1])


@lemma(T)
def false_by_a_write_through_a_view(t):
    distances = np.full((2, 2), math.inf)
    distances[0][1] = t
    return lt(t, distances[0, 1])


@lemma({"m": st.shared(st.integers(1, 2)), "n": st.shared(st.integers(1, 2))})
def false_by_sizes_that_are_not_shared(m, n):
    return le(m, n)


@lemma(X)
def false_by_the_steps_of_an_indicator(x):
    return le(0, np.diff((x * [1, -1, 1] > 0).astype(float)))


@lemma(X)
def false_by_an_unpacked_mask(x):
    first, second, _ = x > 0
    return first + second <= 1


@lemma(T)
def false_by_the_values_of_a_dict(t):
    return np.all({"small": t < 1}.values())


@lemma(X)
def false_by_a_third_argument(x):
    return np.logical_and(x > 0, x > -1, x < 0)


@lemma(T)
def false_by_a_dropped_claim(t):
    if t < 1:
        return le(t * t, t)
    le(t * t, t)


@lemma(T)
def false_by_a_caret(t):
    return le(10 ^ 6, 100 + t)


def couple(matrix, weight):
    matrix[0, 1] = matrix[1, 0] = weight


COUPLED = np.array([[1, 0], [0, 1]])
couple(COUPLED, 1.5)
BANDED = scipy.linalg.toeplitz([1, 0])
BANDED[0, 1] = BANDED[1, 0] = 1.5


@lemma({"x": S.vectors(2)})
def false_by_a_store_in_a_helper(x):
    return le(0, x @ COUPLED @ x)


@lemma({"x": S.vectors(2)})
def false_by_a_store_that_cannot_be_repeated(x):
    return le(0, x @ BANDED @ x)


width = 0.1
COUNT = int(0.3 / width)
width = 0.5


@lemma(T)
def true_with_a_variable_that_was_bound_again(t):
    return eq(COUNT * t, 3 * t)


@lemma({"n": st.integers(48, 49)})
@np.errstate(all="ignore")
def true_with_numpys_decorator(n: int):
    return 1 / n * n == 1


@lemma({"n": st.integers(1, 3), "order": st.permutations([0, 1]), "x": S.vectors(2)})
def true_with_inputs_that_count(n, order, x):
    return eq(sum(sum(x[order]) for _ in range(n)), n * sum(x))


@lemma(
    st.floats(0, 1).flatmap(lambda a: st.fixed_dictionaries({"a": st.just(a), "b": st.floats(a)}))
)
def true_with_dependent_floats(a, b):
    return le(a, b)


@lemma({"t": st.integers(2, 3).flatmap(lambda n: st.floats(0, math.sqrt(n)))})
def true_with_an_irrational_end(t):
    return le(t * t, 3)

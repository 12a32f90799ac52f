"""Proofs for chapter 6. An identity between sums is proved for one generic term."""

from collections.abc import Iterator

from sympy import Rational, symbols

from exactipm.lemmas import identity, nonnegative, proof
from exactipm.lemmas.papers.arguments.self_dual import scaling_keeps_products
from exactipm.lemmas.papers.arguments.symbols import A, m, vectors


@proof("all n")
def orthogonal_directions() -> Iterator[bool]:
    """With Δs = -A'Δy, the product is a multiple of AΔx, which is 0."""
    (dx,), (dy,) = vectors("dx"), vectors("dy", m)
    yield identity(dx.T * (-A.T * dy), -dy.T * (A * dx))


@proof("all n")
def gap_after_a_step() -> Iterator[bool]:
    x, s, mu, dx = symbols("x s mu dx")
    ds = (mu - x * s - s * dx) / x
    yield identity((x + dx) * (s + ds), mu + dx * ds)
    yield from orthogonal_directions.steps()


@proof("all n")
def orthogonal_scaled_directions() -> Iterator[bool]:
    yield from orthogonal_directions.steps()
    yield scaling_keeps_products()


@proof("all n")
def fourth_powers() -> Iterator[bool]:
    """By induction: the entries so far have squares with sum a, and fourth powers a² - spare."""
    a, spare = symbols("a spare", nonnegative=True)
    z = symbols("z", real=True)
    yield nonnegative((a + z**2) ** 2 - (a**2 - spare + z**4))


@proof("all n")
def ling_first() -> Iterator[bool]:
    """By induction: merging two entries of one sign raises the sum, strictly unless one is 0."""
    a, b = symbols("a b")
    gain = a * b * (2 + a + b) / ((1 + a) * (1 + b) * (1 + a + b))
    yield identity(-(a + b) / (1 + a + b) + a / (1 + a) + b / (1 + b), gain)
    p, r = symbols("p r", positive=True)
    yield gain.subs({a: p, b: r}).is_positive
    yield gain.subs({a: -p / (1 + p + r), b: -r / (1 + p + r)}).factor().is_positive


@proof("all n")
def proximity_after_update() -> Iterator[bool]:
    """For t = x_i s_i/μ, the sides' terms differ by a fixed multiple of t - 1, whose sum is 0."""
    t, theta = symbols("t theta")
    left = (t / (1 - theta) + (1 - theta) / t - 2) / 4
    right = (1 - theta) * (t + 1 / t - 2) / 4 + theta**2 / (4 * (1 - theta))
    yield identity(left - right, (t - 1) * theta * (2 - theta) / (4 * (1 - theta)))


@proof("all n")
def constants() -> Iterator[bool]:
    a, b = symbols("a b", nonnegative=True)
    squared, root = a / (2 * (a + b)), 1 + symbols("r", nonnegative=True)  # δ² ≤ 1/2 and √n ≥ 1
    after, theta = squared**2 / (2 * (1 - squared**2)), 1 / (2 * root)
    yield nonnegative(Rational(1, 6) - after)
    yield nonnegative(
        Rational(3, 8) - (1 - theta) * after - (theta * root) ** 2 / (4 * (1 - theta))
    )

"""Proofs for von Neumann's and Karmarkar's methods."""

from collections.abc import Iterator

from sympy import Rational, symbols

from exactipm.lemmas import identity, nonnegative, proof


@proof("all n")
def step() -> Iterator[bool]:
    """The new squared length depends only on ‖b‖² = u², P_s'b = v and ‖P_s‖ = 1."""
    u, v = symbols("u", positive=True), -symbols("a", nonnegative=True)
    weight = (1 - v) / (u**2 - 2 * v + 1)
    squared = weight**2 * u**2 + 2 * weight * (1 - weight) * v + (1 - weight) ** 2
    yield weight.is_positive
    yield (1 - weight).factor().is_positive
    yield identity(squared, weight * v + 1 - weight)
    yield nonnegative(u**2 / (1 + u**2) - squared)


@proof("all n")
def karmarkar_constant() -> Iterator[bool]:
    """t = √(n/(n - 1)) lies between 1 and 2."""
    a, b = symbols("a b", nonnegative=True)
    t = (a + 2 * b) / (a + b)
    beta = t / 4
    yield nonnegative(t**2 / 4 - beta**2 / (2 * (1 - beta)) - Rational(5, 24))

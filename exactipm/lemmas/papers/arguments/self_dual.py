"""Proofs for chapters 1 and 3. A componentwise identity is proved for one generic coordinate."""

from collections.abc import Iterator

import sympy
from sympy import Identity, Matrix, MatrixSymbol, diag, eye, sqrt, symbols

from exactipm.lemmas import identity, nonnegative, proof
from exactipm.lemmas.papers.arguments.symbols import D, M, n, vectors


@proof("all n")
def orthogonal_differences() -> Iterator[bool]:
    y, z, q = vectors("y z q")
    yield identity((y - z).T * ((M * y + q) - (M * z + q)))


@proof("n ≤ 3")
def newton_determinant() -> Iterator[bool]:
    for order in (1, 2, 3):
        x, s = (symbols(f"{name}:{order}", positive=True) for name in "xs")
        K = Matrix(
            order, order, lambda i, j: sympy.Symbol(f"m{i}{j}", real=True) * int(bool(i < j))
        )
        matrix = Matrix([[K - K.T, -eye(order)], [diag(*s), diag(*x)]])
        yield sympy.expand(matrix.det("berkowitz")).is_positive


@proof("all n")
def reduced_matrix() -> Iterator[bool]:
    """With D = √(S/X) the quadratic form is ‖Dz‖², and D is invertible."""
    (z,), X = vectors("z"), MatrixSymbol("X", n, n)
    yield identity(z.T * X.I * (X * D * D + X * M) * z, (D * z).T * (D * z))


@proof("all n")
def orthogonal_directions() -> Iterator[bool]:
    (dx,) = vectors("dx")
    yield identity(dx.T * (M * dx))


@proof("all n")
def scaled_matrix() -> Iterator[bool]:
    (z,) = vectors("z")
    yield identity(z.T * (Identity(n) + D * M * D) * z, z.T * z)


def scaling_keeps_products() -> bool:
    """Each product of the scaled directions is ΔxΔs/μ, so their sums vanish together."""
    d, mu = symbols("d mu", positive=True)
    dx, ds = symbols("dx ds")
    return identity((dx / d / sqrt(mu)) * (d * ds / sqrt(mu)), dx * ds / mu)


@proof("all n")
def orthogonal_scaled_directions() -> Iterator[bool]:
    yield from orthogonal_directions.steps()
    yield scaling_keeps_products()


@proof("all n")
def new_products() -> Iterator[bool]:
    """`length` stands for ‖u²‖ = ‖xs‖/μ."""
    x, s, mu, alpha, length = symbols("x s mu alpha length", positive=True)
    dx = symbols("dx")
    ds = (-((x * s) ** 2) / (mu * length) - s * dx) / x  # this row of Dikin's system
    d, u = sqrt(x / s), sqrt(x * s / mu)
    p_x, p_s = dx / (d * sqrt(mu)), d * ds / sqrt(mu)
    formula = mu * (u**2 - alpha * u**4 / length + alpha**2 * p_x * p_s)
    yield identity((x + alpha * dx) * (s + alpha * ds), formula)


@proof("all n")
def increasing_parabola() -> Iterator[bool]:
    """Any 0 ≤ a ≤ b ≤ t and α ≤ ‖u²‖/(2t), written through nonnegative differences."""
    a, rise, rest, spare = symbols("a rise rest spare", nonnegative=True)
    length = symbols("length", positive=True)
    b, t = a + rise, a + rise + rest
    alpha = length / (2 * t) - spare
    yield nonnegative((b - alpha * b**2 / length) - (a - alpha * a**2 / length))

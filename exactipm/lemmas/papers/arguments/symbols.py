"""Matrices and vectors of symbolic size, so that an identity in them holds for all n."""

from typing import Any

from sympy import MatrixSymbol, symbols

m, n = symbols("m n", integer=True, positive=True)

A = MatrixSymbol("A", m, n)
_K, _G = MatrixSymbol("K", n, n), MatrixSymbol("G", n, n)
M = _K - _K.T  # any skew-symmetric matrix
D = _G + _G.T  # any symmetric matrix, and so any diagonal one


def vectors(names: str, size: Any = n) -> list[Any]:
    return [MatrixSymbol(name, size, 1) for name in names.split()]

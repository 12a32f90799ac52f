"""CVXPY's expressions, as arrays of exact polynomials.

CVXPY's own reductions are not used: they multiply out in floats, and factor quadratic forms.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import cvxpy
import numpy as np
from cvxpy.atoms.pnorm import Pnorm
from scipy import sparse

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.cvxpy_arrays import (
    Grid,
    Line,
    along,
    boxed_lines,
    each,
    grid,
    line_of,
    rearranged,
    running,
    swapped,
)
from exactipm.modelling.epigraphs import Epigraphs
from exactipm.modelling.polynomials import Polynomial, constant, degree, negated, value_of
from exactipm.rationals import ONE, ZERO

_WRAPS = frozenset(  # assertions to CVXPY, on which nothing here relies
    f"{claim}_wrap"
    for claim in ("nonneg", "nonpos", "psd", "nsd", "symmetric", "hermitian", "skew_symmetric")
)
_REARRANGEMENTS = frozenset(  # each entry of the value is an entry of an argument, or zero
    {"index", "special_index", "reshape", "transpose", "Hstack", "Vstack", "Concatenate"}
    | {"Promote", "broadcast_to", "diag_vec", "diag_mat", "upper_tri", "real", "imag", "conj"}
)


class Expressions:
    def __init__(self, assembly: Assembly, epigraphs: Epigraphs) -> None:
        self._assembly, self._epigraphs = assembly, epigraphs
        self.variables: dict[int, Grid] = {}  # by CVXPY's id
        self._known: dict[tuple[int, bool], tuple[Any, Grid]] = {}  # holds the node, and so its id

    def entries(self, node: Any, *, infinite: bool = False) -> Grid:
        """With `infinite`, a constant that is only rearranged may hold infinities, as floats."""
        if isinstance(node, cvxpy.Variable):
            return self.variables[node.id]
        kind = type(node).__name__
        passing = (
            not node.args or kind in _REARRANGEMENTS or kind in _WRAPS or kind == "NegExpression"
        )
        key = id(node), infinite and passing
        if key not in self._known:
            values = self._evaluate(node, key[1]).reshape(node.shape)
            self._known[key] = node, values
        return self._known[key][1]

    def numbers(self, values: Any, *, infinite: bool = True) -> Grid:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise InputError("complex numbers are no part of an LP or QP")
        number = self._assembly.constant
        items = array.ravel().tolist()
        return grid(
            (v if infinite and abs(v) == math.inf else number(v) for v in items), array.shape
        )

    def _evaluate(self, node: Any, infinite: bool) -> Grid:
        kind = type(node).__name__.removesuffix("Approx")
        if isinstance(node, cvxpy.Constant | cvxpy.Parameter):
            value = _stored(node)
            dense = value.toarray() if sparse.issparse(value) else value
            return self.numbers(dense, infinite=infinite)
        if not type(node).__module__.startswith("cvxpy."):
            return self._unknown(node)
        if not node.size:
            return grid([], node.shape)
        if kind in _WRAPS:
            return self.entries(node.args[0], infinite=infinite)
        if kind in _REARRANGEMENTS:
            return rearranged(node, [self.entries(arg, infinite=infinite) for arg in node.args])
        if kind == "NegExpression":
            values = self.entries(node.args[0], infinite=infinite)
            return each(lambda v: -v if isinstance(v, float) else negated(v), values)
        if kind == "MulExpression":
            return self._matrix_product(node)
        if kind == "QuadForm":
            return self._quadratic_form(*node.args)
        if kind in ("Power", "power"):
            return self._power(node)
        for family in (self._affine, self._curved):
            if (found := family(kind, node)) is not None:
                return found
        return self._unknown(node)

    def _unknown(self, node: Any) -> Grid:
        name = type(node).__name__.removesuffix("Approx")
        if node.variables():
            raise InputError(f"{name} of variables is no part of an LP or QP")
        for parameter in node.parameters():
            _stored(parameter)
        values = np.asarray(node.value)
        return grid((self._assembly.approximation(name, v) for v in values.flat), values.shape)

    def _affine(self, kind: str, node: Any) -> Grid | None:
        assembly, parts = self._assembly, map(self.entries, node.args)
        match kind:
            case "AddExpression":
                return each(lambda *terms: assembly.total(terms), *parts)
            case "multiply":
                return each(assembly.product, *parts)
            case "DivExpression":
                return each(assembly.quotient, *parts)
            case "Sum":
                return along(node, next(parts), assembly.total)
            case "Trace" | "trace":
                diagonals = np.diagonal(next(parts), axis1=-2, axis2=-1)
                return grid(map(assembly.total, diagonals.reshape(node.size, -1)), node.shape)
            case "cumsum":
                return running(node, next(parts), assembly.total)
            case "kron":
                left, right = map(np.atleast_2d, parts)
                return each(assembly.product, left[:, None, :, None], right[None, :, None, :])
            case "conv" | "convolve":
                left, right = (part.ravel() for part in parts)
                lines = (
                    {k - i: a for i, a in enumerate(left) if 0 <= k - i < len(right)}
                    for k in range(node.size)
                )
                return grid((self._dot(line, dict(enumerate(right))) for line in lines), node.shape)
        return None

    def _curved(self, kind: str, node: Any) -> Grid | None:
        epigraphs, total, parts = (
            self._epigraphs,
            self._assembly.total,
            map(self.entries, node.args),
        )
        largest, size = partial(epigraphs.maximum, kind), partial(epigraphs.absolute, kind)

        def least(pieces: Sequence[Polynomial]) -> Polynomial:
            return negated(largest([negated(piece) for piece in pieces]))

        match kind:
            case "abs":
                return each(size, *parts)
            case "maximum" | "minimum":
                return each(lambda *items: (largest if kind == "maximum" else least)(items), *parts)
            case "max" | "min":
                return along(node, next(parts), largest if kind == "max" else least)
            case "cummax":
                return running(node, next(parts), largest)
            case "norm1" | "norm_inf":
                return along(node, each(size, *parts), total if kind == "norm1" else largest)
            case "sum_largest":
                k = self._assembly.number(node.k)
                return along(node, next(parts), partial(epigraphs.sum_largest, kind, k=k))
            case "dotsort":
                return grid([self._sorted_product(*parts)], ())
            case "MatrixFrac":
                return grid([self._inverse_form(*parts)], ())
            case "HuberAtom" | "huber":
                threshold = value_of(self.entries(node.M).item(), "huber's threshold")
                return each(partial(epigraphs.huber, threshold=threshold), *parts)
            case "quad_over_lin":
                items, divisor = parts
                if value_of(divisor.item(), "the divisor of quad_over_lin") <= 0:
                    raise InputError("the divisor of quad_over_lin must be positive")
                return each(
                    self._assembly.quotient, self._squares(node, items), divisor.reshape(())
                )
        return None

    def _squares(self, atom: Any, items: Grid) -> Grid:
        return along(atom, items, self._epigraphs.sum_of_squares)

    def _power(self, node: Any) -> Grid:
        (base,), exponent = node.args, value_of(self.entries(node.p).item(), "an exponent")
        if exponent == 2 and isinstance(base, Pnorm) and base.original_p == 2:
            return self._squares(base, self.entries(base.args[0]))
        if exponent == 2:
            return each(lambda item: self._epigraphs.sum_of_squares([item]), self.entries(base))
        if exponent.denominator != 1 and not base.variables():
            return self._unknown(node)
        return each(partial(self._assembly.power, exponent=exponent), self.entries(base))

    def _sorted_product(self, items: Grid, weights: Grid) -> Polynomial:
        """Each step in the weights multiplies a sum of the largest, or of the smallest, items."""
        numbers, terms = [value_of(weight, "a weight of dotsort") for weight in weights.flat], []
        for sign, signed in ((1, list(items.flat)), (-1, list(map(negated, items.flat)))):
            sizes = sorted((sign * w for w in numbers if sign * w > 0), reverse=True)
            for k, (high, low) in enumerate(pairwise([*sizes, ZERO]), 1):
                if high > low:
                    largest = self._epigraphs.sum_largest("dotsort", signed, k * ONE)
                    terms.append(self._assembly.product(constant(high - low), largest))
        return self._assembly.total(terms)

    def _inverse_form(self, items: Grid, matrix: Grid) -> Polynomial:
        """The trace of X'P^-1 X: eliminating in [P X] leaves squares over the pivots."""
        assembly, n, terms = self._assembly, len(matrix), []
        if any(map(degree, matrix.flat)) or matrix.tolist() != matrix.T.tolist():
            raise InputError("the matrix of matrix_frac must be constant and symmetric")
        rows = np.hstack([matrix, items.reshape(n, -1)]).tolist()
        for k, row in enumerate(rows):
            if value_of(row[k], "a pivot") <= 0:
                raise InputError("the matrix of matrix_frac must be positive definite")
            terms.append(assembly.quotient(self._epigraphs.sum_of_squares(row[n:]), row[k]))
            for later in rows[k + 1 :]:
                ratio = assembly.quotient(later[k], row[k])
                later[:] = map(
                    assembly.difference, later, (assembly.product(ratio, v) for v in row)
                )
        return assembly.total(terms)

    def _quadratic_form(self, vector: Any, matrix: Any) -> Grid:
        x = line_of(self._epigraphs.factors("quad_form", list(self.entries(vector).flat)))
        images = line_of(self._dot(row, x) for row in self._lines(matrix, transposed=False))
        return grid([self._dot(x, images)], ())

    def _matrix_product(self, node: Any) -> Grid:
        left, right = node.args
        if not left.ndim or not right.ndim:
            return each(self._assembly.product, self.entries(left), self.entries(right))
        if left.ndim <= 2 and right.ndim <= 2:
            rows, columns = self._lines(left, transposed=False), self._lines(right, transposed=True)
            return grid((self._dot(row, column) for row in rows for column in columns), node.shape)
        rows = boxed_lines(np.atleast_2d(self.entries(left)))
        columns = boxed_lines(swapped(self.entries(right)))
        return each(self._dot, rows[..., :, None], columns[..., None, :])

    def _lines(self, node: Any, *, transposed: bool) -> Any:
        """The rows or columns of a matrix. A sparse one is never written out in full."""
        while type(node).__name__ in _WRAPS:
            node = node.args[0]
        if isinstance(node, cvxpy.Constant) and sparse.issparse(node.value) and node.ndim == 2:
            stored = sparse.coo_array(node.value.T if transposed else node.value)
            lines: list[Line] = [{} for _ in range(stored.shape[0])]
            values = self.numbers(stored.data, infinite=False)
            for i, j, value in zip(stored.row.tolist(), stored.col.tolist(), values):
                lines[i][j] = self._assembly.total([lines[i].get(j, {}), value])
            return lines
        values = self.entries(node)
        return boxed_lines(swapped(values) if transposed else np.atleast_2d(values))

    def _dot(self, first: Line, second: Line) -> Polynomial:
        short, long = sorted((first, second), key=len)
        product = self._assembly.product
        return self._assembly.total(product(a, long[k]) for k, a in short.items() if k in long)


def _stored(leaf: Any) -> Any:
    value = leaf.value if getattr(leaf, "sparse_idx", None) is None else leaf.value_sparse
    if value is None:
        raise InputError(f"the parameter {leaf.name()} has no value")
    return value

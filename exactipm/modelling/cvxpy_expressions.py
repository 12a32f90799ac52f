"""CVXPY's expressions, as arrays of exact polynomials.

CVXPY's own reductions are not used: they multiply out in floats, and factor quadratic forms.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import cvxpy
import numpy as np
from cvxpy.atoms.atom import Atom
from cvxpy.atoms.pnorm import Pnorm
from scipy import sparse

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.cones import Cones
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
from exactipm.modelling.libraries import require_known
from exactipm.modelling.polynomials import Polynomial, constant, degree, negated, value_of
from exactipm.modelling.shorthands import Shorthands
from exactipm.rationals import ONE, ZERO, abbreviate

_WRAPS = frozenset(  # assertions to CVXPY, on which nothing here relies
    f"{claim}_wrap"
    for claim in ("nonneg", "nonpos", "psd", "nsd", "symmetric", "hermitian", "skew_symmetric")
)
_REARRANGEMENTS = frozenset(  # each entry of the value is an entry of an argument, or zero
    {"index", "special_index", "reshape", "transpose", "Hstack", "Vstack", "Concatenate"}
    | {"Promote", "broadcast_to", "diag_vec", "diag_mat", "upper_tri", "real", "imag", "conj"}
)
_COPYING = frozenset(  # a value that is larger than an argument holds copies of its entries
    {"Promote", "broadcast_to", "special_index", "AddExpression", "multiply", "DivExpression"}
    | {"kron", "maximum", "minimum"}
)
LEAVES = ("cvxpy.expressions", "cvxpy.utilities")  # the modules of the leaves' classes and bases


class Expressions:
    def __init__(self, assembly: Assembly, epigraphs: Epigraphs) -> None:
        self._assembly, self._epigraphs = assembly, epigraphs
        self.shorthands, self.cones = Shorthands(assembly, epigraphs), Cones(assembly, epigraphs)
        self._uses: Counter[int] = Counter()  # of each scalar node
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
        elif node.size == 1:  # such as one total in each constraint of a loop
            self._uses[id(node)] += 1
            values = self.shorthands.for_copying(self._known[key][1], self._uses[id(node)])
            self._known[key] = node, values
        return self._known[key][1]

    def spread(self, node: Any, size: int, *, infinite: bool = False) -> Grid:
        """The entries, in the form in which to copy them into an array of this size."""
        values = self.entries(node, infinite=infinite)
        return self.shorthands.for_copying(values, size // max(node.size, 1))

    def _arguments(self, node: Any, *, infinite: bool = False) -> Iterator[Grid]:
        size = node.size if type(node).__name__ in _COPYING else 0
        return (self.spread(arg, size, infinite=infinite) for arg in node.args)

    def numbers(self, values: Any, *, infinite: bool = True) -> Grid:
        if np.ma.is_masked(values):
            raise InputError("a value is masked")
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
            list(self._arguments(node, infinite=True))  # their domains restrict the model still
            return grid([], node.shape)
        if kind in _WRAPS:
            return self.entries(node.args[0], infinite=infinite)
        if kind in _REARRANGEMENTS:
            return rearranged(node, list(self._arguments(node, infinite=infinite)))
        if kind == "NegExpression":
            values = self.entries(node.args[0], infinite=infinite)
            return each(lambda v: -v if isinstance(v, float) else negated(v), values)
        if kind == "MulExpression":
            return self._matrix_product(node)
        if kind == "QuadForm":
            return self._quadratic_form(*node.args)
        if kind in ("Power", "power"):
            return self._power(node)
        for family in (self._affine, self._curved, self._conic):
            if (found := family(kind, node)) is not None:
                return found
        return self._unknown(node)

    def _unknown(self, node: Any) -> Grid:
        name = type(node).__name__.removesuffix("Approx")
        if node.variables():
            raise InputError(f"{name} of variables is not among the atoms that are read")
        for parameter in node.parameters():
            _stored(parameter)
        try:
            inside = not isinstance(node, Atom) or all(map(_holds, node.domain))
            values = np.asarray(node.value if inside else math.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} has no value here: {error}") from None
        if not np.isfinite(values).all():
            raise InputError(f"{name} of constants, or an atom in it, is outside its domain")
        return grid((self._assembly.approximation(name, v) for v in values.flat), values.shape)

    def _affine(self, kind: str, node: Any) -> Grid | None:
        assembly, parts = self._assembly, self._arguments(node)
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
                return self.shorthands.running_totals(node.axis, next(parts))
            case "kron":
                left, right = map(np.atleast_2d, parts)
                return each(assembly.product, left[:, None, :, None], right[None, :, None, :])
            case "conv" | "convolve":
                short, long = sorted((line_of(part.flat) for part in parts), key=len)
                lines = ({k - i: a for i, a in short.items()} for k in range(node.size))
                return grid((self._dot(line, long) for line in lines), node.shape)
        return None

    def _curved(self, kind: str, node: Any) -> Grid | None:
        epigraphs, total, parts = self._epigraphs, self._assembly.total, self._arguments(node)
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
                return running(node.axis, next(parts), largest)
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
                if degree(bottom := divisor.item()):
                    return along(node, items, lambda own: self.cones.squares_over(own, bottom))
                if value_of(divisor.item(), "the divisor of quad_over_lin") <= 0:
                    raise InputError("the divisor of quad_over_lin must be positive")
                return each(
                    self._assembly.quotient, self._squares(node, items), divisor.reshape(())
                )
        return None

    def _conic(self, kind: str, node: Any) -> Grid | None:
        if not node.variables():
            return None
        cones, parts = self.cones, self._arguments(node)
        match kind:
            case "Pnorm" if node.original_p == 2:
                return along(node, next(parts), cones.norm)
            case "lambda_max" if node.args[0].ndim == 2:
                return grid([cones.largest_eigenvalue(kind, next(parts).tolist())], ())
            case "sigma_max" | "normNuc" if node.args[0].ndim == 2:
                norm = cones.nuclear_norm if kind == "normNuc" else cones.largest_singular_value
                return grid([norm(next(parts).tolist())], ())
        return None

    def _squares(self, atom: Any, items: Grid) -> Grid:
        return along(atom, self.shorthands.for_squaring(items), self._epigraphs.sum_of_squares)

    def _power(self, node: Any) -> Grid:
        (base,), exponent = node.args, value_of(self.entries(node.p).item(), "an exponent")
        if exponent == 2 and isinstance(base, Pnorm) and base.original_p == 2:
            return self._squares(base, self.entries(base.args[0]))
        if exponent == 2:
            items = self.shorthands.for_squaring(self.entries(base))
            return each(lambda item: self._epigraphs.sum_of_squares([item]), items)
        if exponent.denominator != 1 and not base.variables():
            return self._unknown(node)
        items = self.entries(base)
        powers = each(partial(self._assembly.power, exponent=exponent), items)
        whole_line = exponent >= 0 and int(exponent).bit_count() < 2  # as CVXPY defines its powers
        if not whole_line and any(value_of(item, "a base") < 0 for item in items.flat):
            raise InputError(
                f"power with exponent {abbreviate(exponent)} of a negative number is outside "
                "its domain"
            )
        return powers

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
        images = line_of(self._dot(row, x) for row in self._lines(matrix, 0, transposed=False))
        return grid([self._dot(x, images)], ())

    def _matrix_product(self, node: Any) -> Grid:
        left, right = node.args
        if not left.ndim or not right.ndim:
            return each(self._assembly.product, *(self.spread(arg, node.size) for arg in node.args))
        if left.ndim <= 2 and right.ndim <= 2:
            rows = self._lines(left, node.size, transposed=False)
            columns = self._lines(right, node.size, transposed=True)
            return grid((self._dot(row, column) for row in rows for column in columns), node.shape)
        rows = boxed_lines(np.atleast_2d(self.entries(left)))
        columns = boxed_lines(swapped(self.entries(right)))
        return each(self._dot, rows[..., :, None], columns[..., None, :])

    def _lines(self, node: Any, size: int, *, transposed: bool) -> Any:
        """A factor's rows or columns, for a product of this size. A sparse one stays sparse."""
        while type(node).__name__ in _WRAPS:
            node = node.args[0]
        if isinstance(node, cvxpy.Constant) and sparse.issparse(node.value) and node.ndim == 2:
            stored = sparse.coo_array(node.value.T if transposed else node.value)
            lines: list[Line] = [{} for _ in range(stored.shape[0])]
            values = self.numbers(stored.data, infinite=False)
            for i, j, value in zip(stored.row.tolist(), stored.col.tolist(), values):
                lines[i][j] = self._assembly.total([lines[i].get(j, {}), value])
            return lines
        values = self.spread(node, size)
        return boxed_lines(swapped(values) if transposed else np.atleast_2d(values))

    def _dot(self, first: Line, second: Line) -> Polynomial:
        short, long = sorted((first, second), key=len)
        product = self._assembly.product
        return self._assembly.total(product(a, long[k]) for k, a in short.items() if k in long)


def _holds(condition: Any) -> bool:
    """Of a domain. Only a condition on eigenvalues is allowed CVXPY's tolerance."""
    on_eigenvalues = isinstance(condition, cvxpy.constraints.PSD)
    return bool(condition.value() if on_eigenvalues else not np.any(condition.violation()))


def _stored(leaf: Any) -> Any:
    require_known(leaf, LEAVES)
    value = leaf.value_sparse if leaf.attributes["sparsity"] else leaf.value
    if value is None:
        raise InputError(f"the parameter {leaf.name()} has no value")
    return value

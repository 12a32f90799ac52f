"""The exact sparse matrix that every model holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import lt, mul

from gmpy2 import mpq, mpz

from exactipm.locks import cached_property
from exactipm.quotients import over_one_denominator
from exactipm.rationals import ZERO, Integer, Rational, Vector

_WHOLE = mpz(1)
_SHORT = 2**256  # below it, gcds in a product cost less than clearing the rows of denominators


@dataclass(frozen=True, repr=False)
class Matrix:
    """Rows of nonzero rationals, each in the order of its columns."""

    width: int
    indices: tuple[tuple[int, ...], ...]
    values: tuple[Vector, ...]

    @staticmethod
    def from_rows(rows: Iterable[Mapping[int, Rational]], width: int) -> "Matrix":
        """Build from one {column: value} per row; zeros are left out."""
        indices, values = [], []
        for row in rows:
            columns = tuple(sorted(row if all(row.values()) else filter(row.__getitem__, row)))
            indices.append(columns)
            values.append(tuple(map(row.__getitem__, columns)))
        return Matrix(width, tuple(indices), tuple(values))

    @staticmethod
    def from_dense(rows: Sequence[Sequence[Rational]], width: int | None = None) -> "Matrix":
        if width is None:
            width = len(rows[0]) if len(rows) else 0
        return Matrix.from_rows((dict(enumerate(row)) for row in rows), width)

    @staticmethod
    def zeros(height: int, width: int) -> "Matrix":
        return Matrix(width, ((),) * height, ((),) * height)

    @property
    def height(self) -> int:
        return len(self.indices)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @cached_property
    def nonzeros(self) -> int:
        return sum(map(len, self.indices))

    @cached_property
    def T(self) -> "Matrix":
        indices: list[list[int]] = [[] for _ in range(self.width)]
        values: list[list[Rational]] = [[] for _ in range(self.width)]
        for i, (columns, entries) in enumerate(zip(self.indices, self.values)):
            for j, value in zip(columns, entries):
                indices[j].append(i)
                values[j].append(value)
        return Matrix(self.height, tuple(map(tuple, indices)), tuple(map(tuple, values)))

    def row(self, i: int) -> dict[int, Rational]:
        """A fresh {column: value} of row i."""
        return dict(zip(self.indices[i], self.values[i]))

    def rows(self) -> Iterator[dict[int, Rational]]:
        return map(self.row, range(self.height))

    def dense(self) -> list[list[Rational]]:
        return [[row.get(j, ZERO) for j in range(self.width)] for row in self.rows()]

    @cached_property
    def cleared(self) -> list[tuple[list[Integer], Integer]]:
        """Each row as integers over its least common denominator."""
        if {value.denominator for row in self.values for value in row} == {1}:
            return [([value.numerator for value in row], _WHOLE) for row in self.values]
        return list(map(over_one_denominator, self.values))

    def dot(self, x: Sequence[Rational]) -> list[Rational]:
        """The product with x. For long numbers, pass integers: see `over_one_denominator`."""
        if max(map(abs, x), default=0) < _SHORT:
            # A product with an mpz would convert it each time, and one with zero costs as any.
            own = [mpq(value) if type(value) is Integer else value for value in x]
            return [
                sum([value * own[j] for j, value in zip(*row) if x[j]], ZERO)
                for row in zip(self.indices, self.values)
            ]
        at = x.__getitem__
        return [
            mpq(sum(map(mul, integers, map(at, columns)))) / denominator
            for columns, (integers, denominator) in zip(self.indices, self.cleared)
        ]

    def times(self, x: Sequence[Rational]) -> list[Rational]:
        """The product with x, with one gcd per row however long the numbers are."""
        integers, denominator = over_one_denominator(x)
        return [value / denominator for value in self.dot(integers)]

    def select(self, rows: Iterable[int], columns: Sequence[int]) -> "Matrix":
        """The submatrix on these rows and columns, in the order given."""
        place, indices, values = [-1] * self.width, [], []
        for k, j in enumerate(columns):
            place[j] = k
        ordered = all(map(lt, columns, columns[1:]))
        for i in rows:
            row = [(place[j], v) for j, v in zip(self.indices[i], self.values[i]) if place[j] >= 0]
            kept, entries = zip(*(row if ordered else sorted(row))) if row else ((), ())
            indices.append(kept)
            values.append(entries)
        return Matrix(len(columns), tuple(indices), tuple(values))

    def above(self, other: "Matrix") -> "Matrix":
        """These rows, then the other's; the narrower matrix is padded with zeros."""
        width = max(self.width, other.width)
        return Matrix(width, self.indices + other.indices, self.values + other.values)

    def __neg__(self) -> "Matrix":
        negated = tuple(tuple(-value for value in row) for row in self.values)
        return Matrix(self.width, self.indices, negated)

    def __add__(self, other: "Matrix") -> "Matrix":
        rows = list(self.rows())
        for row, addend in zip(rows, other.rows(), strict=True):
            for j, value in addend.items():
                row[j] = row.get(j, ZERO) + value
        return Matrix.from_rows(rows, self.width)

    def first_difference(self, other: "Matrix") -> tuple[int, int] | None:
        """The first position at which two matrices of one shape differ."""
        if self == other:
            return None
        return next(
            (i, min(j for j, _ in mine.items() ^ theirs.items()))
            for i, (mine, theirs) in enumerate(zip(self.rows(), other.rows()))
            if mine != theirs
        )

    def __repr__(self) -> str:
        return f"<Matrix {self.height} x {self.width}, {self.nonzeros} nonzeros>"

"""Linear programs whose data are real algebraic numbers."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import mul
from typing import Any, ClassVar, Literal, cast

from gmpy2 import lcm

from exactipm.algebraic.field import Element, Exact, NumberField
from exactipm.errors import InputError
from exactipm.problems.matrix import Matrix
from exactipm.problems.program import Problem
from exactipm.problems.validation import ALGEBRAIC_KIND, require_rational_data
from exactipm.rationals import ONE, ZERO, Integer
from exactipm.rich_display import RichDisplay

_VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")


@dataclass(frozen=True, kw_only=True, repr=False)
class AlgebraicProblem(RichDisplay):
    """An LP as `Problem` states one, with numbers of `field`. It is no `Problem`, so that nothing
    written for rationals takes it for one."""

    field: NumberField
    variables: tuple[str, ...]
    rows: tuple[str, ...]
    c: tuple[Exact, ...]
    A: Matrix
    row_lower: tuple[Exact | None, ...]
    row_upper: tuple[Exact | None, ...]
    lower: tuple[Exact | None, ...]
    upper: tuple[Exact | None, ...]
    constant: Exact = ZERO
    sense: Literal["min", "max"] = "min"
    name: str = dataclasses.field(default="", compare=False)

    kind: ClassVar[str] = ALGEBRAIC_KIND
    Q: ClassVar[None] = None
    x0: ClassVar[None] = None

    def __post_init__(self) -> None:
        parts = vars(self)
        if not all(value is None or self.field.holds(value) for value in _numbers(parts)):
            raise InputError("the numbers of an algebraic LP must belong to its field")
        outline = Problem(**mapped(parts, lambda _: ONE))
        kept = outline.A.indices == self.A.indices and outline.A.width == self.A.width
        if not kept or any(
            type(parts[key]) is not tuple for key in ("variables", "rows", *_VECTORS)
        ):
            raise InputError("an algebraic LP holds only tuples and a well-formed matrix")

    @property
    def sign(self) -> int:
        return 1 if self.sense == "min" else -1

    def objective_at(self, x: Sequence[Exact]) -> Exact:
        whole, scale = cleared(x)
        return self.constant + sum(map(mul, self.c, whole), ZERO) / scale

    def _refuse_change(self, *_: object, **__: object) -> None:
        require_rational_data(self, "changing a problem")

    with_row = with_column = without = _refuse_change

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return (
            f"<LP{title} over {self.field}: {self.sense}, {len(self.variables)} variables, "
            f"{len(self.rows)} rows, {self.A.nonzeros} nonzeros>"
        )


def _numbers(parts: dict[str, Any]) -> Iterator[Exact | None]:
    return chain([parts["constant"]], *(parts[key] for key in _VECTORS), *parts["A"].values)


def mapped(parts: dict[str, Any], convert: Callable[[Exact], Any]) -> dict[str, Any]:
    """An LP's parts, as `Problem` takes them, with each number converted, always in one order."""
    A = parts["A"]
    vectors = {key: tuple(v if v is None else convert(v) for v in parts[key]) for key in _VECTORS}
    return {
        **{key: parts[key] for key in ("variables", "rows", "sense", "name") if key in parts},
        **vectors,
        "A": Matrix(A.width, A.indices, tuple(tuple(map(convert, row)) for row in A.values)),
        "constant": convert(parts["constant"]),
    }


def program_over(field: NumberField, parts: dict[str, Any]) -> Problem:
    """A `Problem` if every number turns out to be rational, and otherwise an `AlgebraicProblem`."""
    Q = parts.get("Q")
    if not any(type(v) is Element for v in chain(_numbers(parts), *(Q.values if Q else ()))):
        return Problem(**parts)
    if Q and Q.nonzeros:
        raise InputError("a QP's data must be rational: only an LP may hold irrational numbers")
    if parts.get("x0") is not None:
        raise InputError("an LP with irrational data takes no starting point x0")
    own = mapped(parts, lambda v: dataclasses.replace(v, field=field) if type(v) is Element else v)
    return cast(Problem, AlgebraicProblem(field=field, **own))  # it travels the same way


def cleared(vector: Sequence[Exact]) -> tuple[list[Exact], Integer]:
    """A multiple without denominators, whose sums need no long gcds; and the positive factor."""
    scale = lcm(1, *(v.scale if type(v) is Element else v.denominator for v in vector))
    return [value * scale for value in vector], scale


def bit_length(whole: Exact) -> int:
    """Of a number that is `cleared`, with all its coefficients."""
    return int(sum(k.bit_length() for k in getattr(whole, "integers", None) or [whole // 1]))


def dot(A: Matrix, x: Sequence[Exact]) -> list[Exact]:
    rows = zip(A.indices, A.values)
    return [sum(map(mul, values, map(x.__getitem__, columns)), ZERO) for columns, values in rows]


def reduced_costs(problem: Any, y: Sequence[Exact]) -> tuple[list[Exact], Integer]:
    """A multiple of c - A'y, and the positive factor."""
    whole, scale = cleared(y)
    return [c * scale - price for c, price in zip(problem.c, dot(problem.A.T, whole))], scale

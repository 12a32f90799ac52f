"""The vectors of a result."""

from collections.abc import ItemsView, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, cast, overload

from exactipm.certificates.conditions import shown
from exactipm.locks import cached_property
from exactipm.modelling.libraries import is_library_part, values_for
from exactipm.rationals import Rational, to_fraction


def as_answer(value: Rational) -> Fraction:
    """A Fraction, or for an irrational number a `RealAlgebraic`, which computes as one does."""
    if hasattr(value, "denominator"):
        return to_fraction(value)
    from exactipm.algebraic.numbers import RealAlgebraic

    return cast(Fraction, RealAlgebraic(value))


def _is_name(key: object) -> bool:
    return isinstance(key, str) or getattr(key, "is_symbol", False)


class NamedVector(Sequence[Fraction]):
    """A sequence of Fractions that is also indexed by name."""

    def __init__(
        self, names: Sequence[str], values: Sequence[Rational], symbols: Sequence[Any] = ()
    ) -> None:
        self.names = tuple(names)
        self._values = tuple(values)
        self._symbols = tuple(symbols)

    @cached_property
    def _position(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.names)}

    @overload
    def __getitem__(self, key: int | str) -> Fraction: ...
    @overload
    def __getitem__(self, key: slice) -> list[Fraction]: ...
    @overload
    def __getitem__(self, key: object) -> Any: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [as_answer(value) for value in self._values[key]]
        if not isinstance(key, int | str) and is_library_part(key):
            return values_for(key, self.__getitem__)
        if _is_name(key):
            key = self._position[str(key)]
        if not hasattr(key, "__index__"):
            kind = type(key).__name__
            raise TypeError(f"index by a position, a name or a whole variable, not by a {kind}")
        return as_answer(self._values[key])

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Fraction]:
        return map(as_answer, self._values)

    def items(self) -> Iterator[tuple[str, Fraction]]:
        """The names with their values. SymPy's `subs` takes this as it takes `by_symbol()`."""
        return _Items(self) if self._symbols else zip(self.names, self)

    def by_symbol(self) -> dict[Any, Fraction]:
        """The values by the SymPy symbols that the model was stated in, or else by plain ones."""
        from sympy import Symbol

        return dict(zip(self._symbols or map(Symbol, self.names), self))

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __contains__(self, item: object) -> bool:
        return str(item) in self._position if _is_name(item) else super().__contains__(item)

    def __repr__(self) -> str:
        first = [f"{name}={shown(v)}" for name, v in zip(self.names[:20], self._values)]
        return f"[{', '.join(first)}{', ...' * (len(self) > len(first))}]"


@Mapping.register
class _Items(Iterator[tuple[str, Fraction]]):
    """Pairs of name and value. SymPy would make each name a new symbol, without the assumptions of
    the model's own, and silently substitute nothing; but of a mapping it asks for `items`."""

    def __init__(self, vector: NamedVector) -> None:
        self._vector, self._pairs = vector, zip(vector.names, vector)

    def __next__(self) -> tuple[str, Fraction]:
        return next(self._pairs)

    def items(self) -> ItemsView[Any, Fraction]:
        return self._vector.by_symbol().items()
